# People who save alone, cannot borrow, and hold a stock share that depends on their age.

@cython.final
cdef class AgeingSavers(SeparateAccounts):
    """With k years of service and account B, the share is clip(shares[k] + extra / B, 0, 1).

    A glide path has no extra. The life cycle without borrowing has Merton's share of the future
    contributions there, valued at the year's end and discounted to each step at r. The saver buys
    the annuity of _engine/annuities.py on retiring, or at t = 0 if that is later.
    """

    cdef Array shares, extra, log_costs, slopes
    # By years since retirement at t = 0: the pension that an account of 1 buys.
    cdef Array pensioners_payouts
    cdef bint tilted, price_moves
    # In the lognormal scheme, a share w earns the log return r dt + w (p - w sigma^2 dt / 2) in a
    # step. These are the year's premiums p, and their sum.
    cdef Array premiums
    cdef double yearly_premium[LANES]
    # For an account that is all in stock this year: its growth, and its tilt's least shrinkage.
    cdef double stock_growth[LANES]
    cdef double least_shrinkage[LANES]

    def __init__(self, feed, entry, utility, outputs, shares, extra, contributions, log_costs,
                 slopes, /):
        self.init(feed, entry, utility, outputs)
        self.init_accounts(contributions)
        require(len(shares) == self.generations, "a share for each age")
        require(log_costs.shape == (max(self.retired, 1), self.years - self.horizon + 1)
                and len(slopes) == log_costs.shape[1], "a price for each pension")
        self.shares = reading(shares, 1)
        self.extra = self.by_career(extra, self.generations)
        self.tilted = extra.any()
        self.log_costs = reading(log_costs, 2)
        self.slopes = reading(slopes, 1)
        self.price_moves = slopes.any()
        cdef double rate[LANES]
        fill(rate, 0.0)
        self.price_annuity(rate, 0, self.payout)
        self.pensioners_payouts = scratch(self.retired)
        self.price_for_pensioners(rate)
        self.premiums = scratch(self.feed.market.steps_per_year)

    cdef void run_block(self, Py_ssize_t block, const double* entry) noexcept nogil:
        cdef MarketYear market
        cdef double rate[LANES]
        for service in range(self.generations):
            copy(self.account(0, service), entry + service * LANES)
        self.feed.load(block, 0, &market)
        if self.retired:
            self.buy_for_pensioners(&market, entry)
        for year in range(self.horizon):
            if self.feed.market.lognormal:
                self.read_premiums(&market)
                if self.tilted:
                    self.follow_stock()
            self.work(&market, year)
            if self.price_moves and not market.rate_stride:
                log_cash_return(&market, self.feed.market.steps_per_year, rate)
            if year + 1 < self.years:
                self.feed.load(block, year + 1, &market)
            if self.price_moves:
                self.price_annuity(market.rate if market.rate_stride else &rate[0], 0, self.payout)
            self.retire(block, year)

    cdef void buy_for_pensioners(self, const MarketYear* year, const double* entry) noexcept nogil:
        """No year has ended yet, so the first step's return on cash stands for one."""
        cdef double first_step[LANES]
        cdef double rate[LANES]
        cdef double* pension
        if self.price_moves:
            log_cash_return(year, 1, first_step)
            scale_into(rate, first_step, self.feed.market.steps_per_year)
            self.price_for_pensioners(year.rate if year.rate_stride else &rate[0])
        for retired_for in range(self.retired):
            pension = self.first_pension(-1 - retired_for)
            copy(pension, entry + (self.generations + retired_for) * LANES)
            multiply(self.pensioners_payouts.row(retired_for), pension)

    cdef void price_for_pensioners(self, lanes_in rate) noexcept nogil:
        for retired_for in range(self.retired):
            self.price_annuity(rate, retired_for, self.pensioners_payouts.row(retired_for))

    cdef void price_annuity(self, lanes_in rate, Py_ssize_t retired_for,
                            lanes_out payout) noexcept nogil:
        cdef double logs[LANES]
        cdef double cost[LANES]
        cdef double price[LANES]
        fill(price, 0.0)
        for term in range(self.slopes.shape[0] - retired_for):
            fill(logs, self.log_costs.cell(retired_for, term)[0])
            add_multiple(-self.slopes.at(term), rate, logs)
            exp_row(logs, cost)
            add_multiple(1.0, cost, price)
        invert(price, payout)

    cdef void read_premiums(self, const MarketYear* year) noexcept nogil:
        cdef MarketRules market = self.feed.market
        cdef double drift = (market.mu - market.r) / market.steps_per_year
        cdef double volatility = market.sigma / sqrt(market.steps_per_year)
        fill(self.yearly_premium, 0.0)
        for step in range(market.steps_per_year):
            scale_shocks(year, step, volatility, drift, self.premiums.row(step))
            add_multiple(1.0, self.premiums.row(step), self.yearly_premium)

    cdef void follow_stock(self) noexcept nogil:
        """The arithmetic of `grow_by_premiums` at a share of 1, so both give the same bits."""
        cdef MarketRules market = self.feed.market
        cdef double drag = 0.5 * market.sigma * market.sigma / market.steps_per_year
        cdef double lag[LANES]
        cdef double least[LANES]
        cdef double shrinkage[LANES]
        cdef const double* premium
        fill(lag, 0.0)
        fill(least, 0.0)
        for step in range(market.steps_per_year):
            premium = self.premiums.row(step)
            for lane in range(LANES):
                least[lane] = at_most(least[lane], lag[lane])
                lag[lane] += drag - premium[lane]
        exp_row(least, self.least_shrinkage)
        exp_row(lag, shrinkage)
        fill(lag, vector_exp(market.r))
        divide_row(lag, shrinkage, self.stock_growth)

    cdef bint stays_in_stock(self, double base, lanes_in tilt) noexcept nogil:
        """Whether the share is clipped at 1 all year on every path, as it is for the young."""
        for lane in range(LANES):
            if not muladd(tilt[lane], self.least_shrinkage[lane], base) >= 1.0:
                return False
        return True

    cdef void invest(self, const MarketYear* year, Py_ssize_t generation, Py_ssize_t service,
                     lanes_out account) noexcept nogil:
        cdef MarketRules market = self.feed.market
        cdef double base = self.shares.at(service)
        cdef double contribution = self.contributions.cell(generation, service)[0]
        cdef double extra = self.extra.cell(generation, service)[0] * vector_exp(-market.r)
        cdef double share = at_least(at_most(base, 1.0), 0.0)
        cdef double drag = -0.5 * market.sigma * market.sigma
        # extra / B, the part of the share that moves within the year.
        cdef double tilt[LANES]
        cdef double log_growth[LANES]
        cdef double growth[LANES]
        for lane in range(LANES):
            account[lane] += contribution
        if extra:
            for lane in range(LANES):
                tilt[lane] = extra / account[lane]
        else:
            fill(tilt, 0.0)
        if not market.lognormal:
            self.grow_by_returns(year, base, tilt, growth)
        elif extra and self.stays_in_stock(base, tilt):
            copy(growth, self.stock_growth)
        elif extra:
            self.grow_by_premiums(base, tilt, growth)
        else:
            for lane in range(LANES):
                log_growth[lane] = muladd(share, self.yearly_premium[lane],
                                          share * share * drag + market.r)
            exp_row(log_growth, growth)
        for lane in range(LANES):
            account[lane] *= growth[lane]

    cdef void grow_by_premiums(self, double base, lanes_in tilt, lanes_out growth) noexcept nogil:
        """The extra grows at r, so the tilt shrinks by just what the account earns beyond r."""
        cdef MarketRules market = self.feed.market
        cdef double drag = 0.5 * market.sigma * market.sigma / market.steps_per_year
        cdef double wanted[LANES]
        cdef double share[LANES]
        cdef double everything[LANES]
        # Minus the log return beyond r so far, and its exponential.
        cdef double lag[LANES]
        cdef double shrinkage[LANES]
        cdef const double* premium
        fill(everything, 1.0)
        fill(lag, 0.0)
        fill(shrinkage, 1.0)
        for step in range(market.steps_per_year):
            premium = self.premiums.row(step)
            for lane in range(LANES):
                wanted[lane] = muladd(tilt[lane], shrinkage[lane], base)
            clip_row(wanted, everything, share)
            for lane in range(LANES):
                lag[lane] = muladd(share[lane], muladd(share[lane], drag, -premium[lane]),
                                   lag[lane])
            exp_row(lag, shrinkage)
        fill(wanted, vector_exp(market.r))
        divide_row(wanted, shrinkage, growth)

    cdef void grow_by_returns(self, const MarketYear* year, double base, lanes_in tilt,
                              lanes_out growth) noexcept nogil:
        """Amounts are per unit of the opening account, so that no step needs a division."""
        cdef MarketRules market = self.feed.market
        cdef double interest = vector_exp(market.r / market.steps_per_year), accrued = 1.0
        cdef double wanted[LANES]
        cdef double held[LANES]
        cdef double balance[LANES]
        cdef double least[LANES]
        cdef const double* stock
        cdef const double* cash
        fill(balance, 1.0)
        fill(least, 1.0)
        for step in range(market.steps_per_year):
            stock = year.stock + step * LANES
            cash = year.cash + step * year.cash_stride
            for lane in range(LANES):
                wanted[lane] = muladd(base, balance[lane], accrued * tilt[lane])
            clip_row(wanted, balance, held)
            for lane in range(LANES):
                balance[lane] = muladd(held[lane], stock[lane] - cash[lane],
                                       muladd(balance[lane], cash[lane], balance[lane]))
                least[lane] = at_most(least[lane], balance[lane])
            accrued *= interest
        for lane in range(LANES):
            self.state.lowest[lane] = 0.0 if least[lane] <= 0.0 else self.state.lowest[lane]
        copy(growth, balance)


cdef void log_cash_return(const MarketYear* year, Py_ssize_t steps, lanes_out out) noexcept nogil:
    cdef double growth[LANES]
    fill(growth, 1.0)
    for step in range(steps):
        for lane in range(LANES):
            growth[lane] *= 1.0 + year.cash[step * year.cash_stride + lane]
    log_row(growth, out)
