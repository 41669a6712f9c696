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
    # It takes over in the year that ends at `wind_up`, and is None in a fund that stays open.
    cdef Design winding_up
    cdef Py_ssize_t wind_up
    cdef Ledger ledger
    cdef Members members
    cdef double initial_ratio
    # Money is counted at the current year's level of pay. This turns last year's into this year's.
    cdef double deflator
    cdef bint needs_adjustments
    cdef double first_cut[LANES]

    def __init__(self, feed, entry, utility, outputs, Design design not None, extra_rates,
                 Members members not None, Ledger quickest not None, Lifetimes lifetimes,
                 double initial_ratio, Design winding_up, Py_ssize_t wind_up, /):
        cdef Valuation valuation = Valuation(design.opening_increase - design.discount_rate, NULL)
        cdef Array rates
        self.init(feed, entry, utility, outputs)
        self.pay_for_life(lifetimes)
        require(members.years == self.years == self.horizon + members.ages - members.workers - 1,
                "a market that lasts until the last pension")
        require(self.generations == members.workers
                and self.retired in (0, members.ages - members.workers),
                "an entry account for each worker, or for each age")
        if extra_rates is not None:
            rates = reading(extra_rates, 1)
            require(rates.shape[0] == members.ages, "a rate for each age")
            valuation.extra_rates = rates.cell(0, 0)
        if self.outputs.net_values is not None or self.outputs.paid_in is not None:
            require(not self.outputs.by_step, "a run of its own for transfers")
            self.transfers = Transfers().init(self.retired, self.horizon, members.pay_growth)
        self.members = members
        self.design = design
        self.ledger = design.choose_ledger(quickest)
        require(isinstance(self.ledger, Rights)
                or (self.transfers is None and self.outputs.pensions_paid is None),
                "rights for cash flows")
        require(not self.retired or not isinstance(self.ledger, FlatAccounts), "pensioners' rights")
        self.ledger.init(members, valuation, self.transfers)
        self.winding_up, self.wind_up = winding_up, self.years + 1
        if winding_up is not None:
            self.wind_up = wind_up
        self.initial_ratio = initial_ratio
        self.deflator = vector_exp(-members.pay_growth)
        self.needs_adjustments = (
            lifetimes is not None or self.outputs.adjustments is not None
            or self.outputs.first_cut is not None
        )

    def fault(self):
        return self.design.fault()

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
        cdef Py_ssize_t last_year = self.members.last_year
        cdef bint adjusts = False
        # The funding ratio that is reported is the one before any adjustment.
        cdef const double* log_ratio = state.log_ratio
        fill(self.design.increase, self.design.opening_increase)
        self.design.open(min(<Py_ssize_t>LANES, self.outputs.paths - block * LANES))
        fill(self.first_cut, INFINITY)
        fill(lowest_log, INFINITY)
        if self.transfers is not None:
            self.transfers.open()
        self.open(block, entry, surplus)

        for year in range(last_year):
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

            # The assets take the year's steps, and the design settles how much the rights grow.
            if year + 1 < self.wind_up:
                adjusts = self.follow(self.design, block, year, before)
            else:
                adjusts = self.follow(self.winding_up, block, year, before)
            log_ratio = &before[0] if adjusts else &state.log_ratio[0]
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
            if year + 1 == last_year:
                copy(closing, liabilities)
                multiply(growth, closing)

            # Everyone ages a year, and the next one starts.
            self.ledger.close_year(year, growth, self.first_pension(year))
            self.feed.fetch_ahead()
            self.end_year(block, year)
            if self.outputs.pensions_paid is not None and year + 1 < self.years:
                self.record_pensions(block, year + 1)

        for year in range(last_year, self.years):
            self.stay_ended(block, year)

        exp_row(lowest_log, ratio)
        for lane in range(LANES):
            state.lowest[lane] = at_most(state.lowest[lane], ratio[lane])
        exp_row(log_ratio, ratio)
        copy(self.last_figure, ratio)
        self.store(self.outputs.final_ratio, 0, block, ratio, 1.0)
        self.store(self.outputs.first_cut, 0, block, self.first_cut, 1.0)
        self.store(self.outputs.settled, 0, block, closing, self.contribution_in(last_year))
        self.store(self.outputs.settled, 1, block, ratio_after, 1.0)
        if self.transfers is not None:
            self.transfers.finish(self.outputs, block)

    cdef void open(self, Py_ssize_t block, const double* entry, lanes_out surplus) noexcept nogil:
        cdef double owed[LANES]
        self.ledger.open(entry, self.generations + self.retired, owed)
        if self.members.rights is None:
            scale_into(surplus, owed, self.initial_ratio - 1.0)
        else:
            fill(surplus, self.members.assets)
            add_multiple(-1.0, owed, surplus)
        for retired_for in range(self.retired):
            self.ledger.opening_right(entry, self.generations + retired_for,
                                      self.first_pension(-1 - retired_for))
        if self.outputs.pensions_paid is not None:
            self.record_pensions(block, 0)

    cdef inline bint follow(self, Design design, Py_ssize_t block, Py_ssize_t year,
                            lanes_out log_ratio_before) noexcept nogil:
        """All that a design does in a year. Return whether it ends with an adjustment."""
        design.invest(self.ledger.risk_taken)
        self.pass_year(design.stepper, block, year, self.state.account_growth)
        self.feed.fetch_ahead()
        if not self.feed.market.lognormal:
            # A loss of everything in the last step has not reached the accounts yet.
            self.blank_if_ruined(self.state.account_growth)
        if self.ledger.needs_recount:
            self.ledger.recount(self.state.account_growth, self.state.log_ratio)
        if design.adjusts_every_step:
            return False
        design.adjust(self.state, log_ratio_before)
        return True

    cdef void stay_ended(self, Py_ssize_t block, Py_ssize_t year) noexcept nogil:
        """A fund with nobody left is in balance, and nothing changes."""
        cdef double ones[LANES]
        cdef double nothing[LANES]
        fill(ones, 1.0)
        self.blank_if_ruined(ones)
        scale_into(nothing, ones, 0.0)
        self.store(self.outputs.funding_ratio, year, block, ones, 1.0)
        self.store(self.outputs.adjustments, year, block, ones, 1.0)
        self.store(self.outputs.indexation, year, block, ones, 1.0)
        if year + 1 < self.years:
            self.store(self.outputs.pensions_paid, year + 1, block, nothing, 1.0)
        if self.lifetimes is not None:
            self.lifetimes.record(year, nothing)
        copy(self.first_pension(year), nothing)
        self.end_year(block, year)

    cdef void record_pensions(self, Py_ssize_t block, Py_ssize_t year) noexcept nogil:
        cdef double total[LANES]
        (<Rights>self.ledger).pensions_due(total)
        self.store(self.outputs.pensions_paid, year, block, total, self.contribution_in(year))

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
