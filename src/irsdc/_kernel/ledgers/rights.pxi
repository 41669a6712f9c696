# The ledger of docs/pensions.md, which suits any plan.
#
# The cohort that is k years from entry has n_k members. Each holds a right B_k to a yearly pension,
# which is worth B_k a_k. Money is counted in contributions at the current year's level of pay, so
# nothing grows with pay.

cdef enum:
    # An index is folded into the rights this often, before it can leave the range of floats.
    YEARS_PER_INDEX = 32


cdef class Ledger:
    """What the fund asks of its books. The quick ledgers give what `Rights` would, but sooner."""

    cdef Members members
    # e^(h - delta): the value of a pension a year later, per unit of today's.
    cdef double yearly
    # By years since entry: a_k, and what is left of it once that year's pension is paid.
    cdef Array annuity, annuity_left
    # L at the year's start, once its contributions and pensions are paid.
    cdef double* liabilities
    # What the year's new rights are worth beyond its contributions, or NULL if they are fair.
    cdef double* subsidy

    cdef int init(self, Members members, double net_increase, Transfers transfers) except -1:
        """`net_increase` is the planned yearly increase h less the discount rate delta."""
        cdef double lives_on
        self.members = members
        self.yearly = vector_exp(net_increase)
        self.annuity = zeros(members.ages)
        self.annuity_left = zeros(members.ages)
        for age in range(members.ages - 1, -1, -1):
            if age + 1 < members.ages:
                lives_on = members.survival.at(age + 1) / members.survival.at(age)
                self.annuity_left.put(age, self.yearly * lives_on * self.annuity.at(age + 1))
            self.annuity.put(age, (age >= members.workers) + self.annuity_left.at(age))
        return 0

    cdef void open(self, const double* entry, Py_ssize_t ages, lanes_out opening) noexcept nogil:
        """Start from `ages` entry accounts, and give the liabilities before any cash flow."""

    cdef void close_year(self, Py_ssize_t year, lanes_in growth, lanes_out benefit) noexcept nogil:
        """Give the first pension of those who retire, and start the next year.

        `growth` is that of the rights' value over the year, net of the rise in pay.
        """

    @cython.final
    cdef inline double entry_value(self, Py_ssize_t age) noexcept nogil:
        """Entry accounts are in contributions at the level of pay when the cohort retires."""
        return vector_exp(self.members.pay_growth * (self.members.workers - age))


