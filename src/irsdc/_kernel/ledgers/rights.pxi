# The ledger of docs/pensions.md, which suits any plan.
#
# The cohort that is k years from entry has n_k members. Each holds a right B_k to a yearly pension,
# which is worth B_k a_k. Money is counted in contributions at the current year's level of pay, so
# nothing grows with pay.

cdef enum:
    # An index is folded into the rights this often, before it can leave the range of floats.
    YEARS_PER_INDEX = 32


cdef struct Valuation:
    # The planned yearly increase h, less the design's discount rate delta.
    double net_increase
    # By age: delta_k - delta, or NULL if one rate serves all.
    const double* extra_rates


cdef class Ledger:
    """What the fund asks of its books. The quick ledgers give what `Rights` would, but sooner."""

    cdef Members members
    # e^(h - delta): the value of a pension a year later, per unit of today's.
    cdef double yearly
    # By years since entry: the assumed chance of being alive, discounted at the extra rates. It is
    # 1 on the day of retirement.
    cdef Array lasting
    # By years since entry: a_k, and what is left of it once that year's pension is paid.
    cdef Array annuity, annuity_left
    # L at the year's start, once its contributions and pensions are paid.
    cdef double* liabilities
    # What the year's new rights are worth beyond its contributions, or NULL if they are fair.
    cdef double* subsidy
    # The factor on the year's stock share, or NULL without derisking.
    cdef double* risk_taken
    # Whether a year can leave the rights with another cost than L e^delta.
    cdef bint needs_recount

    cdef int init(self, Members members, Valuation valuation, Transfers transfers) except -1:
        cdef double lives_on, extra = 0.0
        self.members = members
        self.yearly = vector_exp(valuation.net_increase)
        self.lasting = zeros(members.ages)
        self.annuity = zeros(members.ages)
        self.annuity_left = zeros(members.ages)
        for age in range(members.workers if valuation.extra_rates else 0):
            extra += valuation.extra_rates[age]
        for age in range(members.ages):
            self.lasting.put(age, members.survival.at(age) * exp(extra))
            extra -= valuation.extra_rates[age] if valuation.extra_rates else 0.0
        for age in range(members.ages - 1, -1, -1):
            if age + 1 < members.ages:
                lives_on = self.lasting.at(age + 1) / self.lasting.at(age)
                self.annuity_left.put(age, self.yearly * lives_on * self.annuity.at(age + 1))
            self.annuity.put(age, (age >= members.workers) + self.annuity_left.at(age))
        return 0

    cdef void open(self, const double* entry, Py_ssize_t ages, lanes_out opening) noexcept nogil:
        """Start from `ages` entry accounts, and give the liabilities before any cash flow."""

    cdef void recount(self, lanes_out log_growth, lanes_out log_ratio) noexcept nogil:
        """After the year's steps, allow for each age's own rate and for the actual deaths.

        The rights were expected to cost V^e, and do cost V(h). This restates the year as that of a
        fund with one rate and no surprise, which is all that designs know: L becomes
        V(h) / e^delta, the accounts' growth is measured against V^e, and the assets stay the same.
        """

    cdef void retired_share(self, lanes_out share) noexcept nogil:
        """After any recount: the part of the liabilities that goes to next year's pensioners."""

    cdef void close_year(self, Py_ssize_t year, lanes_in growth, lanes_out benefit) noexcept nogil:
        """Give the first pension of those who retire, and start the next year.

        `growth` is that of the rights' value over the year, net of the rise in pay.
        """

    @cython.final
    cdef inline double entry_value(self, Py_ssize_t age) noexcept nogil:
        """A worker's entry account is in contributions at the level of pay on retiring."""
        return vector_exp(self.members.pay_growth * max(self.members.workers - age, 0))

    @cython.final
    cdef void opening_right(self, const double* entry, Py_ssize_t age,
                            lanes_out right) noexcept nogil:
        """A membership's rights are given. Any others are bought with the entry accounts."""
        if self.members.rights is not None:
            fill(right, self.members.rights.at(age))
        else:
            scale_into(right, entry + age * LANES, self.entry_value(age) / self.annuity.at(age))


