# The rights of all ages do not stay in the fastest cache, so `Rights` passes over them only once in
# `YEARS_PER_PASS` years. Until the next pass, what workers earn is pending and not yet in its row.

@cython.final
cdef class PendingRights:
    """What has been earned in each year since the last pass, by cohort.

    A cohort's place is its age in the last year that the pass serves.
    """

    cdef Py_ssize_t years, places
    # For each year: the right earned at each place, and one over the index.
    cdef Array earned, per_index

    cdef PendingRights init(self, Py_ssize_t workers):
        self.places = workers + YEARS_PER_PASS - 1
        self.earned = zeros(YEARS_PER_PASS * self.places)
        self.per_index = scratch(YEARS_PER_PASS)
        return self

    cdef inline double* add_year(self, lanes_in index) noexcept nogil:
        """Return where the year's earnings are to be written, by age."""
        cdef Py_ssize_t year = self.years
        self.years += 1
        invert(index, self.per_index.row(year))
        return self.earned.cell(year * self.places + YEARS_PER_PASS - 1 - year, 0)

    cdef inline void add_to(self, Py_ssize_t place, lanes_out right) noexcept nogil:
        for year in range(self.years if place < self.places else 0):
            add_multiple(self.earned.at(year * self.places + place), self.per_index.row(year),
                         right)

    cdef void settle(self, lanes_out rights) noexcept nogil:
        """Add all the years of a pass to the rows of `rights`, which go by place."""
        add_four_rows(self.earned.cell(0, 0), self.places, self.per_index.row(0), self.places,
                      rights)
        self.years = 0


@cython.final
cdef class RightsSum:
    """The sum over ages of n_k B_k times a price, with B_k over the index."""

    cdef Members members
    # By age. All are 0 under `youngest`.
    cdef Array prices
    cdef Py_ssize_t youngest
    # For each year that a pass serves: the cohorts' weights, and the sum over what it passed over.
    cdef Array weights, sums
    # For each year and each pending year: the weight in the first of all earned in the second.
    cdef Array pending_weights

    cdef RightsSum init(self, Members members, Array prices, Array bought):
        """`bought` turns `Members.earning` into rights."""
        cdef Py_ssize_t year, since, gap
        cdef double total, earned
        cdef const double* headcounts
        cdef const double* table
        self.members, self.prices = members, prices
        while self.youngest < members.ages and prices.at(self.youngest) == 0.0:
            self.youngest += 1
        self.weights = zeros(YEARS_PER_PASS * members.ages)
        self.sums = scratch(YEARS_PER_PASS)
        self.pending_weights = zeros(members.years * YEARS_PER_PASS)
        for year in range(members.years):
            since, headcounts = year % YEARS_PER_PASS, members.headcounts.cell(year, 0)
            for gap in range(since + 1):
                table = members.earning(year - gap)
                total = 0.0
                for age in range(max(self.youngest - gap, 0),
                                 min(members.workers, members.ages - gap)):
                    earned = table[age] * bought.at(age)
                    total += earned * headcounts[age + gap] * prices.at(age + gap)
                self.pending_weights.put(year * YEARS_PER_PASS + since - gap, total)
        return self

    cdef void take(self, Py_ssize_t year, const double* rights, PendingRights pending,
                   lanes_out total) noexcept nogil:
        """`rights` go by age. Every year must come in turn, once its earnings are pending."""
        cdef Py_ssize_t since = <size_t>year % YEARS_PER_PASS
        if self.youngest == self.members.ages:
            fill(total, 0.0)
            return
        if since == 0:
            self.make_pass(year, rights)
        copy(total, self.sums.row(since))
        for earlier in range(since + 1):
            add_multiple(self.pending_weights.at(year * YEARS_PER_PASS + earlier),
                         pending.per_index.row(earlier), total)

    cdef void make_pass(self, Py_ssize_t year, const double* rights) noexcept nogil:
        cdef Py_ssize_t ages = self.members.ages
        cdef Py_ssize_t first = max(self.youngest - (YEARS_PER_PASS - 1), 0)
        cdef double* weights = self.weights.cell(0, 0)
        for later in range(min(<Py_ssize_t>YEARS_PER_PASS, self.members.years - year)):
            products(self.members.headcounts.cell(year + later, 0) + later,
                     self.prices.cell(0, 0) + later, first, ages - later, weights + later * ages)
        four_weighted_sums(weights + first, ages, rights + first * LANES, LANES, ages - first,
                           self.sums.row(0))


cdef inline void products(lanes_in left, lanes_in right, Py_ssize_t start, Py_ssize_t stop,
                          lanes_out out) noexcept nogil:
    for age in range(start, stop):
        out[age] = left[age] * right[age]
