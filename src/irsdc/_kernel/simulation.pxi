# What all three kinds of plan share: the loop over blocks, and what is kept of each.

cdef class Simulation:
    """One chunk of paths under one plan.

    `entry` holds the accounts at t = 0 by years since entry, in tiles of shape
    (blocks, ages, LANES), or (1, ages, LANES) if all paths share them. There are `generations` ages
    at work, and then `retired` more. The retired and the first `horizon` generations are judged,
    and the market lasts for `years`, until they have all died.
    """

    cdef Feed feed
    cdef Array entry
    cdef Utility utility
    cdef Outputs outputs
    # Both are None unless a subclass has use for them.
    cdef Lifetimes lifetimes
    cdef Transfers transfers
    cdef Py_ssize_t generations, retired, horizon, years
    # A row for each cohort, as in `Outputs`, and for those who retire after the horizon.
    cdef Array benefits
    # A subclass's last result, if an overflow there might reach no benefit and so pass unnoticed.
    cdef double last_figure[LANES]
    cdef Array state_rows
    cdef Block* state

    cdef int init(self, Feed feed, entry, Utility utility, Outputs outputs) except -1:
        require(feed is not None and utility is not None and outputs is not None, "all its parts")
        self.entry = reading(entry, 3)
        self.retired, self.horizon = outputs.retired, outputs.horizon
        self.years = feed.market.years
        require(self.entry.shape[0] in (1, feed.blocks) and self.entry.shape[1] > self.retired
                and self.entry.shape[2] == LANES, "tiles of shape (blocks, ages, LANES)")
        require(0 < self.horizon <= self.years, "a year for each generation")
        require(outputs.cohorts == utility.length and outputs.years == self.years
                and blocks_for(outputs.paths) == feed.blocks, "outputs that fit the run")
        self.feed = feed
        self.utility = utility
        self.outputs = outputs
        self.generations = self.entry.shape[1] - self.retired
        self.benefits = scratch(self.retired + self.years)
        self.state_rows = scratch(sizeof(Block) // (LANES * sizeof(double)))
        self.state = <Block*>self.state_rows.row(0)
        return 0

    cdef int pay_for_life(self, Lifetimes lifetimes) except -1:
        """Without `lifetimes`, a generation's first payment is its benefit."""
        require(self.years == self.horizon if lifetimes is None else (
            lifetimes.years == self.years and lifetimes.horizon == self.horizon
            and lifetimes.retired == self.retired
        ), "a market that lasts until the last pension")
        self.lifetimes = lifetimes
        return 0

    def run(self, Tickets tickets not None, bint backwards, /):
        """Return whether the benefits of all paths that survive stayed within range."""
        cdef bint in_range = True
        cdef Py_ssize_t block, blocks = self.feed.blocks
        with nogil:
            for done in range(blocks):
                if take_ticket(&tickets.taken) >= blocks:
                    break
                block = blocks - 1 - done if backwards else done
                fill(self.state.lowest, INFINITY)
                self.run_block(block, self.entry.cell(min(block, self.entry.shape[0] - 1), 0))
                in_range &= self.judge(block)
                self.store(self.outputs.lowest, 0, block, self.state.lowest, 1.0)
        return in_range

    def fault(self):
        """After `run`: the year, F and adjustment at which a rule's result was invalid, or None."""

    @cython.final
    cdef bint judge(self, Py_ssize_t block) noexcept nogil:
        """From first payments to benefits, their tallies and each path's equivalent benefit."""
        cdef double equivalent[LANES]
        cdef double* benefits = self.benefits.row(0)
        cdef const double* factors = NULL
        cdef bint tallied = self.outputs.tallies is not None
        cdef bint kept = tallied or self.outputs.benefits is not None
        if self.lifetimes is not None:
            factors = self.lifetimes.weigh(benefits)
        # With a whole gamma, welfare alone needs no benefit, which saves a log and an exp for each.
        if self.utility.whole_power:
            log_equivalent(self.utility, benefits, factors, equivalent)
        if factors and (kept or not self.utility.whole_power):
            self.lifetimes.level(benefits)
            for generation in range(self.horizon):
                self.store_benefit(block, self.retired + generation)
        for cohort in range(self.retired if kept else 0):
            self.store_benefit(block, cohort)
        if tallied:
            tally(self.outputs, block, self.utility.exponent, benefits, self.state.lowest)
        if not self.utility.whole_power:
            log_equivalent(self.utility, benefits, NULL, equivalent)
        for lane in range(LANES):
            equivalent[lane] += muladd(0.0, self.last_figure[lane], self.utility.log_scale)
        self.blank_if_ruined(equivalent)
        self.store(self.outputs.log_equivalent, 0, block, equivalent, 1.0)
        for lane in range(min(<Py_ssize_t>LANES, self.outputs.paths - block * LANES)):
            if not fabs(equivalent[lane]) < INFINITY and self.state.lowest[lane] > 0.0:
                return False
        return True

    cdef void run_block(self, Py_ssize_t block, const double* entry) noexcept nogil:
        """Fill `benefits` with first payments, and set `state.lowest` to 0 on ruined paths."""

    @cython.final
    cdef inline void store(self, Array output, Py_ssize_t row, Py_ssize_t block, lanes_in values,
                           double scale) noexcept nogil:
        if output is not None:
            store(self.outputs, output, row, block, values, scale)

    @cython.final
    cdef inline double contribution_in(self, Py_ssize_t year) noexcept nogil:
        return self.outputs.contribution * vector_exp(self.outputs.pay_growth * year)

    @cython.final
    cdef inline double* first_pension(self, Py_ssize_t year) noexcept nogil:
        """The row of those who retire at the end of this year, which may be before year 0."""
        return self.benefits.row(self.retired + year)

    @cython.final
    cdef inline void store_benefit(self, Py_ssize_t block, Py_ssize_t cohort) noexcept nogil:
        """A vacant cohort gets a placeholder, which has a logarithm."""
        if self.outputs.is_vacant(cohort):
            fill(self.benefits.row(cohort), 1.0)
        self.store(self.outputs.benefits, cohort, block, self.benefits.row(cohort),
                   self.outputs.contribution)

    @cython.final
    cdef inline void end_year(self, Py_ssize_t block, Py_ssize_t year) noexcept nogil:
        """Memory traffic that would stall if it came all at once is spread over the years."""
        cdef Py_ssize_t cohort = self.retired + year
        if self.outputs.first_pensions is not None and year < self.horizon:
            self.store(self.outputs.first_pensions, year, block, self.first_pension(year),
                       NAN if self.outputs.is_vacant(cohort) else self.contribution_in(year + 1))
        if self.lifetimes is None:
            self.store_benefit(block, cohort)
        if year < self.generations and block + 1 < self.entry.shape[0]:
            prefetch_row(self.entry.cell(block + 1, year))

    @cython.final
    cdef void blank_if_ruined(self, lanes_out row) noexcept nogil:
        for lane in range(LANES):
            row[lane] = row[lane] if self.state.lowest[lane] > 0.0 else NAN

    @cython.final
    cdef void pass_year(self, Stepper stepper, Py_ssize_t block, Py_ssize_t year,
                        double* credited) noexcept nogil:
        """Take a year's steps. `credited` is the growth in `state` that the accounts get."""
        cdef MarketYear market
        cdef Py_ssize_t steps = stepper.market.steps_per_year, row
        cdef double shares[LANES]
        cdef double growth[LANES]
        cdef double total[LANES]
        cdef double earned[LANES]
        self.feed.load(block, year, &market)
        if not self.outputs.by_step and (self.transfers is None or stepper.market.lognormal):
            stepper.advance(&market, 0, steps, self.state)
            if self.transfers is not None:
                self.transfers.earn_year(self.state.asset_growth, stepper.market.r)
            return

        fill(total, 0.0)
        fill(earned, 0.0)
        for step in range(steps):
            row = year * steps + step
            linked_shares(stepper.pi, stepper.link, stepper.scale, self.state.log_ratio, shares)
            self.store(self.outputs.step_share, row, block, shares, 1.0)
            self.store(self.outputs.step_log_ratio, row, block, self.state.log_ratio, 1.0)
            stepper.advance(&market, step, 1, self.state)
            if self.transfers is not None:
                self.transfers.earn_step(&market, step, stepper.dt, shares)
            add_multiple(1.0, self.state.asset_growth, earned)
            add_multiple(1.0, credited, total)
            copy(growth, credited)
            self.blank_if_ruined(growth)
            self.store(self.outputs.step_growth, row, block, growth, 1.0)
        copy(self.state.asset_growth, earned)
        copy(credited, total)


cdef void store(Outputs outputs, Array output, Py_ssize_t row, Py_ssize_t block, lanes_in values,
                double scale) noexcept nogil:
    """Write a block's part of a row of one of the `outputs`, if it is wanted."""
    if output is None:
        return
    cdef Py_ssize_t column = outputs.first + block * LANES, count = outputs.paths - block * LANES
    cdef double scaled[LANES]
    if count < LANES:
        scale_into(scaled, values, scale)
        memcpy(output.cell(row, column), scaled, count * sizeof(double))
        return
    scale_into(output.cell(row, column), values, scale)
    # Rows lie too far apart for the processor to see the next one coming.
    if row + 2 < output.shape[0]:
        prefetch_row(output.cell(row + 2, column))
