# The collective fund's year.
#
# The state is the liabilities L and the surplus A - L. No cash flow changes the surplus, and a fund
# without risk keeps it at exactly 0; assets carried on their own would compound their rounding
# errors over a long horizon. Ruin makes the log funding ratio NaN, and with it all that follows.

@cython.final
cdef class Fund(Simulation):
    cdef Stepper stepper
    cdef Ledger ledger
    cdef double initial_ratio

    def __init__(self, feed, entry, utility, outputs, PolicyRules policy, double initial_ratio,
                 headcounts):
        Simulation.__init__(self, feed, entry, utility, outputs)
        self.stepper = Stepper(self.feed.market, policy)
        self.initial_ratio = initial_ratio
        if headcounts is None:
            self.ledger = EqualCohorts(self.generations, self.horizon, 1.0, 0.0)
        else:
            require(headcounts.shape == (self.horizon, self.generations), "a headcount a cohort")
            self.ledger = UnequalCohorts(headcounts)

    cdef void run_block(self, Py_ssize_t block, const double* entry) noexcept nogil:
        cdef double surplus[LANES]
        cdef double assets[LANES]
        cdef double growth[LANES]
        cdef double ratio[LANES]
        cdef double closing[LANES]
        cdef double contributions = self.ledger.open(entry), excess = self.initial_ratio - 1.0
        cdef const double* liabilities = self.ledger.liabilities
        cdef Block* state = self.state
        for lane in range(LANES):
            surplus[lane] = excess * (liabilities[lane] - contributions)

        for year in range(self.horizon):
            for lane in range(LANES):
                assets[lane] = liabilities[lane] + surplus[lane]
                state.lowest[lane] = 0.0 if assets[lane] <= 0.0 else state.lowest[lane]
            log_ratio_row(assets, liabilities, state.log_ratio)
            self.feed.fetch_ahead()
            self.pass_year(self.stepper, block, year, state.account_growth)
            self.feed.fetch_ahead()
            if not self.stepper.market.lognormal:
                # A loss of everything in the last step has not reached the accounts yet.
                self.blank_if_ruined(state.account_growth)
            exp_row(state.account_growth, growth)
            self.feed.fetch_ahead()
            exp_row(state.log_ratio, ratio)
            for lane in range(LANES):
                closing[lane] = liabilities[lane] * growth[lane]
                surplus[lane] = muladd(closing[lane], ratio[lane], -closing[lane])
                state.lowest[lane] = at_most(state.lowest[lane], ratio[lane])
            self.feed.fetch_ahead()
            self.outputs.funding_ratio.store(year, block, ratio, 1.0)
            self.outputs.indexation.store(year, block, growth, 1.0)
            self.ledger.close_year(year, growth, &self.benefits[year, 0])
            self.feed.fetch_ahead()
            self.end_year(block, year)
        # A ratio that overflows in the last year would reach no benefit, and pass unnoticed.
        add_multiple(0.0, ratio, &self.benefits[self.horizon - 1, 0])
        self.outputs.final_ratio.store(0, block, ratio, 1.0)
        self.outputs.final_liabilities.store(0, block, closing, self.outputs.contribution)
