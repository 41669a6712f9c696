# People who save alone, cannot borrow, and hold a stock share that depends on their age.

@cython.final
cdef class AgeingSavers(Simulation):
    """With k years of service and account B, the share is clip(shares[k] + extra[k] / B, 0, 1).

    A glide path has no extra. The life cycle without borrowing has Merton's share of the future
    contributions there, valued at the year's end and discounted to each step at r. The saver pays
    contributions[k], and the benefit is `payout` times the final account.
    """

    cdef const double[::1] shares, extra, contributions
    cdef double payout
    # A ring: the generation that retires after year t has row t mod N.
    cdef double[:, ::1] accounts

    def __init__(self, feed, entry, utility, outputs, const double[::1] shares not None,
                 const double[::1] extra not None, const double[::1] contributions not None,
                 double payout):
        Simulation.__init__(self, feed, entry, utility, outputs)
        require(shares.shape[0] == extra.shape[0] == contributions.shape[0] == self.generations,
                "a share and a contribution for each age")
        require(not self.outputs.by_step, "one growth rate for all accounts to record steps")
        self.shares = shares
        self.extra = extra
        self.contributions = contributions
        self.payout = payout
        self.accounts = scratch(self.generations)

    cdef void run_block(self, Py_ssize_t block, const double* entry) noexcept nogil:
        cdef MarketYear market
        cdef double* account
        cdef Py_ssize_t oldest = self.generations - 1
        for service in range(self.generations):
            copy(&self.accounts[oldest - service, 0], entry + service * LANES)
        for year in range(self.horizon):
            self.feed.load(block, year, &market)
            # Those who retire after the horizon are never asked for.
            for left in range(min(self.generations, self.horizon - year)):
                account = &self.accounts[(year + left) % self.generations, 0]
                self.invest(&market, oldest - left, account)
            account = &self.accounts[year % self.generations, 0]
            self.blank_if_ruined(account)
            scale_into(&self.benefits[year, 0], account, self.payout, LANES)
            fill(account, 0.0)
            self.end_year(block, year)

    cdef void invest(self, const MarketYear* year, Py_ssize_t service,
                     lanes_out account) noexcept nogil:
        """Pay a contribution into one account and carry it through the year."""
        cdef MarketRules market = self.feed.market
        cdef double dt = 1.0 / market.steps_per_year, volatility = market.sigma * sqrt(dt)
        cdef double interest = vector_exp(market.r * dt)
        cdef double share[LANES]
        cdef double shock[LANES]
        cdef double log_growth[LANES]
        cdef double growth[LANES]
        cdef double factor
        cdef const double* stock
        cdef const double* cash
        cdef double base_share = self.shares[service], contribution = self.contributions[service]
        cdef double extra = self.extra[service] * vector_exp(-market.r)
        for lane in range(LANES):
            account[lane] += contribution
        for step in range(market.steps_per_year):
            for lane in range(LANES):
                share[lane] = at_least(at_most(base_share + extra / account[lane], 1.0), 0.0)
            extra *= interest
            if market.lognormal:
                if year.double_shocks:
                    read_row(year.double_shocks + step * LANES, shock)
                else:
                    read_row(year.single_shocks + step * LANES, shock)
                for lane in range(LANES):
                    log_growth[lane] = muladd(
                        share[lane] * volatility, shock[lane],
                        dt * expected_log_return(share[lane], market.mu, market.r, market.sigma),
                    )
                exp_row(log_growth, growth)
                for lane in range(LANES):
                    account[lane] *= growth[lane]
            else:
                stock = year.stock + step * LANES
                cash = year.cash + step * year.cash_stride
                for lane in range(LANES):
                    factor = portfolio_factor(share[lane], stock[lane], cash[lane])
                    self.state.lowest[lane] = 0.0 if factor <= 0.0 else self.state.lowest[lane]
                    account[lane] *= factor
