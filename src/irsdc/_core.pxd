# What the loops may use of _core.pyx. The files of _kernel/boundary say what the fields mean.

cimport cython
from libc.stdint cimport uint64_t


cdef extern from "platform.h" nogil:
    enum: LANES
    bint CHECK_BOUNDS


cdef enum:
    # A weighted sum over rows that do not stay in the fastest cache serves this many years.
    YEARS_PER_PASS = 4


cdef enum Item:
    DOUBLE, FLOAT, INT64, UINT32, BOOL


cdef int require(bint condition, str what) except -1
cdef Py_ssize_t out_of_bounds(Py_ssize_t index, Py_ssize_t length) noexcept nogil


cdef inline Py_ssize_t checked(Py_ssize_t index, Py_ssize_t length) noexcept nogil:
    return out_of_bounds(index, length) if CHECK_BOUNDS and not 0 <= index < length else index


cdef inline Py_ssize_t blocks_for(Py_ssize_t paths) noexcept nogil:
    return (paths + LANES - 1) // LANES


@cython.final
@cython.no_gc
cdef class Array:
    cdef Py_buffer borrowed
    cdef void* owned
    cdef char* data
    cdef Py_ssize_t shape[3]
    cdef Py_ssize_t strides[3]

    cdef inline double at(self, Py_ssize_t i) noexcept nogil:
        return (<double*>self.data)[checked(i, self.shape[0])]

    cdef inline void put(self, Py_ssize_t i, double value) noexcept nogil:
        (<double*>self.data)[checked(i, self.shape[0])] = value

    cdef inline double* row(self, Py_ssize_t i) noexcept nogil:
        return <double*>self.data + checked(i, self.shape[0]) * LANES

    cdef inline void* address(self, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
        return (self.data + checked(i, self.shape[0]) * self.strides[0]
                + checked(j, self.shape[1]) * self.strides[1])

    cdef inline double* cell(self, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
        return <double*>self.address(i, j)


cdef Array reading(object values, int dimensions, Item item=*)
cdef Array writing(object values, int dimensions, Item item=*)
cdef Array scratch(Py_ssize_t rows, Item item=*)
cdef Array zeros(Py_ssize_t length)


cdef struct MarketRules:
    double mu
    double r
    double sigma
    Py_ssize_t steps_per_year
    Py_ssize_t years
    bint lognormal
    double surprise


@cython.final
cdef class Draws:
    cdef uint64_t seed
    cdef Array path_ids
    cdef bint sobol
    cdef Array basis, scrambles, indices
    cdef list directions
    cdef Py_ssize_t past_years


@cython.final
cdef class Rules:
    cdef MarketRules market


@cython.final
cdef class Recording:
    cdef Array shocks, stock, cash, rate
    cdef object constant_cash
    cdef Py_ssize_t blocks, steps
    cdef bint single


@cython.final
cdef class Utility:
    cdef double exponent, log_scale
    cdef Array weights, log_weights
    cdef Py_ssize_t length
    cdef unsigned int whole_power


@cython.final
cdef class Members:
    cdef Array headcounts, contributions, accruals, survival
    cdef Array rights, derisking, outliving
    cdef double pay_growth, assets
    cdef Py_ssize_t years, workers, ages, last_year
    cdef object headcounts_given
    cdef tuple kept_census

    cdef tuple census(self)

    cdef inline const double* earning(self, Py_ssize_t year) noexcept nogil:
        """By age: the accruals, or where rights are fair, the contributions that buy them."""
        if self.accruals is None:
            return self.contributions.cell(year, 0)
        return self.accruals.cell(year, 0)


@cython.final
cdef class Outputs:
    cdef Py_ssize_t first, paths, retired, horizon, cohorts, years
    cdef Array vacant
    cdef double contribution, pay_growth
    cdef Array log_equivalent, lowest, final_ratio, settled, first_cut
    cdef Array benefits, first_pensions, funding_ratio, indexation, adjustments, pensions_paid
    cdef Array net_values, paid_in, tallies
    cdef Array step_log_ratio, step_share, step_growth
    cdef bint by_step

    cdef inline bint is_vacant(self, Py_ssize_t cohort) noexcept nogil:
        return (<unsigned char*>self.vacant.address(cohort, 0))[0]


@cython.final
cdef class Tickets:
    cdef readonly long taken
