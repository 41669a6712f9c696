"""The market of some paths, in the forms that the kernel and the analyses read."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._inputs.checks import FloatArray, IntArray
from .._inputs.markets import BlackScholes
from .._inputs.membership.plan import simulated_years
from .._inputs.setting import Setting, surprise_of, total_steps
from . import kernel
from .sobol import sobol_points
from .tiles import empty_tiles, from_tiles

_DRAWS_PER_COUNTER = 4
_STOCK_STREAM = 0


class Returns(NamedTuple):
    """Simple returns of each step, as arrays of shape (steps, paths)."""

    stock: FloatArray
    cash: FloatArray | float
    # The short rate at each step's start, where the indexation rule follows it in place of r.
    rate: FloatArray | None = None


class MarketTiles(NamedTuple):
    """A market written down: its `shocks` in Black-Scholes, and otherwise its `stock` returns.

    They hold no surprise, which a feed adds as it reads them.
    """

    shocks: NDArray[np.float32] | FloatArray | None
    stock: FloatArray | None
    cash: FloatArray | float
    rate: FloatArray | None


def market_rules(setting: Setting, drift: float = 0.0) -> kernel.Rules:
    """The stock earns `drift` a year more than everyone assumes."""
    market, years = setting.market, simulated_years(setting.plan)
    steps, lognormal = setting.steps_per_year, setting.scheme == "lognormal"
    return kernel.Rules(market.mu, market.r, market.sigma, steps, years, lognormal, drift)


def open_feed(
    setting: Setting, path_ids: IntArray, tiles: MarketTiles | None = None, drift: float = 0.0
) -> "kernel.build.Feed":
    """Without `tiles`, the kernel makes the market as it goes."""
    build, rules = kernel.build, market_rules(setting, drift)
    if tiles is not None:
        draws = kernel.Draws(setting.seed, path_ids)
        return build.StoredFeed(rules, draws, kernel.Recording(*tiles))
    if (shocks := _given_shocks(setting, path_ids)) is not None:
        return build.GivenShocksFeed(rules, _draws(setting, path_ids), shocks)
    names = (f"{kind.__name__}Feed" for kind in type(setting.market).__mro__)
    feed: type[kernel.build.Feed] = getattr(build, next(n for n in names if hasattr(build, n)))
    return feed(rules, _draws(setting, path_ids), setting.market)


def market_tiles(setting: Setting, path_ids: IntArray) -> MarketTiles:
    feed, size = open_feed(setting, path_ids), (len(path_ids), total_steps(setting))
    shocks = stock = None
    if not isinstance(setting.market, BlackScholes):
        stock = empty_tiles(*size)
    elif _given_shocks(setting, path_ids) is None:
        shocks = empty_tiles(*size, np.float32)
    else:
        shocks = empty_tiles(*size)
    cash = empty_tiles(*size) if feed.constant_cash is None else feed.constant_cash
    tiles = MarketTiles(shocks, stock, cash, empty_tiles(*size) if feed.rate_moves else None)
    feed.record(kernel.Recording(*tiles))
    return tiles


def history_tiles(setting: Setting, path_ids: IntArray) -> NDArray[np.float32]:
    """Row j is the market's yearly shock j + 1 years before t = 0."""
    tiles = _normal_tiles(len(path_ids), setting.plan.generations)
    kernel.build.history_shocks(_draws(setting, path_ids), tiles)
    return tiles


def step_shocks(setting: Setting, path_ids: IntArray) -> FloatArray:
    """The shocks of a Black-Scholes market, of shape (steps, paths). A surprise moves them."""
    tiles = market_tiles(setting, path_ids).shocks
    assert tiles is not None
    shocks = from_tiles(tiles, total_steps(setting), len(path_ids))
    if drift := surprise_of(setting).drift:
        shocks += drift / setting.market.sigma / math.sqrt(setting.steps_per_year)
    return shocks


def step_returns(setting: Setting, path_ids: IntArray) -> Returns:
    """The simple returns of a market whose scheme is "euler", with any surprise."""
    market, frequency = setting.market, setting.steps_per_year
    if isinstance(market, BlackScholes):
        moves = market.sigma / math.sqrt(frequency) * step_shocks(setting, path_ids)
        return Returns(market.mu / frequency + moves, market.r / frequency)
    _, stock, cash, rate = market_tiles(setting, path_ids)
    size = total_steps(setting), len(path_ids)
    assert stock is not None
    if drift := surprise_of(setting).drift:
        stock += (1 + stock) * math.expm1(drift / frequency)
    return Returns(
        from_tiles(stock, *size),
        from_tiles(cash, *size) if isinstance(cash, np.ndarray) else cash,
        None if rate is None else from_tiles(rate, *size),
    )


def random_shocks(seed: int, path_ids: IntArray, steps: int) -> FloatArray:
    """The stock's shocks under random sampling, of shape (steps, paths)."""
    tiles = _normal_tiles(len(path_ids), steps)
    kernel.build.random_normals(kernel.Draws(seed, path_ids), _STOCK_STREAM, tiles)
    return from_tiles(tiles, steps, len(path_ids))


def _given_shocks(setting: Setting, path_ids: IntArray) -> FloatArray | None:
    """Paths past the setting's own are fresh, and come from the seed even if it has shocks."""
    return setting.shocks if path_ids[0] < setting.paths else None


def _draws(setting: Setting, path_ids: IntArray) -> kernel.Draws:
    points = sobol_points(setting, path_ids) if setting.sampling == "sobol" else None
    return kernel.Draws(setting.seed, path_ids, points)


def _normal_tiles(paths: int, rows: int) -> NDArray[np.float32]:
    return empty_tiles(paths, rows + -rows % _DRAWS_PER_COUNTER, np.float32)
