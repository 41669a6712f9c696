"""The kernel's simulation of a chunk of paths, for a fund's design or for a lone saver."""

import functools
import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._errors import InputError
from .._inputs import limits
from .._inputs.checks import FloatArray, IntArray
from .._inputs.designs import Design
from .._inputs.savers import (
    Saver,
    future_contributions,
    merton_share,
    shares_by_service,
    wealth_is_geometric,
)
from .._inputs.setting import Setting, total_steps
from .._inputs.value import fields_of
from . import kernel
from .entry import entry_tiles
from .feeds import market_tiles, open_feed

Strategy: TypeAlias = Design | Saver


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
    entry = entry_tiles(setting, path_ids, total_wealth)
    return Chunk(path_ids, entry, market_tiles(setting, path_ids, keep))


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
    return max(steps, 4 * plan.horizon, ledger)


def simulation(
    setting: Setting, strategy: Strategy, chunk: Chunk, arrays: dict[str, FloatArray], first: int
) -> Any:
    """One thread's simulation of a chunk, into the columns of `arrays` from `first` on."""
    plan, build = setting.plan, kernel.build
    shared = (
        open_feed(setting, chunk.path_ids, chunk.market),
        chunk.entry,
        build.Utility(setting.gamma, _log_discount_weights(setting.beta, plan.horizon)),
        build.Outputs(arrays, first, len(chunk.path_ids), plan.contribution),
    )
    if isinstance(strategy, Design):
        headcounts = None if plan.population is None else plan.population.headcounts
        return build.Fund(*shared, fields_of(strategy), plan.initial_funding_ratio, headcounts)
    if strategy.kind == "dc":
        return build.FixedShareSavers(*shared, strategy.pi, 1.0, 0.0)
    share, future = merton_share(setting), future_contributions(setting)
    if strategy.kind == "life_cycle" and wealth_is_geometric(setting):
        return build.FixedShareSavers(*shared, share, 0.0, future[0])
    if strategy.kind == "life_cycle":
        return build.SelfFinancingSavers(*shared, share, future)
    contributions = np.ones(plan.generations)
    if strategy.glide_path is not None:
        shares, extra = shares_by_service(strategy.glide_path, plan), np.zeros(plan.generations)
    else:
        shares, extra = np.full(plan.generations, share), share * future[1:]
    return build.AgeingSavers(*shared, shares, extra, contributions, 1.0)


@functools.lru_cache(maxsize=16)
def _log_discount_weights(beta: float, horizon: int) -> FloatArray:
    """ln(βⁱ / Σβⁱ) for generations i = 1..T."""
    exponents = math.log(beta) * np.arange(horizon)
    exponents -= exponents.max()
    return exponents - math.log(np.exp(exponents).sum())
