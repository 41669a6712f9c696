# A generation's benefit: the level real pension that is worth as much to it as its own.
#
# All pensions in payment follow one real index R. With e = 1 - gamma and weights w, the benefit of
# generation i is its first pension times m_i^(1/e), where m_i = sum_j w_j R_(i+j)^e / R_i^e. So it
# takes one power a year and a moving weighted sum, not one power for each pension.

# A path on which |e ln R| passes this takes the slow way. It keeps every m_i under 1e174.
cdef double LARGEST_LOG_POWER = 200.0


@cython.final
cdef class Lifetimes:
    """`utility` weighs the years of retirement. Each year adds `drift` to ln R."""

    cdef Utility utility
    cdef double drift
    cdef Py_ssize_t years, length, generations
    # Row t is the end of year t. `weigh` turns each generation's row of `powers` into its m.
    cdef Array log_index, powers
    cdef Array pensions
    cdef MovingSum retirement

    def __init__(self, Utility utility not None, Py_ssize_t years, double drift, /):
        self.utility = utility
        self.drift = drift
        self.years = years
        self.length = utility.length
        self.generations = years - self.length + 1
        self.log_index = scratch(years)
        self.powers = scratch(years)
        self.pensions = scratch(self.length)
        self.retirement = MovingSum().init(self.length)
        for ago in range(self.length):
            self.retirement.weights.put(ago, utility.weights.at(self.length - 1 - ago))

    cdef inline void record(self, Py_ssize_t year, lanes_in log_adjustment) noexcept nogil:
        """Nobody who is judged has retired before the end of year 0, so the index starts there."""
        cdef double* row = self.log_index.row(year)
        cdef double drift = self.drift
        if year == 0:
            fill(row, 0.0)
            return
        for lane in range(LANES):
            row[lane] = row[lane - LANES] + (log_adjustment[lane] + drift)

    cdef const double* weigh(self, double* first_pensions) noexcept nogil:
        """Give each generation's m, which at gamma = 1 is the mean of ln R_(i+j) - ln R_i.

        On an extreme path it levels the first pensions at once, and m leaves them as they are.
        """
        cdef double exponent = self.utility.exponent, neutral = 1.0 if exponent else 0.0
        cdef double extreme[LANES]
        cdef double total[LANES]
        cdef double logs[LANES]
        cdef double factor[LANES]
        cdef double* row
        self.raise_index(extreme)
        cdef bint any_extreme = row_sum(extreme) > 0.0
        for generation in range(self.generations):
            row = self.powers.row(generation)
            self.retirement.take(generation, row + (self.length - 1) * LANES, self.length, total)
            if exponent:
                divide_row(total, row, factor)
                copy(row, factor)
            else:
                for lane in range(LANES):
                    row[lane] = total[lane] - row[lane]
            if any_extreme:
                self.level_one_by_one(generation, logs)
                for lane in range(LANES):
                    logs[lane] = logs[lane] if extreme[lane] > 0.0 else 0.0
                    row[lane] = neutral if extreme[lane] > 0.0 else row[lane]
                exp_row(logs, factor)
                multiply(factor, first_pensions + generation * LANES)
        return self.powers.row(0)

    cdef void level(self, double* first_pensions) noexcept nogil:
        """After `weigh`, turn each generation's first pension into its benefit."""
        cdef double exponent = self.utility.exponent
        cdef double logs[LANES]
        cdef double factor[LANES]
        for generation in range(self.generations):
            if exponent:
                log_row(self.powers.row(generation), factor)
                scale_into(logs, factor, 1.0 / exponent)
            else:
                copy(logs, self.powers.row(generation))
            exp_row(logs, factor)
            multiply(factor, first_pensions + generation * LANES)

    cdef void raise_index(self, lanes_out extreme) noexcept nogil:
        """Fill `powers`, and mark with 1 the paths on which they overflow or lose digits."""
        cdef double exponent = self.utility.exponent
        cdef double logs[LANES]
        cdef double largest[LANES]
        fill(largest, INFINITY if 0 < fabs(exponent) < 1e-5 else 0.0)
        if exponent:
            for year in range(self.years):
                for lane in range(LANES):
                    logs[lane] = exponent * self.log_index.row(year)[lane]
                    largest[lane] = at_least(largest[lane], fabs(logs[lane]))
                exp_row(logs, self.powers.row(year))
        else:
            memcpy(self.powers.row(0), self.log_index.row(0), self.years * LANES * sizeof(double))
        for lane in range(LANES):
            extreme[lane] = 1.0 if largest[lane] > LARGEST_LOG_POWER else 0.0

    cdef void level_one_by_one(self, Py_ssize_t generation, lanes_out out) noexcept nogil:
        """ln(benefit / first pension) the slow way, which suits any gamma and any path."""
        cdef double logs[LANES]
        for retired_for in range(self.length):
            for lane in range(LANES):
                logs[lane] = (
                    self.log_index.row(generation + retired_for)[lane]
                    - self.log_index.row(generation)[lane]
                )
            exp_row(logs, self.pensions.row(retired_for))
        log_equivalent(self.utility, self.pensions.row(0), NULL, out)
