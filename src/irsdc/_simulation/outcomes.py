"""The results of a simulation: every generation's benefit on every path."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .._inputs.checks import BoolArray, FloatArray
from .._inputs.designs.indexation import Policy, SolvencyCheck
from .._inputs.savers import SAVER_LABELS, GlidePath, SaverKind
from .result import PER_PATH, Result, frame, labelled, paragraphs, table_text
from .welfare import Estimate, Welfare, generation_estimate

if TYPE_CHECKING:
    import pandas as pd

QUANTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Outcome(Result):
    """What the fund and a lone saver have in common.

    benefits: (paths, T); column i − 1 is generation i. NaN after a path's ruin.
    ruined: (paths,).
    path_equivalents: (paths,), each path's own equivalent benefit; NaN if it is ruined.
    """

    welfare: Welfare
    benefits: FloatArray = field(metadata=PER_PATH)
    ruined: BoolArray = field(metadata=PER_PATH)
    path_equivalents: FloatArray = field(metadata=PER_PATH)

    @cached_property
    def certainty_equivalents(self) -> FloatArray:
        """(T,), each generation's certainty equivalent over the paths that survive."""
        values = np.array([estimate.value for estimate in self._estimates()])
        values.flags.writeable = False
        return values

    def to_frame(self) -> "pd.DataFrame":
        """By generation: the certainty equivalent, its standard error and benefit quantiles."""
        quantiles = survivor_quantiles(self.benefits, self.ruined)
        return frame(
            {
                "generation": np.arange(1, self.setting.plan.horizon + 1),
                "certainty_equivalent": self.certainty_equivalents,
                "standard_error": [estimate.standard_error for estimate in self._estimates()],
                **{f"benefit_{name}": row for name, row in zip(QUANTILES, quantiles, strict=True)},
            },
            "generation",
        )

    def summary(self) -> str:
        return paragraphs(
            labelled(self._findings()),
            self.welfare._caveat(),
            table_text(self.to_frame()),
            self._inputs(),
        )

    def _estimates(self) -> Iterator[Estimate]:
        for benefits in self.benefits.T:
            yield generation_estimate(benefits, self.ruined, self.setting.gamma)

    @abstractmethod
    def _strategy(self) -> str: ...

    def _findings(self) -> dict[str, str]:
        return {"Strategy": self._strategy(), "Welfare": self.welfare.summary()}

    def _headline(self) -> str:
        return f"{self._strategy()}; {self.welfare.summary()}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FundResult(Outcome):
    """The collective fund. `funding_ratio` is (paths, T + 1): A/L before each year's cash flows."""

    policy: Policy
    solvency_check: SolvencyCheck
    funding_ratio: FloatArray = field(metadata=PER_PATH)

    def to_frame(self) -> "pd.DataFrame":
        """By generation: its welfare and benefits, and the funding ratio when it retires."""
        quantiles = survivor_quantiles(self.funding_ratio[:, 1:], self.ruined)
        ratios = {f"ratio_{name}": row for name, row in zip(QUANTILES, quantiles, strict=True)}
        return super().to_frame().assign(**ratios)

    def _strategy(self) -> str:
        return f"fund with {self.policy._describe()}"

    def _findings(self) -> dict[str, str]:
        return super()._findings() | {"Solvency": self.solvency_check._describe()}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SaverResult(Outcome):
    """People who save alone. `strategy` is "dc", "life_cycle", "no_borrowing" or "glide_path"."""

    strategy: SaverKind
    pi: float | None = None
    glide_path: GlidePath | None = None

    def _strategy(self) -> str:
        label = SAVER_LABELS[self.strategy]
        if self.glide_path is not None:
            return f"{label} ({self.glide_path._describe()})"
        return label if self.pi is None else f"{label} with pi {self.pi:.4g}"


def survivor_quantiles(values: FloatArray, ruined: BoolArray) -> FloatArray:
    """`QUANTILES` of each column over the paths that survive, one column in memory at a time."""
    if ruined.all():
        return np.full((len(QUANTILES), values.shape[1]), np.nan)
    levels = list(QUANTILES.values())
    return np.array([np.quantile(column[~ruined], levels) for column in values.T]).T
