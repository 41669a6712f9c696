"""The simulation kernel: blocks of paths side by side, step by step, without the GIL.

Every loop over `lane` has a fixed length and no branches, so that the compiler vectorises it. No
value crosses from one lane to another, so a path's result does not depend on its neighbours.
"""

cimport cython

include "_kernel/lanes.pxi"
include "_kernel/random.pxi"
include "_kernel/entry.pxi"
include "_kernel/feed.pxi"
include "_kernel/steps.pxi"
include "_kernel/ledger.pxi"
include "_kernel/utility.pxi"
include "_kernel/outputs.pxi"
include "_kernel/simulation.pxi"
include "_kernel/fund.pxi"
include "_kernel/savers.pxi"

BLOCK_PATHS = LANES


def runnable_builds():
    """The builds that this processor can run, the fastest last."""
    return ["baseline"] + (["avx2"] if has_avx2() else []) + (["avx512"] if has_avx512() else [])


def exp(const double[::1] x not None):
    """The kernel's exp, for comparison with libm."""
    return np.array([vector_exp(x[index]) for index in range(x.shape[0])])


def log_ratio(const double[::1] a not None, const double[::1] b not None):
    """The kernel's ln(a / b), for comparison with libm."""
    require(a.shape[0] == b.shape[0], "as many numerators as denominators")
    return np.array([vector_log_ratio(a[index], b[index]) for index in range(a.shape[0])])
