# What all three kinds of plan share: the loop over blocks, and what is kept of each.

@cython.final
cdef class Tickets:
    """Shares a chunk's blocks between two threads, one going forwards and the other backwards.

    Each takes a ticket before a block and there is one for each, so they stop where they meet.
    """

    cdef readonly long taken


cdef class Simulation:
    """One chunk of paths under one plan.

    `entry` holds the accounts at t = 0 by years of service, in tiles of shape
    (blocks, generations, LANES), or (1, generations, LANES) if all paths share them.
    """

    cdef Feed feed
    cdef const double[:, :, ::1] entry
    cdef Utility utility
    cdef Outputs outputs
    cdef Py_ssize_t generations, horizon
    cdef double[:, ::1] benefits
    cdef double[:, ::1] state_rows
    cdef Block* state

    def __init__(self, Feed feed not None, const double[:, :, ::1] entry not None,
                 Utility utility not None, Outputs outputs not None):
        require(entry.shape[0] in (1, feed.blocks) and entry.shape[1] > 0
                and entry.shape[2] == LANES, "entry tiles of shape (blocks, generations, LANES)")
        require(utility.weights.shape[0] == feed.market.years, "a weight for each year")
        require(outputs.tallies is None or outputs.tallies.sums.shape[2] == feed.market.years,
                "a tally for each generation")
        outputs.bind(feed)
        self.feed = feed
        self.entry = entry
        self.utility = utility
        self.outputs = outputs
        self.generations = entry.shape[1]
        self.horizon = feed.market.years
        self.benefits = scratch(self.horizon)
        self.state_rows = scratch(sizeof(Block) // (LANES * sizeof(double)))
        self.state = <Block*>&self.state_rows[0, 0]

    def run(self, Tickets tickets not None, bint backwards):
        cdef double log_equivalent[LANES]
        cdef Py_ssize_t block, blocks = self.feed.blocks
        with nogil:
            for done in range(blocks):
                if take_ticket(&tickets.taken) >= blocks:
                    break
                block = blocks - 1 - done if backwards else done
                fill(self.state.lowest, INFINITY)
                self.run_block(block, &self.entry[min(block, self.entry.shape[0] - 1), 0, 0])
                if self.outputs.tallies is not None:
                    self.outputs.tallies.add(block, self.utility.exponent, &self.benefits[0, 0],
                                             self.state.lowest)
                self.utility.log_equivalent(&self.benefits[0, 0], log_equivalent)
                self.outputs.log_equivalent.store(0, block, log_equivalent, 1.0)
                self.outputs.lowest.store(0, block, self.state.lowest, 1.0)

    cdef void run_block(self, Py_ssize_t block, const double* entry) noexcept nogil:
        """Fill `benefits`, and set `state.lowest` to 0 on ruined paths."""

    @cython.final
    cdef inline void end_year(self, Py_ssize_t block, Py_ssize_t year) noexcept nogil:
        """Memory traffic that would stall if it came all at once is spread over the years."""
        self.outputs.benefits.store(year, block, &self.benefits[year, 0], self.outputs.contribution)
        if year < self.generations and block + 1 < self.entry.shape[0]:
            prefetch_row(&self.entry[block + 1, year, 0])

    cdef void blank_if_ruined(self, lanes_out row) noexcept nogil:
        for lane in range(LANES):
            row[lane] = row[lane] if self.state.lowest[lane] > 0.0 else NAN

    cdef void pass_year(self, Stepper stepper, Py_ssize_t block, Py_ssize_t year,
                        double* credited) noexcept nogil:
        """Take a year's steps. `credited` is the growth in `state` that the accounts get."""
        cdef MarketYear market
        cdef Py_ssize_t steps = stepper.market.steps_per_year, row
        cdef double shares[LANES]
        cdef double growth[LANES]
        cdef double total[LANES]
        self.feed.load(block, year, &market)
        if not self.outputs.by_step:
            stepper.advance(&market, 0, steps, self.state)
            return

        fill(total, 0.0)
        for step in range(steps):
            row = year * steps + step
            for lane in range(LANES):
                shares[lane] = clipped_share(stepper.policy.pi, stepper.link,
                                             self.state.log_ratio[lane])
            self.outputs.step_share.store(row, block, shares, 1.0)
            self.outputs.step_log_ratio.store(row, block, self.state.log_ratio, 1.0)
            stepper.advance(&market, step, 1, self.state)
            add_multiple(1.0, credited, total)
            copy(growth, credited)
            self.blank_if_ruined(growth)
            self.outputs.step_growth.store(row, block, growth, 1.0)
        copy(credited, total)
