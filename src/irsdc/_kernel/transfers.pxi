# What each generation puts into the fund and takes out, discounted by the path's own cash account.

@cython.final
cdef class Transfers:
    """There is a row for each cohort, as in `Outputs`, and a last one for everyone else."""

    cdef Py_ssize_t retired, cohorts
    cdef double pay_growth
    cdef Array paid_in, taken_out
    # The value at t = 0 of a unit of the ledger's money. It is 0 after ruin, which stops all flows.
    cdef double discount[LANES]
    # The value at t = 0 of the assets: as they are now, or as they were at the path's ruin.
    cdef double assets[LANES]

    cdef Transfers init(self, Py_ssize_t retired, Py_ssize_t horizon, double pay_growth):
        self.retired, self.cohorts = retired, retired + horizon
        self.pay_growth = pay_growth
        self.paid_in = scratch(self.cohorts + 1)
        self.taken_out = scratch(self.cohorts + 1)
        return self

    cdef void open(self) noexcept nogil:
        fill(self.discount, 1.0)
        fill(self.assets, 0.0)
        clear(self.paid_in)
        clear(self.taken_out)

    cdef inline Py_ssize_t row_of(self, Py_ssize_t generation) noexcept nogil:
        cdef Py_ssize_t row = self.retired + generation - 1
        return row if 0 <= row < self.cohorts else self.cohorts

    cdef void put_in(self, Py_ssize_t generation, double weight, lanes_in amount) noexcept nogil:
        add_discounted(weight, amount, self.discount, self.paid_in.row(self.row_of(generation)))

    cdef void take_out(self, Py_ssize_t generation, double weight, lanes_in amount) noexcept nogil:
        add_discounted(weight, amount, self.discount, self.taken_out.row(self.row_of(generation)))
        # Only the last pensions count here: after any others, `start_year` reads the fund's assets.
        add_discounted(-weight, amount, self.discount, self.assets)

    cdef void start_year(self, lanes_in assets) noexcept nogil:
        """Note the fund's assets once the year's cash has flowed."""
        for lane in range(LANES):
            if self.discount[lane] > 0.0:
                self.assets[lane] = self.discount[lane] * assets[lane]
            if assets[lane] <= 0.0:
                self.discount[lane] = 0.0

    cdef void earn_year(self, lanes_in log_growth, double r) noexcept nogil:
        """A year of the lognormal scheme."""
        cdef double discount = vector_exp(self.pay_growth - r), factor
        for lane in range(LANES):
            factor = vector_exp(log_growth[lane] - r)
            self.assets[lane] *= factor if self.discount[lane] > 0.0 else 1.0
            self.discount[lane] *= discount

    cdef void earn_step(self, const MarketYear* year, Py_ssize_t step, double dt,
                        lanes_in shares) noexcept nogil:
        """A step of simple returns, in which the assets may turn negative."""
        cdef const double* stock = year.stock + step * LANES
        cdef const double* cash = year.cash + step * year.cash_stride
        cdef double pay_rise = vector_exp(self.pay_growth * dt), factor, discount
        for lane in range(LANES):
            factor = portfolio_factor(shares[lane], stock[lane], cash[lane])
            discount = 1.0 / (1.0 + cash[lane])
            self.assets[lane] *= factor * discount if self.discount[lane] > 0.0 else 1.0
            self.discount[lane] *= pay_rise * discount if factor > 0.0 else 0.0

    cdef void finish(self, Outputs outputs, Py_ssize_t block) noexcept nogil:
        add_multiple(1.0, self.assets, self.taken_out.row(self.cohorts))
        for row in range(self.cohorts + 1):
            add_multiple(-1.0, self.paid_in.row(row), self.taken_out.row(row))
            store(outputs, outputs.paid_in, row, block, self.paid_in.row(row),
                  outputs.contribution)
            store(outputs, outputs.net_values, row, block, self.taken_out.row(row),
                  outputs.contribution)


cdef void add_discounted(double weight, lanes_in amount, lanes_in discount,
                         lanes_out total) noexcept nogil:
    """A ruined path's amounts are NaN, so it is not enough to multiply them by 0."""
    cdef double value
    for lane in range(LANES):
        value = weight * discount[lane] * amount[lane]
        total[lane] += value if discount[lane] > 0.0 else 0.0
