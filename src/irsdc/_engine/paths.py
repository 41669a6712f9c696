"""A set of paths: where their market data and entry accounts come from, and running them."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .._errors import InputError
from .._inputs import limits
from .._inputs.checks import FloatArray, IntArray
from .._inputs.designs.indexation import Policy
from .._inputs.markets.market import ReturnsMarket, Stream
from .._inputs.savers import Saver, future_contributions
from .._inputs.setting import Setting
from .._machine import fits_in_memory
from . import kernel, outputs
from .threads import for_each

# Path-steps in a chunk. The first is some milliseconds of kernel time, against which a chunk's
# Python is negligible. The second applies where NumPy builds the chunk, and keeps it in cache.
_KERNEL_CHUNK = 5_000_000
_NUMPY_CHUNK = 500_000
# Waking a thread costs more than this many path-steps.
_SMALLEST_SHARE = 200_000


@dataclass(frozen=True)
class SeededDraws:
    """The random numbers that a market may ask for."""

    seed: int
    path_ids: IntArray

    def normal(self, stream: Stream, count: int) -> FloatArray:
        tiles = kernel.normal_tiles(self.seed, stream, self.path_ids, count)
        return kernel.from_tiles(tiles, count, len(self.path_ids))

    def uniform(self, stream: Stream, count: int) -> FloatArray:
        tiles = kernel.word_tiles(self.seed, stream, self.path_ids, count)
        return (kernel.from_tiles(tiles, count, len(self.path_ids)) + 0.5) * 2.0**-32


class PathSet:
    """Paths by number; by default the setting's own, 0 to paths − 1.

    Later numbers are fresh paths: they draw from the seed even where the setting has shocks, and
    take per-path entry accounts in rotation.
    """

    def __init__(self, setting: Setting, threads: int, ids: range | IntArray | None = None) -> None:
        self.setting = setting
        self.threads = threads
        self.ids = range(setting.paths) if ids is None else ids
        self._shocks = setting.shocks if self.ids[0] < setting.paths else None
        self._stored: list[kernel.Chunk] = []

    def store(self, budget: float) -> bool:
        """Keep the fund's market data and entry accounts, if they fit in `budget` bytes."""
        sample = self._chunk(self.ids[:1], keep=True)
        arrays = [sample.entry, *sample.market.values()]
        per_block = sum(array.nbytes for array in arrays if isinstance(array, np.ndarray))
        size = per_block * math.ceil(len(self.ids) / kernel.BLOCK_PATHS)
        if size > budget or not fits_in_memory(size):
            return False
        starts = self._chunk_starts(self.setting._steps)
        chunks = [sample] * len(starts)

        def prepare(index: int) -> None:
            chunks[index] = self._chunk(self.ids[starts[index] :][: starts.step], keep=True)

        for_each(prepare, len(starts), self.threads)
        self._stored = chunks
        return True

    def run(self, rule: Policy | Saver, names: Iterable[str] = ()) -> dict[str, FloatArray]:
        """Simulate every path. `outputs.plan_rows` lists the names."""
        setting = self.setting
        work = self._work_per_path(rule)
        starts = self._chunk_starts(work)
        rows = outputs.plan_rows(setting, len(self.ids), names)
        # One allocation, which the C library can hand out again without faulting its pages in anew.
        table = kernel.empty_aligned((sum(rows.values()), len(self.ids)))
        ends = itertools.accumulate(rows.values())
        results = {
            name: table[end - rows[name] : end] for name, end in zip(rows, ends, strict=True)
        }
        arrays = dict(results)
        if "funding_ratio" in arrays:
            arrays["funding_ratio"][0] = setting.plan.initial_funding_ratio
            arrays["funding_ratio"] = arrays["funding_ratio"][1:]
        total_wealth = isinstance(rule, Saver) and rule.kind == "life_cycle"

        unhelped: dict[int, kernel.ChunkRun] = {}

        def simulate(index: int) -> None:
            if self._stored and isinstance(rule, Policy):
                chunk = self._stored[index]
            else:
                ids = self.ids[starts[index] :][: starts.step]
                chunk = self._chunk(ids, total_wealth=total_wealth)
            unhelped[index] = run = kernel.ChunkRun(setting, rule, chunk, arrays, starts[index])
            run.run()
            unhelped.pop(index, None)

        def help_out() -> None:
            # Processors rarely run at one speed, and equal shares would wait for the slowest.
            try:
                _, run = unhelped.popitem()
            except KeyError:
                return
            if run.paths_left * work >= _SMALLEST_SHARE:
                run.run(helping=True)

        for_each(simulate, len(starts), self.threads, when_idle=help_out)
        _refuse_overflow(results)
        return results

    def _work_per_path(self, rule: Policy | Saver) -> int:
        steps = self.setting._steps
        if isinstance(rule, Policy) or rule.kind in ("dc", "life_cycle"):
            return steps
        account_steps = steps * self.setting.plan.generations
        if account_steps > limits.MAX_ACCOUNT_STEPS:
            raise InputError(
                f"horizon x steps_per_year x generations must be at most "
                f"{limits.MAX_ACCOUNT_STEPS:,} for savers whose stock share depends on their age, "
                f"got {account_steps:,}"
            )
        return account_steps

    def _chunk_starts(self, steps: int) -> range:
        """Equal chunks of whole blocks, the same number of them for each thread."""
        plan, paths = self.setting.plan, len(self.ids)
        from_numpy = self._shocks is not None or isinstance(self.setting.market, ReturnsMarket)
        ledger = plan.generations * (4 if plan.population is None else 4 + plan.horizon // 8)
        work = paths * max(steps, 4 * plan.horizon, ledger)
        chunks = math.ceil(work / (_NUMPY_CHUNK if from_numpy else _KERNEL_CHUNK))
        threads = min(self.threads, math.ceil(work / _SMALLEST_SHARE))
        chunks += -chunks % threads
        return range(0, paths, math.ceil(paths / chunks / kernel.BLOCK_PATHS) * kernel.BLOCK_PATHS)

    def _chunk(
        self, ids: range | IntArray, *, keep: bool = False, total_wealth: bool = False
    ) -> kernel.Chunk:
        setting = self.setting
        path_ids = np.arange(ids.start, ids.stop) if isinstance(ids, range) else ids
        market: dict[str, object] = {}
        if isinstance(setting.market, ReturnsMarket):
            draws = SeededDraws(setting.seed, path_ids)
            # An overflow is reported once the run is over, with its cause.
            with np.errstate(over="ignore"):
                returns = setting.market._returns(draws, setting._steps, setting.steps_per_year)
            for name, values in returns._asdict().items():
                market[name] = kernel.to_tiles(values) if isinstance(values, np.ndarray) else values
        elif self._shocks is not None:
            market["shocks"] = kernel.to_tiles(self._shocks[path_ids].T)
        elif keep:
            market["shocks"] = kernel.normal_tiles(
                setting.seed, Stream.STOCK, path_ids, setting._steps
            )
        return kernel.Chunk(path_ids, entry_tiles(setting, path_ids, total_wealth), market)


def entry_tiles(setting: Setting, path_ids: IntArray, total_wealth: bool = False) -> FloatArray:
    """Accounts at t = 0 by years of service, in contributions; one tile if all paths share them.

    A life-cycle saver's `total_wealth` adds the future contributions. Such a saver may borrow, so
    the floor at zero that the fund puts under life-cycle entry accounts does not apply.
    """
    plan = setting.plan
    future = future_contributions(setting)[:-1]
    if isinstance(plan.entry, np.ndarray):
        given = plan.entry[path_ids % setting.paths] if plan.entry.ndim == 2 else plan.entry[None]
        accounts = given.T / plan.contribution
    elif plan.entry == "risk-free":
        with np.errstate(over="ignore"):
            interest = np.exp(setting.market.r * np.arange(1, plan.generations))
            accounts = np.append(0.0, np.cumsum(interest))[:, None]
    else:
        less = np.zeros_like(future) if total_wealth else future
        return kernel.life_cycle_tiles(setting, path_ids, less)
    return kernel.to_tiles(accounts + future[:, None] if total_wealth else accounts)


def entry_accounts(setting: Setting, path_ids: IntArray, total_wealth: bool = False) -> FloatArray:
    """`entry_tiles` as an array of shape (generations, paths)."""
    tiles, generations = entry_tiles(setting, path_ids, total_wealth), setting.plan.generations
    shape = (math.ceil(len(path_ids) / kernel.BLOCK_PATHS), *tiles.shape[1:])
    return kernel.from_tiles(np.broadcast_to(tiles, shape), generations, len(path_ids))


def _refuse_overflow(results: dict[str, FloatArray]) -> None:
    """Ruin is the only NaN that may reach a user."""
    finite = np.isfinite(results["log_equivalent"])
    if not finite.all() and (results["lowest"][~finite] > 0).any():
        raise InputError(
            "on some paths the assets or accounts leave the range of floating-point numbers; "
            "shorten the horizon, or check mu, r, sigma, the shocks and the life cycle's stock "
            "share (mu - r) / (gamma x sigma^2)"
        )
