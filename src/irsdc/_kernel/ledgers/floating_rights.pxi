# Rights whose increase h, and so whose price, differs from path to path.
#
# ln L is the cumulant generating function, in h, of the years until the rights' payments. So its
# derivatives are their mean, their variance and their third cumulant.

cdef extern from "horner.h" nogil:
    ctypedef struct payments:
        const double* rights
        const double* worth
        const double* lasting
        const double* yearly
        Py_ssize_t workers, ages
    void sum_payments(payments due, lanes_out total, lanes_out price)
    void expand_payments(payments due, lanes_out taylor)
    void add_powers(lanes_in weights, Py_ssize_t count, lanes_in first, lanes_in factor,
                    lanes_out rows)


cdef struct Cubic:
    # A step s in h raises ln L by about s (duration + s (second + s third)).
    double duration[LANES]
    double second[LANES]
    double third[LANES]


@cython.final
cdef class FloatingRights(Rights):
    # By age: each cohort's weight in this year's sums, and what a worker's contribution buys at a
    # price of 1.
    cdef Array worth, sold
    # By year: all that the workers pay in.
    cdef Array all_paid
    # Whether every weight is always 1, as it is for equal cohorts that die as assumed.
    cdef bint counts_once

    cdef int init_sums(self) except -1:
        """No sum can be taken ahead of its year, and so no right is ever pending."""
        cdef Members members = self.members
        cdef double total
        self.worth = zeros(members.ages)
        self.sold = zeros(members.workers)
        self.all_paid = zeros(members.years)
        for year in range(members.years):
            total = 0.0
            for age in range(members.workers):
                total += (members.headcounts.cell(year, age)[0]
                          * members.contributions.cell(year, age)[0])
            self.all_paid.put(year, total)
        self.count_heads()
        self.counts_once = members.headcounts.strides[0] == 0 and not self.needs_recount
        for age in range(members.ages):
            self.counts_once &= self.worth.at(age) == 1.0
        return 0

    cdef void pay_in_and_value(self) noexcept nogil:
        cdef double price[LANES]
        if not self.counts_once:
            self.count_heads()
        self.revalue(self.liabilities, price)
        if self.members.accruals is None:
            self.sell_rights(price)
        else:
            self.grant_rights(price)

    cdef void value_less_risk(self, lanes_out total) noexcept nogil:
        cdef double price[LANES]
        self.count_heads()
        for age in range(self.members.ages):
            self.worth.put(age, self.worth.at(age) * self.less_risk.at(age))
        self.revalue(total, price)

    cdef void recount(self, lanes_out log_growth, lanes_out log_ratio) noexcept nogil:
        """A design that acts once a year has no use for V^e. `expand` goes on to give V(h)."""
        cdef double dearer
        cdef double cost[LANES]
        cdef double price[LANES]
        cdef double logs[LANES]
        self.count_heads()
        for age in range(self.members.ages):
            dearer = self.own_rate.at(age) + self.own_deaths.at(age)
            self.worth.put(age, self.worth.at(age) * (1.0 + dearer))
        self.revalue(cost, price)
        log_ratio_row(self.liabilities, cost, logs)
        add_multiple(1.0, logs, log_ratio)
        copy(self.liabilities, cost)

    cdef void count_heads(self) noexcept nogil:
        cdef const double* headcounts = self.members.headcounts.cell(self.year, 0)
        cdef const double* lasting = self.lasting.cell(0, 0)
        cdef double* worth = self.worth.cell(0, 0)
        for age in range(self.members.ages):
            worth[age] = headcounts[age] / lasting[age]

    cdef void sell_rights(self, lanes_out price) noexcept nogil:
        """A contribution buys its own value, which is discounted from the day of retirement."""
        cdef double bought[LANES]
        cdef double factor[LANES]
        cdef double all_paid = self.all_paid.at(self.year)
        multiply(self.index, price)
        invert(price, bought)
        invert(self.own_yearly, factor)
        products(self.members.contributions.cell(self.year, 0), self.lasting.cell(0, 0), 0,
                 self.members.workers, self.sold.cell(0, 0))
        add_powers(self.sold.cell(0, 0), self.members.workers, bought, factor, self.right(0))
        for lane in range(LANES):
            self.liabilities[lane] += all_paid

    cdef void grant_rights(self, lanes_out price) noexcept nogil:
        """Workers earn their accruals, whatever those are worth."""
        cdef const double* accruals = self.members.accruals.cell(self.year, 0)
        cdef double per_index[LANES]
        cdef double granted[LANES]
        invert(self.index, per_index)
        fill(granted, 0.0)
        for age in range(self.members.workers - 1, -1, -1):
            multiply(self.own_yearly, price)
            add_multiple(accruals[age], per_index, self.right(age))
            add_multiple(self.worth.at(age) * accruals[age], price, granted)
        add_multiple(1.0, granted, self.liabilities)
        fill(self.subsidy, -self.all_paid.at(self.year))
        add_multiple(1.0, granted, self.subsidy)

    cdef inline payments still_due(self) noexcept nogil:
        cdef const double* worth = NULL if self.counts_once else self.worth.cell(0, 0)
        return payments(self.right(0), worth, self.lasting.cell(0, 0), self.own_yearly,
                        self.members.workers, self.members.ages)

    cdef void revalue(self, lanes_out value, lanes_out price) noexcept nogil:
        """The value of all payments after this year's, and a_k on the day of retirement."""
        sum_payments(self.still_due(), value, price)
        multiply(self.own_yearly, value)
        multiply(self.index, value)

    cdef void expand(self, lanes_out value, Cubic* cubic) noexcept nogil:
        """The same value, and how it moves with the increase."""
        cdef double taylor[4][LANES]
        cdef double inverse[LANES]
        cdef double yearly, unit, mean, pairs, triples, variance, mean_cube
        expand_payments(self.still_due(), taylor[0])
        invert(taylor[0], inverse)
        copy(value, taylor[0])
        multiply(self.own_yearly, value)
        multiply(self.index, value)
        for lane in range(LANES):
            yearly = self.own_yearly[lane]
            unit = yearly * inverse[lane]
            # The means of n, (n choose 2) and (n choose 3), for a payment n years after the next.
            mean = taylor[1][lane] * unit
            pairs = taylor[2][lane] * unit * yearly
            triples = taylor[3][lane] * unit * (yearly * yearly)
            variance = muladd(2.0, pairs, muladd(-mean, mean, mean))
            mean_cube = muladd(6.0, triples + pairs, mean)
            cubic.duration[lane] = 1.0 + mean
            cubic.second[lane] = 0.5 * variance
            cubic.third[lane] = (1.0 / 6.0) * muladd(
                -mean, muladd(3.0, variance, mean * mean), mean_cube
            )
