"""Ages and age groups as people write them: 25, 25-29, 25 to 29, under 1, 100+, 25-Jährige."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..tables.numerals import is_error, is_number, parse_whole_number
from ..tables.origin import listing
from ..tables.table import Table
from ..tables.words import TOTAL, matches, plain

OPEN = 1000  # This stands for the last age of a group such as 100+.
_OLDEST = 150
_NO_AGE = f"({TOTAL})(ages?|years?|leeftijd)?|unk|unknown|notstated|unbekannt|onbekend|yopen"
_AGE_NAMES = "ages?|age(groups?|grp|class|band|range|years)|alter.*|leeftijd.*"
_LIKELY_AGE_NAMES = "age.*|(exact|attained)age|x"
_UNDER = re.compile(r"<|(?<![a-z])(under|unter|less|below|lt|moins|jonger|tot(?! en met))(?![a-z])")
_UP_TO = re.compile(r"≤|<=|up ?to|(and|or|&) (under|below|less|younger|fewer)")
_OVER = re.compile(r">(?!=)|over|above|older|more|uber")
_AND_OVER = re.compile(r"[+≥]|>=|以上|_ge|\d.*(over|above|older|more|plus|mehr|alter|ouder)")


class AgeGroup(NamedTuple):
    """Both ends are included."""

    first: int
    last: int

    def __str__(self) -> str:
        if self.first == self.last:
            return f"age {self.first}"
        return f"ages {self.first}{'+' if self.last == OPEN else f'-{self.last}'}"


def is_no_age(label: str) -> bool:
    """Whether a label stands for all ages together, or for people of unknown age."""
    return matches(_NO_AGE, label)


def parse_age(label: str) -> AgeGroup | None:
    text = plain(label)
    if is_number(label):
        age = parse_whole_number(label)
        return AgeGroup(age, age) if age is not None and 0 <= age <= _OLDEST else None
    ages = [int(digits[:4]) for digits in re.findall(r"[0-9]+", text)]
    if not 1 <= len(ages) <= 2 or max(ages) > _OLDEST or is_error(label):
        return None
    first, last = ages[0], ages[-1]
    if len(ages) == 1 and _UP_TO.search(text):
        first = 0
    elif _UNDER.search(text) or re.fullmatch(r"\[.*\)", text):
        first, last = (first if len(ages) == 2 else 0), last - 1
    elif len(ages) == 1 and _OVER.match(text):
        first, last = first + 1, OPEN
    elif len(ages) == 1 and _AND_OVER.search(text):
        last = OPEN
    return AgeGroup(first, last) if first <= last else None


def parse_ages(labels: Iterable[str]) -> dict[str, AgeGroup]:
    """The labels that name ages. Where 65-66 is followed by 66-67, a group excludes its end."""
    groups = {label: group for label in labels if (group := parse_age(label))}
    starts = {group.first for group in groups.values() if group.first < group.last}
    ranges = {label: group for label, group in groups.items() if group.first < group.last < OPEN}
    touching = sum(group.last in starts for group in ranges.values())
    if touching > max(1, len(ranges) // 2):
        for label, (first, last) in ranges.items():
            if last in starts or last + 1 not in starts:
                groups[label] = AgeGroup(first, last - 1)
    return groups


def ages_across(table: Table) -> dict[int, AgeGroup]:
    """The columns that the header gives an age, unless the ages run down a column."""
    for row in table.header:
        groups = parse_ages(row)
        if len(set(groups.values())) < 2:
            continue
        ages = {column: groups[label] for column, label in enumerate(row) if label in groups}
        down = age_columns(table, [column for column in table.columns if column not in ages])
        if table.named(_AGE_NAMES) or (down and table.options.column is not None):
            return {}
        # Durations and years of service look like ages too, but they stop sooner.
        reaches_further = down and max(_ages_in(table, down[0])) > max(ages.values())
        return {} if reaches_further and table.options.select is None else ages
    return {}


def _ages_in(table: Table, column: int) -> list[AgeGroup]:
    """The ages in a sample of a column, or none unless most of its cells name one."""
    sample = table.sample(column)
    ages = list(filter(None, map(parse_age, sample)))
    return ages if 2 * len(ages) > len(sample) else []


def age_columns(table: Table, among: list[int]) -> list[int]:
    """The columns with the best claim to hold the ages, by their names and their cells."""
    ages = {column: held for column in among if (held := set(_ages_in(table, column)))}
    varied = [column for column in ages if len(ages[column]) > 2]
    in_words = [column for column in varied if not table.is_numeric(column)]
    unbroken = [c for c in varied if max(ages[c]).first - min(ages[c]).first < len(ages[c])]
    named, likely = (table.named(names, list(ages)) for names in (_AGE_NAMES, _LIKELY_AGE_NAMES))
    found = named or in_words or likely or unbroken or varied
    # Of "AgeGroup" and "Age", the one that gives ranges says more.
    return [column for column in found if column in in_words] or found


def find_age_column(table: Table, among: list[int]) -> int:
    found = age_columns(table, among) or table.named(_AGE_NAMES, among)
    # Tables that stand side by side each have their own ages, often the same ones.
    if len({tuple(table.texts(column)) for column in found}) == 1:
        return found[0]
    if len({table.names[column] for column in found}) == 1:
        if (figures := table.column_by_position) is not None and figures > found[0]:
            return max(column for column in found if column < figures)
        complaint = "tables of different ages stand side by side; give the number of a "
        raise table.error(complaint, "column of figures with ", table.options.flag("column"))
    titles = listing(map(table.title, found))
    cause = f"{titles} could each hold the ages" if found else "no column holds ages"
    raise table.error(f"{cause}; name exactly one column 'age'")
