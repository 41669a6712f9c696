# Each year the increase h becomes the one that the assets can pay for ever, within a floor and a
# cap. What the limits leave over is passed on at once, so the fund ends each year fully funded.
#
# The logarithm of the rights' value is convex in h, with a slope of at least 1. So Newton's method
# on it converges from any start: after one step it is above the root, and from there it only falls.

cdef enum:
    # Far more than any path takes. It only bounds the loop.
    MOST_NEWTON_STEPS = 200


@cython.final
cdef class SustainableIncrease(Design):
    cdef double floor, cap
    cdef FloatingRights rights

    cdef int init(self, design) except -1:
        self.floor = design.floor
        self.cap = design.cap
        return 0

    cdef Ledger choose_ledger(self, Ledger quickest):
        self.rights = FloatingRights()
        return self.rights

    cdef void adjust(self, Block* state, lanes_out log_ratio_before) noexcept nogil:
        cdef double discount_rate = self.discount_rate
        cdef double moving[LANES]
        cdef double gap[LANES]
        cdef double value[LANES]
        # ln of the rights' value at the increase on trial, over their value at last year's.
        cdef double dearer[LANES]
        self.value_at_discount_rate(state, log_ratio_before)
        fill(moving, 1.0)
        fill(dearer, 0.0)
        fill(gap, 0.0)
        for _ in range(MOST_NEWTON_STEPS):
            newton_step(log_ratio_before, dearer, self.rights.duration, self.floor, self.cap,
                        self.increase, gap, moving)
            for lane in range(LANES):
                value[lane] = self.increase[lane] - discount_rate
            exp_row(value, self.rights.own_yearly)
            if row_sum(moving) == 0.0:
                break
            self.rights.revalue(value)
            log_ratio_row(value, self.rights.liabilities, dearer)
        for lane in range(LANES):
            state.account_growth[lane] = discount_rate + gap[lane]
            dearer[lane] = log_ratio_before[lane] - gap[lane]
        exp_row(dearer, value)
        multiply(value, self.rights.liabilities)
        fill(state.log_ratio, 0.0)


cdef inline void newton_step(lanes_in log_ratio, lanes_in dearer, lanes_in duration, double floor,
                             double cap, lanes_out increase, lanes_out gap,
                             lanes_out moving) noexcept nogil:
    """Move the increase, and give the log funding ratio there as `gap`.

    A step under 1e-7 leaves an error of the order of its square, and is that path's last. The path
    then stays where it is, so its result does not depend on how long its neighbours take.
    """
    cdef double inverse[LANES]
    cdef double before, trial, step, after
    invert(duration, inverse)
    for lane in range(LANES):
        before = log_ratio[lane] - dearer[lane]
        trial = at_least(at_most(muladd(before, inverse[lane], increase[lane]), cap), floor)
        step = trial - increase[lane]
        after = muladd(-step, duration[lane], before)
        gap[lane] = after if moving[lane] > 0.0 else gap[lane]
        increase[lane] = trial if moving[lane] > 0.0 else increase[lane]
        moving[lane] = moving[lane] if fabs(step) > 1e-7 else 0.0


