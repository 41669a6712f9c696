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
            four_weighted_sums(weights, 1, newest, -LANES, rows, sums)
        copy(total, sums + since * LANES)
        # A loop of fixed length keeps the total in registers, so spare turns get a weight of 0.
        for ago in range(YEARS_PER_PASS - 1):
            add_multiple(weights[ago] if ago < since else 0.0, newest - min(ago, since) * LANES,
                         total)
