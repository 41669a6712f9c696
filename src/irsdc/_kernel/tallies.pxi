# Each generation's utility, summed over the paths of a block that survive.
#
# These sums give every certainty equivalent without keeping a benefit for each path and year. With
# u = B^e and e = 1 - gamma, they are taken relative to the block's largest u, so nothing overflows.
# Lanes are added in a fixed order, whatever the threads.

@cython.final
cdef class Tallies:
    """sums[block, :, generation] is ln(max u), sum(u / max u) and sum((u / max u)^2).

    A block without survivors has -inf, 0 and 0.
    """

    cdef double[:, :, ::1] sums
    cdef Py_ssize_t paths

    def __init__(self, double[:, :, ::1] sums not None, Py_ssize_t paths):
        require(sums.shape[0] >= blocks_for(paths) and sums.shape[1] == 3, "three sums a block")
        self.sums = sums
        self.paths = paths

    cdef void add(self, Py_ssize_t block, double exponent, const double* benefits,
                  lanes_in lowest) noexcept nogil:
        cdef double counted[LANES]
        cdef double logs[LANES]
        cdef double terms[LANES]
        cdef double largest
        exponent = tally_exponent(exponent)
        for lane in range(LANES):
            counted[lane] = lowest[lane] if block * LANES + lane < self.paths else 0.0
        for generation in range(self.sums.shape[2]):
            log_row(benefits + generation * LANES, terms)
            for lane in range(LANES):
                logs[lane] = exponent * terms[lane] if counted[lane] > 0.0 else -INFINITY
            largest = row_maximum(logs)
            for lane in range(LANES):
                logs[lane] = at_least(logs[lane] - largest, -700.0)
            exp_row(logs, terms)
            for lane in range(LANES):
                terms[lane] = terms[lane] if counted[lane] > 0.0 else 0.0
                logs[lane] = terms[lane] * terms[lane]
            self.sums[block, 0, generation] = largest
            self.sums[block, 1, generation] = row_sum(terms)
            self.sums[block, 2, generation] = row_sum(logs)


cpdef inline double tally_exponent(double exponent) noexcept nogil:
    """At gamma = 1 the power mean is a limit, which this exponent meets to eight digits."""
    return exponent if fabs(exponent) > 1e-8 else -1e-8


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
