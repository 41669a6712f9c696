# What the fund asks of a design. Each subclass has the name of its Python class.

cdef class Design:
    """Invests through the year, and at its end decides how much the members' rights grow.

    Rights are valued at `discount_rate`, as if they were to rise by `increase` every year. If their
    value grows by the log return x, each right is adjusted by exp(x - discount_rate + increase).
    """

    cdef Stepper stepper
    cdef double discount_rate, opening_increase
    cdef Array increase_row
    cdef double* increase
    # If so, there is nothing to `adjust` at the year's end.
    cdef bint adjusts_every_step

    def __init__(self, Rules rules not None, design, double discount_rate, double increase, /):
        self.stepper = Stepper().init(rules.market, design.pi, 0.0, 0.0)
        self.discount_rate = discount_rate
        self.opening_increase = increase
        self.increase_row = scratch(1)
        self.increase = self.increase_row.row(0)
        self.init(design)

    cdef int init(self, design) except -1:
        """Read the parameters other than pi."""
        raise NotImplementedError

    cdef Ledger choose_ledger(self, Ledger quickest):
        """`quickest` suits the plan, as long as the increase stays as it is."""
        return quickest

    cdef object fault(self):
        """What went wrong in a user's formulas, or None."""

    cdef void open(self, Py_ssize_t paths) noexcept nogil:
        """Start a block, whose first `paths` lanes are in use."""

    cdef void invest(self, const double* risk_taken) noexcept nogil:
        """Set the stepper for a year. `risk_taken` is the ledger's factor on the stock share."""
        self.stepper.scale = risk_taken

    cdef void adjust(self, Block* state, lanes_out log_ratio_before) noexcept nogil:
        """Settle the account growth and log ratio in `state`, and give the ratio before that."""

    @cython.final
    cdef inline void value_at_discount_rate(self, const Block* state,
                                            lanes_out log_ratio) noexcept nogil:
        """For designs that act once a year: until then, rights have earned the discount rate."""
        cdef double discount_rate = self.discount_rate
        for lane in range(LANES):
            log_ratio[lane] = state.log_ratio[lane] + (state.account_growth[lane] - discount_rate)
