"""Sobol sampling: which point of which scramble each path takes, and what the point drives.

Welfare depends mostly on the slow waves of the market. So each span of 128 years gets its yearly
shocks as a sum of 128 orthonormal waves, whose amplitudes are the normal quantiles of a scrambled
Sobol point. The slowest waves take the first coordinates, which are the most evenly spread. A
rotation of independent normals gives independent normals, so each path on its own is an ordinary
path of the market. Only the set of them is more even than chance would make it.

Blocks of paths are dealt in turn to independent scrambles, whose spread gives standard errors.
Nothing here depends on the plan or on the number of paths, so neither changes a path's shocks.
"""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._inputs.checks import IntArray
from .._inputs.setting import Setting
from .kernel import BLOCK_PATHS

# A seed's paths are a promise to users: none of these numbers may change.
SCRAMBLES = 16
_SPAN_YEARS = 128
_PAST_YEARS = 40
# How many times less a wave matters than the same wave of the stock in the first span. Years past
# the last span are left to chance.
_SOURCE_RANKS = (1, 3, 4)
_SPAN_RANKS = (1, 4, 12)


class SobolPoints(NamedTuple):
    """What the kernel's `Waves` reads."""

    # A row for each year of a span, and a column for each wave.
    basis: NDArray[np.float32]
    # The years of the first span that lie before t = 0.
    past_years: int
    # By source of risk, span, wave and bit of a point's index.
    directions: NDArray[np.uint32]
    # For each path, its scramble and the index of its point.
    scrambles: IntArray
    indices: IntArray


def sobol_points(setting: Setting, path_ids: IntArray) -> SobolPoints:
    """Fresh paths start anew from the first point, in scrambles of their own."""
    fresh = path_ids >= setting.paths
    blocks, lanes = np.divmod(path_ids - fresh * setting.paths, BLOCK_PATHS)
    rounds, scrambles = np.divmod(blocks, SCRAMBLES)
    indices = rounds * BLOCK_PATHS + lanes
    directions = _directions(max(int(indices.max()).bit_length(), 1))
    return SobolPoints(_basis(), _PAST_YEARS, directions, scrambles + fresh * SCRAMBLES, indices)


@functools.cache
def _basis() -> NDArray[np.float32]:
    order = np.arange(1, _SPAN_YEARS + 1)
    waves = np.sin(np.pi * np.outer(order, order) / (_SPAN_YEARS + 1))
    return (waves * np.sqrt(2 / (_SPAN_YEARS + 1))).astype(np.float32)


@functools.cache
def _directions(bits: int) -> NDArray[np.uint32]:
    from scipy.stats import qmc

    ranks = np.multiply.outer(np.outer(_SOURCE_RANKS, _SPAN_RANKS), np.arange(1, _SPAN_YEARS + 1))
    coordinates = ranks.argsort(axis=None, kind="stable").argsort().reshape(ranks.shape)
    sequence = qmc.Sobol(ranks.size, scramble=False)
    directions = np.empty((ranks.size, bits), np.uint32)
    for bit in range(bits):
        # SciPy goes in Gray-code order, in which this point is one direction number on its own.
        sequence.fast_forward(2 ** (bit + 1) - 1 - sequence.num_generated)
        directions[:, bit] = sequence.random(1)[0] * 2**32
    return directions[coordinates]
