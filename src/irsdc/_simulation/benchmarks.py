"""Each generation's certainty equivalent in the fund and in a benchmark, from sums over paths.

The kernel sums utilities over each block of paths, so no benefit is kept by path and year. Standard
errors come from the spread between those sums. A small run has too few blocks for that, and takes
each path on its own.
"""

import functools
from typing import NamedTuple

import numpy as np

from .._engine import kernel
from .._engine.paths import PathSet
from .._inputs.checks import FloatArray
from .._inputs.designs import Design
from .._inputs.savers import GlidePath, Saver, benchmark_saver
from .._inputs.setting import Setting
from .closed_form import has_closed_form, life_cycle_closed_form
from .welfare import is_reliable, standard_error

_FEWEST_BLOCKS = 32


class Equivalents(NamedTuple):
    """By generation, over the paths that survive. Values are NaN if none does."""

    values: FloatArray
    # The first-order effect of each group of paths on ln(value), of shape (groups, T).
    effects: FloatArray
    ruin_probability: float = 0.0
    reliable: bool = True


class Gains(NamedTuple):
    percent: FloatArray
    errors: FloatArray
    fund: Equivalents
    benchmark: Equivalents


class Benchmark:
    """One way of saving alone on a set of paths, against which any policy can be measured."""

    def __init__(self, paths: PathSet, against: str | GlidePath) -> None:
        self._paths, self._against = paths, against
        # What a run of the fund must put out, for `gains`.
        self.output = generation_output(paths)
        self._equivalents = functools.lru_cache(maxsize=4)(self._simulate)

    def gains(self, policy: Design, outputs: dict[str, FloatArray]) -> Gains:
        setting = self._paths.setting
        ours = equivalents_of(setting, outputs)
        theirs = self._equivalents(benchmark_saver(self._against, setting.plan, policy.pi))
        ratio = ours.values / theirs.values
        errors = ratio * standard_error(
            setting, ours.effects - theirs.effects, len(self._paths.ids)
        )
        return Gains(100 * (ratio - 1), 100 * errors, ours, theirs)

    def _simulate(self, saver: Saver) -> Equivalents:
        setting = self._paths.setting
        if saver.kind == "life_cycle" and has_closed_form(setting):
            return Equivalents(life_cycle_closed_form(setting), np.zeros((1, 1)))
        return equivalents_of(setting, self._paths.run(saver, [self.output]))


def group_size(paths: int) -> int:
    return kernel.BLOCK_PATHS if paths >= _FEWEST_BLOCKS * kernel.BLOCK_PATHS else 1


def generation_output(paths: PathSet) -> str:
    """The output of a run that `equivalents_of` reads."""
    return "benefits" if group_size(len(paths.ids)) == 1 else "tallies"


def equivalents_of(setting: Setting, outputs: dict[str, FloatArray]) -> Equivalents:
    survived, exponent = outputs["lowest"][0] > 0, kernel.build.tally_exponent(1 - setting.gamma)
    paths, survivors = len(survived), int(np.count_nonzero(survived))
    counts = np.add.reduceat(survived, np.arange(0, paths, group_size(paths)), dtype=float)
    if not survivors:
        unknown = np.full((len(counts), setting.plan.horizon), np.nan)
        return Equivalents(unknown[0], unknown, 1.0)
    if "tallies" in outputs:
        peaks, sums, squares = outputs["tallies"].swapaxes(0, 1)
    else:
        benefits = np.where(survived, outputs["benefits"] / setting.plan.contribution, 1.0)
        peaks = np.where(survived, exponent * np.log(benefits), -np.inf).T
        sums = squares = 1.0
    highest = peaks.max(axis=0)
    scales = np.exp(peaks - highest)
    totals = (utilities := sums * scales).sum(axis=0)
    effective_paths = totals**2 / (squares * scales**2).sum(axis=0)
    return Equivalents(
        setting.plan.contribution * np.exp((highest + np.log(totals / survivors)) / exponent),
        (utilities / totals - counts[:, None] / survivors) / exponent,
        (paths - survivors) / paths,
        is_reliable(effective_paths.min(), survivors),
    )
