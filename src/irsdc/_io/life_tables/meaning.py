"""What a life table's figures are, from their name and their likeness to human mortality."""

import re

import numpy as np

from ..._errors import InputError
from ..._inputs.checks import FloatArray
from ..age_tables.records import AgeTable
from .choice import NAMES, OTHER_SYMBOLS, row_labels

_SMALLEST_RADIX = 1000  # Survivors start from 1, 100, or at least this many.
# By age, a death probability that whole populations exceed only in famines and epidemics.
_HIGHEST_CHANCES = {10: 0.008, 80: 0.2}
_NOT_ONE_YEAR = (
    r"(?i)(?<![\w.])([2-9]|[12]\d)_?q(?![a-w])|(within|next) ([2-9]|\d\d|two|five|ten) years"
    r"|[ck]umul|monthly|per month"
)
_HEADCOUNTS = r"(?i)population|expos|person.years"
_SCALE_WORDS = {100: r"(?<!\d)(?<!\d )%|per ?cent", 1000: r"‰|p(er|ro) ?(mille|thousand)"}
_SCALE_NUMBER = r"(?:per|pro|je|pour|[x×*]) ?(100+)\b|\b(100+) ?q"


def inferred_values(by_age: AgeTable, figures: FloatArray) -> tuple[str, list[str]]:
    """What the figures are, with a note if only their numbers show it."""
    labels = _labels(by_age)

    def says(pattern: str) -> bool:
        return any(re.search(pattern, label) for label in labels)

    rises = figures[0] < figures[-1]
    if rises and says(_NOT_ONE_YEAR):
        raise _other_figures(by_age, "is not named as a chance of dying within one year")
    disagrees = {
        "death-probabilities": figures[0] > max(figures[-1], 0.5),
        "survivors": rises and figures[-1] <= 1,
    }
    for values, is_doubtful in disagrees.items():
        if says(NAMES[values]):
            if is_doubtful:
                what = f"other than the {in_words(values)} that their name says"
                raise _doubt(by_age, what, "survivors")
            return values, []
    # Publishers write "death rate" for both m(x) and q(x), which look alike and differ in old age.
    rates = NAMES["death-rates"]
    are_scaled = rises and stated_scale(by_age, figures) > 1
    if says(rates) or re.search(rates, by_age.table.caption) or are_scaled:
        raise _doubt(by_age, "central death rates or probabilities", "death-rates")
    # Only survivors start from a power of ten, and a spreadsheet may have turned "lx" into "Lx".
    has_radix = figures[0] in 10.0 ** np.arange(9)
    if not rises and not has_radix and (says(OTHER_SYMBOLS) or says(_HEADCOUNTS)):
        raise _other_figures(by_age, "is not named as death probabilities or survivors")
    values = _values_by_shape(by_age, figures)
    return values, [f"the numbers have no telling name, and are taken as {in_words(values)}"]


def stated_scale(by_age: AgeTable, figures: FloatArray) -> int:
    """The 1000 of "per 1000" and the like, if the figures are of that size, and otherwise 1."""
    for label in [*_labels(by_age), by_age.table.caption]:
        text = re.sub(r"(?<=\d)[,.\s](?=000)", "", label.lower())
        scales = [int("".join(found)) for found in re.findall(_SCALE_NUMBER, text)]
        scales += [scale for scale, words in _SCALE_WORDS.items() if re.search(words, text)]
        for scale in scales:
            if np.quantile(figures, 0.9) > 1 and scale / 20 < figures.max() < 2 * scale:
                return scale
    return 1


def implausibility(chances: FloatArray, first_age: int) -> str:
    """How some death probabilities are unlike those of people, if they are."""
    for age, highest in _HIGHEST_CHANCES.items():
        if 0 <= age - first_age < len(chances) - 1 and chances[age - first_age] > highest:
            return f"{chances[age - first_age]:.1%} of those aged {age} die within the year"
    return ""


def in_words(values: str) -> str:
    return values.replace("-", " ")


def _labels(by_age: AgeTable) -> list[str]:
    return [*by_age.table.labels(by_age.records["column"].iloc[0]), *row_labels(by_age)]


def _values_by_shape(by_age: AgeTable, figures: FloatArray) -> str:
    if figures[0] < figures[-1]:
        values, chances = "death-probabilities", figures
    elif figures[0] in (1, 100) or figures[0] >= _SMALLEST_RADIX:
        living = figures[figures > 0]
        values, chances = "survivors", 1 - np.append(living[1:], 0) / living
    else:
        raise _other_figures(by_age, "falls with age, but not from 1, 100 or 1,000 and more")
    # Figures that are no probabilities at all are refused later, with their line.
    if chances.max() <= 1 and (fault := implausibility(chances, by_age.records["first"].iloc[0])):
        cause = f"has no telling name, and as {in_words(values)} it would mean that {fault}"
        raise _other_figures(by_age, cause)
    return values


def _doubt(by_age: AgeTable, what: str, likely: str) -> InputError:
    question = by_age.table.options.ask("values", likely, "death-probabilities")
    return by_age.table.error(f"the numbers could be {what}", *question)


def _other_figures(by_age: AgeTable, cause: str) -> InputError:
    """No value is offered, since each would give a wrong table if the doubt is well founded."""
    table = by_age.table
    return table.error(
        f"{table.title(by_age.records['column'].iloc[0])} {cause}; convert it to one-year death "
        f"probabilities in a column 'qx' (q = 1 - p, or 1 - l(x+1)/l(x)), or if it holds those or "
        f"survivors already, say so with ",
        table.options.flag("values"),
    )
