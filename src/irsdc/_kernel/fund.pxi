# The collective fund's year.
#
# The state is the liabilities L and the surplus A - L. Fair cash flows leave the surplus alone, and
# a fund without risk keeps it at exactly 0; assets carried on their own would compound their
# rounding errors over a long horizon. Ruin makes the log funding ratio NaN, and all that follows.

# A right that falls by less than this share has met a rounding error, not a cut.
cdef double SMALLEST_CUT = 1e-12


@cython.final
cdef class Fund(Simulation):
    cdef Design design
    cdef Ledger ledger
    cdef double initial_ratio
    # Money is counted at the current year's level of pay. This turns last year's into this year's.
    cdef double deflator
    cdef bint needs_adjustments
    cdef double first_cut[LANES]

    def __init__(self, feed, entry, utility, outputs, Design design not None,
                 Members members not None, Ledger quickest not None, Lifetimes lifetimes,
                 double initial_ratio, /):
        self.init(feed, entry, utility, outputs)
        self.pay_for_life(lifetimes)
        require(members.years == self.years == self.horizon + members.ages - members.workers - 1,
                "a market that lasts until the last pension")
        require(self.generations in (members.workers, members.ages),
                "an entry account for each worker, or for each age")
        if self.outputs.net_values is not None or self.outputs.paid_in is not None:
            require(not self.outputs.by_step, "a run of its own for transfers")
            self.transfers = Transfers().init(self.horizon, members.pay_growth)
        self.design = design
        self.ledger = design.choose_ledger(quickest)
        require(self.transfers is None or isinstance(self.ledger, Rights), "rights for transfers")
        self.ledger.init(members, design.opening_increase - design.discount_rate, self.transfers)
        self.initial_ratio = initial_ratio
        self.deflator = vector_exp(-members.pay_growth)
        self.needs_adjustments = (
            lifetimes is not None or self.outputs.adjustments is not None
            or self.outputs.first_cut is not None
        )

    cdef void run_block(self, Py_ssize_t block, const double* entry) noexcept nogil:
        cdef double surplus[LANES]
        cdef double assets[LANES]
        cdef double growth[LANES]
        cdef double before[LANES]
        cdef double lowest_log[LANES]
        cdef double ratio[LANES]
        cdef double ratio_after[LANES]
        cdef double closing[LANES]
        cdef double deflator = self.deflator, inflator = 1.0 / deflator, owed
        cdef const double* liabilities = self.ledger.liabilities
        cdef const double* subsidy = self.ledger.subsidy
        cdef Block* state = self.state
        cdef bint adjusts = not self.design.adjusts_every_step
        # The funding ratio that is reported is the one before any adjustment.
        cdef const double* log_ratio = &before[0] if adjusts else &state.log_ratio[0]
        fill(self.design.increase, self.design.opening_increase)
        fill(self.first_cut, INFINITY)
        fill(lowest_log, INFINITY)
        if self.transfers is not None:
            self.transfers.open()
        self.ledger.open(entry, self.generations, closing)
        scale_into(surplus, closing, self.initial_ratio - 1.0)

        for year in range(self.years):
            # The ledger has taken in the contributions and paid the pensions.
            if subsidy:
                add_multiple(-1.0, subsidy, surplus)
            for lane in range(LANES):
                assets[lane] = liabilities[lane] + surplus[lane]
                state.lowest[lane] = 0.0 if assets[lane] <= 0.0 else state.lowest[lane]
            if self.transfers is not None:
                self.transfers.start_year(assets)
            log_ratio_row(assets, liabilities, state.log_ratio)
            self.feed.fetch_ahead()

            # The assets take the year's steps.
            self.pass_year(self.design.stepper, block, year, state.account_growth)
            self.feed.fetch_ahead()
            if not self.feed.market.lognormal:
                # A loss of everything in the last step has not reached the accounts yet.
                self.blank_if_ruined(state.account_growth)

            # The design settles how much the rights grow.
            if adjusts:
                self.design.adjust(state, before)
            exp_row(state.log_ratio, ratio_after)
            self.feed.fetch_ahead()
            scaled_exp_row(state.account_growth, deflator, growth)
            self.store(self.outputs.indexation, year, block, growth, inflator)
            for lane in range(LANES):
                owed = liabilities[lane] * growth[lane]
                surplus[lane] = muladd(owed, ratio_after[lane], -owed)
                lowest_log[lane] = at_most(lowest_log[lane], log_ratio[lane])
            self.feed.fetch_ahead()
            if adjusts and self.outputs.funding_ratio is not None:
                exp_row(log_ratio, ratio)
            self.store(self.outputs.funding_ratio, year, block,
                       &ratio[0] if adjusts else &ratio_after[0], 1.0)
            if self.needs_adjustments:
                self.record_adjustment(block, year)
            if year + 1 == self.years:
                copy(closing, liabilities)
                multiply(growth, closing)

            # Everyone ages a year, and the next one starts.
            self.ledger.close_year(year, growth, self.benefits.row(year))
            self.feed.fetch_ahead()
            self.end_year(block, year)

        exp_row(lowest_log, ratio)
        for lane in range(LANES):
            state.lowest[lane] = at_most(state.lowest[lane], ratio[lane])
        exp_row(log_ratio, ratio)
        # A ratio that overflows in the last year would reach no benefit, and pass unnoticed.
        add_multiple(0.0, ratio, self.benefits.row(self.horizon - 1))
        self.store(self.outputs.final_ratio, 0, block, ratio, 1.0)
        self.store(self.outputs.first_cut, 0, block, self.first_cut, 1.0)
        if self.outputs.final_liabilities is not None:
            for lane in range(LANES):
                closing[lane] *= ratio_after[lane] / ratio[lane]
            self.store(self.outputs.final_liabilities, 0, block, closing,
                       self.contribution_in(self.years))
        if self.transfers is not None:
            self.transfers.finish(self.outputs, block)

    cdef void record_adjustment(self, Py_ssize_t block, Py_ssize_t year) noexcept nogil:
        cdef double discount_rate = self.design.discount_rate, now = year + 1, cut
        cdef double logs[LANES]
        cdef double adjustment[LANES]
        for lane in range(LANES):
            logs[lane] = (
                (self.state.account_growth[lane] - discount_rate) + self.design.increase[lane]
            )
        if self.lifetimes is not None:
            self.lifetimes.record(year, logs)
        if self.outputs.first_cut is not None:
            for lane in range(LANES):
                # NaN fails the comparison, so ruin counts as a cut.
                cut = INFINITY if logs[lane] >= -SMALLEST_CUT else now
                self.first_cut[lane] = at_most(self.first_cut[lane], cut)
        if self.outputs.adjustments is not None:
            for lane in range(LANES):
                logs[lane] = 0.0 if fabs(logs[lane]) <= SMALLEST_CUT else logs[lane]
            exp_row(logs, adjustment)
            self.store(self.outputs.adjustments, year, block, adjustment, 1.0)
