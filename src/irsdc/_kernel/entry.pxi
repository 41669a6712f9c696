# Entry accounts from a life cycle lived before t = 0.

def life_cycle_entry(const float[:, :, ::1] history not None,
                     const double[::1] future_contributions not None, double opening_wealth,
                     double drift, double volatility, double[:, :, ::1] out not None):
    """Fill out[block, k] with max(W - future_contributions[k], 0) after k years of service.

    Total wealth W starts at `opening_wealth` and has the given yearly log drift and volatility.
    Row j of `history` is the market's shock j + 1 years before t = 0, for every cohort.
    """
    cdef Py_ssize_t generations = future_contributions.shape[0]
    require(out.shape[0] == history.shape[0] and out.shape[2] == history.shape[2] == LANES
            and 0 < generations == out.shape[1] <= history.shape[1] + 1,
            "entry tiles of shape (blocks, generations, LANES)")
    cdef double log_growth[LANES]
    with nogil:
        for block in range(out.shape[0]):
            fill(log_growth, 0.0)
            fill(&out[block, 0, 0], at_least(opening_wealth - future_contributions[0], 0.0))
            for service in range(1, generations):
                add_earlier_year(&history[block, service - 1, 0], drift, volatility, opening_wealth,
                                 future_contributions[service], log_growth, &out[block, service, 0])


cdef inline void add_earlier_year(const float* shock, double drift, double volatility,
                                  double opening_wealth, double future_contributions,
                                  lanes_out log_growth, lanes_out account) noexcept nogil:
    cdef double row[LANES]
    widen_row(shock, row)
    for lane in range(LANES):
        log_growth[lane] += muladd(volatility, row[lane], drift)
    exp_row(log_growth, row)
    for lane in range(LANES):
        account[lane] = at_least(muladd(opening_wealth, row[lane], -future_contributions), 0.0)
