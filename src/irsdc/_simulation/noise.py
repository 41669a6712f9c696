"""How far an estimate may be from the truth: on its own, and as one of many.

Everything here starts from first-order effects, which have a column for each estimate and a row for
each path, or for each block of paths, in order. The rows sum to zero. For a mean of x they are
(x − its mean) / paths.
"""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from .._engine.kernel import BLOCK_PATHS
from .._engine.sobol import SCRAMBLES
from .._inputs.checks import FloatArray
from .._inputs.setting import Setting

Sums = TypeVar("Sums", float, FloatArray)

# The spread of four scrambles is itself uncertain. This is Student's 97.5% point at three degrees
# of freedom over the normal one, so that a standard error means the same under either sampling.
_ALLOWANCE_FOR_FEW_SCRAMBLES = 3.1824 / 1.96
# The chance that noise alone takes any estimate of a family beyond its margin, in one direction.
_FALSE_CLAIM = 0.025
_FEWEST_BLOCKS = 32
# A run of this many Sobol points is evenly spread too, and even the smallest run has 16 of them.
_SOBOL_RUN = 16
# Sobol variances differ between generations, so those of others are worth at most this many.
_MOST_POOLED = 5


def group_size(paths: int) -> int:
    """How many paths may share a row of effects. A small run has too few blocks for that."""
    return BLOCK_PATHS if paths >= _FEWEST_BLOCKS * BLOCK_PATHS else 1


def has_scrambles(setting: Setting, paths: int) -> bool:
    return setting.sampling == "sobol" and paths >= SCRAMBLES * BLOCK_PATHS


def error_from_sums(squares: Sums, rows: int, scrambles: Sequence[Sums] = ()) -> Sums:
    """A standard error from the sum of the squared effects, or from each scramble's own sum."""
    if scrambles:
        squares, rows = 0 * squares, len(scrambles)
        for total in scrambles:
            squares += (_ALLOWANCE_FOR_FEW_SCRAMBLES * total) ** 2
    error: Sums = (squares * rows / (rows - 1 or math.nan)) ** 0.5
    return error


def standard_error(setting: Setting, effects: FloatArray, paths: int) -> FloatArray:
    """Each estimate's own. One row gives NaN."""
    squares = np.einsum("i...,i...->...", effects, effects)
    return np.asarray(error_from_sums(squares, len(effects), _scrambles(setting, effects, paths)))


def joint_margins(
    setting: Setting, effects: FloatArray, paths: int, estimates: FloatArray, errors: FloatArray
) -> FloatArray:
    """How far from zero each estimate must be for all the signs to hold at once, 19 times in 20.

    Neighbouring columns that move together count as little more than one test. A margin is that on
    its own estimate's side, since a sample that misses a long tail errs away from it.
    """
    noisy = errors > 0
    if not noisy.any():
        return errors
    scrambles = _scrambles(setting, effects, paths)
    size = max(group_size(paths), _SOBOL_RUN if scrambles else 1)
    groups = _by_group(effects, paths, size)[:, noisy]
    lengths = np.sqrt(np.square(groups).sum(axis=0))
    directions = groups / np.where(lengths > 0, lengths, 1)

    spread, freedom = errors[noisy], float(len(effects) - 1)
    if scrambles:
        spread, freedom = _pooled(spread / _ALLOWANCE_FOR_FEW_SCRAMBLES, lengths, directions)
    correlations = np.einsum("ij,ij->j", directions[:, 1:], directions[:, :-1]).clip(0, 1)
    # Whole scrambles leave less in common between neighbours than their groups show.
    level = _level_for_all(correlations, roughness=2 if scrambles else 1)
    # The second term of the Cornish-Fisher expansion of a studentised mean.
    skewness = (np.square(directions) * directions).sum(axis=0).mean()
    allowance = np.maximum(-skewness * np.sign(estimates[noisy]), 0) * (2 * level**2 + 1) / 6
    margins = errors.copy()
    margins[noisy] = (_student(level, freedom) + np.nan_to_num(allowance)) * spread
    if scrambles and 2 * correlations.sum() > len(correlations):
        margins[noisy] += np.minimum(_spikes(estimates[noisy]), margins[noisy])
    return margins


