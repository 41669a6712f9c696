# The C building blocks, and storage whose rows hold one value for each path of a block.

from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_FromStringAndSize
from libc.math cimport INFINITY, NAN, exp, expm1, fabs, log1p, sqrt
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

import numpy as np


cdef extern from "platform.h" nogil:
    enum: LANES
    ctypedef const double* lanes_in
    ctypedef double* lanes_out
    long take_ticket(long* counter)
    int give_way()
    void prefetch(const void* address)
    double muladd(double a, double b, double c)
    double at_most(double value, double limit)
    double at_least(double value, double limit)
    bint has_avx2()
    bint has_avx512()


cdef extern from "vector_math.h" nogil:
    double vector_exp(double x)
    double vector_log(double x)


cdef extern from "row_math.h" nogil:
    void exp_row(lanes_in x, lanes_out out)
    void scaled_exp_row(lanes_in x, double scale, lanes_out out)
    void log_row(lanes_in x, lanes_out out)
    void log_ratio_row(lanes_in a, lanes_in b, lanes_out out)
    void divide_row(lanes_in a, lanes_in b, lanes_out out)
    void clip_row(lanes_in values, lanes_in limits, lanes_out out)
    void widen_row(const float* single, lanes_out out)


cdef enum:
    # Four running sums over this many lanes fit in a processor's registers.
    PART = 32


cdef object scratch(Py_ssize_t rows, dtype=np.float64):
    """An uninitialised (rows, LANES) array, of doubles or 4-byte items, on cache lines."""
    cdef Py_ssize_t itemsize = 8 if dtype is np.float64 else 4
    raw = PyByteArray_FromStringAndSize(NULL, rows * LANES * itemsize + 64)
    return np.ndarray((rows, LANES), dtype, raw, -<size_t>PyByteArray_AS_STRING(raw) % 64)


cdef int require(bint condition, str what) except -1:
    """The engine's arrays must fit each other: past this point they are read through pointers."""
    if not condition:
        raise ValueError(f"the kernel needs {what}")
    return 0


cdef inline Py_ssize_t blocks_for(Py_ssize_t paths) noexcept nogil:
    return (paths + LANES - 1) // LANES


cdef inline void prefetch_row(const double* row) noexcept nogil:
    for line in range(LANES // 8):
        prefetch(row + 8 * line)


cdef inline void fill(lanes_out row, double value) noexcept nogil:
    for lane in range(LANES):
        row[lane] = value


cdef inline void copy(lanes_out target, lanes_in source) noexcept nogil:
    for lane in range(LANES):
        target[lane] = source[lane]
