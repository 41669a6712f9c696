# People who save alone and keep one stock share for life.
#
# A saver's money is counted in contributions at the level of pay in the year of retirement, or at
# t = 0 if that is later. After j years of retirement the pension is payouts[j] times the account.
# With `lifetimes` the later ones follow the saver's portfolio.

cdef class Savers(Simulation):
    cdef Array payouts

    @cython.final
    cdef int draw_down(self, Lifetimes lifetimes, payouts) except -1:
        self.payouts = reading(payouts, 1)
        require(self.payouts.shape[0] >= max(self.retired, 1), "a payout for each age")
        return self.pay_for_life(lifetimes)

    @cython.final
    cdef void pay_pensioners(self, const double* entry) noexcept nogil:
        for retired_for in range(self.retired):
            scale_into(self.first_pension(-1 - retired_for),
                       entry + (self.generations + retired_for) * LANES,
                       self.payouts.at(retired_for))


@cython.final
cdef class FixedShareSavers(Savers):
    """All generations hold one stock share, so all their savings grow alike.

    Pure DC starts empty and pays in yearly. Merton's life cycle is the same thing for total wealth,
    where cash earns r: it starts with the value of all its contributions, and pays in nothing more.
    Each generation's account is counted `sizes` times.
    """

    cdef Stepper stepper
    cdef EqualCohorts ledger
    cdef Array sizes

    def __init__(self, feed, entry, utility, outputs, double share, double contribution,
                 double opening, sizes, Lifetimes lifetimes, payouts, /):
        self.init(feed, entry, utility, outputs)
        self.draw_down(lifetimes, payouts)
        self.sizes = reading(sizes, 1)
        require(self.sizes.shape[0] >= self.horizon, "a size for each generation")
        self.stepper = Stepper().init(self.feed.market, share, 0.0, 0.0)
        self.ledger = EqualCohorts()
        self.ledger.init_accounts(self.generations, self.horizon, contribution, opening)

    cdef void run_block(self, Py_ssize_t block, const double* entry) noexcept nogil:
        cdef double growth[LANES]
        cdef double account[LANES]
        self.ledger.open(entry, self.generations, account)
        self.pay_pensioners(entry)
        fill(self.state.log_ratio, 0.0)
        for year in range(self.years):
            self.pass_year(self.stepper, block, year, self.state.asset_growth)
            if self.lifetimes is not None:
                self.lifetimes.record(year, self.state.asset_growth)
            if year < self.horizon:
                exp_row(self.state.asset_growth, growth)
                self.blank_if_ruined(growth)
                self.ledger.close_year(year, growth, account)
                scale_into(self.first_pension(year), account,
                           self.sizes.at(year) * self.payouts.at(0))
                self.end_year(block, year)


cdef class SeparateAccounts(Savers):
    """Savers who differ in what they pay or earn, so that each needs an account.

    A generation's place in a table is the year at whose end it retires.
    """

    # By generation and years of service.
    cdef Array contributions
    # A ring: the generation that retires after year t has row t mod N.
    cdef Array accounts
    # The first pension that an account of 1 buys.
    cdef double payout[LANES]

    cdef int init_accounts(self, contributions) except -1:
        self.contributions = self.by_career(contributions, self.generations)
        self.accounts = scratch(self.generations)
        return require(not self.outputs.by_step, "one growth rate for all accounts to record steps")

    @cython.final
    cdef Array by_career(self, table, Py_ssize_t columns):
        cdef Array rows = reading(table, 2)
        require(rows.shape[0] >= max(self.horizon, self.generations) and rows.shape[1] == columns,
                "a career for each generation")
        return rows

    cdef void invest(self, const MarketYear* year, Py_ssize_t generation, Py_ssize_t service,
                     lanes_out account) noexcept nogil:
        """Pay a contribution into one account and carry it through the year."""

    @cython.final
    cdef inline double* account(self, Py_ssize_t year, Py_ssize_t service) noexcept nogil:
        return self.accounts.row((year + self.generations - 1 - service) % self.generations)

    @cython.final
    cdef void work(self, const MarketYear* market, Py_ssize_t year) noexcept nogil:
        """Those who retire after the horizon are never asked for."""
        cdef Py_ssize_t generation
        for service in range(max(self.generations + year - self.horizon, 0), self.generations):
            generation = year + self.generations - 1 - service
            if not self.outputs.is_vacant(self.retired + generation):
                self.invest(market, generation, service, self.account(year, service))

    @cython.final
    cdef void retire(self, Py_ssize_t block, Py_ssize_t year) noexcept nogil:
        cdef double* account = self.account(year, self.generations - 1)
        self.blank_if_ruined(account)
        multiply(self.payout, account)
        copy(self.first_pension(year), account)
        fill(account, 0.0)
        self.end_year(block, year)


