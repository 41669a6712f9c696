"""Sobol sampling: which point of which scramble each path takes, and what the point drives.

Welfare depends mostly on the slow waves of the market. So each span of 128 years gets its yearly
shocks as a rotation of 128 normals, which are the quantiles of a scrambled Sobol point. Of these,
32 are the amplitudes of waves over periods of four years, and the rest share each period out among
its years. The slowest waves take the point's first coordinates, which are the most evenly spread.
Random numbers fill in the steps of a year. A rotation of independent normals gives independent
normals, so each path on its own is an ordinary path of the market. Only the set of them is more
even than chance would make it.

Blocks of paths are dealt in turn to independent scrambles, whose spread gives standard errors. They
are few, because only a large scramble holds its due share of the rare bad paths.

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
SCRAMBLES = 4
_SPAN_YEARS = 128
_PAST_YEARS = 40
_PERIOD_YEARS = 4
# How many times less a coordinate matters than the same one of the stock in the first span, for
# each source of risk and for each span. Years past the last span are left to chance.
_SOURCE_RANKS = (1, 9, 11)
_SPAN_RANKS = (1, 13, 20)
# Paths are numbered under 2³², and a scramble has a quarter of them.
_INDEX_BITS = 30


class SobolPoints(NamedTuple):
    """What the kernel's `Waves` reads."""

    # A row for each period of a span, and a column for each wave.
    basis: NDArray[np.float32]
    # The years of the first span that lie before t = 0.
    past_years: int
    # By source of risk, span, coordinate and bit of a point's index. A span's coordinates are its
    # waves, and then three contrasts for each period.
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
    directions = _directions()[..., : max(int(indices.max()).bit_length(), 1)].copy()
    return SobolPoints(_basis(), _PAST_YEARS, directions, scrambles + fresh * SCRAMBLES, indices)


@functools.cache
def _basis() -> NDArray[np.float32]:
    """The principal components of a typical fund's exposure to the shock of each period.

    Any orthonormal waves would be unbiased. These rough figures only make the first few count most.
    """
    times = np.arange(_PERIOD_YEARS / 2, _SPAN_YEARS, _PERIOD_YEARS) - _PAST_YEARS
    # A fund that passes shocks on at once exposes each generation to its own 40 years, more so as
    # its account grows. Later generations are discounted.
    retirements = times[times > 0, None] + _PERIOD_YEARS / 2
    served = 1 - (retirements - times) / 40
    careers = np.where(times < 0, 0.7, abs(served) ** 0.7) * ((served > 0) & (served < 1))
    careers *= 0.99**retirements
    quick = careers.T @ careers
    # One that passes them on slowly is exposed most to the years around t = 0.
    sizes = np.exp(-abs(times) / 40)
    slow = np.outer(sizes, sizes) * np.exp(-abs(times[:, None] - times) / 30)
    waves = np.linalg.eigh(quick / quick.trace() + slow / slow.trace()).eigenvectors[:, ::-1]
    # LAPACK is free to choose their signs.
    return np.ascontiguousarray(waves * np.sign(waves[0]), np.float32)


def coordinates() -> IntArray:
    """Which of a point's coordinates each source of risk takes in each span, by importance."""
    ranks = np.multiply.outer(np.outer(_SOURCE_RANKS, _SPAN_RANKS), np.arange(1, _SPAN_YEARS + 1))
    places: IntArray = ranks.argsort(axis=None, kind="stable").argsort()
    return places.reshape(ranks.shape)


@functools.cache
def _directions() -> NDArray[np.uint32]:
    """The direction numbers of `scipy.stats.qmc.Sobol`, by Sobol's recurrence from SciPy's table.

    Importing that class takes twenty times as long as a typical run, so the table is read directly.
    """
    from importlib import resources

    taken = coordinates()
    table_file = resources.files("scipy") / "stats" / "_sobol_direction_numbers.npz"
    if not table_file.is_file():
        # SciPy does not promise where it keeps the table. Its class gives the same numbers.
        from scipy.stats import qmc

        sequence = qmc.Sobol(taken.size, scramble=False, bits=32)
        return np.asarray(vars(sequence)["_sv"][taken, :_INDEX_BITS], np.uint32)
    with table_file.open("rb") as file, np.load(file) as table:
        polynomials, initial = table["poly"][: taken.size], table["vinit"][: taken.size]
    degrees = np.frexp(polynomials)[1] - 1
    numbers = np.zeros((taken.size, _INDEX_BITS), np.int64)
    for bit in range(_INDEX_BITS):
        for lag in range(1, min(bit, degrees.max()) + 1):
            used = (lag <= degrees) & (polynomials << lag >> degrees & 1 == 1)
            earlier = numbers[:, bit - lag]
            numbers[:, bit] ^= used * (earlier << lag) ^ (lag == degrees) * earlier
        if (given := bit < degrees).any():
            numbers[given, bit] = initial[given, bit]
        # The first coordinate has no polynomial.
        numbers[0, bit] = 1
    return np.asarray(numbers << 31 - np.arange(_INDEX_BITS), np.uint32)[taken]
