# What the fund asks of a design. Each subclass has the name and the parameters of its Python class.

cdef class Design:
    """Invests through the year, and at its end decides how much the members' rights grow.

    Rights are valued at `discount_rate`, as if they were to rise by `increase` every year. If their
    value grows by the log return x, each right is adjusted by exp(x - discount_rate + increase).
    """

    cdef Stepper stepper
    cdef double discount_rate, opening_increase
    cdef double increase[LANES]
    # If so, there is nothing to `adjust` at the year's end.
    cdef bint adjusts_every_step

    def __init__(self, Stepper stepper not None, double discount_rate, double increase):
        self.stepper = stepper
        self.discount_rate = discount_rate
        self.opening_increase = increase

    cdef Ledger new_ledger(self, Members members, Py_ssize_t ages, Transfers transfers):
        """The quickest ledger that will do, given entry accounts for so many `ages`."""
        cdef double net_increase = self.opening_increase - self.discount_rate
        cdef bint accounts_only = members.fair_lump_sums and ages == members.generations
        cdef bint plain = transfers is None and members.all_pay_alike
        if plain and accounts_only and members.equal_cohorts:
            return EqualCohorts(members.generations, members.years, 1.0, 0.0)
        if plain and accounts_only:
            return UnequalCohorts(members.census(), members.generations, members.years)
        if plain and members.fair and members.equal_cohorts:
            return EqualPensions(members, net_increase)
        return Rights(members, net_increase, transfers)

    cdef void adjust(self, Block* state, lanes_out log_ratio_before) noexcept nogil:
        """Settle the account growth and log ratio in `state`, and give the ratio before that."""

    @cython.final
    cdef inline void value_at_discount_rate(self, const Block* state,
                                            lanes_out log_ratio) noexcept nogil:
        """For designs that act once a year: until then, rights have earned the discount rate."""
        cdef double discount_rate = self.discount_rate
        for lane in range(LANES):
            log_ratio[lane] = state.log_ratio[lane] + (state.account_growth[lane] - discount_rate)
