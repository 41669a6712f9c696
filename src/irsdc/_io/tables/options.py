"""The options that say how to read one file."""

import os
import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self, TypeAlias, TypeGuard

from ..._errors import InputError
from ..._inputs import checks

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | pd.Series[Any]"
Rows: TypeAlias = tuple[int, int] | str

DECIMALS = (".", ",")
DATE_ORDERS = ("day-first", "month-first")
UNITS = ("percent", "fraction")
STOCK_VALUES = ("prices", "returns", "log-returns", "gross-returns")
HISTORY_VALUES = (*STOCK_VALUES, "excess-returns")
RATE_VALUES = ("yields", "returns")

# A scenario set's cash file is spelled like its stock file, so these have no cash_ twins.
_SPELLING = ("decimal", "date_order", "encoding")
_LARGEST_POSITION = 2**31 - 1


@dataclass(frozen=True)
class FileOptions:
    """None leaves a matter to the file. A reader's second file has a `prefix`, as in rate_sheet."""

    prefix: str = ""
    sheet: str | int | None = None
    rows: Rows | None = None
    column: str | int | None = None
    units: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for name in ("sheet", "column"):
            if not isinstance(getattr(self, name), str | None):
                checks.integer(self.prefix + name, getattr(self, name), 1, _LARGEST_POSITION)
        for name, allowed in (("units", UNITS), ("decimal", DECIMALS), ("date_order", DATE_ORDERS)):
            optional_choice(self.prefix + name, getattr(self, name), allowed)
        if self.encoding is not None:
            self._check_encoding(self.encoding)
        self.line_range()

    def flag(self, name: str) -> str:
        """An option as messages write it."""
        shared = self.prefix == "cash_" and name in _SPELLING
        return f"{'' if shared else self.prefix}{name}="

    def line_range(self) -> tuple[int, int] | None:
        """The first and last line that `rows` asks for, counted from 1."""
        if self.rows is None:
            return None
        name = f"{self.prefix}rows"
        ends: object = self.rows
        if isinstance(ends, str) and (match := re.fullmatch(r"(\d{1,10})-(\d{1,10})", ends)):
            ends = int(match[1]), int(match[2])
        if not isinstance(ends, tuple | list) or len(ends) != 2:
            raise InputError(
                f"{name} must be the first and last line, counted from 1, such as (5, 104) or "
                f"'5-104', got {' '.join(repr(self.rows).split())[:60]}"
            )
        first = checks.integer(f"the first of {name}", ends[0], 1, _LARGEST_POSITION)
        return first, checks.integer(f"the last of {name}", ends[1], first, _LARGEST_POSITION)

    def given(self, *names: str) -> list[str]:
        """The flags that were set, among `names` or else among all."""
        names = names or tuple(name for name in vars(self) if name != "prefix")
        return [self.flag(name) for name in names if getattr(self, name) is not None]

    def inheriting(self, other: Self, *, place: bool = True) -> Self:
        """With the spelling of `other` where none is set, and its sheet and rows if `place`."""
        shared = list(_SPELLING)
        if place and self.sheet is None:
            shared += ["sheet", "rows"]
        unset = (name for name in shared if getattr(self, name) is None)
        return replace(self, **{name: getattr(other, name) for name in unset})

    def _check_encoding(self, encoding: str) -> None:
        try:
            "0".encode(encoding)
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"{self.prefix}encoding must name a text encoding such as 'cp1251', "
                f"got {encoding!r}"
            ) from None


def optional_choice(name: str, value: object, allowed: tuple[str, ...]) -> None:
    if value is not None:
        checks.choice(name, value, allowed)


def refuse_unused(flags: list[str], reason: str) -> None:
    """An option that could have no effect shows a misunderstanding, so it is not passed over."""
    if flags:
        raise InputError(f"{flags[0]} has no use here: {reason}")


def is_source(value: object) -> TypeGuard[Source]:
    """Whether a value is a path or a pandas object."""
    import pandas as pd

    return isinstance(value, str | os.PathLike | pd.DataFrame | pd.Series)


def same_source(one: object, other: object) -> bool:
    if isinstance(one, str | os.PathLike) and isinstance(other, str | os.PathLike):
        return os.path.normpath(one) == os.path.normpath(other)
    return one is other
