"""What all results share, and the layout of their summaries."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from .._inputs.setting import Setting
from .._inputs.value import Value, freeze_arrays
from .._version import __version__

if TYPE_CHECKING:
    import pandas as pd

# Marks a field that has a value for every path: saved to files, left out of printed JSON.
PER_PATH = {"per_path": True}
_WIDTH = 100


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Value, ABC):
    """Every result carries the `setting` and the `version` of irsdc that made it."""

    setting: Setting
    version: str = field(default=__version__)

    def __post_init__(self) -> None:
        freeze_arrays(self)

    @property
    def seed(self) -> int:
        return self.setting.seed

    @abstractmethod
    def summary(self) -> str:
        """The result as readable text."""

    @abstractmethod
    def to_frame(self) -> "pd.DataFrame":
        """The result as a table."""

    @abstractmethod
    def _headline(self) -> str: ...

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._headline()}>"

    def _inputs(self) -> str:
        return labelled({**self.setting._describe(), "Version": f"irsdc {self.version}"})


def frame(columns: Mapping[str, Any], index: str | None = None) -> "pd.DataFrame":
    import pandas as pd

    table = pd.DataFrame(dict(columns))
    return table.set_index(index) if index else table


def labelled(rows: Mapping[str, str]) -> str:
    """Two aligned columns."""
    import textwrap

    indent = max(map(len, rows)) + 2
    return "\n".join(
        textwrap.fill(
            text, _WIDTH, initial_indent=label.ljust(indent), subsequent_indent=" " * indent
        )
        for label, text in rows.items()
    )


def paragraphs(*parts: str) -> str:
    """Join the parts that are not empty. Single lines are prose, and are wrapped."""
    import textwrap

    return "\n\n".join(
        part if "\n" in part else textwrap.fill(part, _WIDTH, break_on_hyphens=False)
        for part in parts
        if part
    )


def table_text(table: "pd.DataFrame") -> str:
    return table.reset_index().to_string(index=False, float_format=amount, na_rep="-")


def amount(value: float) -> str:
    """Money or a ratio, to a precision that suits its size."""
    if value and not 0.1 <= abs(value) < 1e12:
        return f"{value:.3g}"
    return f"{value:,.{3 if abs(value) < 10 else 2 if abs(value) < 10_000 else 0}f}"


def percent(probability: float) -> str:
    return f"{100 * probability:.3g}%"
