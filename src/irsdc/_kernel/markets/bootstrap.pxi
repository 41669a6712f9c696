# A circular block bootstrap: each path strings together stretches of one history. Draw k of the
# stream picks the period at which stretch k starts.

cdef enum:
    STRETCH_STREAM = 5


@cython.final
cdef class BootstrapFeed(Feed):
    cdef Steps starts
    cdef Py_ssize_t length, periods
    # The history and then a stretch's length of it again, so that no stretch has to wrap round.
    cdef Array stock_history, cash_history
    cdef Py_ssize_t start[LANES]

    cdef int init(self, Draws draws, market) except -1:
        self.starts = Steps().init(1, draws, STRETCH_STREAM, NO_SOURCE)
        self.length = round(market.block_years * market.steps_per_year)
        self.periods = len(market.stock_returns)
        require(self.length > 0 and self.periods > 0, "a stretch of at least one step")
        self.stock_history = reading(np.resize(market.stock_returns, self.periods + self.length), 1)
        self.cash_history = reading(np.resize(market.cash_returns, self.periods + self.length), 1)
        self.constant_cash = market.cash_returns if isinstance(market.cash_returns, float) else None
        return 0

    cdef void supply(self, Py_ssize_t block, Py_ssize_t year, MarketYear* out) noexcept nogil:
        cdef Py_ssize_t steps = self.market.steps_per_year, offset
        cdef const uint32_t* words
        for step in range(steps):
            offset = (year * steps + step) % self.length
            if offset == 0:
                words = self.starts.words(block, (year * steps + step) // self.length)
                for lane in range(LANES):
                    self.start[lane] = <Py_ssize_t>(uniform(words[lane]) * self.periods)
            gather(self.stock_history.cell(offset, 0), self.start, self.stock.row(step))
            if out.cash_stride:
                gather(self.cash_history.cell(offset, 0), self.start, self.cash.row(step))


cdef inline void gather(lanes_in values, const Py_ssize_t* places, lanes_out out) noexcept nogil:
    for lane in range(LANES):
        out[lane] = values[places[lane]]
