# A path's equivalent benefit: the level benefit that the planner values as much as its benefits.
#
# With weights w that sum to 1 and e = 1 - gamma, it is the power mean (sum w B^e)^(1/e). Each path
# is scaled by its own largest term, so no gamma and no size of benefit overflows.

cdef void log_equivalent(Utility utility, double* benefits, const double* factors,
                         lanes_out out) noexcept nogil:
    """`benefits` has a row for each weight, and is overwritten unless `whole_power` is set.

    Only then may there be `factors`, rows that multiply each B^e.
    """
    cdef double smallest[LANES]
    cdef double largest[LANES]
    cdef const double* row
    fill(smallest, INFINITY)
    fill(largest, 0.0)
    for year in range(utility.length):
        if is_skipped(utility, year):
            continue
        row = benefits + year * LANES
        for lane in range(LANES):
            smallest[lane] = at_most(smallest[lane], row[lane])
            largest[lane] = at_least(largest[lane], row[lane])
    if utility.whole_power:
        by_multiplication(utility, benefits, factors, smallest, out)
    elif fabs(utility.exponent) < 1e-5:
        by_cumulants(utility, benefits, out)
    else:
        by_logarithms(utility, benefits, out)
    # NaN tells the engine of benefits out of range. Within it, they can be turned into money.
    for lane in range(LANES):
        out[lane] = out[lane] if (smallest[lane] > 1e-250) & (largest[lane] < 1e250) else NAN


cdef inline bint is_skipped(Utility utility, Py_ssize_t row) noexcept nogil:
    return utility.log_weights.at(row) == -INFINITY


cdef void by_logarithms(Utility utility, double* benefits, lanes_out out) noexcept nogil:
    cdef double exponent = utility.exponent, log_weight
    cdef double largest[LANES]
    cdef double total[LANES]
    cdef double logs[LANES]
    cdef double terms[LANES]
    cdef double* row
    fill(largest, -INFINITY)
    fill(total, 0.0)
    for year in range(utility.length):
        if is_skipped(utility, year):
            continue
        row = benefits + year * LANES
        log_weight = utility.log_weights.at(year)
        log_row(row, logs)
        for lane in range(LANES):
            row[lane] = muladd(exponent, logs[lane], log_weight)
            largest[lane] = at_least(largest[lane], row[lane])
    for year in range(utility.length):
        if is_skipped(utility, year):
            continue
        row = benefits + year * LANES
        for lane in range(LANES):
            logs[lane] = row[lane] - largest[lane]
        exp_row(logs, terms)
        for lane in range(LANES):
            total[lane] += terms[lane]
    for lane in range(LANES):
        out[lane] = (largest[lane] + vector_log(total[lane])) / exponent


cdef void by_multiplication(Utility utility, const double* benefits, const double* factors,
                            lanes_in smallest, lanes_out out) noexcept nogil:
    cdef double total[LANES]
    cdef double base[LANES]
    cdef double term[LANES]
    cdef const double* row
    cdef double weight
    cdef unsigned int power
    fill(total, 0.0)
    for year in range(utility.length):
        if is_skipped(utility, year):
            continue
        row = benefits + year * LANES
        weight = utility.weights.at(year)
        divide_row(smallest, row, base)
        if factors:
            scale_into(term, factors + year * LANES, weight)
        else:
            fill(term, weight)
        power = utility.whole_power
        while power > 1:
            if power & 1:
                for lane in range(LANES):
                    term[lane] *= base[lane]
            for lane in range(LANES):
                base[lane] *= base[lane]
            power >>= 1
        for lane in range(LANES):
            total[lane] = muladd(term[lane], base[lane], total[lane])
    for lane in range(LANES):
        out[lane] = vector_log(smallest[lane]) + vector_log(total[lane]) / utility.exponent


cdef void by_cumulants(Utility utility, double* benefits, lanes_out out) noexcept nogil:
    """Near gamma = 1, dividing by e would lose digits: take mean + e variance / 2 of ln B."""
    cdef double mean[LANES]
    cdef double variance[LANES]
    cdef double* row
    cdef double weight, gap
    fill(mean, 0.0)
    fill(variance, 0.0)
    for year in range(utility.length):
        if is_skipped(utility, year):
            continue
        row = benefits + year * LANES
        weight = utility.weights.at(year)
        for lane in range(LANES):
            row[lane] = vector_log(row[lane])
            mean[lane] = muladd(weight, row[lane], mean[lane])
    for year in range(utility.length):
        if is_skipped(utility, year):
            continue
        row = benefits + year * LANES
        weight = utility.weights.at(year)
        for lane in range(LANES):
            gap = row[lane] - mean[lane]
            variance[lane] = muladd(weight * gap, gap, variance[lane])
    for lane in range(LANES):
        out[lane] = muladd(0.5 * utility.exponent, variance[lane], mean[lane])