cdef class Rights(Ledger):
    """All rights are adjusted by one factor, so they are stored divided by its running product."""

    cdef Transfers transfers
    cdef Py_ssize_t year
    # A ring with a row for each age.
    cdef Array rights
    cdef Py_ssize_t youngest_row
    # By age, for this year: the right that a worker earns, and the value of a right of 1 for all.
    cdef Array earned, worth
    cdef Array state_rows
    cdef double* index
    # Each path's own `yearly`, which a design may move.
    cdef double* own_yearly

    cdef int init(self, Members members, double net_increase, Transfers transfers) except -1:
        Ledger.init(self, members, net_increase, transfers)
        self.transfers = transfers
        self.rights = scratch(members.ages)
        self.earned = zeros(members.workers)
        self.worth = zeros(members.ages)
        self.state_rows = scratch(4)
        self.liabilities = self.state_rows.row(0)
        self.subsidy = NULL if members.accruals is None else self.state_rows.row(1)
        self.index = self.state_rows.row(2)
        self.own_yearly = self.state_rows.row(3)
        return 0

    @cython.final
    cdef inline double* right(self, Py_ssize_t age) noexcept nogil:
        """B_k over the index."""
        cdef Py_ssize_t row = self.youngest_row + age
        return self.rights.row(row if row < self.members.ages else row - self.members.ages)

    cdef void open(self, const double* entry, Py_ssize_t ages, lanes_out opening) noexcept nogil:
        cdef const double* headcounts = self.members.headcounts.cell(0, 0)
        cdef double worth
        self.year = self.youngest_row = 0
        fill(self.index, 1.0)
        fill(self.own_yearly, self.yearly)
        fill(opening, 0.0)
        clear(self.rights)
        for age in range(ages):
            scale_into(self.right(age), entry + age * LANES,
                       self.entry_value(age) / self.annuity.at(age))
            worth = headcounts[age] * self.annuity.at(age)
            add_multiple(worth, self.right(age), opening)
            if self.transfers is not None:
                self.transfers.put_in(self.members.workers - age, worth, self.right(age))
        self.start_year()

    cdef void close_year(self, Py_ssize_t year, lanes_in growth, lanes_out benefit) noexcept nogil:
        self.grow_older()
        self.adjust(growth)
        copy(benefit, self.right(self.members.workers))
        multiply(self.index, benefit)
        self.start_year()

    @cython.final
    cdef inline void grow_older(self) noexcept nogil:
        """The oldest have all died, and their row goes to those who join."""
        self.year += 1
        self.youngest_row = (self.youngest_row or self.members.ages) - 1
        fill(self.right(0), 0.0)

    @cython.final
    cdef inline void adjust(self, lanes_in growth) noexcept nogil:
        """Multiply every right by the adjustment, which is growth * e^(h - delta)."""
        multiply(growth, self.index)
        multiply(self.own_yearly, self.index)
        if self.year % YEARS_PER_INDEX == 0:
            for age in range(self.members.ages):
                multiply(self.index, self.right(age))
            fill(self.index, 1.0)

    @cython.final
    cdef void start_year(self) noexcept nogil:
        """Joiners and leavers move A and L alike, so only `transfers` needs to hear of them."""
        if self.transfers is not None:
            self.report_cash_flows()
        if self.year < self.members.years:
            self.pay_in_and_value()

    cdef void pay_in_and_value(self) noexcept nogil:
        """Workers gain their rights, and L becomes the value of all that remains to be paid."""
        cdef const double* headcounts = self.members.headcounts.cell(self.year, 0)
        cdef const double* paid = self.members.contributions.cell(self.year, 0)
        cdef const double* accruals
        cdef double subsidy = 0.0
        cdef double per_index[LANES]
        if self.members.accruals is None:
            for age in range(self.members.workers):
                self.earned.put(age, paid[age] / self.annuity.at(age))
        else:
            accruals = self.members.accruals.cell(self.year, 0)
            for age in range(self.members.workers):
                self.earned.put(age, accruals[age])
                subsidy += headcounts[age] * (accruals[age] * self.annuity.at(age) - paid[age])
            fill(self.subsidy, subsidy)
        for age in range(self.members.ages):
            self.worth.put(age, headcounts[age] * self.annuity_left.at(age))
        invert(self.index, per_index)
        for part in range(LANES // PART):
            self.accrue_and_sum(part * PART, &per_index[part * PART])
        multiply(self.index, self.liabilities)

    @cython.final
    cdef void accrue_and_sum(self, Py_ssize_t first_lane, lanes_in per_index) noexcept nogil:
        """One pass over the rights of `PART` lanes, whose total stays in registers."""
        cdef double total[PART]
        cdef double earned, worth
        cdef double* right
        for lane in range(PART):
            total[lane] = 0.0
        for age in range(self.members.workers):
            right = self.right(age) + first_lane
            earned, worth = self.earned.at(age), self.worth.at(age)
            for lane in range(PART):
                right[lane] = muladd(earned, per_index[lane], right[lane])
                total[lane] = muladd(worth, right[lane], total[lane])
        for age in range(self.members.workers, self.members.ages):
            right = self.right(age) + first_lane
            worth = self.worth.at(age)
            for lane in range(PART):
                total[lane] = muladd(worth, right[lane], total[lane])
        for lane in range(PART):
            self.liabilities[first_lane + lane] = total[lane]

    @cython.final
    cdef void price_new_pension(self, lanes_out price) noexcept nogil:
        """Each path's own a_k on the day of retirement."""
        cdef double total[LANES]
        cdef double alive
        fill(total, 0.0)
        for age in range(self.members.ages - 1, self.members.workers - 1, -1):
            alive = self.members.survival.at(age)
            for lane in range(LANES):
                total[lane] = muladd(total[lane], self.own_yearly[lane], alive)
        copy(price, total)

    @cython.final
    cdef void report_cash_flows(self) noexcept nogil:
        """Tell `transfers` of the year's pensions, contributions, joiners and leavers."""
        cdef Py_ssize_t year = self.year, workers = self.members.workers
        cdef const double* headcounts = self.members.headcounts.cell(year, 0)
        cdef double price[LANES]
        cdef double amount[LANES]
        cdef double ones[LANES]
        cdef double paid, leavers
        for age in range(workers, self.members.ages):
            copy(amount, self.index)
            multiply(self.right(age), amount)
            self.transfers.take_out(year + workers - age, headcounts[age], amount)
        if year == self.members.years:
            return
        fill(ones, 1.0)
        self.price_new_pension(price)
        multiply(self.index, price)
        for age in range(workers - 1, -1, -1):
            paid = self.members.contributions.cell(year, age)[0]
            self.transfers.put_in(year + workers - age, headcounts[age] * paid, ones)
            multiply(self.own_yearly, price)
            if year > 0 and age > 0:
                leavers = self.members.headcounts.cell(year - 1, age - 1)[0] - headcounts[age]
                copy(amount, price)
                multiply(self.right(age), amount)
                self.transfers.take_out(year + workers - age, leavers, amount)
