# Numbers that the user gives, with a row for each path and a column for each step.

@cython.final
cdef class PathTable:
    """Turns a year of some rows on its side, so that the paths are innermost."""

    cdef const double[:, ::1] values
    cdef const int64_t[::1] path_ids
    cdef Py_ssize_t steps

    def __init__(self, MarketRules rules, Draws draws, const double[:, ::1] values not None):
        require(0 <= np.min(draws.path_ids) and np.max(draws.path_ids) < values.shape[0]
                and rules.years * rules.steps_per_year <= values.shape[1], "a row for each path")
        self.values = values
        self.path_ids = draws.path_ids
        self.steps = rules.steps_per_year

    cdef void read(self, Py_ssize_t block, Py_ssize_t year, double* out) noexcept nogil:
        cdef Py_ssize_t steps = self.steps, first = year * steps
        cdef Py_ssize_t later = min(2 * steps, self.values.shape[1] - first)
        cdef const double* row
        for lane in range(LANES):
            row = &self.values[in_lane(self.path_ids, block, lane), first]
            for step in range(steps):
                out[step * LANES + lane] = row[step]
            # The processor cannot follow this many rows at once by itself.
            for step in range(steps + 4, later, 7):
                prefetch(row + step)


@cython.final
cdef class ScenariosFeed(Feed):
    cdef PathTable stock_returns, cash_returns

    def __init__(self, MarketRules rules, Draws draws not None, market):
        Feed.__init__(self, rules, len(draws.path_ids), market.cash_returns)
        self.stock_returns = PathTable(rules, draws, market.stock_returns)
        if self.rows.cash_stride:
            self.cash_returns = PathTable(rules, draws, market.cash_returns)

    cdef void supply(self, Py_ssize_t block, Py_ssize_t year, MarketYear* out) noexcept nogil:
        self.stock_returns.read(block, year, &self.stock[0, 0])
        if out.cash_stride:
            self.cash_returns.read(block, year, &self.cash[0, 0])


@cython.final
cdef class GivenShocksFeed(Feed):
    """Black-Scholes on the user's own shocks."""

    cdef PathTable shocks
    cdef double[:, ::1] this_year

    def __init__(self, MarketRules rules, Draws draws not None, shocks):
        Feed.__init__(self, rules, len(draws.path_ids), rules.r / rules.steps_per_year)
        self.shocks = PathTable(rules, draws, shocks)
        self.this_year = scratch(rules.steps_per_year)

    cdef void supply(self, Py_ssize_t block, Py_ssize_t year, MarketYear* out) noexcept nogil:
        self.shocks.read(block, year, &self.this_year[0, 0])
        out.double_shocks = &self.this_year[0, 0]
