# A rule of one's own. Once a year its program runs on rows, which _engine/rules.py lays out.

# The first rows, in the order of `INPUTS` in _inputs/formulas/graph.py. The memory follows them.
cdef enum:
    RATIO_ROW, YEAR_ROW, ASSET_RETURN_ROW, RETIRED_SHARE_ROW, INCREASE_ROW, MEMORY_ROW


cdef struct Fault:
    # It is 0 while there is none.
    Py_ssize_t year
    double ratio
    double adjustment


@cython.final
cdef class Rule(Design):
    cdef Array rows, opening, steps
    cdef Py_ssize_t memories, year, paths
    # The rows of the outputs. `stock` is NULL if the rule does not set it.
    cdef const double* adjustment
    cdef const double* stock
    cdef bint reads_year, reads_asset_return, reads_retired_share
    cdef Ledger ledger
    # Each path's stock share, which is the stepper's `scale` on a share of 1.
    cdef double share[LANES]
    cdef double pi
    # The first year with an invalid result, and the lowest funding ratio that had one then.
    cdef Fault earliest

    cdef int init(self, design) except -1:
        program = design.program
        self.opening = reading(design.opening, 1)
        self.memories, self.pi = design.memories, design.pi
        cdef Py_ssize_t count = self.opening.shape[0]
        require(0 <= self.memories <= count - MEMORY_ROW and 0 <= program.adjustment < count
                and 0 <= (program.stock or 0) < count, "a row for each of a rule's values")
        self.rows = scratch(count)
        for row in range(count):
            fill(self.rows.row(row), self.opening.at(row))
        fill(self.rows.row(INCREASE_ROW), self.opening_increase)
        take_steps(checked_steps(program.once, count), self.rows)
        self.steps = checked_steps(program.yearly, count)
        self.adjustment = self.rows.row(program.adjustment)
        if program.stock is not None:
            self.stock = self.rows.row(program.stock)
            self.stepper.pi = 1.0
        self.reads_year = "year" in program.reads
        self.reads_asset_return = "asset_return" in program.reads
        self.reads_retired_share = "retired_share" in program.reads
        return 0

    cdef Ledger choose_ledger(self, Ledger quickest):
        self.ledger = quickest
        return quickest

    cdef object fault(self):
        if self.earliest.year:
            return self.earliest.year, self.earliest.ratio, self.earliest.adjustment

    cdef void open(self, Py_ssize_t paths) noexcept nogil:
        self.year, self.paths = 0, paths
        for row in range(MEMORY_ROW, MEMORY_ROW + self.memories):
            fill(self.rows.row(row), self.opening.at(row))
        fill(self.share, self.pi)

    cdef void invest(self, const double* risk_taken) noexcept nogil:
        self.stepper.scale = risk_taken
        if self.stock:
            self.stepper.scale = self.share
        if self.stock and risk_taken:
            multiply(risk_taken, self.share)

    cdef void adjust(self, Block* state, lanes_out log_ratio_before) noexcept nogil:
        cdef double logs[LANES]
        cdef double discount_rate = self.discount_rate, increase = self.opening_increase, passed_on
        self.year += 1
        self.value_at_discount_rate(state, log_ratio_before)
        exp_row(log_ratio_before, self.rows.row(RATIO_ROW))
        if self.reads_year:
            fill(self.rows.row(YEAR_ROW), self.year)
        if self.reads_asset_return:
            simple_returns(state.asset_growth, self.rows.row(ASSET_RETURN_ROW))
        if self.reads_retired_share:
            self.ledger.retired_share(self.rows.row(RETIRED_SHARE_ROW))
        take_steps(self.steps, self.rows)
        if all_between(self.adjustment, 1e-240, 1e240):
            log_row(self.adjustment, logs)
        else:
            self.look_for_faults()
            any_log(self.adjustment, logs)
        for lane in range(LANES):
            # A ruined path's NaN must reach its rights, even if the rule does not read F.
            passed_on = muladd(0.0, log_ratio_before[lane], logs[lane] - increase)
            state.account_growth[lane] = discount_rate + passed_on
            state.log_ratio[lane] = log_ratio_before[lane] - passed_on
        if self.stock:
            self.choose_share()

    cdef inline void choose_share(self) noexcept nogil:
        cdef double everything[LANES]
        fill(everything, 1.0)
        clip_row(self.stock, everything, self.share)
        if not all_between(self.stock, -INFINITY, INFINITY):
            self.look_for_faults()

    cdef void look_for_faults(self) noexcept nogil:
        """F is NaN on a ruined path, and lanes past the last path hold no path."""
        cdef const double* ratios = self.rows.row(RATIO_ROW)
        cdef Fault* earliest = &self.earliest
        cdef bint valid
        for lane in range(self.paths):
            valid = 0.0 < self.adjustment[lane] < INFINITY
            if self.stock and self.stock[lane] != self.stock[lane]:
                valid = False
            if valid or ratios[lane] != ratios[lane]:
                continue
            if not 0 < earliest.year <= self.year or (
                earliest.year == self.year and ratios[lane] < earliest.ratio
            ):
                earliest[0] = Fault(self.year, ratios[lane], self.adjustment[lane])
