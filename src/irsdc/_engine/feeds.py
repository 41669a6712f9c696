"""The market of some paths, in the forms that the kernel and the analyses read."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._inputs.checks import FloatArray, IntArray
from .._inputs.markets import BlackScholes
from .._inputs.markets.market import Returns, Stream, returns
from .._inputs.membership.plan import simulated_years
from .._inputs.setting import Setting, total_steps
from . import kernel
from .draws import SeededDraws
from .tiles import to_tiles


def is_drawn_in_kernel(setting: Setting, first_path: int) -> bool:
    """Paths past the setting's own are fresh, and come from the seed even if it has shocks."""
    given = setting.shocks is not None and first_path < setting.paths
    return isinstance(setting.market, BlackScholes) and not given


def market_tiles(setting: Setting, path_ids: IntArray, keep: bool) -> dict[str, Any]:
    """Keywords of the kernel's `Feed`. What it can draw itself is left out, unless to `keep`."""
    if is_drawn_in_kernel(setting, path_ids[0]):
        draws = SeededDraws(setting.seed, path_ids)
        return {"shocks": draws.normal_tiles(Stream.STOCK, total_steps(setting))} if keep else {}
    if isinstance(setting.market, BlackScholes):
        return {"shocks": to_tiles(step_shocks(setting, path_ids))}
    named = step_returns(setting, path_ids)._asdict().items()
    return {name: to_tiles(data) if isinstance(data, np.ndarray) else data for name, data in named}


def open_feed(setting: Setting, path_ids: IntArray, tiles: dict[str, Any]) -> Any:
    market, build = setting.market, kernel.build
    return build.Feed(
        {
            "mu": market.mu,
            "r": market.r,
            "sigma": market.sigma,
            "steps_per_year": setting.steps_per_year,
            "years": simulated_years(setting.plan),
            "lognormal": setting.scheme == "lognormal",
        },
        None if tiles else build.Generator(setting.seed, Stream.STOCK, path_ids),
        **tiles,
    )


def history_tiles(setting: Setting, path_ids: IntArray) -> NDArray[np.float32]:
    """Row j is the market's yearly shock j + 1 years before t = 0."""
    return SeededDraws(setting.seed, path_ids).normal_tiles(Stream.ENTRY, setting.plan.generations)


def step_shocks(setting: Setting, path_ids: IntArray) -> FloatArray:
    """The shocks of a Black-Scholes market, of shape (steps, paths)."""
    if setting.shocks is not None and path_ids[0] < setting.paths:
        return setting.shocks[path_ids].T
    return SeededDraws(setting.seed, path_ids).normal(Stream.STOCK, total_steps(setting))


def step_returns(setting: Setting, path_ids: IntArray) -> Returns:
    """The simple returns of a market whose scheme is "euler"."""
    market, frequency = setting.market, setting.steps_per_year
    if isinstance(market, BlackScholes):
        moves = market.sigma / math.sqrt(frequency) * step_shocks(setting, path_ids)
        return Returns(market.mu / frequency + moves, market.r / frequency)
    # An overflow is reported once the run is over, with its cause.
    with np.errstate(over="ignore"):
        return returns(market, SeededDraws(setting.seed, path_ids), total_steps(setting), frequency)
