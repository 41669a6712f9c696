# A quick ledger for lump sums in a population whose members all pay 1 a year.

@cython.final
cdef class UnequalCohorts(FlatAccounts):
    """Weighs every account by its headcount.

    The sum is found without bringing any account up to date. It starts as the written accounts,
    each times its cohort's headcount today. Then, for each year since they were written,

        total <- (total + today's members who were at work in that year) * that year's growth

    and at last today's contributions are added. As in `MovingSum`, one pass over the rows serves
    several years.

    Joiners bring and leavers take their account's value. That moves assets and liabilities alike,
    so it needs no entry here beyond the new weights.
    """

    # By year and years of service, with zeros beyond as far as a pass looks ahead: the members, and
    # those with at least that much service.
    cdef Array headcounts, veterans
    # For each year that a pass serves: its total, carried as far as the year of the pass. The first
    # is complete, so its row is that of the liabilities.
    cdef Array carried
    cdef Py_ssize_t year

    cdef int init(self, Members members, Valuation valuation, Transfers transfers) except -1:
        FlatAccounts.init(self, members, valuation, transfers)
        self.headcounts, self.veterans = members.census()
        self.carried = scratch(YEARS_PER_PASS)
        self.liabilities = self.carried.row(0)
        return 0

    cdef void open(self, const double* entry, Py_ssize_t ages, lanes_out opening) noexcept nogil:
        self.count_from(entry)
        self.set_liabilities(0)
        fill(opening, -self.veterans.cell(0, 0)[0])
        add_multiple(1.0, self.liabilities, opening)

    cdef void retired_share(self, lanes_out share) noexcept nogil:
        cdef double retiring[LANES]
        cdef double each[LANES]
        self.oldest_account(retiring)
        divide_row(retiring, self.liabilities, each)
        scale_into(share, each, self.headcounts.cell(self.year, self.generations - 1)[0])

    cdef void close_year(self, Py_ssize_t year, lanes_in growth, lanes_out benefit) noexcept nogil:
        cdef Py_ssize_t staying = self.generations - 1 - self.years_since
        cdef const double* retiring = self.written + staying * LANES
        cdef Running* running = self.running
        cdef double grown, paid
        # `EqualCohorts` has these lines too, inside a longer loop that is slower if split.
        for lane in range(LANES):
            grown = running.growth_since[lane] * growth[lane]
            paid = (running.contributions_since[lane] + 1.0) * growth[lane]
            running.growth_since[lane] = grown
            running.contributions_since[lane] = paid
            benefit[lane] = muladd(retiring[lane], grown, paid)
        copy(self.factors.row(self.years_since), growth)
        self.years_since += 1
        if year + 1 < self.horizon:
            if staying == 0:
                self.write_out()
                self.count_from(self.accounts.row(0))
            self.set_liabilities(year + 1)

    cdef void set_liabilities(self, Py_ssize_t year) noexcept nogil:
        """Make a pass if one is due, or else carry this year's total on from the last pass."""
        cdef Py_ssize_t later = <size_t>self.years_since % YEARS_PER_PASS
        cdef const double* factor = self.factors.row(self.years_since - later)
        cdef double total[LANES]
        cdef double payers
        self.year = year
        if later == 0:
            for part in range(LANES // PART):
                for group in range(YEARS_PER_PASS // SUMS_AT_ONCE):
                    self.make_pass(year, group * SUMS_AT_ONCE, part * PART)
            return
        copy(total, self.carried.row(later))
        for service in range(later - 1, -1, -1):
            payers = self.veterans.cell(year, service)[0]
            for lane in range(LANES):
                total[lane] = muladd(total[lane], factor[lane], payers)
            factor += LANES
        copy(self.liabilities, total)

    cdef void make_pass(self, Py_ssize_t year, Py_ssize_t ahead,
                        Py_ssize_t first_lane) noexcept nogil:
        """Fill `PART` lanes of `carried`, from row `ahead`. Years past a write-out go unused."""
        cdef Py_ssize_t since = self.years_since
        # A cohort's place a year later is one row down and one column on.
        cdef Py_ssize_t onward = self.headcounts.shape[1] + 1
        cdef const double* headcounts = self.headcounts.cell(year + ahead, since + ahead)
        cdef const double* veterans = self.veterans.cell(year + ahead, since + ahead)
        cdef const double* row = self.written + first_lane
        cdef double* carried = self.carried.row(ahead) + first_lane
        cdef double totals[SUMS_AT_ONCE][PART]
        for later in range(SUMS_AT_ONCE):
            for lane in range(PART):
                totals[later][lane] = veterans[later * onward]
        # There is always a row. Saying so keeps the totals in registers.
        for service in range(max(self.generations - since, 1)):
            for later in range(SUMS_AT_ONCE):
                for lane in range(PART):
                    totals[later][lane] = muladd(headcounts[later * onward + service], row[lane],
                                                 totals[later][lane])
            row += LANES
        row = self.factors.row(0) + first_lane
        for lived in range(1, since + 1):
            for later in range(SUMS_AT_ONCE):
                for lane in range(PART):
                    totals[later][lane] = muladd(totals[later][lane], row[lane],
                                                 veterans[later * onward - lived])
            row += LANES
        for later in range(SUMS_AT_ONCE):
            for lane in range(PART):
                carried[later * LANES + lane] = totals[later][lane]
