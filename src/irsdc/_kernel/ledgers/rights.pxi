# The ledger of docs/pensions.md, which suits any plan.
#
# The cohort that is k years from entry has n_k members. Each holds a right B_k to a yearly pension,
# which is worth B_k a_k. Money is counted in contributions at the current year's level of pay, so
# nothing grows with pay.

cdef class Rights(Ledger):
    """All rights are adjusted by one factor, so they are stored divided by its running product."""

    cdef Transfers transfers
    cdef Py_ssize_t year
    # A row for each cohort that ever is a member, the last to join first.
    cdef Array rights
    cdef PendingRights pending
    # By age: what turns `Members.earning` into a right.
    cdef Array bought
    # By age, per unit of a right's value: how much less risk it takes than the youngest's, what
    # its own rate adds to its cost, and what the actual deaths add to that.
    cdef Array less_risk, own_rate, own_deaths
    # L, and its parts times each of those three.
    cdef RightsSum value, less_risk_sum, own_rate_sum, own_deaths_sum
    # The whole cost of the rights that are in payment next year.
    cdef RightsSum retired_sum
    cdef Array state_rows
    cdef double* index
    # Each path's own `yearly`, which a design may move.
    cdef double* own_yearly

    cdef int init(self, Members members, Valuation valuation, Transfers transfers) except -1:
        cdef double unexpected
        Ledger.init(self, members, valuation, transfers)
        self.transfers = transfers
        self.rights = scratch(members.years + members.ages)
        self.bought = zeros(members.workers)
        self.pending = PendingRights().init(members.workers)
        self.state_rows = scratch(5)
        self.liabilities = self.state_rows.row(0)
        self.subsidy = NULL if members.accruals is None else self.state_rows.row(1)
        self.index = self.state_rows.row(2)
        self.own_yearly = self.state_rows.row(3)
        self.risk_taken = NULL if members.derisking is None else self.state_rows.row(4)
        self.needs_recount = members.derisking is not None or members.outliving is not None
        for age in range(members.workers):
            self.bought.put(age, 1.0 / self.annuity.at(age) if members.accruals is None else 1.0)
        self.less_risk = zeros(members.ages)
        self.own_rate = zeros(members.ages)
        self.own_deaths = zeros(members.ages)
        for age in range(members.ages):
            if members.derisking is not None:
                self.less_risk.put(age, members.derisking.at(0) - members.derisking.at(age))
            if valuation.extra_rates:
                self.own_rate.put(age, expm1(valuation.extra_rates[age]))
            if members.outliving is not None:
                unexpected = members.outliving.at(age) - 1.0
                self.own_deaths.put(age, (1.0 + self.own_rate.at(age)) * unexpected)
        return self.init_sums()

    cdef int init_sums(self) except -1:
        cdef Array cost_if_retired = zeros(self.members.ages)
        for age in range(self.members.workers - 1, self.members.ages):
            cost_if_retired.put(age, 1.0 + self.own_rate.at(age) + self.own_deaths.at(age))
        self.retired_sum = self.sum_times(cost_if_retired)
        self.value = RightsSum().init(self.members, self.annuity_left, self.bought)
        if self.needs_recount:
            self.less_risk_sum = self.sum_times(self.less_risk)
            self.own_rate_sum = self.sum_times(self.own_rate)
            self.own_deaths_sum = self.sum_times(self.own_deaths)
        return 0

    @cython.final
    cdef RightsSum sum_times(self, Array factors):
        cdef Array prices = zeros(self.members.ages)
        products(self.annuity_left.cell(0, 0), factors.cell(0, 0), 0, self.members.ages,
                 prices.cell(0, 0))
        return RightsSum().init(self.members, prices, self.bought)

    @cython.final
    cdef inline double* right(self, Py_ssize_t age) noexcept nogil:
        """B_k over the index, without what is pending."""
        return self.rights.row(self.members.years - self.year + age)

    @cython.final
    cdef void whole_right(self, Py_ssize_t age, lanes_out right) noexcept nogil:
        """B_k."""
        copy(right, self.right(age))
        self.pending.add_to(age + YEARS_PER_PASS - 1 - <size_t>self.year % YEARS_PER_PASS, right)
        multiply(self.index, right)

    @cython.final
    cdef inline void take(self, RightsSum wanted, lanes_out total) noexcept nogil:
        wanted.take(self.year, self.right(0), self.pending, total)
        multiply(self.index, total)

    cdef void open(self, const double* entry, Py_ssize_t ages, lanes_out opening) noexcept nogil:
        cdef const double* headcounts = self.members.headcounts.cell(0, 0)
        self.year = self.pending.years = 0
        fill(self.index, 1.0)
        fill(self.own_yearly, self.yearly)
        fill(opening, 0.0)
        for age in range(ages):
            self.opening_right(entry, age, self.right(age))
            add_multiple(headcounts[age] * self.annuity.at(age), self.right(age), opening)
            if self.transfers is not None:
                self.transfers.put_in(self.members.workers - age,
                                      headcounts[age] * self.entry_value(age), entry + age * LANES)
        for age in range(ages, self.members.ages):
            fill(self.right(age), 0.0)
        self.start_year()

    cdef void recount(self, lanes_out log_growth, lanes_out log_ratio) noexcept nogil:
        cdef double expected[LANES]
        cdef double cost[LANES]
        cdef double logs[LANES]
        self.take(self.own_rate_sum, expected)
        add_multiple(1.0, self.liabilities, expected)
        self.take(self.own_deaths_sum, cost)
        add_multiple(1.0, expected, cost)
        log_ratio_row(self.liabilities, expected, logs)
        add_multiple(1.0, logs, log_growth)
        log_ratio_row(expected, cost, logs)
        add_multiple(1.0, logs, log_ratio)
        copy(self.liabilities, cost)

    cdef void retired_share(self, lanes_out share) noexcept nogil:
        cdef double retired[LANES]
        self.take(self.retired_sum, retired)
        divide_row(retired, self.liabilities, share)

    cdef void close_year(self, Py_ssize_t year, lanes_in growth, lanes_out benefit) noexcept nogil:
        self.grow_older()
        self.adjust(growth)
        self.whole_right(self.members.workers, benefit)
        self.start_year()

    @cython.final
    cdef inline void grow_older(self) noexcept nogil:
        if self.pending.years == YEARS_PER_PASS:
            self.pending.settle(self.right(0))
        self.year += 1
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
        if self.year < self.members.last_year:
            self.pay_in_and_value()
            if self.risk_taken:
                self.weigh_risk()

    @cython.final
    cdef void weigh_risk(self) noexcept nogil:
        cdef double forgone[LANES]
        cdef double share[LANES]
        self.value_less_risk(forgone)
        divide_row(forgone, self.liabilities, share)
        fill(self.risk_taken, self.members.derisking.at(0))
        add_multiple(-1.0, share, self.risk_taken)

    cdef void value_less_risk(self, lanes_out total) noexcept nogil:
        self.take(self.less_risk_sum, total)

    @cython.final
    cdef void pensions_due(self, lanes_out total) noexcept nogil:
        cdef const double* headcounts = self.members.headcounts.cell(self.year, 0)
        cdef double pension[LANES]
        fill(total, 0.0)
        for age in range(self.members.workers, self.members.ages):
            self.whole_right(age, pension)
            add_multiple(headcounts[age], pension, total)

    cdef void pay_in_and_value(self) noexcept nogil:
        """Workers gain their rights, and L becomes the value of all that remains to be paid."""
        cdef const double* headcounts = self.members.headcounts.cell(self.year, 0)
        cdef const double* paid = self.members.contributions.cell(self.year, 0)
        cdef const double* earning = self.members.earning(self.year)
        cdef double subsidy = 0.0
        products(earning, self.bought.cell(0, 0), 0, self.members.workers,
                 self.pending.add_year(self.index))
        if self.subsidy:
            for age in range(self.members.workers):
                subsidy += headcounts[age] * (earning[age] * self.annuity.at(age) - paid[age])
            fill(self.subsidy, subsidy)
        self.take(self.value, self.liabilities)

    @cython.final
    cdef void price_new_pension(self, lanes_out price) noexcept nogil:
        """Each path's own a_k on the day of retirement."""
        cdef double total[LANES]
        cdef double alive
        fill(total, 0.0)
        for age in range(self.members.ages - 1, self.members.workers - 1, -1):
            alive = self.lasting.at(age)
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
            self.whole_right(age, amount)
            self.transfers.take_out(year + workers - age, headcounts[age], amount)
        if year == self.members.years:
            return
        fill(ones, 1.0)
        self.price_new_pension(price)
        for age in range(workers - 1, -1, -1):
            paid = self.members.contributions.cell(year, age)[0]
            self.transfers.put_in(year + workers - age, headcounts[age] * paid, ones)
            multiply(self.own_yearly, price)
            if year > 0 and age > 0:
                leavers = self.members.headcounts.cell(year - 1, age - 1)[0] - headcounts[age]
                self.whole_right(age, amount)
                multiply(price, amount)
                self.transfers.take_out(year + workers - age, leavers / self.lasting.at(age),
                                        amount)
