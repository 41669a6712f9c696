# Merton's jump diffusion. Over a step dt, the stock's log return is
#
#     (mu - d^2 / 2 - rate k) dt + d sqrt(dt) z + (a sum of n jumps),    n ~ Poisson(rate dt).
#
# A jump is normal with mean m and standard deviation s, and k = exp(m + s^2 / 2) - 1 keeps the
# expected return at mu. The total variance is sigma^2 = d^2 + rate (m^2 + s^2).

cdef enum:
    JUMP_COUNT_STREAM = 2
    JUMP_SIZE_STREAM = 3
    SCATTERED_JUMP_STREAM = 6
    JUMP_SOURCE = 2


cdef class JumpDiffusionFeed(Feed):
    cdef Steps shocks, counts, sizes
    cdef double drift, volatility, jump_rate, jump_mean, jump_sigma
    # A step has more than n jumps if its uniform draw is above step_levels[n].
    cdef Array step_levels
    # Under Sobol sampling, a year has more than n jumps if its normal is above year_levels[n].
    cdef Array year_levels
    cdef Waves waves
    cdef Generator scattered
    # The shocks z of the year that was supplied last.
    cdef const float* diffusion

    cdef int init(self, Draws draws, market) except -1:
        cdef Py_ssize_t steps = self.market.steps_per_year
        cdef double dt = 1.0 / steps
        cdef double rate = market.jump_rate, mean = market.jump_mean, sigma = market.jump_sigma
        cdef double variance = at_least(self.market.sigma**2 - rate * (mean**2 + sigma**2), 0.0)
        self.constant_cash = expm1(self.market.r * dt)
        self.drift = (self.market.mu - variance / 2 - rate * expm1(mean + sigma**2 / 2)) * dt
        self.volatility = sqrt(variance * dt)
        self.jump_rate, self.jump_mean, self.jump_sigma = rate, mean, sigma
        self.shocks = Steps().init(steps, draws, STOCK_STREAM, STOCK_SOURCE)
        self.counts = Steps().init(steps, draws, JUMP_COUNT_STREAM, NO_SOURCE)
        self.sizes = Steps().init(steps, draws, JUMP_SIZE_STREAM, NO_SOURCE)
        self.step_levels = poisson_distribution(rate * dt)
        if draws.sobol:
            self.waves = Waves().init(draws, JUMP_SOURCE)
            self.year_levels = normal_quantiles_of(poisson_distribution(rate))
            self.scattered = open_stream(draws, SCATTERED_JUMP_STREAM)
        return 0

    cdef void supply(self, Py_ssize_t block, Py_ssize_t year, MarketYear* out) noexcept nogil:
        cdef const float* yearly
        cdef double row[LANES]
        cdef double drift = self.drift, volatility = self.volatility
        # Until the last loop, these rows hold the log returns of the jumps alone.
        cdef double* stock = self.stock.row(0)
        memset(stock, 0, self.market.steps_per_year * LANES * sizeof(double))
        if self.jump_rate:
            yearly = yearly_normals(self.waves, block, year)
            if yearly:
                self.scatter_jumps(block, year, yearly, stock)
            else:
                self.jump_by_step(block, year, stock)
        self.diffusion = self.shocks.normals(block, year)
        for step in range(self.market.steps_per_year):
            widen_row(self.diffusion + step * LANES, row)
            for lane in range(LANES):
                row[lane] = muladd(volatility, row[lane], drift) + stock[step * LANES + lane]
            simple_returns(row, stock + step * LANES)

    @cython.final
    cdef void jump_by_step(self, Py_ssize_t block, Py_ssize_t year, lanes_out jumps) noexcept nogil:
        """Each step draws its number of jumps, and one normal for their sum."""
        cdef const uint32_t* words = self.counts.words(block, year)
        cdef const float* sizes = self.sizes.normals(block, year)
        cdef double chance[LANES]
        cdef double size[LANES]
        cdef double level, mean, deviation
        cdef uint32_t highest
        for _ in range(self.market.steps_per_year):
            highest = 0
            for lane in range(LANES):
                chance[lane] = uniform(words[lane])
                highest = max(highest, words[lane])
            widen_row(sizes, size)
            for count in range(1, self.step_levels.shape[0] + 1):
                level = self.step_levels.at(count - 1)
                if uniform(highest) <= level:
                    break
                mean, deviation = count * self.jump_mean, sqrt(count) * self.jump_sigma
                for lane in range(LANES):
                    jumps[lane] = (
                        muladd(deviation, size[lane], mean) if chance[lane] > level else jumps[lane]
                    )
            words, sizes, jumps = words + LANES, sizes + LANES, jumps + LANES

    @cython.final
    cdef void scatter_jumps(self, Py_ssize_t block, Py_ssize_t year, const float* yearly,
                            lanes_out jumps) noexcept nogil:
        """The waves set the year's number of jumps. Each then draws its step and its size."""
        cdef Py_ssize_t most = self.year_levels.shape[0], step
        cdef uint32_t words[4 * LANES]
        cdef float sizes[2 * LANES]
        cdef double normal[LANES]
        cdef double level, size
        widen_row(yearly, normal)
        cdef double highest = row_maximum(normal)
        self.scattered.select(block)
        for jump in range(most):
            level = self.year_levels.at(jump)
            if highest <= level:
                break
            self.scattered.draw_words(year * most + jump, year * most + jump + 1, words)
            box_muller(words + LANES, words + 2 * LANES, sizes, sizes + LANES)
            for lane in range(LANES):
                step = <uint64_t>words[lane] * self.market.steps_per_year >> 32
                size = muladd(self.jump_sigma, sizes[lane], self.jump_mean)
                jumps[step * LANES + lane] += size * (normal[lane] > level)


cdef Array poisson_distribution(double mean):
    """P(n <= 0), P(n <= 1), ... far enough into the tail that no draw lies beyond."""
    cdef Array levels = zeros(<Py_ssize_t>ceil(mean + 10 * sqrt(mean) + 20))
    cdef double chance = exp(-mean), total = 0.0
    for count in range(levels.shape[0]):
        total += chance
        levels.put(count, total)
        chance *= mean / (count + 1)
    return levels


cdef Array normal_quantiles_of(Array chances):
    from statistics import NormalDist

    quantile = NormalDist().inv_cdf
    cdef Array levels = zeros(chances.shape[0])
    for count in range(chances.shape[0]):
        levels.put(count, quantile(chances.at(count)) if chances.at(count) < 1 else INFINITY)
    return levels
