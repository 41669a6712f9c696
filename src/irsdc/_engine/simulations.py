"""The kernel's simulation of a chunk of paths, for a fund's design or for a lone saver."""

import functools
import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._errors import InputError
from .._inputs import limits
from .._inputs.checks import FloatArray, IntArray
from .._inputs.designs import DESIGNS, Corridor, Design, design_name
from .._inputs.markets import BlackScholes
from .._inputs.membership.plan import (
    contribution_rate,
    pay_growth,
    pay_scale,
    pays_level_lump_sums,
    simulated_years,
    survival,
)
from .._inputs.parameters import parameters_of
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
from .annuities import Annuity, fair_annuity
from .entry import entry_tiles
from .feeds import market_tiles, open_feed


class Priced(NamedTuple):
    """A design run on Black-Scholes paths under the pricing measure, where the stock's drift is r.

    The design's rules and the entry accounts go on using mu.
    """

    design: Design


Strategy: TypeAlias = Design | Priced | Saver


class Chunk(NamedTuple):
    """What the kernel reads for some paths."""

    path_ids: IntArray
    entry: FloatArray
    market: dict[str, Any]


def prepare_chunk(
    setting: Setting, path_ids: IntArray, strategy: Strategy | None = None, keep: bool = False
) -> Chunk:
    """Without a `strategy`, the chunk serves every design of the fund."""
    total_wealth = isinstance(strategy, Saver) and strategy.kind == "life_cycle"
    entry = entry_tiles(setting, path_ids, total_wealth, pensioners=not isinstance(strategy, Saver))
    if not isinstance(strategy, Priced):
        return Chunk(path_ids, entry, market_tiles(setting, path_ids, keep))
    if not isinstance(setting.market, BlackScholes):
        raise InputError(
            f"pricing paths need a BlackScholes market, got {type(setting.market).__name__}; "
            f"pass risk-neutral Scenarios instead"
        )
    # Lowering every shock by λ√Δ takes the risk premium out of the stock's return.
    premium = setting.market.sharpe_ratio / math.sqrt(setting.steps_per_year)
    tiles = market_tiles(setting, path_ids, keep=True)
    tiles["shocks"] = np.subtract(tiles["shocks"], premium, dtype=np.float64)
    return Chunk(path_ids, entry, tiles)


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
        plan, build = setting.plan, kernel.build
        self.setting = setting
        self.planner = build.Utility(
            setting.gamma, _log_discount_weights(setting.beta, plan.horizon)
        )
        pension, scale, rate = plan.pension, pay_scale(plan), contribution_rate(plan)
        self.pensioner = None
        if pension is not None:
            self.pensioner = build.Utility(setting.gamma, log_pension_weights(setting))
        accruals = None
        if pension is not None and pension.accrual is not None and rate is not None:
            accruals = pension.accrual * scale / rate
        headcounts = None if plan.population is None else plan.population.headcounts
        self.years, life = simulated_years(plan), (survival(plan), pay_growth(plan))
        self.members = build.Members(self.years, headcounts, scale, accruals, *life)
        # They have no use for the plan's population or accrual.
        self.lone_savers = build.Members(self.years, None, scale, None, *life)

    @functools.cached_property
    def annuity(self) -> Annuity:
        return fair_annuity(self.setting)


def simulation(
    parts: SharedParts, strategy: Strategy, chunk: Chunk, arrays: dict[str, FloatArray], first: int
) -> Any:
    """One thread's simulation of a chunk, into the columns of `arrays` from `first` on."""
    setting, plan, build = parts.setting, parts.setting.plan, kernel.build
    shared = (
        open_feed(setting, chunk.path_ids, chunk.market),
        chunk.entry,
        parts.planner,
        build.Outputs(arrays, first, len(chunk.path_ids), plan.contribution, pay_growth(plan)),
    )
    if not isinstance(strategy, Saver):
        return _fund(parts, strategy.design if isinstance(strategy, Priced) else strategy, shared)
    if strategy.kind == "dc" and pays_level_lump_sums(plan):
        return build.FixedShareSavers(*shared, strategy.pi, 1.0, 0.0, None, 1.0)
    if strategy.kind == "dc":
        return _fund(parts, Corridor(strategy.pi, 1, 1), shared, alone=True)
    share, (contributions, _, future) = merton_share(setting), career(setting)
    if strategy.kind == "life_cycle":
        payout, certain_return, real_increase = life_cycle_drawdown(setting)
        retirement = _lifetimes(parts, real_increase - certain_return), payout
        if wealth_is_geometric(setting):
            return build.FixedShareSavers(*shared, share, 0.0, future[0], *retirement)
        return build.SelfFinancingSavers(*shared, share, contributions, future, *retirement)
    if strategy.glide_path is not None:
        shares, extra = shares_by_service(strategy.glide_path, plan), np.zeros(plan.generations)
    else:
        shares, extra = np.full(plan.generations, share), share * future[1:]
    return build.AgeingSavers(*shared, shares, extra, contributions, *parts.annuity)


def _fund(
    parts: SharedParts, design: Design, shared: tuple[Any, Any, Any, Any], alone: bool = False
) -> Any:
    """Savers who are `alone` start without a surplus."""
    plan, build = parts.setting.plan, kernel.build
    discount_rate, increase = expected_log_return(parts.setting, design.pi), plan.inflation
    if (pension := plan.pension) is not None:
        discount_rate = discount_rate if pension.discount_rate is None else pension.discount_rate
        increase = increase if pension.increase is None else pension.increase
    kind = DESIGNS[design_name(design)]
    rules = getattr(build, kind.__name__)
    return build.Fund(
        *shared,
        rules(
            shared[0],
            discount_rate,
            increase,
            **{name: getattr(design, name) for name in parameters_of(kind)},
        ),
        parts.lone_savers if alone else parts.members,
        _lifetimes(parts, -plan.inflation),
        1.0 if alone else plan.initial_funding_ratio,
    )


def _lifetimes(parts: SharedParts, drift: float) -> Any:
    if parts.pensioner is None or parts.years == parts.setting.plan.horizon:
        return None
    return kernel.build.Lifetimes(parts.pensioner, parts.years, drift)


@functools.lru_cache(maxsize=16)
def _log_discount_weights(beta: float, horizon: int) -> FloatArray:
    """ln(βⁱ / Σβⁱ) for generations i = 1..T."""
    exponents = math.log(beta) * np.arange(horizon)
    exponents -= exponents.max()
    return exponents - math.log(np.exp(exponents).sum())
