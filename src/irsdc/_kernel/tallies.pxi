# Each generation's utility, summed over the paths of a block that survive.
#
# These sums give every certainty equivalent without keeping a benefit for each path and year. With
# u = B^e and e = 1 - gamma, they are taken relative to the block's largest u, so nothing overflows.
# Lanes are added in a fixed order, whatever the threads.

cdef void tally(Outputs outputs, Py_ssize_t block, double exponent, const double* benefits,
                lanes_in lowest) noexcept nogil:
    """tallies[block, :, generation] is ln(max u), sum(u / max u) and sum((u / max u)^2).

    A block without survivors has -inf, 0 and 0.
    """
    cdef Py_ssize_t place = outputs.first // LANES + block
    cdef double counted[LANES]
    cdef double logs[LANES]
    cdef double terms[LANES]
    cdef double largest
    exponent = tally_exponent(exponent)
    for lane in range(LANES):
        counted[lane] = lowest[lane] if block * LANES + lane < outputs.paths else 0.0
    for generation in range(outputs.cohorts):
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
        outputs.tallies.cell(place, 0)[generation] = largest
        outputs.tallies.cell(place, 1)[generation] = row_sum(terms)
        outputs.tallies.cell(place, 2)[generation] = row_sum(logs)


cpdef inline double tally_exponent(double exponent) noexcept nogil:
    """At gamma = 1 the power mean is a limit, which this exponent meets to eight digits."""
    return exponent if fabs(exponent) > 1e-8 else -1e-8
