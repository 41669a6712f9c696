"""The same model as an expert would write it in NumPy and in Numba.

All peers cover the constant mix with equal cohorts and return the planner's equivalent benefit.
Each gets its shocks in the layout that suits it, and in single precision, as irsdc stores them.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

GENERATIONS, HORIZON, STEPS_PER_YEAR, BETA = 40, 80, 12, 0.98
STEPS, DT = HORIZON * STEPS_PER_YEAR, 1 / STEPS_PER_YEAR
LANES = 100

Array = NDArray[np.floating]


class Model(NamedTuple):
    mu: float
    r: float
    sigma: float
    pi: float
    theta: float
    gamma: float


def equivalent_benefit(model: Model, utilities: Array) -> float:
    discounts = BETA * (1 - BETA**HORIZON) / (1 - BETA)
    return float((utilities.mean() / discounts) ** (1 / (1 - model.gamma)))


def life_cycle_entry(model: Model, history: Array) -> Array:
    """Accounts of shape (generations, paths) from yearly shocks, the latest first."""
    share = (model.mu - model.r) / (model.gamma * model.sigma**2)
    drift = share * (model.mu - model.r) + model.r - (share * model.sigma) ** 2 / 2
    future = np.cumsum(np.exp(-model.r * np.arange(GENERATIONS)))[::-1, None]
    accounts = np.zeros((GENERATIONS, history.shape[1]))
    wealth = future[0] * np.exp(np.cumsum(drift + share * model.sigma * history, axis=0))
    accounts[1:] = np.maximum(wealth - future[1:], 0)
    return accounts


def numpy_utilities(model: Model, entry: Array, moves: Array, form: str = "lognormal") -> Array:
    """One liability update a month and one account update a year, all in place.

    `moves` is (steps, paths): shocks, or simple stock returns if `form` is "returns".
    """
    mu, r, sigma, pi, theta, gamma = model
    drift = (pi * (mu - r) + r - (pi * sigma) ** 2 / 2) * DT
    slope, intercept = {
        "lognormal": (pi * sigma * math.sqrt(DT), drift),
        "euler": (pi * sigma * math.sqrt(DT), 1 + (pi * (mu - r) + r) * DT),
        "returns": (pi, 1 + (1 - pi) * r * DT),
    }[form]
    accounts = entry[::-1].copy()
    liabilities = accounts.sum(axis=0)
    assets, utilities = liabilities.copy(), np.zeros_like(liabilities)
    work, factors = np.empty_like(assets), np.empty((STEPS_PER_YEAR, len(assets)))
    for year, months in enumerate(moves.reshape(HORIZON, STEPS_PER_YEAR, -1)):
        accounts += 1
        assets += GENERATIONS
        liabilities += GENERATIONS
        opening = liabilities.copy()
        np.multiply(months, slope, out=factors, dtype=np.float64)
        factors += intercept
        if form == "lognormal":
            np.exp(factors, out=factors)
        for factor in factors:
            np.log(np.divide(assets, liabilities, out=work), out=work)
            work *= theta * DT
            work += drift
            liabilities *= np.exp(work, out=work)
            assets *= factor
        accounts *= liabilities / opening
        benefit = accounts[year % GENERATIONS]
        assets -= benefit
        liabilities -= benefit
        utilities += BETA ** (year + 1) * benefit ** (1 - gamma)
        benefit[:] = 0
    return utilities


def numpy_stored(model: Model, parts: list[tuple[Array, Array]], form: str = "lognormal") -> float:
    """One thread for each part, a pair of entry accounts and market moves."""
    with ThreadPoolExecutor(len(parts)) as pool:
        utilities = pool.map(lambda part: numpy_utilities(model, *part, form), parts)
    return equivalent_benefit(model, np.concatenate(list(utilities)))


def numpy_seeded(model: Model, paths: int, threads: int) -> float:
    def simulate(seed: np.random.SeedSequence) -> Array:
        generator = np.random.Generator(np.random.SFC64(seed))
        history = generator.standard_normal((GENERATIONS - 1, paths // threads))
        shocks = generator.standard_normal((STEPS, paths // threads), np.float32)
        return numpy_utilities(model, life_cycle_entry(model, history), shocks)

    with ThreadPoolExecutor(threads) as pool:
        utilities = pool.map(simulate, np.random.SeedSequence(0).spawn(threads))
    return equivalent_benefit(model, np.concatenate(list(utilities)))


@numba.njit(parallel=True, fastmath=True, error_model="numpy")
def numba_direct(model: Model, entry: Array, shocks: Array) -> Array:
    """Straight from the model, a path at a time. Both arrays have a row for each path."""
    mu, r, sigma, pi, theta, gamma = model
    drift = pi * (mu - r) + r - (pi * sigma) ** 2 / 2
    volatility = pi * sigma * math.sqrt(DT)
    utilities = np.zeros(len(shocks))
    for path in numba.prange(len(shocks)):
        accounts = entry[path, ::-1].copy()
        assets = liabilities = accounts.sum()
        discount, utility = 1.0, 0.0
        for year in range(HORIZON):
            assets += GENERATIONS
            liabilities += GENERATIONS
            opening = liabilities
            for step in range(year * STEPS_PER_YEAR, (year + 1) * STEPS_PER_YEAR):
                liabilities *= math.exp((drift + theta * math.log(assets / liabilities)) * DT)
                assets *= math.exp(drift * DT + volatility * shocks[path, step])
            growth = liabilities / opening
            for cohort in range(GENERATIONS):
                accounts[cohort] = (accounts[cohort] + 1) * growth
            benefit = accounts[year % GENERATIONS]
            accounts[year % GENERATIONS] = 0.0
            assets -= benefit
            liabilities -= benefit
            discount *= BETA
            utility += discount * benefit ** (1 - gamma)
        utilities[path] = utility
    return utilities


@numba.njit(fastmath=True, error_model="numpy")
def _log_space_block(model: Model, entry: Array, shocks: Array, utilities: Array) -> None:
    """No exp or log within a year, and LANES paths side by side so that the rest vectorises."""
    mu, r, sigma, pi, theta, gamma = model
    drift = pi * (mu - r) + r - (pi * sigma) ** 2 / 2
    volatility, persistence = pi * sigma * math.sqrt(DT), 1 - theta * DT
    lanes = shocks.shape[1]
    accounts = entry[::-1].copy()
    liabilities = accounts.sum(axis=0)
    assets = liabilities.copy()
    opening, log_ratio, total, growth = np.empty((4, lanes))
    discount = 1.0
    for year in range(HORIZON):
        for lane in range(lanes):
            assets[lane] += GENERATIONS
            liabilities[lane] += GENERATIONS
            opening[lane] = log_ratio[lane] = math.log(assets[lane] / liabilities[lane])
            total[lane] = 0.0
        for step in range(year * STEPS_PER_YEAR, (year + 1) * STEPS_PER_YEAR):
            for lane in range(lanes):
                move = volatility * shocks[step, lane]
                total[lane] += move
                log_ratio[lane] = persistence * log_ratio[lane] + move
        for lane in range(lanes):
            growth[lane] = math.exp(drift + total[lane] + opening[lane] - log_ratio[lane])
            assets[lane] *= math.exp(drift + total[lane])
        for cohort in range(GENERATIONS):
            for lane in range(lanes):
                accounts[cohort, lane] = (accounts[cohort, lane] + 1) * growth[lane]
        discount *= BETA
        for lane in range(lanes):
            benefit = accounts[year % GENERATIONS, lane]
            accounts[year % GENERATIONS, lane] = 0.0
            assets[lane] -= benefit
            liabilities[lane] = liabilities[lane] * growth[lane] - benefit
            utilities[lane] += discount * math.exp((1 - gamma) * math.log(benefit))


@numba.njit(parallel=True)
def numba_log_space(model: Model, entry: Array, shocks: Array) -> Array:
    """`entry` is (blocks, generations, lanes) and `shocks` (blocks, steps, lanes)."""
    utilities = np.zeros((len(shocks), shocks.shape[2]))
    for block in numba.prange(len(shocks)):
        _log_space_block(model, entry[block], shocks[block], utilities[block])
    return utilities


@numba.njit(nogil=True, fastmath=True, error_model="numpy")
def _log_space_drawn(model: Model, entry: Array, generator: np.random.Generator) -> Array:
    utilities = np.zeros((len(entry), entry.shape[2]))
    for block in range(len(entry)):
        shocks = generator.standard_normal((STEPS, entry.shape[2]))
        _log_space_block(model, entry[block], shocks, utilities[block])
    return utilities


def numba_seeded(model: Model, paths: int, threads: int) -> float:
    """A ziggurat generator for each thread, which is much faster than np.random in a prange."""

    def simulate(seed: np.random.SeedSequence) -> Array:
        generator = np.random.Generator(np.random.SFC64(seed))
        history = generator.standard_normal((GENERATIONS - 1, paths // threads))
        return _log_space_drawn(model, in_blocks(life_cycle_entry(model, history)), generator)

    with ThreadPoolExecutor(threads) as pool:
        utilities = pool.map(simulate, np.random.SeedSequence(0).spawn(threads))
    return equivalent_benefit(model, np.concatenate(list(utilities)))


def in_blocks(values: Array) -> Array:
    """(rows, paths) as (blocks, rows, lanes)."""
    return np.ascontiguousarray(values.reshape(len(values), -1, LANES).swapaxes(0, 1))
