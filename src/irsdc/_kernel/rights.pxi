# The ledger for any plan: each cohort holds a right to a yearly pension.
#
# Money is counted in contributions at the current year's level of pay, so nothing grows with pay.
# All rights are adjusted by one factor. They are stored divided by its running product, the index,
# so that a pensioner's row is read every year but not written.

@cython.final
cdef class Members:
    """Who pays what, and who lives how long.

    `contributions` and `accruals` go by years of service; without `accruals` a contribution buys a
    right of its own value. survival[j] is the chance that a new pensioner lives j more years.
    """

    cdef const double[:, ::1] headcounts
    cdef const double[::1] contributions, accruals, survival
    cdef double pay_growth
    cdef Py_ssize_t years, generations, ages
    cdef bint fair, equal_cohorts
    # Whether a member has an account and no more, in money that does not grow with pay.
    cdef bint fair_lump_sums
    # Whether each worker pays 1.
    cdef bint all_pay_alike
    cdef Census kept_census

    def __init__(self, Py_ssize_t years, headcounts, const double[::1] contributions not None,
                 accruals, const double[::1] survival not None, double pay_growth):
        self.years = years
        self.generations = contributions.shape[0]
        self.ages = self.generations + survival.shape[0]
        self.fair = accruals is None
        self.equal_cohorts = headcounts is None
        self.headcounts = np.ones((1, self.generations)) if self.equal_cohorts else headcounts
        self.contributions = contributions
        self.accruals = contributions if self.fair else accruals
        self.survival = survival
        self.pay_growth = pay_growth
        require(0 < self.generations == self.headcounts.shape[1] == self.accruals.shape[0]
                and (self.equal_cohorts or self.headcounts.shape[0] >= years)
                and self.ages > self.generations, "a headcount a cohort")
        self.fair_lump_sums = self.fair and survival.shape[0] == 1 and pay_growth == 0
        self.all_pay_alike = True
        for service in range(self.generations):
            self.all_pay_alike &= contributions[service] == 1

    cdef Census census(self):
        """Made on first use, since only `UnequalCohorts` needs it."""
        if self.kept_census is None:
            self.kept_census = Census(self.headcounts)
        return self.kept_census

    cdef inline double headcount(self, Py_ssize_t year, Py_ssize_t service) noexcept nogil:
        """A cohort's size. For pensioners it is the number who retired, the dead included."""
        if self.equal_cohorts:
            return 1.0
        cdef Py_ssize_t retired_for = max(service - (self.generations - 1), 0)
        return self.headcounts[max(year - retired_for, 0), service - retired_for]


@cython.final
cdef class Prices:
    """What rights are worth if they rise by `net_increase` a year more than the discount rate."""

    # The value of a pension a year later, per unit of today's.
    cdef double yearly
    # By years since entry: the value of a right of 1 before that year's pension, for each member
    # counted by `Members.headcount`; and the right that a unit of an entry account opens.
    cdef double[::1] right, opening_right

    def __init__(self, Members members not None, double net_increase):
        cdef Py_ssize_t retired_for
        cdef double alive
        self.yearly = vector_exp(net_increase)
        self.right = np.zeros(members.ages + 1)
        self.opening_right = np.empty(members.ages)
        for service in range(members.ages - 1, -1, -1):
            retired_for = service - members.generations
            alive = members.survival[max(retired_for, 0)]
            self.right[service] = (
                self.yearly * self.right[service + 1] + (alive if retired_for >= 0 else 0)
            )
            # Entry accounts are in contributions at the level of pay when the cohort retires.
            self.opening_right[service] = (
                vector_exp(-members.pay_growth * retired_for) * alive / self.right[service]
            )


cdef enum:
    # The index is folded into the rights this often, before it can leave the range of floats.
    YEARS_PER_INDEX = 32


@cython.final
cdef class Pensioners:
    """A row for each retired cohort as a whole, oldest first, to be valued at fixed prices.

    The owner gives `in_payment` its weights: by years since retirement, what a row is worth once
    that year's pension has been paid.
    """

    cdef double[:, ::1] rows
    # The last `alive` rows up to `newest` still draw a pension.
    cdef Py_ssize_t newest, alive, most_alive
    cdef MovingSum in_payment

    def __init__(self, Members members not None):
        self.most_alive = members.survival.shape[0]
        self.rows = scratch(1 + self.most_alive + members.years)
        self.in_payment = MovingSum(self.most_alive)

    cdef void clear(self) noexcept nogil:
        # A moving sum needs a row, even if nobody has retired yet.
        fill(&self.rows[0, 0], 0.0)
        self.newest, self.alive = 0, 1

    cdef inline double* new_row(self) noexcept nogil:
        self.newest += 1
        self.alive = min(self.alive + 1, self.most_alive)
        return &self.rows[self.newest, 0]

    cdef void fold_in(self, lanes_in index) noexcept nogil:
        """`value` must then count its years from 0 again."""
        for ago in range(self.alive):
            multiply(index, &self.rows[self.newest - ago, 0])

    cdef inline void value(self, Py_ssize_t year, lanes_out total) noexcept nogil:
        self.in_payment.take(year, &self.rows[self.newest, 0], self.alive, total)


