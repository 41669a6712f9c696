"""The sex that a label, a header or a title names."""

import re

import numpy as np

from ..._inputs.checks import IntArray
from ..tables.numerals import parse_whole_number
from ..tables.table import Table
from ..tables.words import TOTAL, matches

BOTH_SEXES = "total"
ALL_SEXES = (["female", "male"], ["female", "male", BOTH_SEXES])
PEOPLE = "(pop|population|persons|people|headcounts?|counts?|members|number|bevolkerung|bevolking)"

_MALE = "m|males?|men|man|mannen|manner|mannlich|h|hommes?"
_FEMALE = "f|females?|women|woman|w|v|vrouwen|frauen|weiblich|femmes?"
_PAIR = f"(totaal)?({_MALE})(and|und|en|et)({_FEMALE})|({_FEMALE})(and|und|en|et)({_MALE})"
_BOTH = f"t|b|both|bothsexes|allsexes|persons|{_PAIR}|{TOTAL}"
SEX_NAMES = {
    sex: f"{PEOPLE}?({names}){PEOPLE}?"
    for sex, names in {"male": _MALE, "female": _FEMALE, BOTH_SEXES: _BOTH}.items()
}
_BLEND = re.compile(rf"(?i)unisex|(?<![\d.])\d\d?(\.\d+)?\s?%\s?({_MALE}|{_FEMALE})\b")


def sex_of(label: str) -> str | None:
    """The sex that a label names, if it says nothing else."""
    return next((sex for sex, names in SEX_NAMES.items() if matches(names, label)), None)


def sex_in_title(title: str) -> str:
    return _sex_among(re.findall(r"[^\W_]{3,}", title), title)


def sex_in_header(table: Table, column: int, *, in_groups: bool = True) -> str:
    """The sex that is named above a column or, `in_groups`, at the left of its group of columns."""
    for row in table.header:
        label = next(filter(None, reversed(row[: column + 1])), "") if in_groups else row[column]
        # The brackets of "qx (male)" hold a word, and those of "m(x)" are part of one.
        words = re.split(r"[\s_]|[()](?=\w\w)|(?<=\w\w)[()]", re.sub(r"\(x\)|_x\b", "x", label))
        if (sex := _sex_among(words, label)) != BOTH_SEXES:
            return sex
    return BOTH_SEXES


def _sex_among(words: list[str], text: str) -> str:
    """A text is of one sex only as a whole: "men and women" and "60% male" are of both."""
    named = {sex for sex in map(sex_of, words) if sex and sex != BOTH_SEXES}
    return named.pop() if len(named) == 1 and not _BLEND.search(text) else BOTH_SEXES


def find_sex_column(table: Table, among: list[int]) -> int | None:
    def holds_sexes(column: int) -> bool:
        sexes = [] if table.is_numeric(column) else map(sex_of, table.distinct(column)[1][:10])
        return {"male", "female"} <= set(sexes)

    named = table.named("sex|sexe|gender|geschlecht|geslacht", among)
    return next(iter(named or filter(holds_sexes, among)), None)


def sexes_down(table: Table, column: int, rows: IntArray) -> list[str]:
    labels = table.read_labels(column)[rows].tolist()
    sexes = {label: sex_of(label) for label in set(labels)}
    if len(sexes) == 1:
        return [BOTH_SEXES] * len(rows)
    if set(map(parse_whole_number, sexes)) == {1, 2}:  # These are the codes of ISO 5218.
        sexes = {label: "male" if parse_whole_number(label) == 1 else "female" for label in sexes}
    found = [sexes[label] or "" for label in labels]
    advice = "; keep one label with ", table.options.flag("select", f"{table.names[column]}=...")
    is_known = np.array(found) != ""
    table.require(is_known, [column], "is not male, female or total", *advice, rows=rows)
    return found