@cython.final
cdef class FloatingRights(Rights):
    """Rights whose increase, and so whose price, differs from path to path."""

    # The slope of ln(liabilities) in the increase.
    cdef double duration[LANES]
    # By age, for this year: each cohort's weight in `revalue`.
    cdef Array worth

    cdef int init_sums(self) except -1:
        """No sum can be taken ahead of its year, and so no right is ever pending."""
        self.worth = zeros(self.members.ages)
        return 0

    cdef void pay_in_and_value(self) noexcept nogil:
        cdef double price[LANES]
        self.price_new_pension(price)
        if self.members.accruals is None:
            self.sell_rights(price)
        else:
            self.grant_rights(price)
        self.count_heads()
        self.revalue(self.liabilities)

    cdef void value_less_risk(self, lanes_out total) noexcept nogil:
        self.count_heads()
        for age in range(self.members.ages):
            self.worth.put(age, self.worth.at(age) * self.less_risk.at(age))
        self.revalue(total)

    cdef void recount(self, lanes_out log_growth, lanes_out log_ratio) noexcept nogil:
        """A design that acts once a year has no use for V^e. `revalue` goes on to give V(h)."""
        cdef double dearer
        cdef double cost[LANES]
        cdef double logs[LANES]
        self.count_heads()
        for age in range(self.members.ages):
            dearer = self.own_rate.at(age) + self.own_deaths.at(age)
            self.worth.put(age, self.worth.at(age) * (1.0 + dearer))
        self.revalue(cost)
        log_ratio_row(self.liabilities, cost, logs)
        add_multiple(1.0, logs, log_ratio)
        copy(self.liabilities, cost)

    cdef void count_heads(self) noexcept nogil:
        cdef const double* headcounts = self.members.headcounts.cell(self.year, 0)
        for age in range(self.members.ages):
            self.worth.put(age, headcounts[age] / self.lasting.at(age))

    cdef void sell_rights(self, lanes_in price) noexcept nogil:
        """A contribution buys its own value, which is discounted from the day of retirement."""
        cdef const double* paid = self.members.contributions.cell(self.year, 0)
        cdef double bought[LANES]
        cdef double factor[LANES]
        invert(self.index, bought)
        invert(price, factor)
        multiply(factor, bought)
        invert(self.own_yearly, factor)
        for age in range(self.members.workers - 1, -1, -1):
            multiply(factor, bought)
            add_multiple(paid[age] * self.lasting.at(age), bought, self.right(age))

    cdef void grant_rights(self, lanes_out price) noexcept nogil:
        """Workers earn their accruals, whatever those are worth."""
        cdef const double* headcounts = self.members.headcounts.cell(self.year, 0)
        cdef const double* paid = self.members.contributions.cell(self.year, 0)
        cdef const double* accruals = self.members.accruals.cell(self.year, 0)
        cdef double per_index[LANES]
        cdef double granted[LANES]
        cdef double all_paid = 0.0
        invert(self.index, per_index)
        fill(granted, 0.0)
        for age in range(self.members.workers - 1, -1, -1):
            multiply(self.own_yearly, price)
            add_multiple(accruals[age], per_index, self.right(age))
            add_multiple(headcounts[age] * accruals[age] / self.lasting.at(age), price, granted)
            all_paid += headcounts[age] * paid[age]
        for lane in range(LANES):
            self.subsidy[lane] = granted[lane] - all_paid

    cdef void revalue(self, lanes_out value) noexcept nogil:
        """The value of all payments after this year's, and its duration, by Horner's rule.

        `carried` is the sum of all rights of this age or younger, each times `yearly` for every
        year until it reaches this age. A name that ends in "slope" is a derivative in `yearly`.
        Each cohort counts with its `worth`, which here is its headcount over `lasting`.
        """
        cdef double yearly[PART]
        cdef double carried[PART]
        cdef double carried_slope[PART]
        cdef double total[PART]
        cdef double total_slope[PART]
        cdef double headcount, alive
        cdef const double* right
        cdef Py_ssize_t first, last_worker = self.members.workers - 1
        for part in range(LANES // PART):
            first = part * PART
            for lane in range(PART):
                yearly[lane] = self.own_yearly[first + lane]
                carried[lane] = carried_slope[lane] = total[lane] = total_slope[lane] = 0.0
            for age in range(last_worker):
                right = self.right(age) + first
                headcount = self.worth.at(age)
                for lane in range(PART):
                    carried_slope[lane] = muladd(carried_slope[lane], yearly[lane], carried[lane])
                    carried[lane] = muladd(carried[lane], yearly[lane], headcount * right[lane])
            for age in range(last_worker, self.members.ages - 1):
                right = self.right(age) + first
                headcount = self.worth.at(age)
                alive = self.lasting.at(age + 1)
                for lane in range(PART):
                    carried_slope[lane] = muladd(carried_slope[lane], yearly[lane], carried[lane])
                    carried[lane] = muladd(carried[lane], yearly[lane], headcount * right[lane])
                    total[lane] = muladd(alive, carried[lane], total[lane])
                    total_slope[lane] = muladd(alive, carried_slope[lane], total_slope[lane])
            for lane in range(PART):
                value[first + lane] = total[lane] * yearly[lane] * self.index[first + lane]
                self.duration[first + lane] = 1.0 + yearly[lane] * total_slope[lane] / total[lane]
