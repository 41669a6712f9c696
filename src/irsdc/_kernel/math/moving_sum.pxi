# A weighted sum over the last so many rows of a series that gains a row each year. The rows do
# not stay in the fastest cache, so one pass over them serves `YEARS_PER_PASS` years.

@cython.final
cdef class MovingSum:
    """The row of k years ago counts weights[k] times. The owner fills in `length` weights."""

    cdef Array weights
    # For each year that a pass serves, the sum then of the rows that it passed over.
    cdef Array sums

    cdef MovingSum init(self, Py_ssize_t length):
        self.weights = zeros(length + YEARS_PER_PASS)
        self.sums = scratch(YEARS_PER_PASS)
        return self

    cdef inline void take(self, Py_ssize_t year, const double* newest, Py_ssize_t rows,
                          lanes_out total) noexcept nogil:
        """The sum of the `rows` that end at `newest`. Years must come in order, from 0."""
        cdef Py_ssize_t since = <size_t>year % YEARS_PER_PASS
        cdef const double* weights = self.weights.cell(0, 0)
        cdef double* sums = self.sums.row(0)
        if since == 0:
            for part in range(LANES // PART):
                for group in range(YEARS_PER_PASS // SUMS_AT_ONCE):
                    later = group * SUMS_AT_ONCE
                    pass_over(weights + later, newest + part * PART, rows,
                              sums + later * LANES + part * PART)
        copy(total, sums + since * LANES)
        # A loop of fixed length keeps the total in registers, so spare turns get a weight of 0.
        for ago in range(YEARS_PER_PASS - 1):
            add_multiple(weights[ago] if ago < since else 0.0, newest - min(ago, since) * LANES,
                         total)


cdef void weighted_sum(lanes_in weights, lanes_in rows, Py_ssize_t count,
                       lanes_out out) noexcept nogil:
    """The sum of `count` rows in a run, each times its weight."""
    cdef double total[PART]
    for part in range(LANES // PART):
        for lane in range(PART):
            total[lane] = 0.0
        for row in range(count):
            for lane in range(PART):
                total[lane] = muladd(weights[row], rows[row * LANES + part * PART + lane],
                                     total[lane])
        for lane in range(PART):
            out[part * PART + lane] = total[lane]


cdef void pass_over(lanes_in weights, lanes_in newest, Py_ssize_t rows,
                    lanes_out out) noexcept nogil:
    cdef double sums[SUMS_AT_ONCE][PART]
    for later in range(SUMS_AT_ONCE):
        for lane in range(PART):
            sums[later][lane] = 0.0
    # There is always a row. Saying so keeps the sums in registers.
    for ago in range(max(rows, 1)):
        for later in range(SUMS_AT_ONCE):
            for lane in range(PART):
                sums[later][lane] = muladd(weights[ago + later], newest[lane - ago * LANES],
                                           sums[later][lane])
    for later in range(SUMS_AT_ONCE):
        for lane in range(PART):
            out[later * LANES + lane] = sums[later][lane]
