# What the fund asks of a design. Each subclass has the name and the parameters of its Python class.

cdef class Design:
    """Invests through the year, and at its end decides how much the members' rights grow.

    Rights are valued at `discount_rate`, as if they were to rise by `increase` every year. If their
    value grows by the log return x, each right is adjusted by exp(x - discount_rate + increase).
    """

    cdef Stepper stepper
    cdef double discount_rate, opening_increase
    cdef double increase[LANES]

    def __init__(self, Stepper stepper not None, double discount_rate, double increase):
        self.stepper = stepper
        self.discount_rate = discount_rate
        self.opening_increase = increase

    cdef Ledger new_ledger(self, Members members, Py_ssize_t ages, Transfers transfers):
        """The quickest ledger that will do, given entry accounts for so many `ages`."""
        if not members.level_lump_sums or ages > members.generations or transfers is not None:
            return Rights(members, self.opening_increase - self.discount_rate, transfers)
        if members.equal_cohorts:
            return EqualCohorts(members.generations, members.years, 1.0, 0.0)
        return UnequalCohorts(members.headcounts)

    cdef void adjust(self, Block* state, lanes_out ratio, lanes_out ratio_after) noexcept nogil:
        """Settle `state.account_growth`, and give the funding ratio before and after doing so."""

    @cython.final
    cdef void value_at_discount_rate(self, Block* state, lanes_out ratio) noexcept nogil:
        """For designs that act once a year: until then, rights have earned the discount rate."""
        cdef double discount_rate = self.discount_rate
        for lane in range(LANES):
            state.log_ratio[lane] += state.account_growth[lane] - discount_rate
        exp_row(state.log_ratio, ratio)
