"""A set of paths, cut into chunks that run on several threads."""

import functools
import math
from collections.abc import Callable, Collection

import numpy as np

from .._inputs.checks import FloatArray, IntArray
from .._inputs.markets import BlackScholes
from .._inputs.savers import Saver
from .._inputs.setting import Setting
from .._machine import fits_in_memory
from . import kernel
from .outputs import OutputTable, refuse_overflow
from .rules import Fault, fault_error
from .simulations import (
    Chunk,
    SharedParts,
    Strategy,
    design_of,
    opening_ratio,
    prepare_chunk,
    simulation,
    work_per_path,
)
from .threads import call_workers, for_each

# Path-steps in a chunk: some milliseconds of kernel time, against which its Python is negligible.
_CHUNK = 5_000_000
# Stored chunks run many times and need no further memory, so they are larger.
_STORED_CHUNK = 15_000_000
# Waking a thread costs more than this many path-steps.
_SMALLEST_SHARE = 200_000


class PathSet:
    """Paths by number; by default the setting's own, 0 to paths − 1.

    Later numbers are fresh paths: they draw from the seed even where the setting has shocks, and
    take per-path entry accounts in rotation.
    """

    def __init__(self, setting: Setting, threads: int, ids: range | IntArray | None = None) -> None:
        self.setting = setting
        self.threads = threads
        self.ids = range(setting.paths) if ids is None else ids
        self._stored: list[Chunk] = []
        self._stored_starts = range(0)
        self._parts = SharedParts(setting)
        self._fund_work = work_per_path(setting)
        self._tables: dict[tuple[str, ...], OutputTable] = {}
        self._lender: PathSet | None = None

    def under(self, setting: Setting) -> "PathSet":
        """The same paths in a setting that differs at most in its surprise, gamma and market.

        Its `store` borrows whatever it can of what this set has stored by then.
        """
        other = PathSet(setting, self.threads, self.ids)
        if _store_alike(self.setting, setting):
            other._lender = self
        return other

    def store(self, budget: float) -> bool:
        """Keep the fund's market data and entry accounts, if they fit in `budget` bytes.

        What is borrowed does not count.
        """
        if self._stored:
            return True
        lender = self._lender if self._lender and self._lender._stored else None
        if lender and _enter_alike(lender.setting, self.setting):
            self._stored, self._stored_starts = lender._stored, lender._stored_starts
            return True
        sample = prepare_chunk(self._parts, self._slice(0, 1), keep=not lender)
        arrays = [sample.entry, *(sample.market or ())]
        per_block = sum(array.nbytes for array in arrays if isinstance(array, np.ndarray))
        size = per_block * math.ceil(len(self.ids) / kernel.BLOCK_PATHS)
        if size > budget or not fits_in_memory(size):
            return False
        if lender:
            starts = lender._stored_starts
        else:
            starts = self._chunk_starts(self._fund_work, _STORED_CHUNK)
        chunks = [sample] * len(starts)

        def prepare(index: int) -> None:
            ids = self._slice(starts[index], starts.step)
            chunk = prepare_chunk(self._parts, ids, keep=not lender)
            chunks[index] = chunk._replace(market=lender._stored[index].market) if lender else chunk

        for_each(prepare, len(starts), self.threads)
        self._stored, self._stored_starts = chunks, starts
        return True

    def share_market(self, source: "PathSet") -> None:
        """Borrow now whatever suits of what `source` has stored. It must have the same paths."""
        if source._stored and _store_alike(source.setting, self.setting):
            self._lender = source
            self.store(math.inf)

    def run(self, strategy: Strategy, names: Collection[str] = ()) -> dict[str, FloatArray]:
        """Simulate every path. `outputs.py` lists the names."""
        setting, is_fund = self.setting, not isinstance(strategy, Saver)
        work = self._fund_work if is_fund else work_per_path(setting, strategy)
        # A saver who is slower than the fund needs smaller chunks.
        stored = self._stored if work == self._fund_work else []
        starts = self._stored_starts if stored else self._chunk_starts(work, _CHUNK)
        if (names := tuple(names)) not in self._tables:
            self._tables[names] = OutputTable(setting, len(self.ids), names)
        outputs, arrays = self._tables[names].allocate()
        if "funding_ratio" in outputs and not isinstance(strategy, Saver):
            outputs["funding_ratio"][0] = opening_ratio(setting, strategy)
        in_range: list[bool] = []
        faults: list[Fault] = []
        unhelped: dict[int, _ChunkRun] = {}

        def simulate(index: int) -> None:
            first = starts[index]
            if stored and is_fund:
                chunk = stored[index]
            else:
                chunk = prepare_chunk(self._parts, self._slice(first, starts.step), strategy)
                chunk = chunk._replace(market=stored[index].market) if stored else chunk
            start = functools.partial(simulation, self._parts, strategy, chunk, arrays, first)
            unhelped[index] = run = _ChunkRun(start, len(chunk.path_ids), faults)
            in_range.append(run.run())
            unhelped.pop(index, None)

        def help_out() -> None:
            # Processors rarely run at one speed, and equal shares would wait for the slowest.
            try:
                _, run = unhelped.popitem()
            except KeyError:
                return
            if run.paths_left * work >= _SMALLEST_SHARE:
                in_range.append(run.run(helping=True))

        for_each(simulate, len(starts), self.threads, when_idle=help_out)
        if faults and not isinstance(strategy, Saver):
            raise fault_error(design_of(strategy), min(faults))
        refuse_overflow(outputs, all(in_range))
        return outputs

    def _slice(self, first: int, count: int) -> IntArray:
        ids = self.ids[first : first + count]
        return np.arange(ids.start, ids.stop) if isinstance(ids, range) else ids

    def _chunk_starts(self, path_work: int, largest: int) -> range:
        """Equal chunks of whole blocks, the same number of them for each thread."""
        paths, work = len(self.ids), len(self.ids) * path_work
        chunks = math.ceil(work / largest)
        chunks += -chunks % min(self.threads, math.ceil(work / _SMALLEST_SHARE))
        return range(0, paths, math.ceil(paths / chunks / kernel.BLOCK_PATHS) * kernel.BLOCK_PATHS)


def _store_alike(one: Setting, other: Setting) -> bool:
    """Black-Scholes stores its shocks, which suit any drift, and other markets their returns."""
    markets = one.market, other.market
    return all(isinstance(market, BlackScholes) for market in markets) or markets[0] == markets[1]


def _enter_alike(one: Setting, other: Setting) -> bool:
    """Whether their entry accounts are the same. No surprise reaches back before t = 0."""
    return one.gamma == other.gamma and one.market == other.market


class _ChunkRun:
    """A chunk on its way through the kernel. A second thread may help, from the other end."""

    def __init__(
        self,
        start_simulation: "Callable[[], kernel.build.Simulation]",
        paths: int,
        faults: list[Fault],
    ) -> None:
        self._start_simulation, self._paths = start_simulation, paths
        self._tickets, self._faults = kernel.Tickets(), faults

    @property
    def paths_left(self) -> int:
        return self._paths - kernel.BLOCK_PATHS * self._tickets.taken

    def run(self, helping: bool = False) -> bool:
        started = self._start_simulation()
        call_workers()
        in_range = started.run(self._tickets, helping)
        if fault := started.fault():
            self._faults.append(fault)
        return in_range
