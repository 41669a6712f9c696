# A short cut for rights whose planned increase, and so whose price, never changes.
#
# The value of a worker's right then grows just as an account does, so a ledger of accounts keeps
# the workers. Only pensions in payment need a row each. As in rights.pxi, money is counted at the
# current year's level of pay, and the rows are stored divided by the index of all adjustments.

cdef enum:
    # The rows do not stay in the fastest cache, so one pass over them serves this many years.
    YEARS_PER_PASS = 4


@cython.final
cdef class AccountsAndPensions(Ledger):
    """`net_increase` is the planned yearly increase less the discount rate."""

    cdef Members members
    cdef Ledger workers
    cdef Prices prices
    # By years since retirement, the value of a pension of 1 once that year's has been paid.
    cdef double[::1] remaining
    # By year, what its new rights are worth beyond its contributions.
    cdef double[::1] subsidies
    # Whole cohorts' pensions. Those in payment are `retired` rows from `newest`, youngest first.
    cdef double[:, ::1] pensions
    cdef Py_ssize_t newest, retired
    cdef double* index
    # For each year that a pass serves, the value then of the pensions that it passed over.
    cdef double* values

    def __init__(self, Members members not None, double net_increase):
        cdef Py_ssize_t workers = members.generations
        cdef double[::1] credits = np.array(members.contributions)
        self.members = members
        self.generations = workers
        self.deflator = vector_exp(-members.pay_growth)
        self.prices = Prices(members, net_increase)
        self.remaining = np.zeros(members.ages - workers + YEARS_PER_PASS)
        for service in range(workers, members.ages):
            self.remaining[service - workers] = self.prices.yearly * self.prices.right[service + 1]
        self.subsidies = np.zeros(members.years + 1)
        for service in range(0 if members.fair else workers):
            credits[service] = members.accruals[service] * self.prices.right[service]
            for year in range(members.years):
                self.subsidies[year] += members.headcount(year, service) * (
                    credits[service] - members.contributions[service]
                )
        self.workers = accounts_ledger(members, credits)
        # The workers' opening accounts, and the other rows.
        self.accounts = scratch(workers + 3 + YEARS_PER_PASS)
        self.liabilities = &self.accounts[workers, 0]
        self.subsidy = &self.accounts[workers + 1, 0]
        self.index = &self.accounts[workers + 2, 0]
        self.values = &self.accounts[workers + 3, 0]
        self.pensions = scratch(members.years + members.ages - workers)

    cdef void open(self, const double* entry, Py_ssize_t ages, lanes_out opening) noexcept nogil:
        cdef double* row
        for service in range(self.generations):
            scale_into(&self.accounts[service, 0], entry + service * LANES,
                       self.prices.opening_right[service] * self.prices.right[service], LANES)
        self.workers.open(&self.accounts[0, 0], self.generations, opening)
        self.newest, self.retired = self.members.years, ages - self.generations
        for service in range(self.generations, ages):
            row = &self.pensions[self.newest + service - self.generations, 0]
            scale_into(row, entry + service * LANES,
                       self.prices.opening_right[service] * self.members.headcount(0, service),
                       LANES)
            add_multiple(self.prices.right[service], row, opening)
        fill(self.index, 1.0)
        fill(self.subsidy, self.subsidies[0])
        self.value(0)

    cdef void close_year(self, Py_ssize_t year, lanes_in growth, lanes_out benefit) noexcept nogil:
        cdef double factor[LANES]
        cdef double account[LANES]
        cdef double pension[LANES]
        cdef double payout = 1.0 / self.prices.right[self.generations], yearly = self.prices.yearly
        cdef double to_all = payout * self.members.headcount(year + 1, self.generations)
        cdef double* index = self.index
        scale_into(factor, growth, self.deflator, LANES)
        self.workers.close_year(year, factor, account)
        for lane in range(LANES):
            index[lane] *= yearly * factor[lane]
            benefit[lane] = payout * account[lane]
            pension[lane] = to_all * account[lane]
        self.newest -= 1
        self.retired = min(self.retired + 1, self.members.ages - self.generations)
        divide_row(pension, self.index, &self.pensions[self.newest, 0])
        if not self.members.fair:
            fill(self.subsidy, self.subsidies[year + 1])
        if (year + 1) % YEARS_PER_INDEX == 0:
            for row in range(self.newest, self.newest + self.retired):
                multiply(self.index, &self.pensions[row, 0])
            fill(self.index, 1.0)
        self.value(year + 1)

    cdef inline void value(self, Py_ssize_t year) noexcept nogil:
        """Set the liabilities, from the last pass and the cohorts that have retired since."""
        cdef Py_ssize_t since = year % YEARS_PER_PASS
        cdef const double* pensions = &self.pensions[self.newest, 0]
        cdef double total[LANES]
        if since == 0:
            for part in range(LANES // PART):
                self.pass_over(pensions + part * PART, self.values + part * PART)
        copy(total, self.values + since * LANES)
        for retired_for in range(since):
            add_multiple(self.remaining[retired_for], pensions + retired_for * LANES, total)
        multiply(self.index, total)
        add(total, self.workers.liabilities, self.liabilities)

    cdef void pass_over(self, const double* pensions, double* values) noexcept nogil:
        cdef double sums[YEARS_PER_PASS][PART]
        cdef const double* remaining = &self.remaining[0]
        for later in range(YEARS_PER_PASS):
            for lane in range(PART):
                sums[later][lane] = 0.0
        for row in range(self.retired):
            for later in range(YEARS_PER_PASS):
                for lane in range(PART):
                    sums[later][lane] = muladd(remaining[row + later], pensions[row * LANES + lane],
                                               sums[later][lane])
        for later in range(YEARS_PER_PASS):
            for lane in range(PART):
                values[later * LANES + lane] = sums[later][lane]


cdef Ledger accounts_ledger(Members members, const double[::1] credits):
    """The quickest ledger for accounts that are credited these amounts, by years of service."""
    for service in range(members.generations):
        if credits[service] != 1 or not members.equal_cohorts:
            return UnequalCohorts(members.headcounts, credits)
    return EqualCohorts(members.generations, members.years, 1.0, 0.0)
