# What the loops only read, so that threads may share it.

from libc.math cimport INFINITY, exp

import numpy as np


@cython.final
cdef class Rules:
    """What the fund assumes of the market, and the steps that it takes.

    Only feeds know of the `surprise`, which is what the stock earns a year beyond mu.
    """

    def __init__(self, double mu, double r, double sigma, Py_ssize_t steps_per_year,
                 Py_ssize_t years, bint lognormal, double surprise=0.0):
        require(years > 0 and steps_per_year > 0, "at least one step")
        self.market = MarketRules(mu, r, sigma, steps_per_year, years, lognormal, surprise)


@cython.final
cdef class Draws:
    """A seed's random numbers for some paths. `points` is a `SobolPoints`, or None."""

    def __init__(self, uint64_t seed, path_ids, points=None):
        self.seed = seed
        self.path_ids = reading(path_ids, 1, INT64)
        self.sobol = points is not None
        if not self.sobol:
            return
        self.basis = reading(points.basis, 2, FLOAT)
        self.directions = [reading(of_source, 3, UINT32) for of_source in points.directions]
        self.scrambles = reading(points.scrambles, 1, INT64)
        self.indices = reading(points.indices, 1, INT64)
        self.past_years = points.past_years
        require(len(points.indices) == len(points.scrambles) == len(path_ids), "a point a path")
        require(4 * self.basis.shape[0] == 4 * self.basis.shape[1] == points.directions.shape[2],
                "a wave for each period of a span, and a coordinate for each year")


@cython.final
cdef class Recording:
    """A market's `shocks`, or else its returns on `stock`, in tiles. `cash` may be one number."""

    def __init__(self, shocks, stock, cash, rate):
        require((shocks is None) != (stock is None), "shocks or returns")
        self.blocks, self.steps, _ = (stock if shocks is None else shocks).shape
        self.single = shocks is not None and shocks.itemsize == sizeof(float)
        self.shocks = market_tiles(self, shocks, FLOAT if self.single else DOUBLE)
        self.stock = market_tiles(self, stock, DOUBLE)
        self.rate = market_tiles(self, rate, DOUBLE)
        if isinstance(cash, float):
            self.constant_cash = cash
        else:
            self.cash = market_tiles(self, cash, DOUBLE)


cdef Array market_tiles(Recording recording, tiles, Item item):
    if tiles is None:
        return None
    require(tiles.shape == (recording.blocks, recording.steps, LANES), "tiles of one shape")
    return writing(tiles, 3, item)


@cython.final
cdef class Utility:
    """The power mean with the exponent 1 - gamma, and weights that sum to 1.

    A term whose log weight is -inf is skipped. The user multiplies the mean by e^log_scale.
    """

    def __init__(self, double gamma, log_weights, double log_scale=0.0):
        cdef double smallest = 1.0
        self.exponent = 1.0 - gamma
        self.log_scale = log_scale
        self.log_weights = reading(log_weights, 1)
        self.length = self.log_weights.shape[0]
        self.weights = zeros(self.length)
        for year in range(self.length):
            self.weights.put(year, exp(self.log_weights.at(year)))
            if self.log_weights.at(year) > -INFINITY:
                smallest = min(smallest, self.weights.at(year))
        # Multiplying gamma - 1 times can stand in for log and exp. That route scales by the
        # smallest benefit alone, so its weight must not vanish.
        if 2 <= gamma <= 1000 and gamma == <unsigned int>gamma and smallest > 1e-100:
            self.whole_power = <unsigned int>gamma - 1


@cython.final
cdef class Members:
    """Who is alive, and who pays what. _engine/members.py gives the tables' meaning."""

    def __init__(self, headcounts, contributions, accruals, survival, double pay_growth, rights,
                 double assets, derisking, outliving, Py_ssize_t last_year):
        self.headcounts_given = headcounts
        self.headcounts = reading(headcounts, 2)
        self.contributions = reading(contributions, 2)
        self.accruals = None if accruals is None else reading(accruals, 2)
        self.survival = reading(survival, 1)
        self.pay_growth = pay_growth
        self.years, self.workers = contributions.shape
        self.ages = len(survival)
        require(0 < self.workers < self.ages and headcounts.shape == (self.years + 1, self.ages)
                and (accruals is None or accruals.shape == contributions.shape),
                "tables of members for each year and age")
        require(0 < last_year <= self.years, "an end within the years")
        self.rights = by_age(rights, self.ages)
        self.derisking = by_age(derisking, self.ages)
        self.outliving = by_age(outliving, self.ages)
        self.assets, self.last_year = assets, last_year

    cdef tuple census(self):
        """The two tables of `UnequalCohorts`. They are made on first use, and kept."""
        if self.kept_census is None:
            padded = np.pad(self.headcounts_given[:self.years, :self.workers], (0, YEARS_PER_PASS))
            veterans = np.ascontiguousarray(padded[:, ::-1].cumsum(axis=1)[:, ::-1])
            self.kept_census = reading(padded, 2), reading(veterans, 2)
        return self.kept_census


cdef Array by_age(values, Py_ssize_t ages):
    if values is None:
        return None
    require(len(values) == ages, "a value for each age")
    return reading(values, 1)
