"""Where a table came from, and refusals that point there."""

from collections.abc import Iterable
from typing import NamedTuple

from ..._errors import InputError
from ..._inputs.source import Source

_LONGEST_QUOTE = 40
_LONGEST_LIST = 12
LONGEST_CHOICE = 300


class Origin(NamedTuple):
    """A file, a sheet or a pandas object. `unit` is what its user counts in: lines or rows."""

    name: str
    unit: str = "line"
    short_name: str = "a pandas object"  # Reports show this, so it leaves the folder out.

    def error(self, *parts: object, line: int | None = None) -> InputError:
        """A refusal of one line, which opens with the place."""
        parts = (self.name, ": " if line is None else f", {self.unit} {line}: ", *parts)
        return InputError(*(" ".join(p.splitlines()) if isinstance(p, str) else p for p in parts))

    def source(self, content: str, period: str = "", notes: Iterable[str] = ()) -> Source:
        return Source(self.short_name, content, period, tuple(notes))

    def span(self, first: int, last: int) -> str:
        return f"{self.unit} {first}" if first == last else f"{self.unit}s {first}-{last}"


def quote(text: str, longest: int = _LONGEST_QUOTE) -> str:
    return repr(text if len(text) <= longest else f"{text[:longest]}...")


def choices(labels: Iterable[str]) -> str:
    """Labels for the user to pass back, which therefore stay whole."""
    return listing(quote(label, LONGEST_CHOICE) for label in labels)


def listing(items: Iterable[str]) -> str:
    """The first few items, and a count of the rest."""
    every = list(items)
    rest = len(every) - _LONGEST_LIST
    return ", ".join(every[:_LONGEST_LIST]) + (f" and {rest} more" if rest > 0 else "")
