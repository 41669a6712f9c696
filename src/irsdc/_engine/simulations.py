"""The kernel's simulation of a chunk of paths, for a fund's design or for a lone saver."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

import numpy as np

from .._errors import InputError
from .._inputs import limits
from .._inputs.checks import FloatArray, IntArray
from .._inputs.designs import Corridor, Design, RulePolicy
from .._inputs.markets import BlackScholes
from .._inputs.membership.opening import balance_sheet
from .._inputs.membership.plan import (
    pay_growth,
    pay_scale,
    pays_level_lump_sums,
    simulated_years,
    survival,
    wind_up,
)
from .._inputs.membership.valuation import discount_rates, plain_discount_rate, planned_increase
from .._inputs.savers import (
    Saver,
    future_contributions,
    merton_share,
    shares_by_service,
    wealth_is_geometric,
)
from .._inputs.setting import Setting, surprise_of, total_steps
from .._inputs.spending import Pace, annuity_pace, best_pace
from .._inputs.value import own_class
from . import kernel
from .careers import careers
from .entry import entry_tiles
from .feeds import MarketTiles, market_rules, market_tiles, open_feed
from .members import fund_members, has_derisking, has_like_careers, vacant
from .rules import laid_out
from .utilities import Pooling, pension_utilities, planner_utility

Part = TypeVar("Part")

_MARKET_VALUES = {"net_values", "paid_in"}


class Priced(NamedTuple):
    """A design run on Black-Scholes paths under the pricing measure, where the stock's drift is r.

    The design's rules and the entry accounts go on using mu.
    """

    design: Design


Strategy: TypeAlias = Design | Priced | Saver


class Chunk(NamedTuple):
    """What the kernel reads for some paths. Without a `market`, it makes one as it goes."""

    path_ids: IntArray
    entry: FloatArray
    market: MarketTiles | None


def prepare_chunk(
    parts: SharedParts, path_ids: IntArray, strategy: Strategy | None = None, keep: bool = False
) -> Chunk:
    """Without a `strategy`, the chunk serves every design of the fund."""
    setting, total_wealth = parts.setting, _borrows(strategy)
    if setting.plan.members is None:
        entry = entry_tiles(setting, path_ids, total_wealth)
    else:
        entry = parts.once(_membership_tile, total_wealth)
    return Chunk(path_ids, entry, market_tiles(setting, path_ids) if keep else None)


def _borrows(strategy: Strategy | None) -> bool:
    """Whether it follows Merton's rule, and so counts future contributions as wealth."""
    return isinstance(strategy, Saver) and strategy.kind in ("life_cycle", "drawdown")


def _membership_tile(setting: Setting, total_wealth: bool) -> FloatArray:
    return entry_tiles(setting, np.arange(1), total_wealth)


def opening_ratio(setting: Setting, strategy: Design | Priced) -> float:
    if setting.plan.members is None:
        return setting.plan.initial_funding_ratio
    return balance_sheet(setting, design_of(strategy).pi).funding_ratio


def design_of(strategy: Design | Priced) -> Design:
    return strategy.design if isinstance(strategy, Priced) else strategy


