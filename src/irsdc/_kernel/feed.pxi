# The market as the kernel sees it: a year of shocks or of returns for one block of paths.
# Stored data comes in tiles of shape (blocks, steps, LANES), so that a block is one run of memory.

cdef struct MarketRules:
    double mu
    double r
    double sigma
    Py_ssize_t steps_per_year
    Py_ssize_t years
    bint lognormal


cdef struct MarketYear:
    # The lognormal scheme reads whichever of the shocks is not NULL, and any other the returns.
    const float* single_shocks
    const double* double_shocks
    const double* stock
    const double* cash
    const double* rate
    # From one step's row to the next: LANES, or 0 for a constant.
    Py_ssize_t cash_stride
    Py_ssize_t rate_stride


cdef enum:
    FETCHES_PER_YEAR = 5


ctypedef fused shock_t:
    float
    double


@cython.final
cdef class Feed:
    """Shocks drawn by `generator`, stored `shocks`, or stored returns: exactly one of the three.

    `cash` goes with `stock`, as tiles or as a number. Without `rate` the indexation rule uses r.
    """

    cdef MarketRules market
    cdef Py_ssize_t blocks
    cdef Generator generator
    cdef bint has_single, has_double, has_stock
    cdef const float[:, :, ::1] single_shocks
    cdef const double[:, :, ::1] double_shocks, stock, cash, rate
    cdef float[:, ::1] drawn
    cdef double[:, ::1] euler_returns
    # The stored data of a later year that is still to be prefetched.
    cdef const char* upcoming
    cdef const char* upcoming_end
    cdef Py_ssize_t lines_per_fetch

    def __init__(self, MarketRules market, Generator generator=None, shocks=None, stock=None,
                 cash=None, rate=None):
        require(market.years > 0 and market.steps_per_year > 0, "at least one step")
        require((generator is not None) + (shocks is not None) + (stock is not None) == 1,
                "one source of market data")
        self.market = market
        self.generator = generator
        self.has_stock = stock is not None
        if generator is not None:
            self.blocks = generator.blocks()
            # A year may start and end inside a group of four draws.
            self.drawn = scratch(market.steps_per_year + 6, np.float32)
        elif self.has_stock:
            require(not market.lognormal, "shocks for the lognormal scheme")
            self.blocks = len(stock)
            self.stock = self.tiles(stock)
        else:
            self.blocks = len(shocks)
            self.has_single = shocks.dtype == np.float32
            self.has_double = not self.has_single
            if self.has_single:
                self.single_shocks = self.tiles(shocks)
            else:
                self.double_shocks = self.tiles(shocks)
        if not market.lognormal:
            self.cash = self.tiles(cash if self.has_stock else market.r / market.steps_per_year)
            self.rate = self.tiles(market.r if rate is None else rate)
            self.euler_returns = scratch(market.steps_per_year)

    cdef object tiles(self, data):
        if isinstance(data, float):
            return np.full((1, 1, LANES), data)
        blocks, steps, lanes = data.shape
        require(blocks == self.blocks and lanes == LANES
                and steps >= self.market.years * self.market.steps_per_year,
                "market tiles of shape (blocks, steps, LANES)")
        return data

    cdef void load(self, Py_ssize_t block, Py_ssize_t year, MarketYear* out) noexcept nogil:
        """Point `out` at a year. A block's years must be loaded in order."""
        cdef Py_ssize_t steps = self.market.steps_per_year, first = year * steps
        out.single_shocks = NULL
        out.double_shocks = NULL
        self.upcoming = self.upcoming_end = NULL
        if self.has_stock:
            out.stock = &self.stock[block, first, 0]
            self.look_ahead(block, year, out.stock, sizeof(double))
        elif self.has_single:
            out.single_shocks = &self.single_shocks[block, first, 0]
            self.look_ahead(block, year, out.single_shocks, sizeof(float))
        elif self.has_double:
            out.double_shocks = &self.double_shocks[block, first, 0]
            self.look_ahead(block, year, out.double_shocks, sizeof(double))
        else:
            if year == 0:
                self.generator.select(block)
            self.generator.draw_normals(first // 4, (first + steps + 3) // 4, &self.drawn[0, 0])
            out.single_shocks = &self.drawn[first % 4, 0]
        if self.market.lognormal:
            return

        if not self.has_stock:
            out.stock = &self.euler_returns[0, 0]
            if self.has_double:
                euler_returns(&self.market, out.double_shocks, &self.euler_returns[0, 0])
            else:
                euler_returns(&self.market, out.single_shocks, &self.euler_returns[0, 0])
        out.cash_stride = LANES if self.cash.shape[1] > 1 else 0
        out.rate_stride = LANES if self.rate.shape[1] > 1 else 0
        out.cash = &self.cash[min(block, self.cash.shape[0] - 1),
                              min(first, self.cash.shape[1] - 1), 0]
        out.rate = &self.rate[min(block, self.rate.shape[0] - 1),
                              min(first, self.rate.shape[1] - 1), 0]

    cdef inline void look_ahead(self, Py_ssize_t block, Py_ssize_t year, const void* data,
                                Py_ssize_t itemsize) noexcept nogil:
        cdef Py_ssize_t size = self.market.steps_per_year * LANES * itemsize
        # The next block follows in memory, so the look may run on into it.
        if year + 2 < (self.blocks - block) * self.market.years:
            self.upcoming = <const char*>data + 2 * size
            self.upcoming_end = self.upcoming + size
            self.lines_per_fetch = size // (64 * FETCHES_PER_YEAR) + 1

    cdef inline void fetch_ahead(self) noexcept nogil:
        """Ask for the next slice of a later year's data.

        A processor has few requests in flight, so a whole year at once would stall it. Called
        between the stages of a year, this keeps memory busy through the arithmetic.
        """
        cdef Py_ssize_t lines = min(self.lines_per_fetch, (self.upcoming_end - self.upcoming) // 64)
        if lines:
            for line in range(lines):
                prefetch(self.upcoming + 64 * line)
            self.upcoming += 64 * lines


cdef inline void read_row(const shock_t* shocks, lanes_out out) noexcept nogil:
    if shock_t is float:
        widen_row(shocks, out)
    else:
        copy(out, shocks)


cdef inline void euler_returns(const MarketRules* market, const shock_t* shocks,
                               lanes_out stock) noexcept nogil:
    cdef double drift = market.mu / market.steps_per_year
    cdef double volatility = market.sigma / sqrt(market.steps_per_year)
    cdef double row[LANES]
    for step in range(market.steps_per_year):
        read_row(shocks + step * LANES, row)
        for lane in range(LANES):
            stock[step * LANES + lane] = muladd(volatility, row[lane], drift)
