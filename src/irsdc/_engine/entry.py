"""The accounts that members hold at t = 0."""

import math

import numpy as np

from .._inputs.checks import FloatArray, IntArray
from .._inputs.membership.cohorts import opening_headcounts, retired_cohorts
from .._inputs.membership.plan import Plan, continues_life_cycle, pay_growth
from .._inputs.membership.valuation import member_capital
from .._inputs.savers import career, expected_log_return, future_contributions, merton_share
from .._inputs.setting import Setting
from . import kernel
from .careers import opening_future
from .feeds import history_tiles
from .tiles import empty_tiles, from_tiles, to_tiles


def entry_tiles(setting: Setting, path_ids: IntArray, total_wealth: bool = False) -> FloatArray:
    """The N + P accounts at t = 0, by years since entry; one tile if all paths share them.

    Each is in contributions at the level of pay when its cohort retires, or at t = 0 if it has. A
    membership's are its capital.

    A life-cycle saver's `total_wealth` adds the future contributions. Such a saver may borrow, so
    the floor at zero that the fund puts under life-cycle entry accounts does not apply.
    """
    plan, future = setting.plan, future_contributions(setting)[:-1]
    if plan.members is not None:
        tiles = _money_tiles(plan, member_capital(plan, setting.market)[None])
    elif isinstance(plan.entry, np.ndarray):
        given = plan.entry[path_ids % setting.paths] if plan.entry.ndim == 2 else plan.entry[None]
        tiles = _money_tiles(plan, given)
    elif plan.entry == "empty":
        tiles = to_tiles(np.zeros((plan.generations, 1)))
    elif plan.entry == "risk-free":
        tiles = to_tiles(career(setting).past[:, None])
    elif total_wealth and continues_life_cycle(plan):
        return _life_cycle_tiles(setting, path_ids, np.zeros_like(future))
    else:
        tiles = _life_cycle_tiles(setting, path_ids, future)
    if total_wealth:
        tiles[:, : plan.generations] += opening_future(setting)[:, None]
    return tiles


def entry_accounts(setting: Setting, path_ids: IntArray, total_wealth: bool = False) -> FloatArray:
    """`entry_tiles` as an array of shape (generations, paths)."""
    tiles, generations = entry_tiles(setting, path_ids, total_wealth), setting.plan.generations
    shape = (math.ceil(len(path_ids) / kernel.BLOCK_PATHS), *tiles.shape[1:])
    return from_tiles(np.broadcast_to(tiles, shape), generations, len(path_ids))


def opening_liabilities(setting: Setting, path_ids: IntArray) -> FloatArray:
    """All the entry accounts on each path, in money. Without a membership that is L at t = 0."""
    plan, tiles = setting.plan, entry_tiles(setting, path_ids)
    units = _units(plan, tiles.shape[1])
    totals = np.einsum("k,bkp->bp", opening_headcounts(plan)[: len(units)] * units, tiles)
    return np.resize(totals, len(path_ids))


def _money_tiles(plan: Plan, accounts: FloatArray) -> FloatArray:
    ages = plan.generations + retired_cohorts(plan)
    return to_tiles(accounts.T[:ages] / _units(plan, ages)[:, None])


def _units(plan: Plan, ages: int) -> FloatArray:
    years_to_go = np.maximum(plan.generations - np.arange(ages), 0)
    return np.asarray(plan.contribution * np.exp(pay_growth(plan) * years_to_go))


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