def work_per_path(setting: Setting, strategy: Strategy | None = None) -> int:
    """The kernel's time for one path, roughly, in steps of one account."""
    plan, steps = setting.plan, total_steps(setting)
    if isinstance(strategy, Saver) and strategy.kind in ("no_borrowing", "glide_path"):
        steps *= plan.generations
        if steps > limits.MAX_ACCOUNT_STEPS:
            raise InputError(
                f"horizon x steps_per_year x generations must be at most "
                f"{limits.MAX_ACCOUNT_STEPS:,} for savers whose stock share depends on their age, "
                f"got {steps:,}"
            )
    elif _borrows(strategy) and not wealth_is_geometric(setting):
        steps *= 1 + plan.generations // 4
    ledger = plan.generations * (4 if plan.population is None else 4 + plan.horizon // 8)
    if not pays_level_lump_sums(plan):
        ledger = (plan.generations + len(survival(plan))) * simulated_years(plan) // 4
    return max(steps, 4 * plan.horizon, ledger)


class SharedParts:
    """The parts of a simulation that the kernel only reads, made once for all chunks and runs."""

    def __init__(self, setting: Setting) -> None:
        plan = setting.plan
        self.setting, self.rules, self.years = setting, market_rules(setting), simulated_years(plan)
        self.planner, self.vacant = planner_utility(setting), vacant(setting)
        self.all_pay_alike = has_like_careers(plan) and bool((pay_scale(plan) == 1).all())
        self._made: dict[tuple[Any, ...], Any] = {}

    def once(self, make: Callable[..., Part], *arguments: Any) -> Part:
        """`make(setting, *arguments)`, kept from its first use.

        `functools.cached_property` takes a lock, which a fork could leave held.
        """
        if (key := (make, *arguments)) not in self._made:
            self._made[key] = make(self.setting, *arguments)
        return cast(Part, self._made[key])

    def lifetimes(self, pooling: Pooling, drift: float) -> kernel.build.Lifetimes | None:
        """None for a single payment, which is the benefit itself."""
        horizon = self.setting.plan.horizon
        if self.years == horizon:
            return None
        utilities, retired = self.once(pension_utilities, pooling), len(self.vacant) - horizon
        return kernel.build.Lifetimes(utilities, retired, horizon, self.years, drift)


class _Run(NamedTuple):
    """The first arguments of every simulation."""

    feed: kernel.build.Feed
    entry: FloatArray
    planner: kernel.Utility
    outputs: kernel.Outputs


def simulation(
    parts: SharedParts, strategy: Strategy, chunk: Chunk, arrays: dict[str, FloatArray], first: int
) -> kernel.build.Simulation:
    """One thread's simulation of a chunk, into the columns of `arrays` from `first` on."""
    setting, plan, paths = parts.setting, parts.setting.plan, len(chunk.path_ids)
    units = plan.contribution, pay_growth(plan)
    outputs = kernel.Outputs(arrays, first, paths, parts.rules, plan.horizon, parts.vacant, *units)
    values_flows = not _MARKET_VALUES.isdisjoint(arrays)
    feed = open_feed(setting, chunk.path_ids, chunk.market, _drift(setting, strategy, values_flows))
    run = _Run(feed, chunk.entry, parts.planner, outputs)
    if isinstance(strategy, Saver):
        return _savers(parts, strategy, run)
    if values_flows or "pensions_paid" in arrays:
        return _fund(parts, design_of(strategy), run, kernel.build.Rights())
    return _fund(parts, design_of(strategy), run, quickest_ledger(parts, run.entry.shape[1]))


def _drift(setting: Setting, strategy: Strategy, values_flows: bool) -> float:
    """What the stock earns beyond mu. No market value depends on the real world's drift."""
    market = setting.market
    if not isinstance(strategy, Priced):
        return 0.0 if values_flows else surprise_of(setting).drift
    if not isinstance(market, BlackScholes):
        raise InputError(
            f"pricing paths need a BlackScholes market, got {type(market).__name__}; "
            f"pass risk-neutral Scenarios instead"
        )
    return market.r - market.mu


def quickest_ledger(parts: SharedParts, entry_ages: int) -> kernel.build.Ledger:
    """`Rights` suits any plan, and alone reports cash flows. bench/ledgers.py times the others."""
    plan, build = parts.setting.plan, kernel.build
    fair = plan.pension is None or plan.pension.accrual is None
    one_price = not has_derisking(plan) and surprise_of(parts.setting).mortality == 1
    equal = plan.population is None
    if not (fair and one_price and parts.all_pay_alike):
        return build.Rights()
    if parts.years == plan.horizon and pay_growth(plan) == 0 and entry_ages == plan.generations:
        return build.EqualCohorts() if equal else build.UnequalCohorts()
    return build.EqualPensions() if equal else build.Rights()


def _fund(
    parts: SharedParts, design: Design, run: _Run, ledger: kernel.build.Ledger
) -> kernel.build.Fund:
    setting, plan = parts.setting, parts.setting.plan
    rate, extra_rates = plain_discount_rate(plan, setting.market, design.pi), None
    if has_derisking(plan) and plan.pension is not None and plan.pension.discount_rate is None:
        rates = discount_rates(plan, setting.market, design.pi)
        rate, extra_rates = rates[0], rates - rates[0]

    def in_kernel(design: Design) -> kernel.build.Design:
        given = laid_out(design) if isinstance(design, RulePolicy) else design
        name = "Rule" if isinstance(design, RulePolicy) else own_class(design).__name__
        kind: type[kernel.build.Design] = getattr(kernel.build, name)
        return kind(parts.rules, given, rate, planned_increase(plan))

    return kernel.build.Fund(
        *run,
        in_kernel(design),
        extra_rates,
        parts.once(fund_members),
        ledger,
        parts.lifetimes("fund", -plan.inflation),
        plan.initial_funding_ratio,
        None if plan.closure is None else in_kernel(Corridor(design.pi, 1, 1)),
        0 if plan.closure is None else int(wind_up(plan)),
    )


def _savers(parts: SharedParts, saver: Saver, run: _Run) -> kernel.build.Simulation:
    setting, plan, build = parts.setting, parts.setting.plan, kernel.build
    if saver.kind == "dc" and pays_level_lump_sums(plan):
        ones = np.ones(plan.horizon)
        return build.FixedShareSavers(*run, saver.pi, 1.0, 0.0, ones, None, ones)
    share, (contributions, future) = merton_share(setting), parts.once(careers)
    if saver.kind == "dc":
        retirement = _retirement(parts, "cohort", annuity_pace(setting, saver.pi))
        return build.PureDC(*run, saver.pi, contributions, *retirement)
    if _borrows(saver):
        pooled = saver.kind == "life_cycle"
        pace = parts.once(best_pace, pooled)
        retirement = _retirement(parts, "cohort" if pooled else "none", pace)
        if not wealth_is_geometric(setting):
            return build.SelfFinancingSavers(*run, share, contributions, future, *retirement)
        opening = future_contributions(setting)[0]
        sizes = future[:, 0] / opening
        # Those at work at t = 0 have all their wealth in their entry accounts.
        sizes[: plan.generations] = 1
        return build.FixedShareSavers(*run, share, 0.0, opening, sizes, *retirement)
    # It imports markets that a plain simulation need not load.
    from .annuities import fair_annuity

    if saver.glide_path is not None:
        shares, extra = shares_by_service(saver.glide_path, plan), np.zeros(contributions.shape)
    else:
        shares, extra = np.full(plan.generations, share), share * future[:, 1:]
    return build.AgeingSavers(*run, shares, extra, contributions, *parts.once(fair_annuity))


def _retirement(
    parts: SharedParts, pooling: Pooling, pace: Pace
) -> tuple[kernel.build.Lifetimes | None, FloatArray]:
    return parts.lifetimes(pooling, pace.drift), pace.payouts
