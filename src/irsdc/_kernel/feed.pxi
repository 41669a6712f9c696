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
    # The short rate at each step's start, which the indexation rule follows in place of r.
    const double* rate
    # From one step's row to the next: LANES, or 0 for a constant.
    Py_ssize_t cash_stride
    Py_ssize_t rate_stride
    # From a row of stored returns to the same row a year later, or 0 if there is none.
    Py_ssize_t next_year


cdef enum:
    FETCHES_PER_YEAR = 5


ctypedef fused shock_t:
    float
    double


cdef class Feed:
    """A market's subclass takes (rules, draws, market), and overrides `supply`."""

    cdef MarketRules market
    cdef Py_ssize_t blocks
    # A year's rows of simple returns and short rates, and the `MarketYear` that points at them.
    cdef double[:, ::1] stock, cash, rate
    cdef MarketYear rows
    # The stored data of a later year that is still to be prefetched.
    cdef const char* upcoming
    cdef const char* upcoming_end
    cdef Py_ssize_t bytes_per_fetch

    def __init__(self, MarketRules market, Py_ssize_t paths, cash=None, bint rate_moves=False):
        """`cash` is the return of every step if it is a float. Otherwise `supply` writes it."""
        require(market.years > 0 and market.steps_per_year > 0, "at least one step")
        self.market = market
        self.blocks = blocks_for(paths)
        if market.lognormal:
            return
        self.stock = scratch(market.steps_per_year)
        self.cash = scratch(market.steps_per_year)
        self.rate = scratch(market.steps_per_year)
        self.rows.stock = &self.stock[0, 0]
        self.rows.cash = &self.cash[0, 0]
        self.rows.rate = &self.rate[0, 0]
        if isinstance(cash, float):
            fill(&self.cash[0, 0], cash)
        else:
            self.rows.cash_stride = LANES
        fill(&self.rate[0, 0], market.r)
        self.rows.rate_stride = LANES if rate_moves else 0

    cdef void supply(self, Py_ssize_t block, Py_ssize_t year, MarketYear* out) noexcept nogil:
        """Write the year's rows, or point `out` at shocks or at rows that lie elsewhere."""

    @cython.final
    cdef void load(self, Py_ssize_t block, Py_ssize_t year, MarketYear* out) noexcept nogil:
        """Point `out` at a year. A block's years must be loaded in order."""
        cdef Py_ssize_t steps = self.market.steps_per_year
        cdef double volatility, drift
        out[0] = self.rows
        self.supply(block, year, out)
        if not self.market.lognormal and (out.single_shocks or out.double_shocks):
            # Euler's scheme turns shocks into simple returns.
            volatility, drift = self.market.sigma / sqrt(steps), self.market.mu / steps
            for step in range(steps):
                scale_shocks(out, step, volatility, drift, &self.stock[step, 0])

    def record(self, empty_tiles):
        """All the years of all the blocks, as keywords of `StoredFeed`.

        `empty_tiles(dtype)` gives an array of shape (blocks, steps, LANES).
        """
        cdef MarketYear year = self.rows
        cdef Py_ssize_t steps = self.market.steps_per_year
        cdef float[:, :, ::1] singles = None
        cdef double[:, :, ::1] doubles = None, cash = None, rate = None
        self.supply(0, 0, &year)
        kept = {"cash": year.cash[0]} if year.cash else {}
        if year.single_shocks:
            singles = kept["shocks"] = self.tiles(empty_tiles(np.float32))
        else:
            doubles = self.tiles(empty_tiles(np.float64))
            kept["shocks" if year.double_shocks else "stock"] = doubles.base
        if year.cash_stride:
            cash = kept["cash"] = self.tiles(empty_tiles(np.float64))
        if year.rate_stride:
            rate = kept["rate"] = self.tiles(empty_tiles(np.float64))
        with nogil:
            for block in range(self.blocks):
                for index in range(self.market.years):
                    self.supply(block, index, &year)
                    if year.single_shocks:
                        copy_rows(&singles[block, index * steps, 0], year.single_shocks, steps)
                    else:
                        copy_rows(&doubles[block, index * steps, 0],
                                  year.double_shocks if year.double_shocks else year.stock, steps)
                    if year.cash_stride:
                        copy_rows(&cash[block, index * steps, 0], year.cash, steps)
                    if year.rate_stride:
                        copy_rows(&rate[block, index * steps, 0], year.rate, steps)
        return kept

    @cython.final
    cdef object tiles(self, data):
        require(data.shape == (self.blocks, self.market.years * self.market.steps_per_year, LANES),
                "market tiles of shape (blocks, steps, LANES)")
        return data

    @cython.final
    cdef inline void fetch_ahead(self) noexcept nogil:
        """Ask for the next slice of a later year's data.

        A processor has few requests in flight, so a whole year at once would stall it. Called
        between the stages of a year, this keeps memory busy through the arithmetic.
        """
        cdef const char* line = self.upcoming
        self.upcoming += min(self.bytes_per_fetch, self.upcoming_end - line)
        while line < self.upcoming:
            prefetch(line)
            prefetch(line + 64)
            line += 128


