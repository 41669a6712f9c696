# What happens between two cash flows: the assets follow the market, the accounts the indexation.
#
# With stock share w and rho = ln(A / L), a step of length dt credits the accounts the log return
# (m(w) + theta rho) dt, where m(w) = w (mu - r) + r - (w sigma)^2 / 2. In the lognormal scheme the
# assets earn m(w) dt + w sigma sqrt(dt) z, so m(w) cancels from
#
#     rho <- (1 - theta dt) rho + w sigma sqrt(dt) z
#
# and a step needs neither exp nor log.

@cython.final
cdef class Policy(Design):
    cdef int init(self, design) except -1:
        self.stepper.init(self.stepper.market, design.pi, design.theta, design.a)
        self.adjusts_every_step = True
        return 0


cdef struct Block:
    double log_ratio[LANES]
    # Log growth over the steps last taken.
    double asset_growth[LANES]
    double account_growth[LANES]
    # The lowest year-end funding ratio so far, and 0 once the path is ruined.
    double lowest[LANES]


@cython.final
cdef class Stepper:
    """Moves a block through the steps of a year under one policy. pi may exceed [0, 1]."""

    cdef MarketRules market
    cdef double pi, theta, dt
    # w = clip(pi + link * rho, 0, 1), or exactly pi if link is 0.
    cdef double link
    # Each path's factor on w for the year, or NULL.
    cdef const double* scale
    # passed_on[n] = 1 - (1 - theta dt)^n: how much of a surplus the accounts get in n steps.
    cdef Array passed_on

    cdef Stepper init(self, MarketRules market, double pi, double theta, double a):
        cdef double share = 0.0
        self.market = market
        self.pi = pi
        self.theta = theta
        self.link = at_most(a / market.sigma, 1e300)
        self.dt = 1.0 / market.steps_per_year
        self.passed_on = zeros(market.steps_per_year + 1)
        for steps in range(market.steps_per_year):
            share += theta * self.dt * (1.0 - share)
            self.passed_on.put(steps + 1, share)
        return self

    cdef void advance(self, const MarketYear* year, Py_ssize_t first, Py_ssize_t count,
                      Block* block) noexcept nogil:
        """Take `count` steps of the year, from step `first`."""
        if not self.market.lognormal and (self.link or self.scale):
            follow_funding_on_returns(self, year, first, count, block)
        elif not self.market.lognormal:
            hold_mix_on_returns(self, year, first, count, block)
        elif self.link and year.single_shocks:
            follow_funding(self, year.single_shocks + first * LANES, count, block)
        elif self.link:
            follow_funding(self, year.double_shocks + first * LANES, count, block)
        elif year.single_shocks:
            hold_mix(self, year.single_shocks + first * LANES, count, block)
        else:
            hold_mix(self, year.double_shocks + first * LANES, count, block)


cdef inline void linked_shares(double pi, double link, const double* scale, lanes_in log_ratio,
                               lanes_out shares) noexcept nogil:
    cdef double wanted[LANES]
    cdef double everything[LANES]
    for lane in range(LANES):
        wanted[lane] = muladd(link, log_ratio[lane], pi)
        everything[lane] = 1.0
    clip_row(wanted, everything, shares)
    if scale:
        multiply(scale, shares)


cdef inline double expected_log_return(double share, double mu, double r,
                                       double sigma) noexcept nogil:
    return muladd(share, muladd(share, -0.5 * sigma * sigma, mu - r), r)


cdef void hold_mix(Stepper stepper, const shock_t* shocks, Py_ssize_t count,
                   Block* block) noexcept nogil:
    """A constant mix is linear in the shocks: all the steps reduce to two weighted sums."""
    cdef MarketRules market = stepper.market
    cdef double share = stepper.pi
    cdef double elapsed = <double>count / market.steps_per_year
    cdef double drift = expected_log_return(share, market.mu, market.r, market.sigma) * elapsed
    cdef double volatility = share * market.sigma * sqrt(stepper.dt)
    cdef double total[LANES]
    cdef double credited[LANES]
    cdef double row[LANES]
    cdef double weight, adjustment
    cdef const double* weights = stepper.passed_on.cell(0, 0)
    # Each call is compiled for its own case.
    if stepper.theta:
        sum_shocks(shocks, sizeof(shock_t), count, True, weights, total, credited)
    else:
        sum_shocks(shocks, sizeof(shock_t), count, False, weights, total, credited)
    weight = stepper.passed_on.at(count)
    if stepper.scale:
        # Each path's own mix takes its part of the shocks here, and adds its drift below.
        multiply(stepper.scale, total)
        multiply(stepper.scale, credited)
        drift = 0.0
    for lane in range(LANES):
        adjustment = muladd(weight, block.log_ratio[lane], volatility * credited[lane])
        block.asset_growth[lane] = muladd(volatility, total[lane], drift)
        block.account_growth[lane] = drift + adjustment
        block.log_ratio[lane] += muladd(volatility, total[lane], -adjustment)
    if stepper.scale:
        scale_into(row, stepper.scale, share)
        for lane in range(LANES):
            drift = expected_log_return(row[lane], market.mu, market.r, market.sigma) * elapsed
            block.asset_growth[lane] += drift
            block.account_growth[lane] += drift