@cython.final
cdef class PureDC(SeparateAccounts):
    """Pure DC on any contributions. All accounts grow alike."""

    cdef Stepper stepper
    cdef double growth[LANES]

    def __init__(self, feed, entry, utility, outputs, double share, contributions,
                 Lifetimes lifetimes, payouts, /):
        self.init(feed, entry, utility, outputs)
        self.draw_down(lifetimes, payouts)
        self.init_accounts(contributions)
        fill(self.payout, self.payouts.at(0))
        self.stepper = Stepper().init(self.feed.market, share, 0.0, 0.0)

    cdef void run_block(self, Py_ssize_t block, const double* entry) noexcept nogil:
        for service in range(self.generations):
            copy(self.account(0, service), entry + service * LANES)
        self.pay_pensioners(entry)
        fill(self.state.log_ratio, 0.0)
        for year in range(self.years):
            self.pass_year(self.stepper, block, year, self.state.asset_growth)
            if self.lifetimes is not None:
                self.lifetimes.record(year, self.state.asset_growth)
            if year < self.horizon:
                exp_row(self.state.asset_growth, self.growth)
                self.work(NULL, year)
                self.retire(block, year)

    cdef void invest(self, const MarketYear* year, Py_ssize_t generation, Py_ssize_t service,
                     lanes_out account) noexcept nogil:
        cdef double contribution = self.contributions.cell(generation, service)[0]
        for lane in range(LANES):
            account[lane] = (account[lane] + contribution) * self.growth[lane]


@cython.final
cdef class SelfFinancingSavers(SeparateAccounts):
    """Merton's life cycle where cash does not earn r.

    Only the account B earns anything. With Y the contributions still to come, valued at r, it holds
    share * max(B + Y, 0) in stock and the rest in cash. A benefit of 0 or less is ruin. `entry`
    holds total wealth, and `future` is Y by years of service, before that year's payment.
    """

    cdef double share
    cdef Array future
    # A pensioner has no contributions to come, and simply holds the share.
    cdef Stepper pensioner

    def __init__(self, feed, entry, utility, outputs, double share, contributions, future,
                 Lifetimes lifetimes, payouts, /):
        self.init(feed, entry, utility, outputs)
        self.draw_down(lifetimes, payouts)
        self.init_accounts(contributions)
        require(not self.feed.market.lognormal, "simple returns")
        self.share = share
        fill(self.payout, self.payouts.at(0))
        self.future = self.by_career(future, self.generations + 1)
        self.pensioner = Stepper().init(self.feed.market, share, 0.0, 0.0)

    cdef void run_block(self, Py_ssize_t block, const double* entry) noexcept nogil:
        cdef MarketYear market
        cdef double* account
        cdef double* lowest = self.state.lowest
        for service in range(self.generations):
            account = self.account(0, service)
            fill(account, -self.future.cell(self.generations - 1 - service, service)[0])
            add_multiple(1.0, entry + service * LANES, account)
        self.pay_pensioners(entry)
        fill(self.state.log_ratio, 0.0)
        fill(self.state.asset_growth, 0.0)
        for year in range(self.years):
            self.feed.load(block, year, &market)
            if self.lifetimes is not None:
                # A loss in a year without pensioners would ruin nobody.
                if year > 0 or self.retired:
                    self.pensioner.advance(&market, 0, self.feed.market.steps_per_year, self.state)
                self.lifetimes.record(year, self.state.asset_growth)
            if year < self.horizon:
                self.work(&market, year)
                account = self.account(year, self.generations - 1)
                if not self.outputs.is_vacant(self.retired + year):
                    for lane in range(LANES):
                        lowest[lane] = 0.0 if account[lane] <= 0.0 else lowest[lane]
                self.retire(block, year)

    cdef void invest(self, const MarketYear* year, Py_ssize_t generation, Py_ssize_t service,
                     lanes_out account) noexcept nogil:
        cdef MarketRules market = self.feed.market
        cdef double interest = vector_exp(market.r / market.steps_per_year), share = self.share
        cdef double balance[LANES]
        cdef double held
        cdef const double* stock
        cdef const double* cash
        cdef double future = self.future.cell(generation, service + 1)[0] * vector_exp(-market.r)
        cdef double contribution = self.contributions.cell(generation, service)[0]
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
