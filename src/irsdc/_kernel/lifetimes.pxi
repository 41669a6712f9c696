# A generation's benefit: the level real pension that is worth as much to it as its own.
#
# All pensions in payment follow one real index R. With e = 1 - gamma and weights w, the benefit of
# generation i is its first pension times (sum_j w_j R_(i+j)^e)^(1/e) / R_i. So it takes one power a
# year and a moving weighted sum, not one power for each pension.

@cython.final
cdef class Lifetimes:
    """`utility` weighs the years of retirement. Each year adds `drift` to ln R."""

    cdef Utility utility
    cdef double drift
    cdef Py_ssize_t years, length
    # Row t is the end of year t.
    cdef double[:, ::1] log_index, powers
    cdef double[:, ::1] pensions

    def __init__(self, Utility utility not None, Py_ssize_t years, double drift):
        self.utility = utility
        self.drift = drift
        self.years = years
        self.length = utility.weights.shape[0]
        self.log_index = scratch(years)
        self.powers = scratch(years)
        self.pensions = scratch(self.length)

    cdef void record(self, Py_ssize_t year, lanes_in log_adjustment) noexcept nogil:
        """Nobody who is judged has retired before the end of year 0, so the index starts there."""
        cdef double* row = &self.log_index[year, 0]
        cdef double drift = self.drift
        if year == 0:
            fill(row, 0.0)
            return
        for lane in range(LANES):
            row[lane] = row[lane - LANES] + (log_adjustment[lane] + drift)

    cdef void level(self, double* benefits) noexcept nogil:
        """Turn each generation's first pension into its benefit."""
        cdef double exponent = self.utility.exponent, weight
        cdef double scale = 1.0 / exponent if exponent else 1.0
        cdef double extreme[LANES]
        cdef double total[LANES]
        cdef double logs[LANES]
        cdef double factor[LANES]
        cdef const double* row
        cdef const double* powers = &self.powers[0, 0] if exponent else &self.log_index[0, 0]
        self.raise_index(extreme)
        cdef bint any_extreme = row_sum(extreme) > 0.0
        for generation in range(self.years - self.length + 1):
            fill(total, 0.0)
            for retired_for in range(self.length):
                weight = self.utility.weights[retired_for]
                row = powers + (generation + retired_for) * LANES
                for lane in range(LANES):
                    total[lane] = muladd(weight, row[lane], total[lane])
            copy(factor, total)
            if exponent:
                log_row(factor, logs)
            else:
                copy(logs, factor)
            for lane in range(LANES):
                logs[lane] = muladd(scale, logs[lane], -self.log_index[generation, lane])
            if any_extreme:
                self.level_one_by_one(generation, factor)
                for lane in range(LANES):
                    logs[lane] = factor[lane] if extreme[lane] > 0.0 else logs[lane]
            exp_row(logs, factor)
            multiply(factor, benefits + generation * LANES)

    cdef void raise_index(self, lanes_out extreme) noexcept nogil:
        """Fill `powers`, and mark with 1 the paths on which they overflow or lose digits."""
        cdef double exponent = self.utility.exponent
        cdef double logs[LANES]
        fill(extreme, 0 < fabs(exponent) < 1e-5)
        for year in range(self.years if exponent else 0):
            for lane in range(LANES):
                logs[lane] = exponent * self.log_index[year, lane]
                extreme[lane] = 1.0 if fabs(logs[lane]) > 300.0 else extreme[lane]
            exp_row(logs, &self.powers[year, 0])

    cdef void level_one_by_one(self, Py_ssize_t generation, lanes_out out) noexcept nogil:
        """ln(benefit / first pension) the slow way, which suits any gamma and any path."""
        cdef double logs[LANES]
        for retired_for in range(self.length):
            for lane in range(LANES):
                logs[lane] = (
                    self.log_index[generation + retired_for, lane]
                    - self.log_index[generation, lane]
                )
            exp_row(logs, &self.pensions[retired_for, 0])
        self.utility.log_equivalent(&self.pensions[0, 0], out)
