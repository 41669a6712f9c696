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
from .._engine.kernel import BLOCK_PATHS
from .._engine.sobol import SCRAMBLES
from .._errors import EstimateWarning
from .._inputs.checks import BoolArray, FloatArray
from .._inputs.setting import Setting
from .._inputs.value import Value, fields_of
from .._public import public
from .._text.blocks import as_html
from .._text.outcomes import welfare_caveat, welfare_text
from .result import frame

if TYPE_CHECKING:
    import pandas as pd

# Ten paths that carry half of an expected utility leave about this many effective paths.
_TRUSTED_EFFECTIVE_PATHS = 50
# The spread of four scrambles is itself uncertain. This is Student's 97.5% point at three degrees
# of freedom over the normal one, so that a standard error means the same under either sampling.
_ALLOWANCE_FOR_FEW_SCRAMBLES = 3.1824 / 1.96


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
    # This is `standard_error`, from the sums that the kernel has made.
    variance = squares * count / (count - 1 or math.nan)
    if count > 1 and _has_scrambles(setting, len(effects)) and all(scrambles):
        spread = _ALLOWANCE_FOR_FEW_SCRAMBLES * math.hypot(*scrambles)
        variance = spread**2 * SCRAMBLES / (SCRAMBLES - 1)
    value, effective = unit * math.exp(log_value), count / (1 + exponent**2 * squares * count)
    return Estimate(value, effects, count, value * math.sqrt(variance), effective)


def generation_estimate(setting: Setting, benefits: FloatArray, ruined: BoolArray) -> Estimate:
    # A ruined path's benefit may have no logarithm, and does not count.
    with np.errstate(divide="ignore", invalid="ignore"):
        return certainty_equivalent(setting, np.log(benefits), ~ruined)


def survivors(values: FloatArray, ruined: BoolArray) -> FloatArray:
    return values[~ruined] if ruined.any() else values


def _has_scrambles(setting: Setting, paths: int) -> bool:
    return setting.sampling == "sobol" and paths >= SCRAMBLES * BLOCK_PATHS


def standard_error(setting: Setting, effects: FloatArray, paths: int) -> FloatArray:
    """The standard errors of estimates, from the first-order effects of a run's paths on them.

    `effects` has a row for each path in order, or for each block of paths, and its rows sum to
    zero. For a mean of x they are (x − its mean) / paths. One row gives NaN.

    Sobol paths are not independent, but their scrambles are. Where a scramble has no path that
    counts, the rows are taken as independent, which errs high.
    """
    if _has_scrambles(setting, paths):
        by_path = len(effects) == paths
        blocks = np.add.reduceat(effects, np.arange(0, paths, BLOCK_PATHS)) if by_path else effects
        scrambles = [blocks[first::SCRAMBLES] for first in range(SCRAMBLES)]
        if all(rows.any() for rows in scrambles):
            effects = _ALLOWANCE_FOR_FEW_SCRAMBLES * np.array([s.sum(axis=0) for s in scrambles])
    count = len(effects)
    return np.asarray(np.sqrt(np.square(effects).sum(axis=0) * count / (count - 1 or np.nan)))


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
        return welfare_text(self)

    def to_frame(self) -> "pd.DataFrame":
        """The fields, as a table of one row."""
        return frame({name: [value] for name, value in fields_of(self).items()})

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary()}>"

    def _repr_html_(self) -> str:
        return as_html([self.summary()])


def welfare_columns(welfare: Welfare) -> dict[str, float]:
    """The columns that stand for welfare in a wider table."""
    names = ("equivalent_benefit", "standard_error", "ruin_probability")
    return {name: getattr(welfare, name) for name in names}


def warn_if_unreliable(welfare: Welfare, setting: Setting, stacklevel: int) -> None:
    if not welfare.reliable:
        warnings.warn(welfare_caveat(welfare, setting), EstimateWarning, stacklevel=stacklevel + 1)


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
