"""The accounts that members hold at t = 0."""

import math

import numpy as np

from .._inputs.checks import FloatArray, IntArray
from .._inputs.membership.plan import pay_growth
from .._inputs.savers import career, expected_log_return, future_contributions, merton_share
from .._inputs.setting import Setting
from . import kernel
from .feeds import history_tiles
from .members import headcounts
from .tiles import empty_tiles, from_tiles, to_tiles


def entry_tiles(
    setting: Setting, path_ids: IntArray, total_wealth: bool = False, pensioners: bool = False
) -> FloatArray:
    """Accounts at t = 0 by years of service; one tile if all paths share them.

    Each is in contributions at the level of pay when its cohort retires. With `pensioners`, their
    capital follows where the plan gives it.

    A life-cycle saver's `total_wealth` adds the future contributions. Such a saver may borrow, so
    the floor at zero that the fund puts under life-cycle entry accounts does not apply.
    """
    plan = setting.plan
    future = future_contributions(setting)[:-1]
    if isinstance(plan.entry, np.ndarray):
        given = plan.entry[path_ids % setting.paths] if plan.entry.ndim == 2 else plan.entry[None]
        accounts = given.T[: None if pensioners else plan.generations] / plan.contribution
        years_to_go = plan.generations - np.arange(len(accounts))
        accounts *= np.exp(-pay_growth(plan) * years_to_go)[:, None]
    elif plan.entry == "empty":
        accounts = np.zeros((plan.generations, 1))
    elif plan.entry == "risk-free":
        accounts = career(setting).past[:, None]
    else:
        less = np.zeros_like(future) if total_wealth else future
        return _life_cycle_tiles(setting, path_ids, less)
    return to_tiles(accounts + future[:, None] if total_wealth else accounts)


def entry_accounts(setting: Setting, path_ids: IntArray, total_wealth: bool = False) -> FloatArray:
    """`entry_tiles` as an array of shape (generations, paths)."""
    tiles, generations = entry_tiles(setting, path_ids, total_wealth), setting.plan.generations
    shape = (math.ceil(len(path_ids) / kernel.BLOCK_PATHS), *tiles.shape[1:])
    return from_tiles(np.broadcast_to(tiles, shape), generations, len(path_ids))


def opening_liabilities(setting: Setting, path_ids: IntArray) -> FloatArray:
    """L at t = 0 on each path, in money."""
    plan, tiles = setting.plan, entry_tiles(setting, path_ids, pensioners=True)
    alive = headcounts(plan)[0, : tiles.shape[1]]
    levels = np.exp(pay_growth(plan) * (plan.generations - np.arange(tiles.shape[1])))
    totals = np.einsum("k,bkp->bp", plan.contribution * alive * levels, tiles)
    return np.resize(totals, len(path_ids))


def _life_cycle_tiles(setting: Setting, path_ids: IntArray, less: FloatArray) -> FloatArray:
    """max(W − less[k], 0) for the total wealth W at t = 0 after k years of the life cycle."""
    share = merton_share(setting)
    tiles = empty_tiles(len(path_ids), setting.plan.generations)
    kernel.build.life_cycle_entry(
        history_tiles(setting, path_ids),
        less,
        future_contributions(setting)[0],
        expected_log_return(setting, share),
        share * setting.market.sigma,
        tiles,
    )
    return tiles
