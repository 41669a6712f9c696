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
                 double opening, Lifetimes lifetimes, double payout):
        Simulation.__init__(self, feed, entry, utility, outputs)
        self.pay_for_life(lifetimes)
        self.payout = payout
        self.stepper = constant_mix(self.feed.market, share)
        self.ledger = EqualCohorts(self.generations, self.horizon, contribution, opening)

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
                scale_into(&self.benefits[year, 0], account, self.payout, LANES)
                self.end_year(block, year)


@cython.final
cdef class SelfFinancingSavers(Simulation):
    """Merton's life cycle where cash does not earn r, so that each account needs its own steps.

    Only the account B earns anything. With Y the contributions still to come, valued at r, it holds
    share * max(B + Y, 0) in stock and the rest in cash. A benefit of 0 or less is ruin. `entry`
    holds total wealth, and future[k] is Y after k years of service, before that year's payment.
    """

    cdef double share, payout
    cdef const double[::1] contributions, future
    # A pensioner has no contributions to come, and simply holds the share.
    cdef Stepper pensioner
    # A ring: the generation that retires after year t has row t mod N.
    cdef double[:, ::1] accounts

    def __init__(self, feed, entry, utility, outputs, double share,
                 const double[::1] contributions not None, const double[::1] future not None,
                 Lifetimes lifetimes, double payout):
        Simulation.__init__(self, feed, entry, utility, outputs)
        self.pay_for_life(lifetimes)
        require(contributions.shape[0] == future.shape[0] - 1 == self.generations,
                "contributions for each age")
        require(not self.feed.market.lognormal, "simple returns")
        require(not self.outputs.by_step, "one growth rate for all accounts to record steps")
        self.share = share
        self.payout = payout
        self.contributions = contributions
        self.future = future
        self.pensioner = constant_mix(self.feed.market, share)
        self.accounts = scratch(self.generations)

    cdef void run_block(self, Py_ssize_t block, const double* entry) noexcept nogil:
        cdef MarketYear market
        cdef double* account
        cdef double* lowest = self.state.lowest
        cdef Py_ssize_t oldest = self.generations - 1
        for service in range(self.generations):
            account = &self.accounts[oldest - service, 0]
            fill(account, -self.future[service])
            add_multiple(1.0, entry + service * LANES, account)
        fill(self.state.log_ratio, 0.0)
        for year in range(self.years):
            self.feed.load(block, year, &market)
            if self.lifetimes is not None:
                if year > 0:
                    self.pensioner.advance(&market, 0, self.feed.market.steps_per_year, self.state)
                self.lifetimes.record(year, self.state.asset_growth)
            if year >= self.horizon:
                continue
            # Those who retire after the horizon are never asked for.
            for left in range(min(self.generations, self.horizon - year)):
                account = &self.accounts[(year + left) % self.generations, 0]
                self.invest(&market, oldest - left, account)
            account = &self.accounts[year % self.generations, 0]
            for lane in range(LANES):
                lowest[lane] = 0.0 if account[lane] <= 0.0 else lowest[lane]
            self.blank_if_ruined(account)
            scale_into(&self.benefits[year, 0], account, self.payout, LANES)
            fill(account, 0.0)
            self.end_year(block, year)

    cdef void invest(self, const MarketYear* year, Py_ssize_t service,
                     lanes_out account) noexcept nogil:
        """Pay into one account and carry it to the year's end."""
        cdef MarketRules market = self.feed.market
        cdef double interest = vector_exp(market.r / market.steps_per_year), share = self.share
        cdef double balance[LANES]
        cdef double held
        cdef const double* stock
        cdef const double* cash
        cdef double future = self.future[service + 1] * vector_exp(-market.r)
        cdef double contribution = self.contributions[service]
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
