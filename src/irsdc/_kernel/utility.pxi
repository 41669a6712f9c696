# A path's equivalent benefit: the level benefit that the planner values as much as its benefits.
#
# With weights w that sum to 1 and e = 1 - gamma, it is the power mean (sum w B^e)^(1/e). Each path
# is scaled by its own largest term, so no gamma and no size of benefit overflows.

@cython.final
cdef class Utility:
    cdef double exponent
    cdef double[::1] weights
    cdef const double[::1] log_weights
    # gamma - 1, where multiplying that many times can stand in for log and exp; otherwise 0.
    cdef unsigned int whole_power

    def __init__(self, double gamma, const double[::1] log_weights not None):
        cdef double smallest = 1.0
        self.exponent = 1.0 - gamma
        self.log_weights = log_weights
        self.weights = np.empty(log_weights.shape[0])
        for year in range(log_weights.shape[0]):
            self.weights[year] = vector_exp(log_weights[year])
            smallest = at_most(smallest, self.weights[year])
        # That route scales by the smallest benefit alone, so its weight must not vanish.
        if 2 <= gamma <= 1000 and gamma == <unsigned int>gamma and smallest > 1e-100:
            self.whole_power = <unsigned int>gamma - 1

    cdef void log_equivalent(self, double* benefits, const double* factors,
                             lanes_out out) noexcept nogil:
        """`benefits` has a row for each year, and is overwritten unless `whole_power` is set.

        Only then may there be `factors`, rows that multiply each B^e.
        """
        cdef double smallest[LANES]
        cdef double largest[LANES]
        cdef const double* row
        fill(smallest, INFINITY)
        fill(largest, 0.0)
        for year in range(self.weights.shape[0]):
            row = benefits + year * LANES
            for lane in range(LANES):
                smallest[lane] = at_most(smallest[lane], row[lane])
                largest[lane] = at_least(largest[lane], row[lane])
        if self.whole_power:
            self.by_multiplication(benefits, factors, smallest, out)
        elif fabs(self.exponent) < 1e-5:
            self.by_cumulants(benefits, out)
        else:
            self.by_logarithms(benefits, out)
        # NaN tells the engine of benefits out of range. Within it, they can be turned into money.
        for lane in range(LANES):
            out[lane] = out[lane] if (smallest[lane] > 1e-250) & (largest[lane] < 1e250) else NAN

    cdef void by_logarithms(self, double* benefits, lanes_out out) noexcept nogil:
        cdef double exponent = self.exponent, log_weight
        cdef double largest[LANES]
        cdef double total[LANES]
        cdef double logs[LANES]
        cdef double terms[LANES]
        cdef double* row
        fill(largest, -INFINITY)
        fill(total, 0.0)
        for year in range(self.weights.shape[0]):
            row = benefits + year * LANES
            log_weight = self.log_weights[year]
            log_row(row, logs)
            for lane in range(LANES):
                row[lane] = muladd(exponent, logs[lane], log_weight)
                largest[lane] = at_least(largest[lane], row[lane])
        for year in range(self.weights.shape[0]):
            row = benefits + year * LANES
            for lane in range(LANES):
                logs[lane] = row[lane] - largest[lane]
            exp_row(logs, terms)
            for lane in range(LANES):
                total[lane] += terms[lane]
        for lane in range(LANES):
            out[lane] = (largest[lane] + vector_log(total[lane])) / exponent

    cdef void by_multiplication(self, const double* benefits, const double* factors,
                                lanes_in smallest, lanes_out out) noexcept nogil:
        cdef double total[LANES]
        cdef double base[LANES]
        cdef double term[LANES]
        cdef const double* row
        cdef double weight
        cdef unsigned int power
        fill(total, 0.0)
        for year in range(self.weights.shape[0]):
            row = benefits + year * LANES
            weight = self.weights[year]
            divide_row(smallest, row, base)
            if factors:
                scale_into(term, factors + year * LANES, weight, LANES)
            else:
                fill(term, weight)
            power = self.whole_power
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
            out[lane] = vector_log(smallest[lane]) + vector_log(total[lane]) / self.exponent

    cdef void by_cumulants(self, double* benefits, lanes_out out) noexcept nogil:
        """Near gamma = 1, dividing by e would lose digits: take mean + e variance / 2 of ln B."""
        cdef double mean[LANES]
        cdef double variance[LANES]
        cdef double* row
        cdef double weight, gap
        fill(mean, 0.0)
        fill(variance, 0.0)
        for year in range(self.weights.shape[0]):
            row = benefits + year * LANES
            weight = self.weights[year]
            for lane in range(LANES):
                row[lane] = vector_log(row[lane])
                mean[lane] = muladd(weight, row[lane], mean[lane])
        for year in range(self.weights.shape[0]):
            row = benefits + year * LANES
            weight = self.weights[year]
            for lane in range(LANES):
                gap = row[lane] - mean[lane]
                variance[lane] = muladd(weight * gap, gap, variance[lane])
        for lane in range(LANES):
            out[lane] = muladd(0.5 * self.exponent, variance[lane], mean[lane])
