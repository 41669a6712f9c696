# Black-Scholes. It supplies the stock's shocks as they are, and the scheme decides on the step.

@cython.final
cdef class BlackScholesFeed(Feed):
    cdef Steps shocks

    cdef int init(self, Draws draws, market) except -1:
        self.shocks = Steps().init(self.market.steps_per_year, draws, STOCK_STREAM, STOCK_SOURCE)
        return 0

    cdef void supply(self, Py_ssize_t block, Py_ssize_t year, MarketYear* out) noexcept nogil:
        out.single_shocks = self.shocks.normals(block, year)
