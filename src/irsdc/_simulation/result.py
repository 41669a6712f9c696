"""What all results share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from .._inputs import checks
from .._inputs.setting import Setting
from .._inputs.value import Value, freeze_arrays
from .._text.blocks import Block, as_html, as_text
from .._text.inputs import setting_facts
from .._version import __version__

if TYPE_CHECKING:
    import pandas as pd

# Marks a field that has a value for every path: saved to files, left out of printed JSON.
PER_PATH = {"per_path": True}
_WORDING: dict[type, tuple[Callable[[Any], str], Callable[[Any], list[Block]]]] = {}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Value, ABC):
    """Every result carries the `setting` and the `version` of irsdc that made it."""

    setting: Setting
    version: str = field(default=__version__)

    def __init_subclass__(cls, wording: Any = None) -> None:
        """`wording` is the pair of functions in `_text` that give its headline and its summary."""
        _WORDING[cls] = wording

    def __post_init__(self) -> None:
        freeze_arrays(self)

    @property
    def seed(self) -> int:
        """The seed of its paths."""
        return self.setting.seed

    def summary(self, all_rows: bool = False) -> str:
        """The result as readable text, with the conclusion first.

        Parameters
        ----------
        all_rows : bool, default False
            Whether to give every row of a long table, and not about ten of them.

        Returns
        -------
        str
        """
        return as_text(self._blocks(), checks.flag("all_rows", all_rows))

    @abstractmethod
    def to_frame(self) -> "pd.DataFrame":
        """The result as a table."""

    def __repr__(self) -> str:
        headline, _ = _WORDING[type(self)]
        return f"<{type(self).__name__}: {headline(self)}>"

    def _repr_html_(self) -> str:
        return as_html(self._blocks())

    def _blocks(self) -> list[Block]:
        _, summary = _WORDING[type(self)]
        return [*summary(self), setting_facts(self.setting) | {"Version": f"irsdc {self.version}"}]


def frame(columns: Mapping[str, Any], index: str | None = None) -> "pd.DataFrame":
    import pandas as pd

    table = pd.DataFrame(dict(columns))
    return table.set_index(index) if index else table