cdef void follow_funding(Stepper stepper, const shock_t* shocks, Py_ssize_t count,
                         Block* block) noexcept nogil:
    """The funding-linked rule in the lognormal scheme."""
    cdef MarketRules market = stepper.market
    cdef double pi = stepper.pi, theta = stepper.theta, link = stepper.link, dt = stepper.dt
    cdef double persistence = 1.0 - theta * dt, volatility = market.sigma * sqrt(dt)
    cdef double premium = (market.mu - market.r) * dt
    cdef double log_ratio[LANES]
    cdef double excess[LANES]
    cdef double row[LANES]
    cdef double shares[LANES]
    for lane in range(LANES):
        log_ratio[lane] = block.log_ratio[lane]
        excess[lane] = 0.0
    # One loop with a branch inside would take a third longer.
    if stepper.scale:
        for step in range(count):
            read_row(shocks + step * LANES, row)
            linked_shares(pi, link, stepper.scale, log_ratio, shares)
            take_step(shares, row, volatility, premium, persistence, excess, log_ratio)
    else:
        for step in range(count):
            read_row(shocks + step * LANES, row)
            linked_shares(pi, link, NULL, log_ratio, shares)
            take_step(shares, row, volatility, premium, persistence, excess, log_ratio)
    for lane in range(LANES):
        block.asset_growth[lane] = market.r * dt * count + excess[lane]
        block.account_growth[lane] = (
            block.asset_growth[lane] + (block.log_ratio[lane] - log_ratio[lane])
        )
        block.log_ratio[lane] = log_ratio[lane]


cdef inline void take_step(lanes_in shares, lanes_in shocks, double volatility, double premium,
                           double persistence, lanes_out excess,
                           lanes_out log_ratio) noexcept nogil:
    """`excess` is the assets' log return beyond r."""
    cdef double drag = -0.5 * volatility * volatility, share, shock
    for lane in range(LANES):
        share, shock = shares[lane], volatility * shocks[lane]
        excess[lane] = muladd(share, muladd(share, drag, premium + shock), excess[lane])
        log_ratio[lane] = muladd(share, shock, persistence * log_ratio[lane])


cdef inline double portfolio_factor(double share, double stock, double cash) noexcept nogil:
    return muladd(share, stock, muladd(1.0 - share, cash, 1.0))


cdef void hold_mix_on_returns(Stepper stepper, const MarketYear* year, Py_ssize_t first,
                              Py_ssize_t count, Block* block) noexcept nogil:
    """As `hold_mix`, on simple returns. The log return beyond the expected one moves rho."""
    cdef MarketRules market = stepper.market
    cdef double share = stepper.pi, dt = stepper.dt, weight, adjustment
    cdef double drift = expected_log_return(share, market.mu, market.r, market.sigma) * dt
    cdef double in_cash = (1.0 - share) * dt, weights = 0.0, extra
    cdef const double* stock
    cdef const double* cash
    cdef const double* rate
    cdef double factor[LANES]
    cdef double earned[LANES]
    cdef double least[LANES]
    cdef double total[LANES]
    cdef double credited[LANES]
    cdef double expected[LANES]
    for lane in range(LANES):
        total[lane] = credited[lane] = 0.0
        least[lane] = 1.0
        expected[lane] = drift * count
    for step in range(first, first + count):
        stock = year.stock + step * LANES
        cash = year.cash + step * year.cash_stride
        prefetch_returns(year, step)
        weight = stepper.passed_on.at(first + count - 1 - step)
        weights += weight
        for lane in range(LANES):
            factor[lane] = portfolio_factor(share, stock[lane], cash[lane])
            least[lane] = at_most(least[lane], factor[lane])
        log_row(factor, earned)
        for lane in range(LANES):
            total[lane] += earned[lane]
            credited[lane] = muladd(weight, earned[lane], credited[lane])
    for step in range(first, first + count if year.rate_stride else first):
        rate = year.rate + step * LANES
        weight = stepper.passed_on.at(first + count - 1 - step)
        for lane in range(LANES):
            extra = in_cash * (rate[lane] - market.r)
            expected[lane] += extra
            credited[lane] = muladd(-weight, extra, credited[lane])
    weight = stepper.passed_on.at(count)
    for lane in range(LANES):
        adjustment = muladd(weight, block.log_ratio[lane], credited[lane] - weights * drift)
        block.lowest[lane] = 0.0 if least[lane] <= 0.0 else block.lowest[lane]
        block.asset_growth[lane] = total[lane]
        block.account_growth[lane] = expected[lane] + adjustment
        block.log_ratio[lane] += (total[lane] - expected[lane]) - adjustment


cdef void follow_funding_on_returns(Stepper stepper, const MarketYear* year, Py_ssize_t first,
                                    Py_ssize_t count, Block* block) noexcept nogil:
    cdef MarketRules market = stepper.market
    cdef double pi = stepper.pi, theta = stepper.theta, link = stepper.link, dt = stepper.dt
    cdef const double* stock
    cdef const double* cash
    cdef const double* rate
    cdef double factor[LANES]
    cdef double earned[LANES]
    cdef double expected[LANES]
    cdef double shares[LANES]
    cdef double credited
    cdef Block state = block[0]
    for lane in range(LANES):
        state.asset_growth[lane] = state.account_growth[lane] = 0.0
    for step in range(first, first + count):
        stock = year.stock + step * LANES
        cash = year.cash + step * year.cash_stride
        rate = year.rate + step * year.rate_stride
        prefetch_returns(year, step)
        linked_shares(pi, link, stepper.scale, state.log_ratio, shares)
        for lane in range(LANES):
            factor[lane] = portfolio_factor(shares[lane], stock[lane], cash[lane])
            expected[lane] = expected_log_return(shares[lane], market.mu, rate[lane], market.sigma)
        log_row(factor, earned)
        for lane in range(LANES):
            credited = dt * muladd(theta, state.log_ratio[lane], expected[lane])
            state.lowest[lane] = 0.0 if factor[lane] <= 0.0 else state.lowest[lane]
            state.asset_growth[lane] += earned[lane]
            state.account_growth[lane] += credited
            state.log_ratio[lane] = (state.log_ratio[lane] - credited) + earned[lane]
    block[0] = state
