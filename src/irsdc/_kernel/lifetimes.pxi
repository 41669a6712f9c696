# A generation's benefit: the level real pension that is worth as much to it as its own.
#
# All pensions in payment follow one real index R. With e = 1 - gamma and weights w, the benefit of
# generation i is its first pension times m_i^(1/e), where m_i = sum_j w_j R_(i+j)^e / R_i^e. So it
# takes one power a year and a moving weighted sum, not one power for each pension. Those who are
# retired at t = 0 have weights of their own, and start from R_0 = 1.

cdef extern from "Python.h" nogil:
    # It borrows the item, and so needs no GIL.
    PyObject* item_of "PyTuple_GET_ITEM"(PyObject* items, Py_ssize_t index)

# A path on which |e ln R| passes this takes the slow way. It keeps every m_i under 1e174.
cdef double LARGEST_LOG_POWER = 200.0


@cython.final
cdef class Lifetimes:
    """`utilities[j]` weighs the years that are left after j of retirement.

    Each year adds `drift` to ln R. Cohorts are in the order of `Outputs`.
    """

    cdef tuple utilities
    # That of a whole retirement.
    cdef Utility utility
    cdef double drift
    cdef Py_ssize_t years, retired, horizon
    # Row t is ln R at t.
    cdef Array log_index
    # Each cohort's row holds R^e on the day that it retires, until `weigh` turns that into its m.
    cdef Array powers
    cdef Array pensions
    cdef MovingSum retirement

    def __init__(self, tuple utilities not None, Py_ssize_t retired, Py_ssize_t horizon,
                 Py_ssize_t years, double drift, /):
        cdef Py_ssize_t longest = years - horizon + 1
        require(len(utilities) == max(retired, 1) and horizon > 0, "weights for each cohort")
        for utility in utilities:
            require(utility is not None and 0 < (<Utility?>utility).length <= longest,
                    "a year for each pension")
        self.utilities = utilities
        self.utility = utilities[0]
        self.drift = drift
        self.years, self.retired, self.horizon = years, retired, horizon
        self.log_index = scratch(years + 1)
        self.powers = scratch(retired + years)
        self.pensions = scratch(longest)
        self.retirement = MovingSum().init(self.utility.length)
        for ago in range(self.utility.length):
            self.retirement.weights.put(ago, self.utility.weights.at(self.utility.length - 1 - ago))
        fill(self.log_index.row(0), 0.0)

    cdef inline void record(self, Py_ssize_t year, lanes_in log_adjustment) noexcept nogil:
        cdef double* row = self.log_index.row(year + 1)
        cdef double drift = self.drift
        for lane in range(LANES):
            row[lane] = row[lane - LANES] + (log_adjustment[lane] + drift)

    cdef const double* weigh(self, double* first_pensions) noexcept nogil:
        """Give each cohort's m, which at gamma = 1 is the mean of ln R_(i+j) - ln R_i.

        On an extreme path it levels the first pensions at once, and m leaves them as they are.
        """
        cdef Py_ssize_t length = self.utility.length
        cdef double extreme[LANES]
        cdef double total[LANES]
        cdef double factor[LANES]
        cdef double* row
        cdef PyObject* own
        self.raise_index(extreme)
        cdef const double* marks = &extreme[0] if row_sum(extreme) > 0.0 else NULL
        for cohort in range(self.retired):
            own = item_of(<PyObject*>self.utilities, self.retired - 1 - cohort)
            self.weigh_pensioners(<Utility>own, self.powers.row(cohort))
            self.settle(<Utility>own, cohort, marks, first_pensions + cohort * LANES)
        for cohort in range(self.retired, self.retired + self.horizon):
            row = self.powers.row(cohort)
            self.retirement.take(cohort - self.retired, row + (length - 1) * LANES, length, total)
            if self.utility.exponent:
                divide_row(total, row, factor)
                copy(row, factor)
            else:
                for lane in range(LANES):
                    row[lane] = total[lane] - row[lane]
            if marks or self.utility.log_scale:
                self.settle(self.utility, cohort, marks, first_pensions + cohort * LANES)
        return self.powers.row(0)

    cdef void weigh_pensioners(self, Utility utility, lanes_out out) noexcept nogil:
        cdef double total[LANES]
        fill(total, utility.weights.at(0) if utility.exponent else 0.0)
        for later in range(1, utility.length):
            add_multiple(utility.weights.at(later), self.powers.row(self.retired + later - 1),
                         total)
        copy(out, total)

    cdef void settle(self, Utility utility, Py_ssize_t cohort, const double* extreme,
                     lanes_out first_pension) noexcept nogil:
        """Apply the utility's scale, and take the slow way on any paths that are marked."""
        cdef double neutral = 1.0 if utility.exponent else 0.0
        cdef double* row = self.powers.row(cohort)
        cdef double logs[LANES]
        cdef double factor[LANES]
        if extreme:
            self.level_one_by_one(utility, max(cohort + 1 - self.retired, 0), logs)
            for lane in range(LANES):
                logs[lane] = utility.log_scale + (logs[lane] if extreme[lane] > 0.0 else 0.0)
                row[lane] = neutral if extreme[lane] > 0.0 else row[lane]
        else:
            fill(logs, utility.log_scale)
        if extreme or utility.log_scale:
            exp_row(logs, factor)
            multiply(factor, first_pension)

    cdef void level(self, double* first_pensions) noexcept nogil:
        """After `weigh`, turn each cohort's first pension into its benefit."""
        cdef double exponent = self.utility.exponent
        cdef double logs[LANES]
        cdef double factor[LANES]
        for cohort in range(self.retired + self.horizon):
            if exponent:
                log_row(self.powers.row(cohort), factor)
                scale_into(logs, factor, 1.0 / exponent)
            else:
                copy(logs, self.powers.row(cohort))
            exp_row(logs, factor)
            multiply(factor, first_pensions + cohort * LANES)

    cdef void raise_index(self, lanes_out extreme) noexcept nogil:
        """Fill `powers`, and mark with 1 the paths on which they overflow or lose digits."""
        cdef double exponent = self.utility.exponent
        cdef double logs[LANES]
        cdef double largest[LANES]
        fill(largest, INFINITY if 0 < fabs(exponent) < 1e-5 else 0.0)
        if exponent:
            for year in range(self.years):
                for lane in range(LANES):
                    logs[lane] = exponent * self.log_index.row(year + 1)[lane]
                    largest[lane] = at_least(largest[lane], fabs(logs[lane]))
                exp_row(logs, self.powers.row(self.retired + year))
        else:
            memcpy(self.powers.row(self.retired), self.log_index.row(1),
                   self.years * LANES * sizeof(double))
        for lane in range(LANES):
            extreme[lane] = 1.0 if largest[lane] > LARGEST_LOG_POWER else 0.0

    cdef void level_one_by_one(self, Utility utility, Py_ssize_t start,
                               lanes_out out) noexcept nogil:
        """ln(benefit / pension at `start`) the slow way, which suits any gamma and any path."""
        cdef double logs[LANES]
        for later in range(utility.length):
            for lane in range(LANES):
                logs[lane] = (
                    self.log_index.row(start + later)[lane] - self.log_index.row(start)[lane]
                )
            exp_row(logs, self.pensions.row(later))
        log_equivalent(utility, self.pensions.row(0), NULL, out)
