"""The results of a simulation: every generation's benefit on every path."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .._inputs.checks import BoolArray, FloatArray
from .._inputs.constraints import Solvency
from .._inputs.designs import Design
from .._inputs.membership.plan import final_pay
from .._inputs.savers import GlidePath, SaverKind
from .._public import public
from .._text.outcomes import fund_headline, fund_summary, saver_headline, saver_summary
from .result import PER_PATH, Result, frame
from .solvency import Judgement, SolvencyCheck, Verdict
from .welfare import Estimate, Welfare, generation_estimate

if TYPE_CHECKING:
    import pandas as pd

QUANTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Outcome(Result):
    """What the fund and a lone saver have in common. `FundResult` describes the fields."""

    welfare: Welfare
    benefits: FloatArray = field(metadata=PER_PATH)
    ruined: BoolArray = field(metadata=PER_PATH)
    path_equivalents: FloatArray = field(metadata=PER_PATH)
    first_pensions: FloatArray | None = field(default=None, metadata=PER_PATH)

    @property
    def replacement_rates(self) -> FloatArray | None:
        """(paths, T), first pension over last year's pay; None without a contribution rate."""
        pay = final_pay(self.setting.plan)
        return None if pay is None or self.first_pensions is None else self.first_pensions / pay

    @cached_property
    def certainty_equivalents(self) -> FloatArray:
        """(T,), each generation's certainty equivalent over the paths that survive."""
        values = np.array([estimate.value for estimate in generation_estimates(self)])
        values.flags.writeable = False
        return values

    def to_frame(self) -> "pd.DataFrame":
        """By generation: the certainty equivalent, its standard error and benefit quantiles."""
        quantiles = survivor_quantiles(self.benefits, self.ruined)
        return frame(
            {
                "generation": np.arange(1, self.setting.plan.horizon + 1),
                "certainty_equivalent": self.certainty_equivalents,
                "standard_error": [
                    estimate.standard_error for estimate in generation_estimates(self)
                ],
                **{f"benefit_{name}": row for name, row in zip(QUANTILES, quantiles, strict=True)},
            },
            "generation",
        )


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FundResult(Outcome, wording=(fund_headline, fund_summary)):
    """A simulation of the collective fund.

    Attributes
    ----------
    welfare : Welfare
    benefits : ndarray of shape (paths, T)
        Column i − 1 is generation i, in pay of t = 0. With a pension it is the level real pension
        that is worth as much as the generation's own. Values that a path's ruin affects are NaN.
    first_pensions : ndarray of shape (paths, T)
        The first pension, or the lump sum, in money of the day.
    adjustments : ndarray of shape (paths, years), or None
        The factor on every right at each year's end; under 1 is a cut. It is None for the paper's
        fund: a `Policy` in a plan without pay, inflation or pension.
    ruined : ndarray of shape (paths,)
    path_equivalents : ndarray of shape (paths,)
        Each path's own equivalent benefit, or NaN if it is ruined.
    funding_ratio : ndarray of shape (paths, years + 1)
        Assets over liabilities, before each year's adjustment and cash flows. The fund runs for T
        years, or with a pension until generation T has died.
    policy : Design
    solvency_check : SolvencyCheck
    """

    policy: Design
    solvency_check: SolvencyCheck
    funding_ratio: FloatArray = field(metadata=PER_PATH)
    adjustments: FloatArray | None = field(default=None, metadata=PER_PATH)

    @property
    def solvency(self) -> Solvency:
        """The rule that the fund was checked against."""
        return self.solvency_check.rule

    @property
    def solvency_verdict(self) -> Verdict:
        """One of "met", "not met" and "too few paths to tell", from an exact 95% interval."""
        return self.solvency_judgement.verdict

    @property
    def solvency_judgement(self) -> Judgement:
        """The evidence for the verdict: the `share` of `paths` in breach, and its `interval`."""
        return Judgement(self.solvency, self.solvency_check.breach_probability, self.setting.paths)

    def to_frame(self) -> "pd.DataFrame":
        """By generation: its welfare and benefits, and the funding ratio when it retires."""
        at_retirement = self.funding_ratio[:, 1 : self.setting.plan.horizon + 1]
        quantiles = survivor_quantiles(at_retirement, self.ruined)
        ratios = {f"ratio_{name}": row for name, row in zip(QUANTILES, quantiles, strict=True)}
        return super().to_frame().assign(**ratios)


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SaverResult(Outcome, wording=(saver_headline, saver_summary)):
    """A simulation of people who save alone.

    Attributes
    ----------
    welfare, benefits, first_pensions, ruined, path_equivalents
        As for `FundResult`.
    strategy : {"dc", "life_cycle", "no_borrowing", "glide_path"}
    pi : float or None
        The stock share of pure DC.
    glide_path : GlidePath or None
    """

    strategy: SaverKind
    pi: float | None = None
    glide_path: GlidePath | None = None


def generation_estimates(outcome: Outcome) -> Iterator[Estimate]:
    for benefits in outcome.benefits.T:
        yield generation_estimate(outcome.setting, benefits, outcome.ruined)


def survivor_quantiles(values: FloatArray, ruined: BoolArray) -> FloatArray:
    """`QUANTILES` of each column over the paths that survive, one column in memory at a time."""
    if ruined.all():
        return np.full((len(QUANTILES), values.shape[1]), np.nan)
    levels = list(QUANTILES.values())
    return np.array([np.quantile(column[~ruined], levels) for column in values.T]).T
