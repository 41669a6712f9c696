# The C building blocks, and arithmetic on rows that hold one value for each path of a block.

from libc.math cimport INFINITY, NAN, ceil, exp, expm1, fabs, log1p, sqrt
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

import numpy as np


cdef extern from "platform.h" nogil:
    enum: PART
    enum: SUMS_AT_ONCE
    ctypedef const double* lanes_in
    ctypedef double* lanes_out
    long take_ticket(long* counter)
    void prefetch(const void* address)
    double muladd(double a, double b, double c)
    double at_most(double value, double limit)
    double at_least(double value, double limit)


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


cdef extern from "slices.h" nogil:
    # Their four is YEARS_PER_PASS.
    void four_weighted_sums(lanes_in weights, Py_ssize_t stride, lanes_in rows, Py_ssize_t step,
                            Py_ssize_t count, lanes_out out)
    void add_four_rows(lanes_in weights, Py_ssize_t stride, lanes_in rows, Py_ssize_t count,
                       lanes_out out)
    void sum_shocks(const void* shocks, size_t size, Py_ssize_t count, bint weigh,
                    lanes_in weights, lanes_out total, lanes_out weighted)


def row_math(a, b, /):
    """exp(a), ln(a) and ln(a / b) for arrays of shape (rows, LANES), to compare with libm."""
    results = np.empty((3, len(a), LANES))
    cdef Array top = reading(a, 2), bottom = reading(b, 2), out = writing(results, 3)
    require(top.shape[0] == bottom.shape[0] and top.shape[1] == bottom.shape[1] == LANES, "rows")
    for row in range(top.shape[0]):
        exp_row(top.cell(row, 0), out.cell(0, row))
        log_row(top.cell(row, 0), out.cell(1, row))
        log_ratio_row(top.cell(row, 0), bottom.cell(row, 0), out.cell(2, row))
    return results


cdef inline void clear(Array rows) noexcept nogil:
    memset(rows.row(0), 0, rows.shape[0] * LANES * sizeof(double))


cdef inline void prefetch_row(const double* row) noexcept nogil:
    for line in range(LANES // 8):
        prefetch(row + 8 * line)


cdef inline void fill(lanes_out row, double value) noexcept nogil:
    for lane in range(LANES):
        row[lane] = value


cdef inline void copy(lanes_out target, lanes_in source) noexcept nogil:
    for lane in range(LANES):
        target[lane] = source[lane]


cdef inline void copy_where(lanes_in marks, lanes_in source, lanes_out target) noexcept nogil:
    cdef double new, old
    for lane in range(LANES):
        new, old = source[lane], target[lane]
        target[lane] = new if marks[lane] > 0.0 else old


cdef inline void scale_into(lanes_out target, lanes_in source, double scale) noexcept nogil:
    for lane in range(LANES):
        target[lane] = scale * source[lane]


cdef inline void multiply(lanes_in factor, lanes_out row) noexcept nogil:
    for lane in range(LANES):
        row[lane] *= factor[lane]


cdef inline void invert(lanes_in row, lanes_out inverse) noexcept nogil:
    cdef double ones[LANES]
    fill(ones, 1.0)
    divide_row(ones, row, inverse)


cdef inline void add_multiple(double weight, lanes_in row, lanes_out total) noexcept nogil:
    for lane in range(LANES):
        total[lane] = muladd(weight, row[lane], total[lane])


cdef inline void add_product(lanes_in left, lanes_in right, lanes_in base,
                             lanes_out total) noexcept nogil:
    for lane in range(LANES):
        total[lane] = muladd(left[lane], right[lane], base[lane])


cdef inline double row_maximum(lanes_in row) noexcept nogil:
    cdef double part[8]
    for slot in range(8):
        part[slot] = row[slot]
        for line in range(1, LANES // 8):
            part[slot] = at_least(part[slot], row[8 * line + slot])
    for slot in range(1, 8):
        part[0] = at_least(part[0], part[slot])
    return part[0]


cdef inline double row_sum(lanes_in row) noexcept nogil:
    cdef double part[8]
    for slot in range(8):
        part[slot] = row[slot]
        for line in range(1, LANES // 8):
            part[slot] += row[8 * line + slot]
    for slot in range(1, 8):
        part[0] += part[slot]
    return part[0]
