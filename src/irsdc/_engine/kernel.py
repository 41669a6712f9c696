"""The one module that calls the compiled kernel.

The kernel reads tiles: arrays of shape (blocks, rows, paths in a block).
"""

import functools
import importlib
import math
import os
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._inputs import checks
from .._inputs.checks import FloatArray, IntArray
from .._inputs.designs.indexation import Policy
from .._inputs.markets.market import Stream
from .._inputs.savers import Saver, expected_log_return, future_contributions, merton_share
from .._inputs.setting import Setting

BLOCK_PATHS = _core.BLOCK_PATHS
_DRAWS_PER_COUNTER = 4


class Chunk(NamedTuple):
    """What the kernel reads for some paths."""

    path_ids: IntArray
    entry: FloatArray
    # `shocks`, or `stock`, `cash` and `rate`; empty if the kernel is to draw the shocks.
    market: dict[str, Any]


@functools.cache
def kernel_name() -> str:
    """The build of the kernel in use: "avx512", "avx2" or "baseline".

    It is the fastest that this processor runs, unless IRSDC_KERNEL names another.
    """
    runnable = _core.runnable_builds()
    requested = os.environ.get("IRSDC_KERNEL") or runnable[-1]
    return checks.choice("IRSDC_KERNEL on this processor", requested, runnable)


if TYPE_CHECKING:
    _build = _core
else:

    class _ChosenBuild:
        """Loads the build on first use, so that a bad IRSDC_KERNEL is an ordinary error."""

        def __getattr__(self, attribute):
            suffix = "" if kernel_name() == "baseline" else f"_{kernel_name()}"
            value = getattr(importlib.import_module(_core.__name__ + suffix), attribute)
            setattr(self, attribute, value)
            return value

    _build = _ChosenBuild()


def empty_aligned(shape: tuple[int, ...], dtype: Any = np.float64) -> NDArray[Any]:
    """An uninitialised array that starts on a cache line, so that no vector straddles two."""
    raw = np.empty(math.prod(shape) * np.dtype(dtype).itemsize + 64, np.uint8)
    return np.ndarray(shape, dtype, raw, -raw.ctypes.data % 64)


def empty_tiles(paths: int, rows: int, dtype: Any = np.float64) -> NDArray[Any]:
    return empty_aligned((math.ceil(paths / BLOCK_PATHS), rows, BLOCK_PATHS), dtype)


def to_tiles(values: FloatArray) -> FloatArray:
    """Tiles from a (rows, paths) array. Spare lanes repeat the last path."""
    rows, paths = values.shape
    tiles = empty_tiles(paths, rows)
    full, rest = divmod(paths, BLOCK_PATHS)
    tiles[:full] = values[:, : paths - rest].reshape(rows, full, BLOCK_PATHS).swapaxes(0, 1)
    if rest:
        tiles[full] = values[:, -1:]
        tiles[full, :, :rest] = values[:, -rest:]
    return tiles


def from_tiles(tiles: NDArray[Any], rows: int, paths: int) -> FloatArray:
    values = tiles[:, :rows].swapaxes(0, 1).astype(np.float64, order="C")
    return values.reshape(rows, -1)[:, :paths]


def normal_tiles(seed: int, stream: Stream, path_ids: IntArray, count: int) -> NDArray[np.float32]:
    tiles = empty_tiles(len(path_ids), count + -count % _DRAWS_PER_COUNTER, np.float32)
    _build.Generator(seed, stream, path_ids).normals(tiles)
    return tiles


def word_tiles(seed: int, stream: Stream, path_ids: IntArray, count: int) -> NDArray[np.uint32]:
    tiles = empty_tiles(len(path_ids), count + -count % _DRAWS_PER_COUNTER, np.uint32)
    _build.Generator(seed, stream, path_ids).words(tiles)
    return tiles


def life_cycle_tiles(setting: Setting, path_ids: IntArray, less: FloatArray) -> FloatArray:
    """max(W − less[k], 0) for the total wealth W at t = 0 after k years of the life cycle."""
    share = merton_share(setting)
    tiles = empty_tiles(len(path_ids), setting.plan.generations)
    _build.life_cycle_entry(
        _build.Generator(setting.seed, Stream.ENTRY, path_ids),
        less,
        future_contributions(setting)[0],
        expected_log_return(setting, share),
        share * setting.market.sigma,
        tiles,
    )
    return tiles


@functools.lru_cache(maxsize=16)
def log_discount_weights(beta: float, horizon: int) -> FloatArray:
    """ln(βⁱ / Σβⁱ) for generations i = 1..T."""
    exponents = math.log(beta) * np.arange(horizon)
    exponents -= exponents.max()
    return exponents - math.log(np.exp(exponents).sum())


class ChunkRun:
    """Simulates a chunk into the columns of `arrays` from `first` on. A second thread may help."""

    def __init__(
        self,
        setting: Setting,
        rule: Policy | Saver,
        chunk: Chunk,
        arrays: dict[str, FloatArray],
        first: int,
    ) -> None:
        self._simulation = functools.partial(_simulation, setting, rule, chunk, arrays, first)
        self._paths = len(chunk.path_ids)
        self._tickets = _build.Tickets()

    @property
    def paths_left(self) -> int:
        return self._paths - BLOCK_PATHS * self._tickets.taken

    def run(self, helping: bool = False) -> None:
        self._simulation().run(self._tickets, helping)


def _simulation(
    setting: Setting, rule: Policy | Saver, chunk: Chunk, arrays: dict[str, FloatArray], first: int
) -> _core.Simulation:
    market, plan = setting.market, setting.plan
    feed = _build.Feed(
        {
            "mu": market.mu,
            "r": market.r,
            "sigma": market.sigma,
            "steps_per_year": setting.steps_per_year,
            "horizon": plan.horizon,
            "lognormal": setting.scheme == "lognormal",
        },
        None if chunk.market else _build.Generator(setting.seed, Stream.STOCK, chunk.path_ids),
        **chunk.market,
    )
    utility = _build.Utility(setting.gamma, log_discount_weights(setting.beta, plan.horizon))
    outputs = _build.Outputs(arrays, first, len(chunk.path_ids), plan.contribution)
    shared = (feed, chunk.entry, utility, outputs)

    if isinstance(rule, Policy):
        return _build.Fund(
            *shared,
            {"share": rule.pi, "link": min(rule.a / market.sigma, 1e300), "theta": rule.theta},
            plan.initial_funding_ratio,
            None if plan.population is None else plan.population.headcounts,
        )
    if rule.kind == "dc":
        return _build.FixedShareSavers(*shared, rule.pi, 1.0, 0.0)
    if rule.kind == "life_cycle":
        wealth = future_contributions(setting)[0]
        return _build.FixedShareSavers(*shared, merton_share(setting), 0.0, wealth)
    if rule.glide_path is not None:
        shares = rule.glide_path._by_service(plan)
        return _build.AgeingSavers(*shared, shares, np.zeros_like(shares))
    shares = np.full(plan.generations, merton_share(setting))
    return _build.AgeingSavers(*shared, shares, shares * future_contributions(setting)[1:])
