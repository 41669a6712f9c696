"""Certainty equivalents under CRRA utility, with delta-method standard errors.

With ε = 1 − γ the certainty equivalent of B is (E B^ε)^(1/ε), and exp(E ln B) at γ = 1. The kernel
finds it from logarithms, relative to the largest term, so that nothing overflows.
"""

import math
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._engine import kernel
from .._engine.sobol import SCRAMBLES
from .._errors import EstimateWarning
from .._inputs.checks import BoolArray, FloatArray
from .._inputs.setting import Setting
from .._inputs.stakes import Dominant, dominant_generation
from .._inputs.value import Value, fields_of
from .._public import public
from .._wording import in_words, summary_html
from .noise import error_from_sums, has_scrambles
from .result import frame

if TYPE_CHECKING:
    import pandas as pd

# Ten paths that carry half of an expected utility leave about this many effective paths.
_TRUSTED_EFFECTIVE_PATHS = 50


class Estimate(NamedTuple):
    """A certainty equivalent over the surviving paths. It is NaN where there are none."""

    value: float
    # Each path's first-order effect on ln(value). A ruined path has none.
    effects: FloatArray
    survivors: int
    standard_error: float
    effective_paths: float

    @property
    def reliable(self) -> bool:
        return is_reliable(self.effective_paths, self.survivors)


def certainty_equivalent(
    setting: Setting, log_values: FloatArray, survives: BoolArray, unit: float = 1.0
) -> Estimate:
    exponent = 1 - setting.gamma
    count, log_value, effects, squares, scrambles = kernel.build.power_mean(
        log_values, survives, exponent, SCRAMBLES
    )
    if not count:
        return Estimate(math.nan, effects, 0, math.nan, 0.0)
    # The kernel has made the sums, since NumPy's calls would cost a tenth of a short run.
    scrambled = count > 1 and has_scrambles(setting, len(effects)) and all(scrambles)
    error = error_from_sums(squares, count, scrambles if scrambled else ())
    value, effective = unit * math.exp(log_value), count / (1 + exponent**2 * squares * count)
    return Estimate(value, effects, count, value * error, effective)


def generation_estimate(setting: Setting, benefits: FloatArray, ruined: BoolArray) -> Estimate:
    # A ruined path's benefit may have no logarithm, and does not count.
    with np.errstate(divide="ignore", invalid="ignore"):
        return certainty_equivalent(setting, np.log(benefits), ~ruined)


def survivors(values: FloatArray, ruined: BoolArray) -> FloatArray:
    return values[~ruined] if ruined.any() else values


def is_reliable(effective_paths: float, survivors: int) -> bool:
    return survivors > 0 and effective_paths >= min(_TRUSTED_EFFECTIVE_PATHS, survivors / 4)


@public
@dataclass(frozen=True, eq=False, repr=False)
class Welfare(Value):
    """The planner's welfare over the paths that survive, beside the chance of ruin.

    Attributes
    ----------
    equivalent_benefit : float
        The level benefit that is worth as much as the plan. It is NaN if every path is ruined.
    standard_error : float
        It is NaN unless two paths survive. Sobol paths get theirs from independent scrambles.
    ruin_probability : float
    paths : int
    effective_paths : float
        (Σu)²/Σu² over the paths' utilities u. It is small when a few paths carry most of the
        expectation.
    """

    equivalent_benefit: float
    standard_error: float
    ruin_probability: float
    paths: int
    effective_paths: float

    @property
    def reliable(self) -> bool:
        """Whether enough paths carry the expected utility for its standard error to be trusted."""
        return is_reliable(self.effective_paths, self.survivors)

    @property
    def survivors(self) -> int:
        """The number of paths that are not ruined."""
        return round(self.paths * (1 - self.ruin_probability))

    def summary(self) -> str:
        """The welfare in one line."""
        return in_words(self)

    def to_frame(self) -> "pd.DataFrame":
        """The fields, as a table of one row."""
        return frame({name: [value] for name, value in fields_of(self).items()})

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary()}>"

    def _repr_html_(self) -> str:
        return summary_html(self)


def welfare_columns(welfare: Welfare) -> dict[str, float]:
    """The columns that stand for welfare in a wider table."""
    names = ("equivalent_benefit", "standard_error", "ruin_probability")
    return {name: getattr(welfare, name) for name in names}


class Doubt(NamedTuple):
    """Whether figures rest on too few paths or on one generation.

    `unreliable` names the ways of saving that have too few paths.
    """

    setting: Setting
    welfare: Welfare
    unreliable: tuple[str, ...] = ()

    @property
    def dominant(self) -> Dominant | None:
        return dominant_generation(self.setting)

    def warn(self, stacklevel: int) -> None:
        if self.unreliable or not self.welfare.reliable or self.dominant:
            warnings.warn(in_words(self), EstimateWarning, stacklevel=stacklevel + 1)


def planner_welfare(setting: Setting, outputs: dict[str, FloatArray]) -> Welfare:
    """Reduce the kernel's per-path outputs, always in path order."""
    survives = outputs["lowest"][0] > 0
    paths, unit = len(survives), setting.plan.contribution
    estimate = certainty_equivalent(setting, outputs["log_equivalent"][0], survives, unit)
    return Welfare(
        estimate.value,
        estimate.standard_error,
        (paths - estimate.survivors) / paths,
        paths,
        estimate.effective_paths,
    )
