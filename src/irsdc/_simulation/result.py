"""What all results share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from .._inputs import checks
from .._inputs.designs import Design
from .._inputs.setting import Setting
from .._inputs.value import Value, freeze_arrays
from .._version import __version__
from .._wording import in_words, summary_html, summary_text

if TYPE_CHECKING:
    import pandas as pd

# Marks a field that has a value for every path: saved to files, left out of printed JSON.
PER_PATH = {"per_path": True}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Value, ABC):
    """Every result carries the `setting` and the `version` of irsdc that made it."""

    setting: Setting
    version: str = field(default=__version__)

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
        return summary_text(self, checks.flag("all_rows", all_rows))

    @abstractmethod
    def to_frame(self) -> "pd.DataFrame":
        """The result as a table."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {in_words(self)}>"

    def _repr_html_(self) -> str:
        return summary_html(self)


def policy_of(fund: Result) -> Design:
    policy = getattr(fund, "policy", None) if isinstance(fund, Result) else None
    if not isinstance(policy, Design):
        raise checks.refusal(
            "fund",
            f"must be a FundResult or another result with a policy, got a {type(fund).__name__}",
        )
    return policy


def frame(columns: Mapping[str, Any], index: str | None = None) -> "pd.DataFrame":
    import pandas as pd

    table = pd.DataFrame(dict(columns))
    return table.set_index(index) if index else table
