# What all ledgers share: the price of a right at each age, and what the fund may ask.

cdef enum:
    # An index is folded into the rights this often, before it can leave the range of floats. It
    # is a multiple of YEARS_PER_PASS.
    YEARS_PER_INDEX = 32


cdef struct Valuation:
    # The planned yearly increase h, less the design's discount rate delta.
    double net_increase
    # By age: delta_k - delta, or NULL if one rate serves all.
    const double* extra_rates


cdef class Ledger:
    """What the fund asks of its books. The quick ledgers give what `Rights` would, but sooner."""

    cdef Members members
    # e^(h - delta): the value of a pension a year later, per unit of today's.
    cdef double yearly
    # By years since entry: the assumed chance of being alive, discounted at the extra rates. It is
    # 1 on the day of retirement.
    cdef Array lasting
    # By years since entry: a_k, and what is left of it once that year's pension is paid.
    cdef Array annuity, annuity_left
    # L at the year's start, once its contributions and pensions are paid.
    cdef double* liabilities
    # What the year's new rights are worth beyond its contributions, or NULL if they are fair.
    cdef double* subsidy
    # The factor on the year's stock share, or NULL without derisking.
    cdef double* risk_taken
    # Whether a year can leave the rights with another cost than L e^delta.
    cdef bint needs_recount

    cdef int init(self, Members members, Valuation valuation, Transfers transfers) except -1:
        cdef double lives_on, extra = 0.0
        self.members = members
        self.yearly = vector_exp(valuation.net_increase)
        self.lasting = zeros(members.ages)
        self.annuity = zeros(members.ages)
        self.annuity_left = zeros(members.ages)
        for age in range(members.workers if valuation.extra_rates else 0):
            extra += valuation.extra_rates[age]
        for age in range(members.ages):
            self.lasting.put(age, members.survival.at(age) * exp(extra))
            extra -= valuation.extra_rates[age] if valuation.extra_rates else 0.0
        for age in range(members.ages - 1, -1, -1):
            if age + 1 < members.ages:
                lives_on = self.lasting.at(age + 1) / self.lasting.at(age)
                self.annuity_left.put(age, self.yearly * lives_on * self.annuity.at(age + 1))
            self.annuity.put(age, (age >= members.workers) + self.annuity_left.at(age))
        return 0

    cdef void open(self, const double* entry, Py_ssize_t ages, lanes_out opening) noexcept nogil:
        """Start from `ages` entry accounts, and give the liabilities before any cash flow."""

    cdef void recount(self, lanes_out log_growth, lanes_out log_ratio) noexcept nogil:
        """After the year's steps, allow for each age's own rate and for the actual deaths.

        The rights were expected to cost V^e, and do cost V(h). This restates the year as that of a
        fund with one rate and no surprise, which is all that designs know: L becomes
        V(h) / e^delta, the accounts' growth is measured against V^e, and the assets stay the same.
        """

    cdef void retired_share(self, lanes_out share) noexcept nogil:
        """After any recount: the part of the liabilities that goes to next year's pensioners.

        Whoever asks in one year must have asked in all before it.
        """

    cdef void close_year(self, Py_ssize_t year, lanes_in growth, lanes_out benefit) noexcept nogil:
        """Give the first pension of those who retire, and start the next year.

        `growth` is that of the rights' value over the year, net of the rise in pay.
        """

    @cython.final
    cdef inline double entry_value(self, Py_ssize_t age) noexcept nogil:
        """A worker's entry account is in contributions at the level of pay on retiring."""
        return vector_exp(self.members.pay_growth * max(self.members.workers - age, 0))

    @cython.final
    cdef void opening_right(self, const double* entry, Py_ssize_t age,
                            lanes_out right) noexcept nogil:
        """A membership's rights are given. Any others are bought with the entry accounts."""
        if self.members.rights is not None:
            fill(right, self.members.rights.at(age))
        else:
            scale_into(right, entry + age * LANES, self.entry_value(age) / self.annuity.at(age))
