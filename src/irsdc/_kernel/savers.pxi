# People who save alone and keep one stock share for life.
#
# A saver's money is counted in contributions at the level of pay in the year of retirement, so
# every generation pays in the same amounts. The first pension is `payout` times the final account,
# and with `lifetimes` the later ones follow the saver's portfolio.

@cython.final
cdef class FixedShareSavers(Simulation):
    """All generations hold one stock share, so all their savings grow alike.

    Pure DC starts empty and pays in yearly. Merton's life cycle is the same thing for total wealth,
    where cash earns r: it starts with the value of all its contributions, and pays in nothing more.
    """

    cdef Stepper stepper
    cdef EqualCohorts ledger
    cdef double payout

    def __init__(self, feed, entry, utility, outputs, double share, double contribution,
                 double opening, Lifetimes lifetimes, double payout, /):
        self.init(feed, entry, utility, outputs)
        self.pay_for_life(lifetimes)
        self.payout = payout
        self.stepper = Stepper().init(self.feed.market, share, 0.0, 0.0)
        self.ledger = EqualCohorts()
        self.ledger.init_accounts(self.generations, self.horizon, contribution, opening)

    cdef void run_block(self, Py_ssize_t block, const double* entry) noexcept nogil:
        cdef double growth[LANES]
        cdef double account[LANES]
        self.ledger.open(entry, self.generations, account)
        fill(self.state.log_ratio, 0.0)
        for year in range(self.years):
            self.pass_year(self.stepper, block, year, self.state.asset_growth)
            if self.lifetimes is not None:
                self.lifetimes.record(year, self.state.asset_growth)
            if year < self.horizon:
                exp_row(self.state.asset_growth, growth)
                self.blank_if_ruined(growth)
                self.ledger.close_year(year, growth, account)
                scale_into(self.benefits.row(year), account, self.payout)
                self.end_year(block, year)


cdef class SeparateAccounts(Simulation):
    """Savers whose accounts grow differently, so that each needs its own steps."""

    cdef Array contributions
    # A ring: the generation that retires after year t has row t mod N.
    cdef Array accounts
    # The first pension that an account of 1 buys.
    cdef double payout[LANES]

    cdef int init_accounts(self, contributions) except -1:
        self.contributions = reading(contributions, 1)
        self.accounts = scratch(self.generations)
        require(len(contributions) == self.generations, "a contribution for each age")
        return require(not self.outputs.by_step, "one growth rate for all accounts to record steps")

    cdef void invest(self, const MarketYear* year, Py_ssize_t service,
                     lanes_out account) noexcept nogil:
        """Pay a contribution into one account and carry it through the year."""

    @cython.final
    cdef inline double* account(self, Py_ssize_t year, Py_ssize_t service) noexcept nogil:
        return self.accounts.row((year + self.generations - 1 - service) % self.generations)

    @cython.final
    cdef void work(self, const MarketYear* market, Py_ssize_t year) noexcept nogil:
        """Those who retire after the horizon are never asked for."""
        for service in range(max(self.generations + year - self.horizon, 0), self.generations):
            self.invest(market, service, self.account(year, service))

    @cython.final
    cdef void retire(self, Py_ssize_t block, Py_ssize_t year) noexcept nogil:
        cdef double* account = self.account(year, self.generations - 1)
        self.blank_if_ruined(account)
        multiply(self.payout, account)
        copy(self.benefits.row(year), account)
        fill(account, 0.0)
        self.end_year(block, year)


@cython.final
cdef class SelfFinancingSavers(SeparateAccounts):
    """Merton's life cycle where cash does not earn r.

    Only the account B earns anything. With Y the contributions still to come, valued at r, it holds
    share * max(B + Y, 0) in stock and the rest in cash. A benefit of 0 or less is ruin. `entry`
    holds total wealth, and future[k] is Y after k years of service, before that year's payment.
    """

    cdef double share
    cdef Array future
    # A pensioner has no contributions to come, and simply holds the share.
    cdef Stepper pensioner

    def __init__(self, feed, entry, utility, outputs, double share, contributions, future,
                 Lifetimes lifetimes, double payout, /):
        self.init(feed, entry, utility, outputs)
        self.pay_for_life(lifetimes)
        self.init_accounts(contributions)
        require(len(future) == self.generations + 1, "future contributions for each age")
        require(not self.feed.market.lognormal, "simple returns")
        self.share = share
        fill(self.payout, payout)
        self.future = reading(future, 1)
        self.pensioner = Stepper().init(self.feed.market, share, 0.0, 0.0)

    cdef void run_block(self, Py_ssize_t block, const double* entry) noexcept nogil:
        cdef MarketYear market
        cdef double* account
        cdef double* lowest = self.state.lowest
        for service in range(self.generations):
            account = self.account(0, service)
            fill(account, -self.future.at(service))
            add_multiple(1.0, entry + service * LANES, account)
        fill(self.state.log_ratio, 0.0)
        for year in range(self.years):
            self.feed.load(block, year, &market)
            if self.lifetimes is not None:
                if year > 0:
                    self.pensioner.advance(&market, 0, self.feed.market.steps_per_year, self.state)
                self.lifetimes.record(year, self.state.asset_growth)
            if year < self.horizon:
                self.work(&market, year)
                account = self.account(year, self.generations - 1)
                for lane in range(LANES):
                    lowest[lane] = 0.0 if account[lane] <= 0.0 else lowest[lane]
                self.retire(block, year)

    cdef void invest(self, const MarketYear* year, Py_ssize_t service,
                     lanes_out account) noexcept nogil:
        cdef MarketRules market = self.feed.market
        cdef double interest = vector_exp(market.r / market.steps_per_year), share = self.share
        cdef double balance[LANES]
        cdef double held
        cdef const double* stock
        cdef const double* cash
        cdef double future = self.future.at(service + 1) * vector_exp(-market.r)
        cdef double contribution = self.contributions.at(service)
        for lane in range(LANES):
            balance[lane] = account[lane] + contribution
        for step in range(market.steps_per_year):
            stock = year.stock + step * LANES
            cash = year.cash + step * year.cash_stride
            for lane in range(LANES):
                held = share * at_least(balance[lane] + future, 0.0)
                balance[lane] = muladd(held, stock[lane] - cash[lane],
                                       muladd(balance[lane], cash[lane], balance[lane]))
            future *= interest
        copy(account, balance)
