# A short cut for rights whose planned increase, and so whose price, never changes.
#
# The value of a worker's right then grows just as an account does, so a ledger of accounts keeps
# the workers. Only pensions in payment need a row each. As in rights.pxi, money is counted at the
# current year's level of pay, and the rows are stored divided by an index, here the growth of all
# accounts. A worker's account is counted in the pension that it would buy on retiring.

@cython.final
cdef class AccountsAndPensions(Ledger):
    """`net_increase` is the planned yearly increase less the discount rate."""

    cdef Members members
    cdef Ledger workers
    # Its weights are the value of a row, by years since retirement, once that year's has been paid.
    cdef MovingSum in_payment
    # By year, what its new rights are worth beyond its contributions.
    cdef double[::1] subsidies
    # Whole cohorts' pensions, oldest first. Those in payment are `retired` rows up to `newest`.
    cdef double[:, ::1] pensions
    cdef Py_ssize_t newest, retired
    cdef double* index
    # By years since entry, the account or the row that a unit of an entry account opens.
    cdef double[::1] opening
    # For pensioners, what that row is worth.
    cdef double[::1] worth
    # The value of a pension of 1 on retiring.
    cdef double annuity

    def __init__(self, Members members not None, double net_increase):
        cdef Py_ssize_t workers = members.generations
        cdef Prices prices = Prices(members, net_increase)
        cdef double[::1] credits = np.array(members.contributions)
        cdef double risen = 1.0
        self.members = members
        self.generations = workers
        self.annuity = prices.right[workers]
        self.in_payment = MovingSum(members.ages - workers)
        self.opening = prices.opening_right
        self.worth = np.empty(members.ages)
        for service in range(workers, members.ages):
            self.opening[service] *= members.headcount(0, service)
            self.worth[service] = self.opening[service] * prices.right[service]
            self.opening[service] /= risen
            risen *= prices.yearly
            self.in_payment.weights[service - workers] = risen * prices.right[service + 1]
        self.subsidies = np.zeros(members.years + 1)
        for service in range(0 if members.fair else workers):
            credits[service] = members.accruals[service] * prices.right[service]
            for year in range(members.years):
                self.subsidies[year] += members.headcount(year, service) * (
                    credits[service] - members.contributions[service]
                )
        for service in range(workers):
            credits[service] /= self.annuity
            self.opening[service] *= prices.right[service] / self.annuity
        self.workers = accounts_ledger(members, credits)
        # The workers' opening accounts, and three more rows.
        self.accounts = scratch(workers + 3)
        self.liabilities = &self.accounts[workers, 0]
        self.index = &self.accounts[workers + 1, 0]
        self.subsidy = NULL if members.fair else &self.accounts[workers + 2, 0]
        self.pensions = scratch(members.years + members.ages - workers)

    cdef void open(self, const double* entry, Py_ssize_t ages, lanes_out opening) noexcept nogil:
        cdef double workers_opening[LANES]
        for service in range(self.generations):
            scale_into(&self.accounts[service, 0], entry + service * LANES, self.opening[service],
                       LANES)
        self.workers.open(&self.accounts[0, 0], self.generations, workers_opening)
        scale_into(opening, workers_opening, self.annuity, LANES)
        self.retired = max(ages - self.generations, 1)
        self.newest = self.retired - 1
        fill(&self.pensions[0, 0], 0.0)
        for service in range(self.generations, ages):
            scale_into(&self.pensions[ages - 1 - service, 0], entry + service * LANES,
                       self.opening[service], LANES)
            add_multiple(self.worth[service], entry + service * LANES, opening)
        fill(self.index, 1.0)
        self.value(0)

    cdef void close_year(self, Py_ssize_t year, lanes_in growth, lanes_out benefit) noexcept nogil:
        cdef double* pension
        self.workers.close_year(year, growth, benefit)
        multiply(growth, self.index)
        self.newest += 1
        self.retired = min(self.retired + 1, self.members.ages - self.generations)
        pension = &self.pensions[self.newest, 0]
        divide_row(benefit, self.index, pension)
        if not self.members.equal_cohorts:
            scale(self.members.headcount(year + 1, self.generations), pension)
        if (year + 1) % YEARS_PER_INDEX == 0:
            for ago in range(self.retired):
                multiply(self.index, pension - ago * LANES)
            fill(self.index, 1.0)
        self.value(year + 1)

    cdef inline void value(self, Py_ssize_t year) noexcept nogil:
        cdef double total[LANES]
        self.in_payment.take(year, &self.pensions[self.newest, 0], self.retired, total)
        multiply(self.index, total)
        add_multiple(self.annuity, self.workers.liabilities, total)
        copy(self.liabilities, total)
        if self.subsidy:
            fill(self.subsidy, self.subsidies[year])


cdef Ledger accounts_ledger(Members members, const double[::1] credits):
    """The quickest ledger for accounts that are credited these amounts, by years of service."""
    for service in range(members.generations):
        if credits[service] != credits[0] or not members.equal_cohorts:
            return UnequalCohorts(members.headcounts, credits)
    return EqualCohorts(members.generations, members.years, credits[0], 0.0)
