"""A pytest plugin that fails the run unless the emulated AVX-512 branches of the kernel ran."""

import ctypes

import pytest

from irsdc import _loops_avx512

BRANCHES = ("philox", "exp", "log", "quotient")


@pytest.fixture(scope="session", autouse=True)
def avx512_branches_ran():
    yield
    library = ctypes.CDLL(_loops_avx512.__file__)
    idle = [name for name in BRANCHES if not ctypes.c_int.in_dll(library, f"ran_{name}").value]
    assert not idle, f"no test ran the AVX-512 branch of {', '.join(idle)}"
