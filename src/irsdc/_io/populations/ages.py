"""Ages and age groups as people write them: 25, 25-29, 25 to 29, under 1, 100+, 25-Jährige."""

import re
from typing import NamedTuple

from ..tables.numerals import is_error, is_number, parse_whole_number
from ..tables.words import TOTAL, matches, plain

OPEN = 1000  # This stands for the last age of a group such as 100+.
_OLDEST = 150
_NO_AGE = f"({TOTAL})(ages?|years?|leeftijd)?|unk|unknown|notstated|unbekannt|onbekend|yopen"
_UNDER = re.compile(r"<|(?<![a-z])(under|unter|less|below|lt|moins|jonger|tot(?! en met))(?![a-z])")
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
    if _UNDER.search(text) or re.fullmatch(r"\[.*\)", text):
        first, last = (first if len(ages) == 2 else 0), last - 1
    elif len(ages) == 1 and _OVER.match(text):
        first, last = first + 1, OPEN
    elif len(ages) == 1 and _AND_OVER.search(text):
        last = OPEN
    return AgeGroup(first, last) if first <= last else None
