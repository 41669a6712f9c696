# Each year the increase h becomes the one that the assets can pay for ever, within a floor and a
# cap. What the limits leave over is passed on at once, so the fund ends each year fully funded.
#
# A pass over the rights gives ln L at some h, and a cubic that follows it nearby. Last year's cubic
# usually guesses h so well that the root of one new cubic is the answer. If a few do not find it,
# Newton's method takes over. ln L is convex with a slope of at least 1, so that always converges.

cdef enum:
    # After so many passes, a long step is Newton's.
    BOLD_PASSES = 3
    # Far more than any path takes. It only bounds the loop.
    MOST_PASSES = 200

# A step under this, over the number of ages, is a path's last. The cubic then misses ln L by at
# most 0.012^4 / 192, or 1e-10, and by about 1e-12 with a usual spread of payments.
cdef double LAST_STEP = 0.012


@cython.final
cdef class SustainableIncrease(Design):
    cdef double floor, cap
    cdef FloatingRights rights
    cdef Array state_rows
    # That of each path's latest pass.
    cdef Cubic* cubic
    # By how much the duration rose last year, other than through h.
    cdef double* trend

    cdef int init(self, design) except -1:
        self.floor = design.floor
        self.cap = design.cap
        self.state_rows = scratch(1 + sizeof(Cubic) // (LANES * sizeof(double)))
        self.trend = self.state_rows.row(0)
        self.cubic = <Cubic*>self.state_rows.row(1)
        return 0

    cdef Ledger choose_ledger(self, Ledger quickest):
        self.rights = FloatingRights()
        return self.rights

    cdef void adjust(self, Block* state, lanes_out log_ratio_before) noexcept nogil:
        cdef double discount_rate = self.discount_rate
        cdef double old_increase[LANES]
        cdef double old_duration[LANES]
        cdef double gap[LANES]
        cdef double logs[LANES]
        cdef double dearer[LANES]
        self.value_at_discount_rate(state, log_ratio_before)
        if self.rights.year == 0:
            self.rights.expand(dearer, self.cubic)
            fill(self.trend, 0.0)
        copy(old_increase, self.increase)
        copy(old_duration, self.cubic.duration)
        add_multiple(1.0, self.trend, self.cubic.duration)
        self.solve(log_ratio_before, gap)
        note_trend(self.cubic, self.increase, old_increase, old_duration, self.trend)
        for lane in range(LANES):
            state.account_growth[lane] = discount_rate + gap[lane]
            state.log_ratio[lane] = 0.0
        # In a fund that is in balance, only the last year's liabilities are read again.
        if self.rights.year + 1 == self.rights.members.last_year:
            for lane in range(LANES):
                logs[lane] = log_ratio_before[lane] - gap[lane]
            exp_row(logs, dearer)
            multiply(dearer, self.rights.liabilities)

    cdef void solve(self, lanes_in log_ratio, lanes_out gap) noexcept nogil:
        """Move the increase, and give the log funding ratio there as `gap`.

        A path that has taken its last step stays as it is, so its result does not depend on how
        long its neighbours take.
        """
        cdef double last_step = LAST_STEP / self.rights.members.ages
        cdef double moving[LANES]
        cdef double value[LANES]
        cdef double dearer[LANES]
        cdef Cubic fresh
        fill(moving, 1.0)
        fill(dearer, 0.0)
        fill(gap, 0.0)
        self.step(log_ratio, dearer, INFINITY, last_step, gap, moving)
        # That was a guess, and no path's last step, however short.
        fill(moving, 1.0)
        for passes in range(MOST_PASSES):
            self.rights.expand(value, &fresh if passes else self.cubic)
            if passes:
                copy_where(moving, fresh.duration, self.cubic.duration)
                copy_where(moving, fresh.second, self.cubic.second)
                copy_where(moving, fresh.third, self.cubic.third)
            log_ratio_row(value, self.rights.liabilities, dearer)
            self.step(log_ratio, dearer, INFINITY if passes < BOLD_PASSES else 2.0 * last_step,
                      last_step, gap, moving)
            if row_sum(moving) == 0.0:
                break

    cdef void step(self, lanes_in log_ratio, lanes_in dearer, double reach, double last_step,
                   lanes_out gap, lanes_out moving) noexcept nogil:
        """`dearer` is ln L at the increase on trial, less that at last year's."""
        cdef double floor = self.floor, cap = self.cap, discount_rate = self.discount_rate
        cdef double step, rise
        cdef const double* increase = self.increase
        cdef const Cubic* cubic = self.cubic
        cdef double before[LANES]
        cdef double root[LANES]
        cdef double trial[LANES]
        cdef double after[LANES]
        cdef double goes_on[LANES]
        cdef double net_increase[LANES]
        for lane in range(LANES):
            before[lane] = log_ratio[lane] - dearer[lane]
        cubic_root(cubic, before, reach, root)
        for lane in range(LANES):
            trial[lane] = at_least(at_most(increase[lane] + root[lane], cap), floor)
            step = trial[lane] - increase[lane]
            rise = muladd(step, cubic.third[lane], cubic.second[lane])
            rise = muladd(step, rise, cubic.duration[lane])
            after[lane] = muladd(-step, rise, before[lane])
            goes_on[lane] = 1.0 if fabs(step) > last_step else 0.0
        copy_where(moving, after, gap)
        copy_where(moving, trial, self.increase)
        multiply(goes_on, moving)
        for lane in range(LANES):
            net_increase[lane] = increase[lane] - discount_rate
        exp_row(net_increase, self.rights.own_yearly)


cdef inline void note_trend(const Cubic* cubic, lanes_in increase, lanes_in old_increase,
                            lanes_in old_duration, lanes_out trend) noexcept nogil:
    cdef double back, bend, change, most
    for lane in range(LANES):
        back = old_increase[lane] - increase[lane]
        bend = muladd(3.0 * back, cubic.third[lane], 2.0 * cubic.second[lane])
        change = muladd(back, bend, cubic.duration[lane]) - old_duration[lane]
        most = 0.1 * cubic.duration[lane]
        trend[lane] = at_least(at_most(change, most), -most)


cdef inline void cubic_root(const Cubic* cubic, lanes_in rise, double reach,
                            lanes_out root) noexcept nogil:
    """The step at which the cubic has risen so far. Beyond `reach`, or if in doubt, Newton's."""
    cdef double inverse[LANES]
    cdef double newton, second, third, step
    cdef bint trusted
    invert(cubic.duration, inverse)
    for lane in range(LANES):
        newton = rise[lane] * inverse[lane]
        second, third = cubic.second[lane] * inverse[lane], cubic.third[lane] * inverse[lane]
        # Each round gains an order. A loop of them would not be vectorised.
        step = nearer_root(newton, newton, second, third)
        step = nearer_root(step, newton, second, third)
        trusted = (fabs(newton) < reach) & (fabs(step - newton) < 0.5 * fabs(newton))
        root[lane] = step if trusted else newton


cdef inline double nearer_root(double step, double newton, double second,
                               double third) noexcept nogil:
    return muladd(-step * step, muladd(step, third, second), newton)