cdef class Rights(Ledger):
    """All rights are adjusted by one factor, so they are stored divided by its running product."""

    cdef Transfers transfers
    cdef Py_ssize_t year
    # A row for each cohort that ever is a member, the last to join first.
    cdef Array rights
    # By age: the right that a contribution of 1 buys.
    cdef Array bought
    # By age, for this year: the right that a worker earns, and a cohort's weight in a sum.
    cdef Array earned, worth
    # By age, per unit of a right's value: how much less risk it takes than the youngest's, what
    # its own rate adds to its cost, and what the actual deaths add to that.
    cdef Array less_risk, own_rate, own_deaths
    # Likewise, its whole cost if it is in payment next year, and otherwise 0.
    cdef Array cost_if_retired
    cdef Array state_rows
    cdef double* index
    # Each path's own `yearly`, which a design may move.
    cdef double* own_yearly

    cdef int init(self, Members members, Valuation valuation, Transfers transfers) except -1:
        Ledger.init(self, members, valuation, transfers)
        self.transfers = transfers
        self.rights = scratch(members.years + members.ages)
        self.bought = zeros(members.workers)
        self.earned = zeros(members.workers)
        self.worth = zeros(members.ages)
        self.state_rows = scratch(5)
        self.liabilities = self.state_rows.row(0)
        self.subsidy = NULL if members.accruals is None else self.state_rows.row(1)
        self.index = self.state_rows.row(2)
        self.own_yearly = self.state_rows.row(3)
        self.risk_taken = NULL if members.derisking is None else self.state_rows.row(4)
        self.needs_recount = members.derisking is not None or members.outliving is not None
        for age in range(members.workers):
            self.bought.put(age, 1.0 / self.annuity.at(age))
        self.less_risk = zeros(members.ages)
        self.own_rate = zeros(members.ages)
        self.own_deaths = zeros(members.ages)
        for age in range(members.ages):
            if members.derisking is not None:
                self.less_risk.put(age, members.derisking.at(0) - members.derisking.at(age))
            if valuation.extra_rates:
                self.own_rate.put(age, expm1(valuation.extra_rates[age]))
            if members.outliving is not None:
                self.own_deaths.put(
                    age, (1.0 + self.own_rate.at(age)) * (members.outliving.at(age) - 1.0)
                )
        self.cost_if_retired = zeros(members.ages)
        for age in range(members.workers - 1, members.ages):
            self.cost_if_retired.put(age, 1.0 + self.own_rate.at(age) + self.own_deaths.at(age))
        return 0

    @cython.final
    cdef inline double* right(self, Py_ssize_t age) noexcept nogil:
        """B_k over the index."""
        return self.rights.row(self.members.years - self.year + age)

    cdef void open(self, const double* entry, Py_ssize_t ages, lanes_out opening) noexcept nogil:
        cdef const double* headcounts = self.members.headcounts.cell(0, 0)
        self.year = 0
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
        self.value_times(self.own_rate, expected)
        add_multiple(1.0, self.liabilities, expected)
        self.value_times(self.own_deaths, cost)
        add_multiple(1.0, expected, cost)
        log_ratio_row(self.liabilities, expected, logs)
        add_multiple(1.0, logs, log_growth)
        log_ratio_row(expected, cost, logs)
        add_multiple(1.0, logs, log_ratio)
        copy(self.liabilities, cost)

    cdef void retired_share(self, lanes_out share) noexcept nogil:
        cdef double retired[LANES]
        self.value_times(self.cost_if_retired, retired)
        divide_row(retired, self.liabilities, share)

    cdef void close_year(self, Py_ssize_t year, lanes_in growth, lanes_out benefit) noexcept nogil:
        self.grow_older()
        self.adjust(growth)
        copy(benefit, self.right(self.members.workers))
        multiply(self.index, benefit)
        self.start_year()

    @cython.final
    cdef inline void grow_older(self) noexcept nogil:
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
        self.value_times(self.less_risk, forgone)
        divide_row(forgone, self.liabilities, share)
        fill(self.risk_taken, self.members.derisking.at(0))
        add_multiple(-1.0, share, self.risk_taken)

    cdef void value_times(self, Array factors, lanes_out total) noexcept nogil:
        """The sum over all ages of their part of L, times their factor."""
        cdef const double* headcounts = self.members.headcounts.cell(self.year, 0)
        for age in range(self.members.ages):
            self.worth.put(age, headcounts[age] * self.annuity_left.at(age) * factors.at(age))
        self.sum_rights(self.worth.cell(0, 0), 0, total)

    @cython.final
    cdef void pensions_due(self, lanes_out total) noexcept nogil:
        self.sum_rights(self.members.headcounts.cell(self.year, 0), self.members.workers, total)

    @cython.final
    cdef void sum_rights(self, const double* weights, Py_ssize_t youngest,
                         lanes_out total) noexcept nogil:
        """Weights are by age. Most factors are 0 for workers, as are a closed fund's counts."""
        cdef Py_ssize_t oldest = self.members.ages - 1
        while youngest < oldest and weights[youngest] == 0.0:
            youngest += 1
        weighted_sum(weights + youngest, self.right(youngest), oldest + 1 - youngest, total)
        multiply(self.index, total)

    cdef void pay_in_and_value(self) noexcept nogil:
        """Workers gain their rights, and L becomes the value of all that remains to be paid."""
        cdef const double* headcounts = self.members.headcounts.cell(self.year, 0)
        cdef const double* paid = self.members.contributions.cell(self.year, 0)
        cdef const double* accruals
        cdef double subsidy = 0.0
        cdef double per_index[LANES]
        if self.members.accruals is None:
            for age in range(self.members.workers):
                self.earned.put(age, paid[age] * self.bought.at(age))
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
                self.transfers.take_out(year + workers - age, leavers / self.lasting.at(age),
                                        amount)