cdef class Rights(Ledger):
    """`net_increase` is the planned yearly increase less the discount rate."""

    cdef Members members
    cdef Transfers transfers
    cdef Py_ssize_t year, youngest_row
    cdef Prices prices
    cdef Pensioners pensioners
    # The right that a year's work earns.
    cdef double[::1] accruals
    cdef double* index
    # Each path's own `Prices.yearly`.
    cdef double* yearly

    def __init__(self, Members members not None, double net_increase, Transfers transfers):
        cdef Py_ssize_t workers = members.generations, ages = members.ages
        self.members = members
        self.transfers = transfers
        self.generations = workers
        self.prices = Prices(members, net_increase)
        self.pensioners = Pensioners(members)
        for retired_for in range(ages - workers):
            self.pensioners.in_payment.weights[retired_for] = (
                self.prices.yearly * self.prices.right[workers + retired_for + 1]
            )
        # A ring with a row for each age, and four more rows.
        self.accounts = scratch(ages + 4)
        self.liabilities = &self.accounts[ages, 0]
        self.subsidy = NULL if members.fair else &self.accounts[ages + 1, 0]
        self.index = &self.accounts[ages + 2, 0]
        self.yearly = &self.accounts[ages + 3, 0]
        self.accruals = np.array(members.accruals)
        for service in range(workers if members.fair else 0):
            self.accruals[service] /= self.prices.right[service]

    @cython.final
    cdef inline double* right(self, Py_ssize_t service) noexcept nogil:
        cdef Py_ssize_t row = self.youngest_row + service
        return &self.accounts[row if row < self.members.ages else row - self.members.ages, 0]

    cdef void open(self, const double* entry, Py_ssize_t ages, lanes_out opening) noexcept nogil:
        cdef double weight
        self.year = self.youngest_row = 0
        fill(self.index, 1.0)
        fill(self.yearly, self.prices.yearly)
        fill(opening, 0.0)
        for service in range(ages, self.members.ages):
            fill(self.right(service), 0.0)
        for service in range(ages):
            scale_into(self.right(service), entry + service * LANES,
                       self.prices.opening_right[service], LANES)
            weight = self.members.headcount(0, service) * self.prices.right[service]
            add_multiple(weight, self.right(service), opening)
            if self.transfers is not None:
                self.transfers.put_in(self.generations - service, weight, self.right(service))
        self.pensioners.clear()
        for service in range(ages - 1, self.generations - 1, -1):
            self.add_pensioners(service)
        self.start_year()

    cdef void close_year(self, Py_ssize_t year, lanes_in growth, lanes_out benefit) noexcept nogil:
        cdef const double* retiring = self.right(self.generations - 1)
        cdef double index[LANES]
        for lane in range(LANES):
            index[lane] = self.index[lane] * (growth[lane] * self.yearly[lane])
            benefit[lane] = retiring[lane] * index[lane]
        self.year = year + 1
        self.youngest_row = (self.youngest_row or self.members.ages) - 1
        fill(self.right(0), 0.0)
        self.add_pensioners(self.generations)
        if self.year % YEARS_PER_INDEX == 0:
            for service in range(self.members.ages):
                multiply(index, self.right(service))
            self.pensioners.fold_in(index)
            fill(index, 1.0)
        copy(self.index, index)
        self.start_year()

    @cython.final
    cdef inline void add_pensioners(self, Py_ssize_t service) noexcept nogil:
        scale_into(self.pensioners.new_row(), self.right(service),
                   self.members.headcount(self.year, service), LANES)

    @cython.final
    cdef void start_year(self) noexcept nogil:
        if self.transfers is not None:
            self.report_cash_flows()
        if self.year < self.members.years:
            self.accrue()

    cdef void accrue(self) noexcept nogil:
        """Grant the year's rights, and value all that remains once its pensions are paid."""
        cdef double inverse[LANES]
        cdef double total[LANES]
        cdef double headcount, weight, accrual, subsidy = 0.0
        cdef double* right
        invert(self.index, inverse)
        self.pensioners.value(self.year % YEARS_PER_INDEX, total)
        for service in range(self.generations):
            right = self.right(service)
            headcount = self.members.headcount(self.year, service)
            accrual = self.accruals[service]
            weight = headcount * self.prices.right[service]
            subsidy += weight * accrual - headcount * self.members.contributions[service]
            for lane in range(LANES):
                right[lane] = muladd(accrual, inverse[lane], right[lane])
                total[lane] = muladd(weight, right[lane], total[lane])
        multiply(self.index, total)
        copy(self.liabilities, total)
        if not self.members.fair:
            fill(self.subsidy, subsidy)

    @cython.final
    cdef void price_new_pension(self, lanes_out price) noexcept nogil:
        """The value of a right of 1 on the day of retirement."""
        cdef double total[LANES]
        cdef double alive
        fill(total, 0.0)
        for retired_for in range(self.members.survival.shape[0] - 1, -1, -1):
            alive = self.members.survival[retired_for]
            for lane in range(LANES):
                total[lane] = muladd(total[lane], self.yearly[lane], alive)
        copy(price, total)

    @cython.final
    cdef void report_cash_flows(self) noexcept nogil:
        """Tell `transfers` of the year's pensions, contributions, joiners and leavers."""
        cdef double price[LANES]
        cdef double amount[LANES]
        cdef double ones[LANES]
        cdef double headcount, leavers
        cdef Py_ssize_t year = self.year, workers = self.generations
        for service in range(workers, self.members.ages):
            copy(amount, self.index)
            multiply(self.right(service), amount)
            headcount = self.members.headcount(year, service)
            headcount *= self.members.survival[service - workers]
            self.transfers.take_out(year + workers - service, headcount, amount)
        if year == self.members.years:
            return
        fill(ones, 1.0)
        self.price_new_pension(price)
        multiply(self.index, price)
        for service in range(workers - 1, -1, -1):
            headcount = self.members.headcount(year, service)
            self.transfers.put_in(year + workers - service,
                                  headcount * self.members.contributions[service], ones)
            multiply(self.yearly, price)
            if year > 0 and service > 0:
                leavers = self.members.headcount(year - 1, service - 1) - headcount
                copy(amount, price)
                multiply(self.right(service), amount)
                self.transfers.take_out(year + workers - service, leavers, amount)
