# Equal cohorts who all pay the same for fair rights, whose price never changes.
#
# The value of a worker's right then grows just as an account does, so `EqualCohorts` keeps it. This
# adds the pensioners. Each cohort's row is the account with which it retired, divided by an index
# of the growth of accounts. The rows never change, so their value is a moving sum.

@cython.final
cdef class EqualPensions(Ledger):
    cdef EqualCohorts workers
    # Oldest first. The last `alive` rows up to `newest` still draw a pension.
    cdef Array retired
    cdef Py_ssize_t newest, alive
    cdef MovingSum in_payment
    # The first pension that an account of 1 buys.
    cdef double payout
    # By age: what turns an entry account into its row.
    cdef Array opening_row
    cdef Array state_rows
    cdef double* index

    cdef int init(self, Members members, Valuation valuation, Transfers transfers) except -1:
        cdef Py_ssize_t workers = members.workers, pensions = members.ages - workers
        Ledger.init(self, members, valuation, transfers)
        self.workers = EqualCohorts()
        self.workers.init_accounts(workers, members.years, 1.0, 0.0)
        self.retired = scratch(1 + pensions + members.years)
        self.in_payment = MovingSum().init(pensions)
        self.payout = 1.0 / self.annuity.at(workers)
        self.opening_row = zeros(members.ages)
        for age in range(workers):
            self.opening_row.put(age, self.entry_value(age))
        cdef double pension = self.payout
        for age in range(workers, members.ages):
            self.opening_row.put(age, self.entry_value(age) / (self.annuity.at(age) * pension))
            self.in_payment.weights.put(
                age - workers, members.survival.at(age) * pension * self.annuity_left.at(age)
            )
            pension *= self.yearly
        self.state_rows = scratch(2)
        self.liabilities = self.state_rows.row(0)
        self.index = self.state_rows.row(1)
        return 0

    cdef void open(self, const double* entry, Py_ssize_t ages, lanes_out opening) noexcept nogil:
        cdef Py_ssize_t workers = self.members.workers
        for age in range(workers):
            scale_into(self.workers.accounts.row(age), entry + age * LANES,
                       self.opening_row.at(age))
        self.workers.open(self.workers.accounts.row(0), workers, opening)
        # A moving sum needs a row, even if nobody has retired yet.
        fill(self.retired.row(0), 0.0)
        self.newest, self.alive = 0, 1
        for age in range(ages - 1, workers - 1, -1):
            scale_into(self.new_row(), entry + age * LANES, self.opening_row.at(age))
            add_multiple(self.members.survival.at(age) * self.entry_value(age),
                         entry + age * LANES, opening)
        fill(self.index, 1.0)
        self.value(0)

    cdef void retired_share(self, lanes_out share) noexcept nogil:
        cdef double retired[LANES]
        self.workers.oldest_account(retired)
        add_multiple(1.0, self.liabilities, retired)
        add_multiple(-1.0, self.workers.liabilities, retired)
        divide_row(retired, self.liabilities, share)

    cdef void close_year(self, Py_ssize_t year, lanes_in growth, lanes_out benefit) noexcept nogil:
        cdef double account[LANES]
        self.workers.close_year(year, growth, account)
        scale_into(benefit, account, self.payout)
        multiply(growth, self.index)
        divide_row(account, self.index, self.new_row())
        if (year + 1) % YEARS_PER_INDEX == 0:
            for ago in range(self.alive):
                multiply(self.index, self.retired.row(self.newest - ago))
            fill(self.index, 1.0)
        self.value(year + 1)

    cdef inline double* new_row(self) noexcept nogil:
        self.newest += 1
        self.alive = min(self.alive + 1, self.members.ages - self.members.workers)
        return self.retired.row(self.newest)

    cdef void value(self, Py_ssize_t year) noexcept nogil:
        cdef double total[LANES]
        self.in_payment.take(year % YEARS_PER_INDEX, self.retired.row(self.newest), self.alive,
                             total)
        add_product(self.index, total, self.workers.liabilities, self.liabilities)
