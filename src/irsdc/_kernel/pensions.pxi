# A short cut for equal cohorts who all pay the same, for fair rights whose price never changes.
#
# The value of a worker's right then grows just as an account does. As in rights.pxi, all that is
# stored is divided by an index, here the growth of accounts. So nothing stored ever changes but for
# contributions, and those are the same for all. As in `EqualCohorts`, workers' accounts are written
# out only once in a `period`. A pensioner's row is the account with which the cohort retired.

cdef enum:
    # A usual career fits in one period, and a longer one could take the index out of range.
    LONGEST_PERIOD = 40


@cython.final
cdef class EqualPensions(Ledger):
    """`net_increase` is the planned yearly increase less the discount rate."""

    cdef Py_ssize_t period, years_since
    # The first pension that an account of 1 buys.
    cdef double payout
    # By years since entry: the value of a unit of an entry account, and the row that it opens.
    cdef double[::1] opening_value, opening_row
    # Row k: the total of the written accounts with fewer than k years of service.
    cdef double[:, ::1] totals_below
    # Each year's contribution since the accounts were written out, and the total of those.
    cdef double[:, ::1] contributions
    cdef double* paid
    # The total of the accounts opened since.
    cdef double* joiners
    cdef double* index
    cdef Pensioners pensioners

    def __init__(self, Members members not None, double net_increase):
        cdef Py_ssize_t workers = members.generations
        cdef Prices prices = Prices(members, net_increase)
        self.generations = workers
        self.period = min(workers, LONGEST_PERIOD)
        self.payout = 1.0 / prices.right[workers]
        self.pensioners = Pensioners(members)
        self.opening_value = np.multiply(prices.opening_right, prices.right[:members.ages])
        self.opening_row = self.opening_value.copy()
        cdef double pension = self.payout
        for service in range(workers, members.ages):
            self.opening_row[service] = prices.opening_right[service] / pension
            pension *= prices.yearly
            self.pensioners.in_payment.weights[service - workers] = (
                pension * prices.right[service + 1]
            )
        self.accounts = scratch(workers + 4)
        self.liabilities = &self.accounts[workers, 0]
        self.paid = &self.accounts[workers + 1, 0]
        self.joiners = &self.accounts[workers + 2, 0]
        self.index = &self.accounts[workers + 3, 0]
        self.totals_below = scratch(workers + 1)
        self.contributions = scratch(self.period + 1)

    cdef void open(self, const double* entry, Py_ssize_t ages, lanes_out opening) noexcept nogil:
        cdef double* row
        self.pensioners.clear()
        fill(opening, 0.0)
        for service in range(ages - 1, -1, -1):
            add_multiple(self.opening_value[service], entry + service * LANES, opening)
            if service < self.generations:
                row = &self.accounts[service, 0]
            else:
                row = self.pensioners.new_row()
            scale_into(row, entry + service * LANES, self.opening_row[service], LANES)
        self.restart()
        self.start_year()

    cdef void close_year(self, Py_ssize_t year, lanes_in growth, lanes_out benefit) noexcept nogil:
        self.years_since += 1
        retire(growth, &self.accounts[self.generations - self.years_since, 0], self.paid,
               self.payout, self.index, self.pensioners.new_row(), benefit)
        if self.years_since == self.period:
            self.write_out()
            self.restart()
        self.start_year()

    cdef inline void start_year(self) noexcept nogil:
        cdef double* contribution = &self.contributions[self.years_since, 0]
        cdef Py_ssize_t written = self.generations - self.years_since
        cdef double pensions[LANES]
        invert(self.index, contribution)
        self.pensioners.value(self.years_since, pensions)
        pay_in(contribution, &self.totals_below[written, 0], pensions, self.index, written,
               self.years_since, self.paid, self.joiners, self.liabilities)

    cdef void write_out(self) noexcept nogil:
        """Fold the index, and the contributions since the last time, into the rows."""
        cdef double index[LANES]
        cdef double paid[LANES]
        cdef double* account
        copy(index, self.index)
        for service in range(self.generations - 1, self.period - 1, -1):
            account = &self.accounts[service, 0]
            add(&self.accounts[service - self.period, 0], self.paid, account)
            multiply(index, account)
        fill(paid, 0.0)
        fill(&self.accounts[0, 0], 0.0)
        for service in range(1, self.period):
            account = &self.accounts[service, 0]
            add_multiple(1.0, &self.contributions[self.period - service, 0], paid)
            copy(account, paid)
            multiply(index, account)
        self.pensioners.fold_in(index)

    cdef void restart(self) noexcept nogil:
        running_totals(&self.accounts[0, 0], self.generations, &self.totals_below[0, 0])
        fill(self.index, 1.0)
        fill(self.paid, 0.0)
        fill(self.joiners, 0.0)
        self.years_since = 0


cdef inline void retire(lanes_in growth, lanes_in written, lanes_in paid, double payout,
                        lanes_out index, lanes_out row, lanes_out benefit) noexcept nogil:
    for lane in range(LANES):
        index[lane] *= growth[lane]
        row[lane] = written[lane] + paid[lane]
        benefit[lane] = payout * row[lane] * index[lane]


cdef inline void pay_in(lanes_in contribution, lanes_in written, lanes_in pensions, lanes_in index,
                        double stayers, double joined, lanes_out paid, lanes_out joiners,
                        lanes_out liabilities) noexcept nogil:
    for lane in range(LANES):
        paid[lane] += contribution[lane]
        joiners[lane] = muladd(joined, contribution[lane], joiners[lane])
        liabilities[lane] = index[lane] * (
            muladd(stayers, paid[lane], written[lane]) + (joiners[lane] + pensions[lane])
        )
