"""The simulation kernel: blocks of paths side by side, step by step, without the GIL.

Every loop over `lane` has a fixed length and no branches, so that the compiler vectorises it. Lanes
meet only in sums over finished paths, so a path's result does not depend on its neighbours.
"""

cimport cython

include "_kernel/math/lanes.pxi"
include "_kernel/math/moving_sum.pxi"
include "_kernel/math/power_mean.pxi"
include "_kernel/vigil.pxi"
include "_kernel/math/random.pxi"
include "_kernel/math/sobol.pxi"
include "_kernel/math/draws.pxi"
include "_kernel/entry.pxi"
include "_kernel/feed.pxi"
# setup.py writes this file, which includes every file of _kernel/markets.
include "markets.pxi"
include "_kernel/ledger.pxi"
include "_kernel/unequal_cohorts.pxi"
include "_kernel/rights.pxi"
include "_kernel/pensions.pxi"
include "_kernel/designs/design.pxi"
include "_kernel/designs/indexation.pxi"
include "_kernel/designs/corridor.pxi"
include "_kernel/designs/sustainable_increase.pxi"
include "_kernel/utility.pxi"
include "_kernel/lifetimes.pxi"
include "_kernel/tallies.pxi"
include "_kernel/outputs.pxi"
include "_kernel/transfers.pxi"
include "_kernel/simulation.pxi"
include "_kernel/fund.pxi"
include "_kernel/savers.pxi"
include "_kernel/ageing_savers.pxi"

BLOCK_PATHS = LANES


def runnable_builds():
    """The builds that this processor can run, the fastest last."""
    return ["baseline"] + (["avx2"] if has_avx2() else []) + (["avx512"] if has_avx512() else [])


def bytes_to_cache_line(const unsigned char[::1] memory not None):
    """NumPy's own ways to an array's address are slow."""
    return -<size_t>&memory[0] % 64


def row_math(const double[:, ::1] a not None, const double[:, ::1] b not None):
    """exp(a), ln(a) and ln(a / b) for arrays of shape (rows, LANES), to compare with libm."""
    require(a.shape[0] == b.shape[0] and a.shape[1] == b.shape[1] == LANES, "whole rows")
    results = np.empty((3, a.shape[0], LANES))
    cdef double[:, :, ::1] out = results
    for row in range(a.shape[0]):
        exp_row(&a[row, 0], &out[0, row, 0])
        log_row(&a[row, 0], &out[1, row, 0])
        log_ratio_row(&a[row, 0], &b[row, 0], &out[2, row, 0])
    return results
