"""The kernel's side of the boundary with Python. It is compiled once, for any processor.

It checks the engine's arrays and hands them to the loops of _loops.pyx, as _core.pxd declares.
"""

cimport cython

include "_kernel/boundary/arrays.pxi"
include "_kernel/boundary/inputs.pxi"
include "_kernel/boundary/outputs.pxi"
include "_kernel/boundary/threads.pxi"

cdef extern from "platform.h":
    bint has_avx2()
    bint has_avx512()

BLOCK_PATHS = LANES


def runnable_builds():
    """The builds of the loops that this processor can run, the fastest last."""
    return ["baseline"] + (["avx2"] if has_avx2() else []) + (["avx512"] if has_avx512() else [])
