"""The market of some paths, in the forms that the kernel and the analyses read."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._inputs.checks import FloatArray, IntArray
from .._inputs.markets import BlackScholes
from .._inputs.membership.plan import simulated_years
from .._inputs.setting import Setting, total_steps
from . import kernel
from .sobol import sobol_points
from .tiles import empty_tiles, from_tiles

_DRAWS_PER_COUNTER = 4


class Returns(NamedTuple):
    """Simple returns of each step, as arrays of shape (steps, paths)."""

    stock: FloatArray
    cash: FloatArray | float
    # The short rate at each step's start, where the indexation rule follows it in place of r.
    rate: FloatArray | None = None


def market_tiles(setting: Setting, path_ids: IntArray, keep: bool) -> dict[str, Any]:
    """What `open_feed` is to read. Unless it is to `keep`, the kernel makes it as it goes."""
    if not keep:
        return {}
    allocate = functools.partial(empty_tiles, len(path_ids), total_steps(setting))
    return dict(open_feed(setting, path_ids, {}).record(allocate))


def open_feed(setting: Setting, path_ids: IntArray, tiles: dict[str, Any]) -> Any:
    market, build = setting.market, kernel.build
    rules: Any = {
        "mu": market.mu,
        "r": market.r,
        "sigma": market.sigma,
        "steps_per_year": setting.steps_per_year,
        "years": simulated_years(setting.plan),
        "lognormal": setting.scheme == "lognormal",
    }
    if tiles:
        return build.StoredFeed(rules, len(path_ids), **tiles)
    # Paths past the setting's own are fresh, and come from the seed even if it has shocks.
    if setting.shocks is not None and path_ids[0] < setting.paths:
        return build.GivenShocksFeed(rules, _draws(setting, path_ids), setting.shocks)
    names = (f"{kind.__name__}Feed" for kind in type(market).__mro__)
    feed = getattr(build, next(name for name in names if hasattr(build, name)))
    return feed(rules, _draws(setting, path_ids), market)


def history_tiles(setting: Setting, path_ids: IntArray) -> NDArray[np.float32]:
    """Row j is the market's yearly shock j + 1 years before t = 0."""
    tiles = _normal_tiles(len(path_ids), setting.plan.generations)
    _draws(setting, path_ids).history(tiles)
    return tiles


def step_shocks(setting: Setting, path_ids: IntArray) -> FloatArray:
    """The shocks of a Black-Scholes market, of shape (steps, paths)."""
    tiles = market_tiles(setting, path_ids, keep=True)["shocks"]
    return from_tiles(tiles, total_steps(setting), len(path_ids))


def step_returns(setting: Setting, path_ids: IntArray) -> Returns:
    """The simple returns of a market whose scheme is "euler"."""
    market, frequency = setting.market, setting.steps_per_year
    if isinstance(market, BlackScholes):
        moves = market.sigma / math.sqrt(frequency) * step_shocks(setting, path_ids)
        return Returns(market.mu / frequency + moves, market.r / frequency)
    series = market_tiles(setting, path_ids, keep=True)
    for name, tiles in series.items():
        if isinstance(tiles, np.ndarray):
            series[name] = from_tiles(tiles, total_steps(setting), len(path_ids))
    return Returns(**series)


def random_shocks(seed: int, path_ids: IntArray, steps: int) -> FloatArray:
    """The stock's shocks under random sampling, of shape (steps, paths)."""
    tiles = _normal_tiles(len(path_ids), steps)
    kernel.build.Generator(seed, kernel.build.STOCK_STREAM, path_ids).normals(tiles)
    return from_tiles(tiles, steps, len(path_ids))


def _draws(setting: Setting, path_ids: IntArray) -> Any:
    points = sobol_points(setting, path_ids) if setting.sampling == "sobol" else None
    return kernel.build.Draws(setting.seed, path_ids, points)


def _normal_tiles(paths: int, rows: int) -> NDArray[np.float32]:
    return empty_tiles(paths, rows + -rows % _DRAWS_PER_COUNTER, np.float32)
