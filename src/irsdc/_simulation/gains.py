"""Each generation's certainty equivalent, and what it gains over a benchmark on the same paths.

A run gives either every benefit, or the kernel's sums of utilities over each block of paths, which
take far less memory. Both become `Equivalents`, and all that follows is the same.
"""

import functools
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._engine import kernel
from .._engine.paths import PathSet
from .._inputs.checks import BoolArray, FloatArray
from .._inputs.designs import Design
from .._inputs.membership.cohorts import generation_numbers
from .._inputs.savers import GlidePath, Saver, benchmark_saver
from .._inputs.setting import Setting
from .closed_form import closed_form, has_closed_form
from .noise import group_size, joint_margins, standard_error
from .roll import Roll, on_one_axis, roll_of
from .verdicts import Evidence, Ruin
from .welfare import generation_estimate, is_reliable


class Equivalents(NamedTuple):
    """On the axis of `roll.py`, over the paths that survive. Values are NaN if none does."""

    values: FloatArray
    errors: FloatArray
    # The first-order effects on ln(value), as `noise.py` takes them. A closed form has none.
    effects: FloatArray | None = None
    paths: int = 0
    ruin_probability: float = 0.0
    reliable: bool = True


def gains_between(
    setting: Setting, ours: Equivalents, theirs: Equivalents, roll: Roll | None = None
) -> Evidence:
    """A caller that compares many policies gives the setting's `roll`, which is slow to make."""
    roll = roll or roll_of(setting)
    assert ours.effects is not None
    effects = ours.effects if theirs.effects is None else ours.effects - theirs.effects
    ratios = ours.values / np.where(roll.has_figures, theirs.values, np.nan)
    gains = 100 * (ratios - 1)
    # A side with a single survivor has no standard error, and so neither has the gain.
    scale = np.where(np.isnan(ours.errors + theirs.errors), np.nan, 100 * ratios)
    errors = standard_error(setting, effects, ours.paths)
    return Evidence(
        gains,
        scale * errors,
        scale * joint_margins(setting, effects, ours.paths, gains, errors),
        roll.judged,
        Ruin(ours.ruin_probability, theirs.ruin_probability),
        roll.first,
    )


def stored_evidence(
    setting: Setting,
    pensioners: Sequence[FloatArray | None],
    generations: Sequence[FloatArray],
    ruin: Ruin,
) -> Evidence:
    """From a result's gains, errors and margins, which it keeps apart for its pensioners."""
    plan = setting.plan.with_horizon(len(generations[0]))
    gains, errors, margins = map(functools.partial(on_one_axis, plan), pensioners, generations)
    roll = roll_of(replace(setting, plan=plan, shocks=None))
    # A result that was stored before pensioners were judged says nothing of them.
    members = roll.judged & ((pensioners[0] is not None) | (generation_numbers(plan) > 0))
    return Evidence(gains, errors, margins, members, ruin, roll.first)


class Benchmark:
    """One way of saving alone on a set of paths, against which any policy can be measured."""

    def __init__(self, paths: PathSet, against: str | GlidePath, output: str | None = None) -> None:
        self._paths, self._against = paths, against
        # The output of a policy's run that is to be set against it.
        self.output = output or generation_output(paths)
        self._equivalents = functools.lru_cache(maxsize=4)(self._simulate)

    def equivalents(self, policy: Design) -> Equivalents:
        return self._equivalents(
            benchmark_saver(self._against, self._paths.setting.plan, policy.pi)
        )

    def _simulate(self, saver: Saver) -> Equivalents:
        setting = self._paths.setting
        exact = exact_equivalents(setting, saver)
        return exact or equivalents_of(setting, self._paths.run(saver, [self.output]))


def exact_equivalents(setting: Setting, saver: Saver) -> Equivalents | None:
    if saver.kind not in ("life_cycle", "drawdown") or not has_closed_form(setting):
        return None
    values = closed_form(setting, "drawdown" if saver.kind == "drawdown" else "life_cycle")
    return Equivalents(values, np.zeros(len(values)))


def simulated_equivalents(paths: PathSet, strategy: Design | Saver) -> Equivalents:
    return equivalents_of(paths.setting, paths.run(strategy, [generation_output(paths)]))


def generation_output(paths: PathSet) -> str:
    """The output of a run that `equivalents_of` reads."""
    return "benefits" if group_size(len(paths.ids)) == 1 else "tallies"


def equivalents_of(setting: Setting, outputs: dict[str, FloatArray]) -> Equivalents:
    ruined = outputs["lowest"][0] == 0
    if "tallies" in outputs:
        return _from_tallies(setting, outputs["tallies"], ruined)
    return equivalents_by_path(setting, outputs["benefits"].T, ruined)


def equivalents_by_path(setting: Setting, benefits: FloatArray, ruined: BoolArray) -> Equivalents:
    values, effects, reliable = np.empty(benefits.shape[1]), np.empty(benefits.T.shape), True
    for index, column in enumerate(benefits.T):
        estimate = generation_estimate(setting, column, ruined)
        values[index], effects[index] = estimate.value, estimate.effects
        reliable &= estimate.reliable or not estimate.survivors
    return _with_errors(setting, values, effects.T, ruined, reliable)


def _from_tallies(setting: Setting, tallies: FloatArray, ruined: BoolArray) -> Equivalents:
    paths, survivors = len(ruined), int(np.count_nonzero(~ruined))
    peaks, sums, squares = tallies.swapaxes(0, 1)
    if not survivors:
        unknown = np.full(peaks.shape[1], np.nan)
        return _with_errors(setting, unknown, np.zeros(peaks.shape), ruined, reliable=True)
    exponent, highest = kernel.build.tally_exponent(1 - setting.gamma), peaks.max(axis=0)
    scales = np.exp(peaks - highest)
    totals = (utilities := sums * scales).sum(axis=0)
    values = setting.plan.contribution * np.exp((highest + np.log(totals / survivors)) / exponent)
    counts = np.add.reduceat(~ruined, np.arange(0, paths, kernel.BLOCK_PATHS), dtype=float)
    effects = (utilities / totals - counts[:, None] / survivors) / exponent
    effective_paths = totals**2 / (squares * scales**2).sum(axis=0)
    reliable = is_reliable(effective_paths.min(), survivors)
    return _with_errors(setting, values, effects, ruined, reliable)


def _with_errors(
    setting: Setting, values: FloatArray, effects: FloatArray, ruined: BoolArray, reliable: bool
) -> Equivalents:
    paths, lost = len(ruined), int(np.count_nonzero(ruined))
    errors = standard_error(setting, effects, paths) if paths - lost > 1 else np.nan
    return Equivalents(values, values * errors, effects, paths, lost / paths, reliable)
