"""The kernel's simulation of a chunk of paths, for a fund's design or for a lone saver."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple, TypeAlias

import numpy as np

from .._errors import InputError
from .._inputs import limits
from .._inputs.checks import FloatArray, IntArray
from .._inputs.designs import DESIGNS, Corridor, Design, design_name
from .._inputs.markets import BlackScholes
from .._inputs.membership.plan import (
    pay_growth,
    pay_scale,
    pays_level_lump_sums,
    simulated_years,
    survival,
)
from .._inputs.savers import (
    Saver,
    career,
    expected_log_return,
    life_cycle_drawdown,
    log_pension_weights,
    merton_share,
    shares_by_service,
    wealth_is_geometric,
)
from .._inputs.setting import Setting, total_steps
from . import kernel
from .entry import entry_tiles
from .feeds import MarketTiles, market_rules, market_tiles, open_feed
from .members import fund_members, lone_savers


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
    setting: Setting, path_ids: IntArray, strategy: Strategy | None = None, keep: bool = False
) -> Chunk:
    """Without a `strategy`, the chunk serves every design of the fund."""
    total_wealth = isinstance(strategy, Saver) and strategy.kind == "life_cycle"
    entry = entry_tiles(setting, path_ids, total_wealth, pensioners=not isinstance(strategy, Saver))
    if not isinstance(strategy, Priced):
        return Chunk(path_ids, entry, market_tiles(setting, path_ids) if keep else None)
    if not isinstance(setting.market, BlackScholes):
        raise InputError(
            f"pricing paths need a BlackScholes market, got {type(setting.market).__name__}; "
            f"pass risk-neutral Scenarios instead"
        )
    # Lowering every shock by λ√Δ takes the risk premium out of the stock's return.
    premium = setting.market.sharpe_ratio / math.sqrt(setting.steps_per_year)
    tiles = market_tiles(setting, path_ids)
    shocks = np.subtract(np.asarray(tiles.shocks), premium, dtype=np.float64)
    return Chunk(path_ids, entry, tiles._replace(shocks=shocks))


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
    elif strategy == Saver("life_cycle") and not wealth_is_geometric(setting):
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
        weights = _log_discount_weights(setting.beta, plan.horizon)
        self.planner = kernel.Utility(setting.gamma, weights)
        self.pensioner = None
        if self.years > plan.horizon:
            self.pensioner = kernel.Utility(setting.gamma, log_pension_weights(setting))
        self.all_pay_alike = bool((pay_scale(plan) == 1).all())
        self.members, self.lone_savers = fund_members(plan), lone_savers(plan)
        self._annuity: tuple[FloatArray, FloatArray] | None = None

    def annuity(self) -> tuple[FloatArray, FloatArray]:
        """Made on first use. `cached_property` takes a lock, which a fork could leave held."""
        # It imports markets that a plain simulation need not load.
        from .annuities import fair_annuity

        if self._annuity is None:
            self._annuity = fair_annuity(self.setting)
        return self._annuity

    def lifetimes(self, drift: float) -> kernel.build.Lifetimes | None:
        """None for a single payment, which is the benefit itself."""
        if self.pensioner is None:
            return None
        return kernel.build.Lifetimes(self.pensioner, self.years, drift)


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
    plan, paths = parts.setting.plan, len(chunk.path_ids)
    outputs = kernel.Outputs(
        arrays, first, paths, parts.rules, plan.horizon, plan.contribution, pay_growth(plan)
    )
    feed = open_feed(parts.setting, chunk.path_ids, chunk.market)
    run = _Run(feed, chunk.entry, parts.planner, outputs)
    if isinstance(strategy, Saver):
        return _savers(parts, strategy, run)
    design = strategy.design if isinstance(strategy, Priced) else strategy
    if "net_values" in arrays or "paid_in" in arrays:
        return _fund(parts, design, run, kernel.build.Rights())
    return _fund(parts, design, run, quickest_ledger(parts, run.entry.shape[1]))


def quickest_ledger(
    parts: SharedParts, entry_ages: int, alone: bool = False
) -> kernel.build.Ledger:
    """`Rights` suits any plan, and alone reports transfers. bench/ledgers.py times the others."""
    plan, build = parts.setting.plan, kernel.build
    fair = alone or plan.pension is None or plan.pension.accrual is None
    equal = alone or plan.population is None
    if not (fair and parts.all_pay_alike):
        return build.Rights()
    if parts.pensioner is None and pay_growth(plan) == 0 and entry_ages == plan.generations:
        return build.EqualCohorts() if equal else build.UnequalCohorts()
    return build.EqualPensions() if equal else build.Rights()


def _fund(
    parts: SharedParts, design: Design, run: _Run, ledger: kernel.build.Ledger, alone: bool = False
) -> kernel.build.Fund:
    """Savers who are `alone` start without a surplus."""
    plan = parts.setting.plan
    discount_rate, increase = expected_log_return(parts.setting, design.pi), plan.inflation
    if (pension := plan.pension) is not None:
        discount_rate = discount_rate if pension.discount_rate is None else pension.discount_rate
        increase = increase if pension.increase is None else pension.increase
    kind: type[kernel.build.Design] = getattr(kernel.build, DESIGNS[design_name(design)].__name__)
    return kernel.build.Fund(
        *run,
        kind(parts.rules, design, discount_rate, increase),
        parts.lone_savers if alone else parts.members,
        ledger,
        parts.lifetimes(-plan.inflation),
        1.0 if alone else plan.initial_funding_ratio,
    )


def _savers(parts: SharedParts, saver: Saver, run: _Run) -> kernel.build.Simulation:
    setting, plan, build = parts.setting, parts.setting.plan, kernel.build
    if saver.kind == "dc" and pays_level_lump_sums(plan):
        return build.FixedShareSavers(*run, saver.pi, 1.0, 0.0, None, 1.0)
    if saver.kind == "dc":
        ledger = quickest_ledger(parts, plan.generations, alone=True)
        return _fund(parts, Corridor(saver.pi, 1, 1), run, ledger, alone=True)
    share, (contributions, _, future) = merton_share(setting), career(setting)
    if saver.kind == "life_cycle":
        payout, certain_return, real_increase = life_cycle_drawdown(setting)
        lifetimes = parts.lifetimes(real_increase - certain_return)
        if wealth_is_geometric(setting):
            return build.FixedShareSavers(*run, share, 0.0, future[0], lifetimes, payout)
        return build.SelfFinancingSavers(*run, share, contributions, future, lifetimes, payout)
    if saver.glide_path is not None:
        shares, extra = shares_by_service(saver.glide_path, plan), np.zeros(plan.generations)
    else:
        shares, extra = np.full(plan.generations, share), share * future[1:]
    return build.AgeingSavers(*run, shares, extra, contributions, *parts.annuity())


@functools.lru_cache(maxsize=16)
def _log_discount_weights(beta: float, horizon: int) -> FloatArray:
    """ln(βⁱ / Σβⁱ) for generations i = 1..T."""
    exponents = math.log(beta) * np.arange(horizon)
    exponents -= exponents.max()
    return exponents - math.log(np.exp(exponents).sum())