@cython.final
cdef class StoredFeed(Feed):
    """What another feed has recorded: `shocks`, or `stock` and what goes with it."""

    cdef const float[:, :, ::1] single_tiles
    cdef const double[:, :, ::1] double_tiles, stock_tiles, cash_tiles, rate_tiles

    def __init__(self, MarketRules market, Py_ssize_t paths, shocks=None, stock=None, cash=None,
                 rate=None):
        Feed.__init__(self, market, paths, cash, rate is not None)
        self.single_tiles = self.double_tiles = self.stock_tiles = None
        if shocks is None:
            require(not market.lognormal, "shocks for the lognormal scheme")
            self.stock_tiles = self.tiles(stock)
        elif shocks.dtype == np.float32:
            self.single_tiles = self.tiles(shocks)
        else:
            self.double_tiles = self.tiles(shocks)
        if self.rows.cash_stride:
            self.cash_tiles = self.tiles(cash)
        if self.rows.rate_stride:
            self.rate_tiles = self.tiles(rate)

    cdef void supply(self, Py_ssize_t block, Py_ssize_t year, MarketYear* out) noexcept nogil:
        cdef Py_ssize_t first = year * self.market.steps_per_year
        if self.single_tiles is not None:
            out.single_shocks = &self.single_tiles[block, first, 0]
            self.look_ahead(block, year, out.single_shocks, sizeof(float))
        elif self.double_tiles is not None:
            out.double_shocks = &self.double_tiles[block, first, 0]
            self.look_ahead(block, year, out.double_shocks, sizeof(double))
        else:
            out.stock = &self.stock_tiles[block, first, 0]
            if year + 1 < (self.blocks - block) * self.market.years:
                out.next_year = self.market.steps_per_year * LANES
        if out.cash_stride:
            out.cash = &self.cash_tiles[block, first, 0]
        if out.rate_stride:
            out.rate = &self.rate_tiles[block, first, 0]
            # The steps have their hands full with the returns.
            self.look_ahead(block, year, out.rate, sizeof(double))

    cdef inline void look_ahead(self, Py_ssize_t block, Py_ssize_t year, const void* data,
                                Py_ssize_t itemsize) noexcept nogil:
        cdef Py_ssize_t size = self.market.steps_per_year * LANES * itemsize
        self.upcoming = self.upcoming_end = NULL
        # The next block follows in memory, so the look may run on into it.
        if year + 2 < (self.blocks - block) * self.market.years:
            self.upcoming = <const char*>data + 2 * size
            self.upcoming_end = self.upcoming + size
            self.bytes_per_fetch = 128 * (size // (128 * FETCHES_PER_YEAR) + 1)


cdef inline void prefetch_returns(const MarketYear* year, Py_ssize_t step) noexcept nogil:
    """A step on returns takes long enough to hide the fetching of one a year later."""
    if year.next_year:
        prefetch_row(year.stock + step * LANES + year.next_year)
        if year.cash_stride:
            prefetch_row(year.cash + step * LANES + year.next_year)


cdef inline void copy_rows(shock_t* target, const shock_t* source, Py_ssize_t rows) noexcept nogil:
    memcpy(target, source, rows * LANES * sizeof(shock_t))


cdef inline void read_row(const shock_t* shocks, lanes_out out) noexcept nogil:
    if shock_t is float:
        widen_row(shocks, out)
    else:
        copy(out, shocks)


cdef inline void scale_shocks(const MarketYear* year, Py_ssize_t step, double scale, double shift,
                              lanes_out out) noexcept nogil:
    cdef double row[LANES]
    if year.single_shocks:
        read_row(year.single_shocks + step * LANES, row)
    else:
        read_row(year.double_shocks + step * LANES, row)
    for lane in range(LANES):
        out[lane] = muladd(scale, row[lane], shift)


cdef inline void simple_returns(lanes_in log_returns, lanes_out out) noexcept nogil:
    exp_row(log_returns, out)
    for lane in range(LANES):
        out[lane] -= 1.0
