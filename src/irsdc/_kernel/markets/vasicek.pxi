# A short rate that moves: dr = reversion (level - r) dt + rate_sigma dW, where dW is correlated
# with the stock's diffusion.
#
# The rate takes its exact Gaussian transition at each step, and cash earns the rate that held at
# the step's start. The stock is a jump diffusion, whose drift does not move with the rate.

cdef enum:
    RATE_STREAM = 4
    RATE_SOURCE = 1


@cython.final
cdef class VasicekFeed(JumpDiffusionFeed):
    cdef Steps own_shocks
    cdef double persistence, with_stock, on_its_own, opening_gap
    # The rate less its level, at the start of the next step.
    cdef double gap[LANES]

    cdef int init(self, Draws draws, market) except -1:
        cdef double dt = 1.0 / self.market.steps_per_year
        cdef double reversion = market.reversion, correlation = market.correlation
        cdef double deviation = sqrt(-expm1(-2 * reversion * dt) / (2 * reversion))
        JumpDiffusionFeed.init(self, draws, market)
        self.constant_cash = None
        self.rate_moves = True
        self.own_shocks = Steps().init(self.market.steps_per_year, draws, RATE_STREAM, RATE_SOURCE)
        self.persistence = exp(-reversion * dt)
        self.with_stock = market.rate_sigma * deviation * correlation
        self.on_its_own = market.rate_sigma * deviation * sqrt(1 - correlation**2)
        if market.initial_rate is not None:
            self.opening_gap = market.initial_rate - self.market.r
        return 0

    cdef void supply(self, Py_ssize_t block, Py_ssize_t year, MarketYear* out) noexcept nogil:
        cdef const float* own_shocks = self.own_shocks.normals(block, year)
        JumpDiffusionFeed.supply(self, block, year, out)
        if year == 0:
            fill(self.gap, self.opening_gap)
        for step in range(self.market.steps_per_year):
            self.take_step(self.diffusion + step * LANES, own_shocks + step * LANES,
                           self.gap, self.rate.row(step), self.cash.row(step))

    cdef inline void take_step(self, const float* stock_shocks, const float* own_shocks,
                               lanes_out gap, lanes_out rate, lanes_out cash) noexcept nogil:
        cdef double dt = 1.0 / self.market.steps_per_year, move
        cdef double shared[LANES]
        cdef double own[LANES]
        cdef double log_return[LANES]
        widen_row(stock_shocks, shared)
        widen_row(own_shocks, own)
        for lane in range(LANES):
            rate[lane] = self.market.r + gap[lane]
            log_return[lane] = rate[lane] * dt
            move = muladd(self.with_stock, shared[lane], self.on_its_own * own[lane])
            gap[lane] = muladd(self.persistence, gap[lane], move)
        simple_returns(log_return, cash)
