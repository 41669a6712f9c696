# Numbers that the user gives, with a row for each path and a column for each step.

@cython.final
cdef class PathTable:
    """Turns a year of some rows on its side, so that the paths are innermost."""

    cdef Array values
    cdef Array path_ids
    cdef Py_ssize_t steps

    cdef PathTable init(self, MarketRules market, Draws draws, values):
        cdef int64_t path
        self.values = reading(values, 2)
        self.path_ids = draws.path_ids
        self.steps = market.steps_per_year
        require(market.years * self.steps <= self.values.shape[1], "a column for each step")
        for index in range(self.path_ids.shape[0]):
            path = (<int64_t*>self.path_ids.address(index, 0))[0]
            require(0 <= path < self.values.shape[0], "a row for each path")
        return self

    cdef void read(self, Py_ssize_t block, Py_ssize_t year, double* out) noexcept nogil:
        cdef Py_ssize_t steps = self.steps, first = year * steps
        cdef Py_ssize_t later = min(2 * steps, self.values.shape[1] - first)
        cdef const double* row
        for lane in range(LANES):
            row = self.values.cell(in_lane(self.path_ids, block, lane), first)
            for step in range(steps):
                out[step * LANES + lane] = row[step]
            # The processor cannot follow this many rows at once by itself.
            for step in range(steps + 4, later, 7):
                prefetch(row + step)


@cython.final
cdef class ScenariosFeed(Feed):
    cdef PathTable stock_returns, cash_returns

    cdef int init(self, Draws draws, market) except -1:
        self.stock_returns = PathTable().init(self.market, draws, market.stock_returns)
        self.constant_cash = market.cash_returns if isinstance(market.cash_returns, float) else None
        if self.constant_cash is None:
            self.cash_returns = PathTable().init(self.market, draws, market.cash_returns)
        return 0

    cdef void supply(self, Py_ssize_t block, Py_ssize_t year, MarketYear* out) noexcept nogil:
        self.stock_returns.read(block, year, self.stock.row(0))
        if out.cash_stride:
            self.cash_returns.read(block, year, self.cash.row(0))


@cython.final
cdef class GivenShocksFeed(Feed):
    """Black-Scholes on the user's own shocks, which stand in for the market."""

    cdef PathTable shocks
    cdef Array this_year

    cdef int init(self, Draws draws, market) except -1:
        self.shocks = PathTable().init(self.market, draws, market)
        self.this_year = scratch(self.market.steps_per_year)
        return 0

    cdef void supply(self, Py_ssize_t block, Py_ssize_t year, MarketYear* out) noexcept nogil:
        self.shocks.read(block, year, self.this_year.row(0))
        out.double_shocks = self.this_year.row(0)
