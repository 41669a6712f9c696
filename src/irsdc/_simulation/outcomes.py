"""The results of a simulation: every generation's benefit on every path."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .._engine.members import vacant
from .._engine.paths import PathSet
from .._engine.threads import for_each
from .._inputs import checks
from .._inputs.checks import BoolArray, FloatArray
from .._inputs.constraints import Solvency
from .._inputs.designs import Design
from .._inputs.membership.cohorts import retired_cohorts
from .._inputs.membership.contributions import final_pay
from .._inputs.membership.plan import Plan, is_plain, survival, years_from
from .._inputs.savers import GlidePath, Saver, SaverKind
from .._inputs.setting import Setting, first_full_generation, thread_count
from .._public import public
from .result import PER_PATH, Result, frame
from .solvency import Judgement, SolvencyCheck
from .verdicts import Verdict
from .welfare import Estimate, Welfare, generation_estimate

if TYPE_CHECKING:
    import pandas as pd

QUANTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
_VALUES_IN_CACHE = 60_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Outcome(Result):
    """What the fund and a lone saver have in common. `FundResult` describes the fields."""

    welfare: Welfare
    benefits: FloatArray = field(metadata=PER_PATH)
    ruined: BoolArray = field(metadata=PER_PATH)
    path_equivalents: FloatArray = field(metadata=PER_PATH)
    # None where they are the benefits themselves, so that a saved result holds them once.
    _first_pensions: FloatArray | None = field(default=None, metadata=PER_PATH)
    # None where nobody is retired at t = 0, and in what was stored before they were judged.
    _pensioner_benefits: FloatArray | None = field(default=None, metadata=PER_PATH)

    @cached_property
    def pensioner_benefits(self) -> FloatArray | None:
        """(paths, M), by years since retirement at t = 0; NaN for nobody, None for lump sums."""
        setting, plan = self.setting, self.setting.plan
        if self._pensioner_benefits is not None or plan.pension is None:
            return self._pensioner_benefits
        if not retired_cohorts(plan):
            return np.broadcast_to(np.nan, (len(self.ruined), len(survival(plan))))
        outputs = PathSet(setting, thread_count(None)).run(_strategy_of(self), ["benefits"])
        return public_benefits(setting, outputs["benefits"])[1]

    @property
    def first_pensions(self) -> FloatArray:
        """(paths, T), the first pension, or the lump sum, in money of the day."""
        return self.benefits if self._first_pensions is None else self._first_pensions

    @property
    def replacement_rates(self) -> FloatArray | None:
        """(paths, T), first pension over last year's pay; None without a contribution rate."""
        pay = final_pay(self.setting.plan)
        return None if pay is None else self.first_pensions / pay

    @cached_property
    def certainty_equivalents(self) -> FloatArray:
        """(T,), each generation's certainty equivalent over the paths that survive, or NaN."""
        values = np.array([estimate.value for estimate in generation_estimates(self)])
        values.flags.writeable = False
        return values

    def first_pension_table(self) -> "pd.DataFrame":
        """By generation, the 5th, 50th and 95th percentile of the first pension, or the lump sum.

        Returns
        -------
        pandas.DataFrame
            `retirement_year` is a calendar year if the population has a `start_year`, and else t.
            `first_pension_p05`, `_p50` and `_p95` are in money of the day, and the three
            `real_first_pension` columns in today's money, at the prices of t = 0. The three
            `replacement_rate` columns need a contribution rate. Ruined paths are left out.

        Examples
        --------
        >>> plan = irsdc.Plan(pay=irsdc.Pay(0.15), pension=irsdc.Pension())
        >>> savers = irsdc.simulate_dc("M2", 0.3, plan=plan, paths=1000)
        >>> savers.first_pension_table().filter(like="replacement_rate").shape
        (80, 3)
        """
        quantiles = survivor_quantiles(self.first_pensions, self.ruined)
        return first_pension_frame(self.setting.plan, quantiles)

    def to_frame(self) -> "pd.DataFrame":
        """By generation: the certainty equivalent, its standard error and benefit quantiles.

        In a plan with pay, inflation or a pension, `first_pension_table` follows.
        """
        quantiles = survivor_quantiles(self.benefits, self.ruined)
        table = frame(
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
        return table if is_plain(self.setting.plan) else table.join(self.first_pension_table())


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FundResult(Outcome):
    """A simulation of the collective fund.

    Attributes
    ----------
    welfare : Welfare
    benefits : ndarray of shape (paths, T)
        Column i − 1 is generation i, in pay of t = 0. With a pension it is the level real pension
        that is worth as much as the generation's own. Values that a path's ruin affects are NaN.
        With `members` or a `closure`, so are all those of a generation that has nobody with a
        pension to come, here and in every figure by generation.
    pensioner_benefits : ndarray of shape (paths, M), or None
        The same for the pensions still due to those who have been retired for 0, 1, ... years at
        t = 0, in money of that day. It is NaN where there is nobody, and None for a lump sum.
    first_pensions : ndarray of shape (paths, T)
        The first pension, or the lump sum, in money of the day.
    adjustments : ndarray of shape (paths, years), or None
        The factor on every right at each year's end; under 1 is a cut. It is None for the paper's
        fund: a `Policy` in a plan without pay, inflation, pension or closure.
    ruined : ndarray of shape (paths,)
    path_equivalents : ndarray of shape (paths,)
        Each path's own equivalent benefit, or NaN if it is ruined.
    funding_ratio : ndarray of shape (paths, years + 1)
        Assets over liabilities, before each year's adjustment and cash flows. The fund runs for T
        years, or with a pension until generation T has died. If its members run out sooner it has
        ended, and from then on the ratio and the adjustment are 1.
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

    def real_pensions(self, generation: int | None = None) -> FloatArray:
        """One generation's pension in each year of retirement, in today's money.

        Parameters
        ----------
        generation : int, optional
            By default, the first that joins after t = 0.

        Returns
        -------
        ndarray of shape (paths, M)
            Column j is paid j years after retirement, to those still alive, and is at the prices
            of t = 0. It is NaN from a path's ruin on. A lump sum has one column.
        """
        plan = self.setting.plan
        if generation is None:
            generation = first_full_generation(self.setting)
        generation = checks.integer("generation", generation, 1, plan.horizon)
        pensions = pensions_paid(self, generation)
        years = generation + np.arange(pensions.shape[1])
        return np.asarray(pensions * np.exp(-plan.inflation * years))

    def to_frame(self) -> "pd.DataFrame":
        """By generation: its welfare and benefits, and the funding ratio when it retires."""
        at_retirement = self.funding_ratio[:, 1 : self.setting.plan.horizon + 1]
        quantiles = survivor_quantiles(at_retirement, self.ruined)
        ratios = {f"ratio_{name}": row for name, row in zip(QUANTILES, quantiles, strict=True)}
        return super().to_frame().assign(**ratios)


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SaverResult(Outcome):
    """A simulation of people who save alone.

    Attributes
    ----------
    welfare, benefits, pensioner_benefits, first_pensions, ruined, path_equivalents
        As for `FundResult`.
    strategy : {"dc", "life_cycle", "no_borrowing", "glide_path", "drawdown"}
    pi : float or None
        The stock share of pure DC.
    glide_path : GlidePath or None
    """

    strategy: SaverKind
    pi: float | None = None
    glide_path: GlidePath | None = None


def public_benefits(setting: Setting, rows: FloatArray) -> tuple[FloatArray, FloatArray | None]:
    """The generations' and any pensioners', as views of the output "benefits", which gets NaN."""
    rows[vacant(setting)] = np.nan
    retired = len(rows) - setting.plan.horizon
    return rows[retired:].T, rows[retired - 1 :: -1].T if retired else None


def cohort_benefits(outcome: Outcome) -> FloatArray:
    """(paths, P + T), as the output "benefits" has them: a vacant cohort holds a placeholder."""
    plan, empty = outcome.setting.plan, vacant(outcome.setting)
    parts = [outcome.benefits.T]
    if len(empty) > plan.horizon:
        assert outcome.pensioner_benefits is not None
        parts.insert(0, outcome.pensioner_benefits.T[::-1])
    elif not empty.any():
        return outcome.benefits
    rows = np.vstack(parts)
    rows[empty] = plan.contribution
    return rows.T


def _strategy_of(outcome: Outcome) -> Design | Saver:
    if isinstance(outcome, FundResult):
        return outcome.policy
    assert isinstance(outcome, SaverResult)
    return Saver(outcome.strategy, outcome.pi or 0.0, outcome.glide_path)


def pensions_paid(fund: FundResult, generation: int) -> FloatArray:
    """(paths, M), a generation's pensions in money of the day."""
    first = fund.first_pensions[:, generation - 1 : generation]
    if fund.adjustments is None:
        return first
    later = fund.adjustments[:, generation : generation + len(survival(fund.setting.plan)) - 1]
    return np.hstack([first, later]).cumprod(axis=1)


def first_pension_frame(plan: Plan, quantiles: FloatArray) -> "pd.DataFrame":
    """The table of `first_pension_table`, from `QUANTILES` in money of the day."""
    generations = np.arange(1, plan.horizon + 1)
    measures = {
        "first_pension": quantiles,
        "real_first_pension": quantiles * np.exp(-plan.inflation * generations),
    }
    if (pay := final_pay(plan)) is not None:
        measures["replacement_rate"] = quantiles / pay
    columns = {
        f"{measure}_{level}": row
        for measure, rows in measures.items()
        for level, row in zip(QUANTILES, rows, strict=True)
    }
    years = {"generation": generations, "retirement_year": years_from(plan, 1, plan.horizon)}
    return frame(years | columns, "generation")


def generation_estimates(outcome: Outcome) -> Iterator[Estimate]:
    setting = outcome.setting
    empty = vacant(setting)[-setting.plan.horizon :]
    for benefits, nobody in zip(outcome.benefits.T, empty, strict=True):
        yield generation_estimate(setting, benefits, outcome.ruined | nobody)


def quantiles_with_ruin(values: FloatArray, overwrite: bool = False) -> FloatArray:
    """`QUANTILES` of each column over all paths. None is negative, and ruin's NaN counts as 0."""
    paid = np.fmax(values, 0, out=values if overwrite else None)
    return survivor_quantiles(paid, np.zeros(len(values), bool))


def survivor_quantiles(values: FloatArray, ruined: BoolArray, threads: int = 1) -> FloatArray:
    """`QUANTILES` of each column over the paths that survive, a few columns in memory at a time."""
    if ruined.all():
        return np.full((len(QUANTILES), values.shape[1]), np.nan)
    positions = (np.count_nonzero(~ruined) - 1) * np.array(list(QUANTILES.values()))
    ranks, weights = np.ceil(positions).astype(int), positions[:, None] % 1
    low, high = np.empty((2, len(QUANTILES), values.shape[1]))
    width = max(_VALUES_IN_CACHE // len(values), 1)

    def select(batch: int) -> None:
        part = slice(batch * width, (batch + 1) * width)
        rows = values.T[part].compress(~ruined, axis=1) if ruined.any() else values.T[part].copy()
        # NumPy selects one rank with vectors, but several at once, as in `np.quantile`, without.
        for level in np.argsort(-ranks):
            rows.partition(ranks[level], axis=1)
            rows = rows[:, : ranks[level] + 1]
            high[level, part] = rows[:, -1]
            low[level, part] = (rows[:, :-1] if weights[level] else rows).max(axis=1)

    for_each(select, math.ceil(values.shape[1] / width), threads)
    # This is the interpolation of `np.quantile`, to the last bit.
    gap = high - low
    return np.asarray(np.where(weights < 0.5, low + gap * weights, high - gap * (1 - weights)))
