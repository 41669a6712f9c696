# Quick ledgers for lump sums on level pay, where a right is an account and all grow alike.

cdef struct Running:
    double growth_since[LANES]
    double contributions_since[LANES]
    # The total of the accounts opened since.
    double joiners[LANES]
    double liabilities[LANES]


cdef class FlatAccounts(Ledger):
    """Accounts that all get the same contribution, and are written out only once every N years.

    In between, one that existed then is worth its old value times the growth since, plus the value
    of the contributions since, and both are the same for all. Later joiners are rebuilt from the
    growth factors at the next write-out. Nothing is ever subtracted, so no digits are lost on long
    horizons.
    """

    cdef double contribution, opening
    cdef Py_ssize_t generations, horizon, years_since
    cdef Array accounts, factors
    # The accounts as last written out: `accounts`, or at first the entry accounts themselves.
    cdef const double* written
    cdef Array running_rows
    cdef Running* running

    cdef int init(self, Members members, Valuation valuation, Transfers transfers) except -1:
        return self.init_accounts(members.workers, members.years, 1.0, 0.0)

    cdef int init_accounts(self, Py_ssize_t generations, Py_ssize_t horizon, double contribution,
                           double opening) except -1:
        """A new account holds `opening`; `liabilities` is kept up only where that is 0."""
        self.generations = generations
        self.horizon = horizon
        self.contribution = contribution
        self.opening = opening
        self.accounts = scratch(generations)
        self.factors = scratch(generations)
        self.running_rows = scratch(sizeof(Running) // (LANES * sizeof(double)))
        self.running = <Running*>self.running_rows.row(0)
        self.liabilities = self.running.liabilities
        return 0

    @cython.final
    cdef void oldest_account(self, lanes_out account) noexcept nogil:
        """That of those who retire at the year's end, with this year's contribution."""
        fill(account, self.contribution)
        add_multiple(1.0, self.running.contributions_since, account)
        cdef const double* written = (
            self.written + (self.generations - 1 - self.years_since) * LANES
        )
        cdef const double* growth = self.running.growth_since
        for lane in range(LANES):
            account[lane] = muladd(written[lane], growth[lane], account[lane])

    @cython.final
    cdef void write_out(self) noexcept nogil:
        """Someone with k years of service has lived the last k growth factors."""
        cdef double grown[LANES]
        cdef double paid[LANES]
        fill(grown, 1.0)
        fill(paid, 0.0)
        fill(self.accounts.row(0), self.opening)
        for service in range(1, self.generations):
            extend_back(self.factors.row(self.generations - service), self.contribution,
                        self.opening, grown, paid, self.accounts.row(service))

    @cython.final
    cdef inline void count_from(self, const double* written) noexcept nogil:
        self.written = written
        fill(self.running.growth_since, 1.0)
        fill(self.running.contributions_since, 0.0)
        self.years_since = 0


@cython.final
cdef class EqualCohorts(FlatAccounts):
    """Costs a few operations a year, however many generations there are."""

    # Row k: the total of the written accounts with fewer than k years of service.
    cdef Array totals_below

    cdef int init_accounts(self, Py_ssize_t generations, Py_ssize_t horizon, double contribution,
                           double opening) except -1:
        self.totals_below = scratch(generations + 1)
        return FlatAccounts.init_accounts(self, generations, horizon, contribution, opening)

    cdef void open(self, const double* entry, Py_ssize_t ages, lanes_out opening) noexcept nogil:
        self.restart(entry)
        fill(opening, -self.generations * self.contribution)
        add_multiple(1.0, self.liabilities, opening)

    cdef void retired_share(self, lanes_out share) noexcept nogil:
        cdef double retiring[LANES]
        self.oldest_account(retiring)
        divide_row(retiring, self.liabilities, share)

    cdef void close_year(self, Py_ssize_t year, lanes_in growth, lanes_out benefit) noexcept nogil:
        cdef Py_ssize_t staying = self.generations - 1 - self.years_since
        cdef const double* retiring = self.written + staying * LANES
        cdef const double* older = self.totals_below.row(staying)
        cdef double contribution = self.contribution, stayers = staying
        cdef double from_joiners = self.years_since * contribution
        cdef double from_all = self.generations * contribution
        cdef double grown, paid
        cdef Running* running = self.running
        cdef double* factor = self.factors.row(self.years_since)
        for lane in range(LANES):
            grown = running.growth_since[lane] * growth[lane]
            paid = (running.contributions_since[lane] + contribution) * growth[lane]
            running.growth_since[lane] = grown
            running.contributions_since[lane] = paid
            running.joiners[lane] = (running.joiners[lane] + from_joiners) * growth[lane]
            benefit[lane] = muladd(retiring[lane], grown, paid)
            running.liabilities[lane] = muladd(
                older[lane], grown, muladd(stayers, paid, running.joiners[lane] + from_all)
            )
        copy(factor, growth)
        self.years_since += 1
        if staying == 0 and year + 1 < self.horizon:
            self.write_out()
            self.restart(self.accounts.row(0))

    cdef void restart(self, const double* written) noexcept nogil:
        self.count_from(written)
        running_totals(written, self.generations, self.totals_below.row(0))
        fill(self.liabilities, self.generations * self.contribution)
        add_multiple(1.0, self.totals_below.row(self.generations), self.liabilities)
        fill(self.running.joiners, 0.0)


cdef inline void extend_back(lanes_in factor, double contribution, double opening, lanes_out grown,
                             lanes_out paid, lanes_out account) noexcept nogil:
    for lane in range(LANES):
        grown[lane] *= factor[lane]
        paid[lane] = muladd(contribution, grown[lane], paid[lane])
        account[lane] = muladd(opening, grown[lane], paid[lane])


cdef inline void running_totals(lanes_in rows, Py_ssize_t count, lanes_out totals) noexcept nogil:
    """Row k of `totals` is the sum of the first k rows, for k up to `count`."""
    cdef double total[LANES]
    fill(total, 0.0)
    copy(totals, total)
    for row in range(count):
        add_multiple(1.0, rows + row * LANES, total)
        copy(totals + (row + 1) * LANES, total)