def separate_margins(setting: Setting, errors: FloatArray) -> FloatArray:
    """Bonferroni's margins, for a stored result that has standard errors alone."""
    from scipy.special import ndtri

    level = -float(ndtri(_FALSE_CLAIM / len(errors)))
    if has_scrambles(setting, setting.paths):
        level = _student(level, SCRAMBLES - 1) / _ALLOWANCE_FOR_FEW_SCRAMBLES
    return level * errors


def _by_group(effects: FloatArray, paths: int, size: int) -> FloatArray:
    if len(effects) < paths or size == 1:
        return effects
    return np.add.reduceat(effects, np.arange(0, paths, size))


def _scrambles(setting: Setting, effects: FloatArray, paths: int) -> list[FloatArray]:
    """Sobol paths are not independent, but the sums over their scrambles are.

    Where a scramble has no path that counts, the rows are taken as independent, which errs high.
    """
    if not has_scrambles(setting, paths):
        return []
    blocks = _by_group(effects, paths, BLOCK_PATHS)
    scrambles = [blocks[first::SCRAMBLES] for first in range(SCRAMBLES)]
    return [rows.sum(axis=0) for rows in scrambles] if all(map(np.any, scrambles)) else []


def _pooled(
    spread: FloatArray, lengths: FloatArray, directions: FloatArray
) -> tuple[FloatArray, float]:
    """Steadier spreads than four scrambles give, and their degrees of freedom.

    Among many estimates, some have scrambles that agree by luck. So no variance is taken to be
    under the typical one: that between groups, scaled by what whole scrambles gain on average.
    """
    variances, between_groups = np.square(spread), np.square(lengths)
    typical = between_groups * np.mean(variances / between_groups)
    # Satterthwaite's count of independent columns. It is capped, so a sample of them will do.
    sample = directions[:, :: math.ceil(len(spread) / 16)]
    independent = sample.shape[1] ** 2 / np.square(np.einsum("ij,ik->jk", sample, sample)).sum()
    freedom = (SCRAMBLES - 1) * min(float(independent), _MOST_POOLED)
    return np.sqrt(np.maximum(variances, typical)), freedom


def _spikes(estimates: FloatArray) -> FloatArray:
    """How far each estimate stands out from its neighbours, away from zero.

    A Sobol error can take just two values, and one time in eight all four scrambles then share it.
    Their spread cannot show that. But it strikes only a few generations in a row, whereas what is
    true of one generation is nearly true of neighbours that move with it.
    """
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(estimates, 3, "edge"), 7)
    return np.asarray(np.maximum(np.sign(estimates) * (estimates - np.median(windows, axis=1)), 0))


def _level_for_all(correlations: FloatArray, roughness: float) -> float:
    """The level that the largest of correlated standard normals passes with `_FALSE_CLAIM`.

    By the bound of Hunter (1976), that chance is at most that of the first one passing it, plus
    that of each later one passing it where its neighbour does not. Owen's T gives the latter.
    """
    from scipy.special import ndtr, ndtri, owens_t

    slopes = np.minimum(roughness * np.sqrt((1 - correlations) / (1 + correlations)), 1)
    level = -ndtri(_FALSE_CLAIM)
    # The number of tests that the family is worth changes slowly with the level, so this settles.
    for _ in range(4):
        tests = 1 + 2 * owens_t(level, slopes).sum() / ndtr(-level)
        level = -ndtri(_FALSE_CLAIM / tests)
    return float(level)


def _student(level: float, freedom: float) -> float:
    """The point of Student's distribution that is as far in the tail as a normal `level`."""
    from scipy.special import ndtr, stdtrit

    return -float(stdtrit(freedom, ndtr(-level)))
