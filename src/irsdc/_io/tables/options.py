"""The options that say how to read one file, and the way that messages name them."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self, TypeAlias, TypeGuard

from ..._errors import InputError, Option
from ..._inputs import checks

if TYPE_CHECKING:
    import pandas as pd

Tabular: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | pd.Series[Any]"
Rows: TypeAlias = tuple[int, int] | str
Part: TypeAlias = str | Option  # A message is a series of these.

STOCK_VALUES = ("prices", "returns", "log-returns", "gross-returns")
_CHOICES = {
    "units": ("percent", "fraction"),
    "decimal": (".", ","),
    "date_order": ("day-first", "month-first"),
}
# A scenario set's cash file is spelled like its stock file, so there is no cash_decimal.
_SPELLING = ("decimal", "date_order", "encoding")
_LARGEST_POSITION = 2**31 - 1


@dataclass(frozen=True)
class FileOptions:
    """What the user said about one file. The reader works out any option that is None.

    The options of a reader's second file have a `prefix`, as in rate_sheet.
    """

    prefix: str = ""
    sheet: str | int | None = None
    rows: Rows | None = None
    column: str | int | None = None
    units: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    values: str | None = None
    select: str | Sequence[str] | None = None

    def __post_init__(self) -> None:
        for name in ("sheet", "column"):
            if not isinstance(getattr(self, name), str | None):
                checks.integer(self.prefix + name, getattr(self, name), 1, _LARGEST_POSITION)
        for name, allowed in _CHOICES.items():
            optional_choice(self.prefix + name, getattr(self, name), allowed)
        try:
            "0".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, TypeError, ValueError):
            name = f"{self.prefix}encoding"
            complaint = f"must name a text encoding such as 'cp1251', got {self.encoding!r}"
            raise InputError(f"{name} {complaint}", option=name) from None

    def flag(self, name: str, value: object = None) -> Option:
        """An option of this file, for a message to name."""
        prefix = "" if self.prefix == "cash_" and name in _SPELLING else self.prefix
        return Option(prefix + name, "" if value is None else repr(value))

    def ask(self, name: str, *choices: str) -> tuple[Part, ...]:
        """The end of a message that asks the user to choose a value for an option."""
        first, *others = choices or _CHOICES[name]
        return "; say which with ", self.flag(name, first), *(f" or {each!r}" for each in others)

    def any_of(self, *names: str) -> tuple[Part, ...]:
        """Several options, joined by "or"."""
        return tuple(part for name in names for part in (" or ", self.flag(name)))[1:]

    def line_range(self) -> tuple[int, int] | None:
        """The first and last line that `rows` asks for, counted from 1."""
        if self.rows is None:
            return None
        name = f"{self.prefix}rows"
        ends: object = self.rows
        if isinstance(ends, str) and (match := re.fullmatch(r"(\d{1,10})-(\d{1,10})", ends)):
            ends = int(match[1]), int(match[2])
        if not isinstance(ends, tuple | list) or len(ends) != 2:
            allowed = "the first and last line, counted from 1, such as (5, 104) or '5-104'"
            got = " ".join(repr(self.rows).split())[:60]
            raise InputError(f"{name} must be {allowed}, got {got}", option=name)
        first = checks.integer(f"the first of {name}", ends[0], 1, _LARGEST_POSITION)
        return first, checks.integer(f"the last of {name}", ends[1], first, _LARGEST_POSITION)

    def refuse_unused(self, reason: str, *names: str) -> None:
        """Refuse any of these options (by default, of all) that is set, since it has no effect."""
        for name in names or vars(self):
            if name != "prefix" and getattr(self, name) is not None:
                raise InputError(self.flag(name), f" has no use here: {reason}")

    def inheriting(self, other: Self, *, same_file: bool) -> Self:
        """With the spelling of `other` where none is set and, in the same file, its place too."""
        place = ("sheet", "rows", "select") if same_file and self.sheet is None else ()
        unset = (name for name in _SPELLING + place if getattr(self, name) is None)
        return replace(self, **{name: getattr(other, name) for name in unset})


def optional_choice(name: str, value: object, allowed: tuple[str, ...]) -> None:
    if value is not None:
        checks.choice(name, value, allowed)


def is_tabular(value: object) -> TypeGuard[Tabular]:
    """Whether a value is a path or a pandas object."""
    import pandas as pd

    return isinstance(value, str | os.PathLike | pd.DataFrame | pd.Series)


def same_file(one: object, other: object) -> bool:
    if isinstance(one, str | os.PathLike) and isinstance(other, str | os.PathLike):
        return os.path.normpath(one) == os.path.normpath(other)
    return one is other
