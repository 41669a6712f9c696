"""Where an input came from."""

from dataclasses import dataclass, field

from .._public import public
from .value import Value


@public
@dataclass(frozen=True)
class Source:
    """A file, or a pandas object, that an input was read from.

    Attributes
    ----------
    name : str
        The file's name without its folder, and the sheet if it is a workbook.
    content : str
        What was taken from it: the columns, the frequency and the units.
    period : str
        The dates or years used, where the file has any.
    notes : tuple of str
        What the reader found suspicious, or had to assume.
    mu_standard_error : float or None
        For a history of the stock, the standard error of the drift estimated from it.
    """

    name: str
    content: str
    period: str = ""
    notes: tuple[str, ...] = ()
    mu_standard_error: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Sourced(Value):
    """An input that may have been read from files. They play no part in its equality."""

    sources: tuple[Source, ...] = field(default=(), kw_only=True, compare=False)
