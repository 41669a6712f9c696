# Black-Scholes. It supplies the stock's shocks as they are, and the scheme decides on the step.

@cython.final
cdef class BlackScholesFeed(Feed):
    cdef Steps shocks

    def __init__(self, MarketRules rules, Draws draws not None, market):
        Feed.__init__(self, rules, len(draws.path_ids), rules.r / rules.steps_per_year)
        self.shocks = Steps(rules.steps_per_year, draws.generator(STOCK_STREAM),
                            draws.waves(STOCK_SOURCE))

    cdef void supply(self, Py_ssize_t block, Py_ssize_t year, MarketYear* out) noexcept nogil:
        out.single_shocks = self.shocks.normals(block, year)
