# Entry accounts from a life cycle lived before t = 0.

def life_cycle_entry(history, future_contributions, double opening_wealth, double drift,
                     double volatility, out, /):
    """Fill out[block, k] with max(W - future_contributions[k], 0) after k years of service.

    Total wealth W starts at `opening_wealth` and has the given yearly log drift and volatility.
    Row j of `history` is the market's shock j + 1 years before t = 0, for every cohort.
    """
    cdef Array shocks = reading(history, 3, FLOAT), future = reading(future_contributions, 1)
    cdef Array accounts = writing(out, 3)
    require(accounts.shape[0] == shocks.shape[0] and accounts.shape[2] == shocks.shape[2] == LANES
            and 0 < future.shape[0] == accounts.shape[1] <= shocks.shape[1] + 1,
            "entry tiles of shape (blocks, generations, LANES)")
    cdef double log_growth[LANES]
    with nogil:
        for block in range(accounts.shape[0]):
            fill(log_growth, 0.0)
            fill(accounts.cell(block, 0), at_least(opening_wealth - future.at(0), 0.0))
            for service in range(1, future.shape[0]):
                add_earlier_year(<float*>shocks.address(block, service - 1), drift, volatility,
                                 opening_wealth, future.at(service), log_growth,
                                 accounts.cell(block, service))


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
