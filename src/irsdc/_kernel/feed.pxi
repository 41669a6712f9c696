# The market as the kernel sees it: a year of shocks or of returns for one block of paths.
# Stored data comes in tiles of shape (blocks, steps, LANES), so that a block is one run of memory.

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
    """A market's subclass overrides `init` and `supply`."""

    cdef MarketRules market
    cdef Py_ssize_t blocks
    # A year's rows of simple returns and short rates, and the `MarketYear` that points at them.
    cdef Array stock, cash, rate
    cdef MarketYear rows
    # A year's shocks, moved by the surprise.
    cdef Array moved_shocks
    # The return on cash in every step, or None if `supply` writes it.
    cdef readonly object constant_cash
    cdef readonly bint rate_moves
    # The stored data of a later year that is still to be prefetched.
    cdef const char* upcoming
    cdef const char* upcoming_end
    cdef Py_ssize_t bytes_per_fetch

    def __init__(self, Rules rules not None, Draws draws not None, market, /):
        self.market = rules.market
        self.blocks = blocks_for(draws.path_ids.shape[0])
        self.constant_cash = self.market.r / self.market.steps_per_year
        if self.market.lognormal:
            self.moved_shocks = scratch(self.market.steps_per_year)
            self.init(draws, market)
            return
        self.stock = scratch(self.market.steps_per_year)
        self.cash = scratch(self.market.steps_per_year)
        self.rate = scratch(self.market.steps_per_year)
        self.init(draws, market)
        self.rows.stock = self.stock.row(0)
        self.rows.cash = self.cash.row(0)
        self.rows.rate = self.rate.row(0)
        self.rows.cash_stride = LANES if self.constant_cash is None else 0
        self.rows.rate_stride = LANES if self.rate_moves else 0
        fill(self.cash.row(0), self.constant_cash or 0.0)
        fill(self.rate.row(0), self.market.r)

    cdef int init(self, Draws draws, market) except -1:
        """Read the market. Set `constant_cash` and `rate_moves`, unless cash earns r dt."""
        raise NotImplementedError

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
            volatility = self.market.sigma / sqrt(steps)
            drift = (self.market.mu + self.market.surprise) / steps
            for step in range(steps):
                scale_shocks(out, step, volatility, drift, self.stock.row(step))
        elif self.market.surprise and self.market.lognormal:
            self.move_shocks(out)
        elif self.market.surprise:
            self.move_returns(out)

    @cython.final
    cdef void move_shocks(self, MarketYear* year) noexcept nogil:
        """To those who do not know of it, a higher drift is a run of good luck."""
        cdef double luck = self.market.surprise / self.market.sigma / sqrt(
            self.market.steps_per_year
        )
        for step in range(self.market.steps_per_year):
            scale_shocks(year, step, 1.0, luck, self.moved_shocks.row(step))
        year.single_shocks = NULL
        year.double_shocks = self.moved_shocks.row(0)

    @cython.final
    cdef void move_returns(self, MarketYear* year) noexcept nogil:
        cdef double extra = expm1(self.market.surprise / self.market.steps_per_year)
        cdef double moved[LANES]
        cdef const double* stock
        for step in range(self.market.steps_per_year):
            stock = year.stock + step * LANES
            prefetch_returns(year, step)
            for lane in range(LANES):
                moved[lane] = muladd(1.0 + stock[lane], extra, stock[lane])
            copy(self.stock.row(step), moved)
        year.stock = self.stock.row(0)
        year.next_year = 0

    def record(self, Recording recording not None, /):
        """Write all the years of all the blocks, without the surprise."""
        cdef MarketYear year = self.rows
        cdef Py_ssize_t steps = self.market.steps_per_year
        self.require_fit(recording)
        self.supply(0, 0, &year)
        require(recording.single == (year.single_shocks != NULL)
                and (recording.stock is None) == (recording.single or year.double_shocks != NULL),
                "a recording of the kind that the market supplies")
        with nogil:
            for block in range(self.blocks):
                for index in range(self.market.years):
                    self.supply(block, index, &year)
                    write_year(recording.shocks, block, index, steps,
                               <void*>year.single_shocks if recording.single
                               else <void*>year.double_shocks)
                    write_year(recording.stock, block, index, steps, year.stock)
                    write_year(recording.cash, block, index, steps, year.cash)
                    write_year(recording.rate, block, index, steps, year.rate)

    @cython.final
    cdef int require_fit(self, Recording recording) except -1:
        return require(recording.blocks == self.blocks
                       and recording.steps == self.market.years * self.market.steps_per_year
                       and (recording.cash is None) == (self.constant_cash is not None)
                       and (recording.rate is None) != self.rate_moves
                       and (recording.stock is None or not self.market.lognormal),
                       "a recording of this market")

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
    """Its market is the `Recording` of another feed."""

    cdef Recording tiles

    cdef int init(self, Draws draws, market) except -1:
        self.tiles = <Recording?>market
        self.constant_cash = self.tiles.constant_cash
        self.rate_moves = self.tiles.rate is not None
        return self.require_fit(self.tiles)

    cdef void supply(self, Py_ssize_t block, Py_ssize_t year, MarketYear* out) noexcept nogil:
        cdef Py_ssize_t first = year * self.market.steps_per_year
        if self.tiles.single:
            out.single_shocks = <float*>self.tiles.shocks.address(block, first)
            self.look_ahead(block, year, out.single_shocks, sizeof(float))
        elif self.tiles.shocks is not None:
            out.double_shocks = self.tiles.shocks.cell(block, first)
            self.look_ahead(block, year, out.double_shocks, sizeof(double))
        else:
            out.stock = self.tiles.stock.cell(block, first)
            if year + 1 < (self.blocks - block) * self.market.years:
                out.next_year = self.market.steps_per_year * LANES
        if out.cash_stride:
            out.cash = self.tiles.cash.cell(block, first)
        if out.rate_stride:
            out.rate = self.tiles.rate.cell(block, first)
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


cdef void write_year(Array tiles, Py_ssize_t block, Py_ssize_t year, Py_ssize_t steps,
                     const void* rows) noexcept nogil:
    if tiles is not None:
        memcpy(tiles.address(block, year * steps), rows, steps * tiles.strides[1])


cdef inline void read_row(const shock_t* shocks, lanes_out out) noexcept nogil:
    if shock_t is float:
        widen_row(shocks, out)
    else:
        copy(out, shocks)


cdef void scale_shocks(const MarketYear* year, Py_ssize_t step, double scale, double shift,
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
