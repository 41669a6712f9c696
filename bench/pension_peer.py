"""The fund with pensions as an expert would write it in NumPy.

It covers equal cohorts, fair accrual and a constant mix, and uses three of the kernel's short cuts:
one running index for all rights, a year's steps as one matrix product, and one power a year.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from peers import BETA, DT, GENERATIONS, HORIZON, STEPS_PER_YEAR, Array
from threadpoolctl import ThreadpoolController

_LIBRARIES = ThreadpoolController()


class Scheme(NamedTuple):
    market: Any
    design: Any
    gamma: float
    pay_growth: float
    inflation: float
    survival: Array


def prices_at(yearly: float, survival: Array) -> Array:
    """By age, the value of a right of 1, counting pensioners as they were on retiring."""
    drawing = np.append(np.zeros(GENERATIONS), survival)
    powers = yearly ** np.arange(len(drawing))
    return np.cumsum((drawing * powers)[::-1])[::-1] / powers


def value_and_duration(rights: Array, yearly: Array, survival: Array) -> tuple[Array, Array]:
    """Horner's rule for all payments after this year's, on rights that are youngest first."""
    carried, slopes = np.empty((2, len(survival), len(yearly)))
    value, slope = rights[0].copy(), np.zeros_like(yearly)
    for age in range(1, len(rights) - 1):
        row = max(age + 1 - GENERATIONS, 0)
        slope = np.multiply(slope, yearly, out=slopes[row])
        slope += value
        value = np.multiply(value, yearly, out=carried[row])
        value += rights[age]
    total = survival @ carried
    return total * yearly, 1 + yearly * (survival @ slopes) / total


def utilities(scheme: Scheme, entry: Array, shocks: Array) -> Array:
    """Each path's discounted utility. Both arrays have a column for each path."""
    market, design, gamma, pay_growth, inflation, survival = scheme
    kind, ages, paths = type(design).__name__, GENERATIONS + len(survival), entry.shape[1]
    years, floats = HORIZON + len(survival) - 1, kind == "SustainableIncrease"
    rate = design.pi * (market.mu - market.r) + market.r - (design.pi * market.sigma) ** 2 / 2
    prices = prices_at(math.exp(inflation - rate), survival)
    remaining = math.exp(inflation - rate) * np.append(prices[1:], 0)
    kept = (1 - getattr(design, "theta", 0) * DT) ** np.arange(STEPS_PER_YEAR, -1, -1)
    weights = design.pi * market.sigma * math.sqrt(DT) * np.array([kept[1:] ** 0, kept[1:]])

    # Year t's cohorts, youngest first, are the rows from years - t on.
    ledger = np.zeros((years + ages, paths))
    ledger[years : years + GENERATIONS] = entry / prices[:GENERATIONS, None]
    index, increase = np.ones((years + 1, paths)), np.full(paths, inflation)
    surplus, bought = np.zeros(paths), np.empty((GENERATIONS, paths))
    for year, months in enumerate(shocks.reshape(years, STEPS_PER_YEAR, paths)):
        rights, paid = ledger[years - year :][:ages], math.exp(pay_growth * year) / index[year]
        if floats:
            yearly = np.exp(increase - rate)
            annuity = np.zeros(paths)
            for alive in survival[::-1]:
                annuity *= yearly
                annuity += alive
            paid, cheaper = paid / annuity, 1 / yearly
            for right in rights[GENERATIONS - 1 :: -1]:
                paid *= cheaper
                right += paid
            opening, duration = value_and_duration(rights, yearly, survival)
        else:
            rights[:GENERATIONS] += np.multiply(1 / prices[:GENERATIONS, None], paid, out=bought)
            opening = remaining @ rights
        liabilities = opening * index[year]
        start = np.log1p(surplus / liabilities)
        earned, unshared = weights @ months
        log_ratio, dearer = start + earned, 0.0
        if kind == "Policy":
            after = kept[0] * start + unshared
        elif kind == "Corridor":
            inside = np.clip(log_ratio, math.log(design.lower), math.log(design.upper))
            after = log_ratio - (log_ratio - inside) / design.spread
        else:
            after = np.zeros(paths)
            while True:
                trial = np.clip(
                    increase + (log_ratio - dearer) / duration, design.floor, design.cap
                )
                step, increase = trial - increase, trial
                if abs(step).max() <= 1e-7:
                    break
                value, duration = value_and_duration(rights, np.exp(increase - rate), survival)
                dearer = np.log(value / opening)
            dearer += step * duration
        index[year + 1] = index[year] * np.exp(increase + log_ratio - dearer - after)
        surplus = liabilities * np.exp(rate + log_ratio - after) * np.expm1(after)

    time, generation = np.arange(1, years + 1), np.arange(1, HORIZON + 1)
    lifetime = BETA ** np.arange(len(survival)) * survival
    windows = np.array([np.pad(lifetime, (i, HORIZON - 1 - i)) for i in range(HORIZON)])
    real_index = index[1:] * np.exp(-inflation * time)[:, None]
    own = ledger[years + GENERATIONS - generation]
    own *= np.exp((inflation - pay_growth) * generation)[:, None]
    levels = own ** (1 - gamma) * (windows / lifetime.sum() @ real_index ** (1 - gamma))
    return BETA**generation @ levels / (BETA**generation).sum()


def equivalent_benefit(scheme: Scheme, parts: list[tuple[Array, Array]], threads: int) -> float:
    """Each part is the entry accounts and the shocks of some paths."""
    # BLAS threads would only compete with those of the pool.
    with _LIBRARIES.limit(limits=1 if threads > 1 else None), ThreadPoolExecutor(threads) as pool:
        mean = np.concatenate(list(pool.map(lambda part: utilities(scheme, *part), parts))).mean()
    return float(mean ** (1 / (1 - scheme.gamma)))
