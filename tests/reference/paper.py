"""The model of docs/model.md, one step at a time in plain NumPy."""

from types import SimpleNamespace

import numpy as np


def philox(counter, key):
    """Philox4x32-10 on Python integers."""
    (a, b, c, d), (k0, k1), mask = counter, key, 2**32 - 1
    for _ in range(10):
        p, q = 0xD2511F53 * a, 0xCD9E8D57 * c
        a, b, c, d = (q >> 32) ^ b ^ k0, q & mask, (p >> 32) ^ d ^ k1, p & mask
        k0, k1 = (k0 + 0x9E3779B9) & mask, (k1 + 0xBB67AE85) & mask
    return a, b, c, d


def normals(seed, stream, path, count):
    """A path's normals, with libm's functions in double precision."""
    values = []
    for index in range((count + 3) // 4):
        words = philox((index, stream, path, 0), (seed % 2**32, seed >> 32))
        for radial, angular in (words[:2], words[2:]):
            radius = np.sqrt(-2 * np.log(((radial >> 1) + 0.5) / 2**31))
            angle = ((angular + 2**29) % 2**30 - 2**29) / 2**29 * np.pi / 4
            pair = [np.cos(angle), np.sin(angle)][:: -1 if angular >> 30 & 1 else 1]
            values += [(-radius if angular >> 31 else radius) * part for part in pair]
    return np.array(values[:count])


def annuity(r, years, contribution=1.0):
    """The value today of yearly contributions, the first paid now."""
    return contribution * sum(np.exp(-r * j) for j in range(years))


def life_cycle_wealth(market, gamma, history, generations, contribution=1.0):
    """Total wealth by years of service; history[:, j] is the shock j + 1 years ago."""
    share = (market.mu - market.r) / (gamma * market.sigma**2)
    yearly = log_drift(market, share, market.r) + share * market.sigma * history
    lived = [yearly[:, :k].sum(axis=1) for k in range(generations)]
    return annuity(market.r, generations, contribution) * np.exp(np.column_stack(lived))


def log_drift(market, share, rate):
    return share * (market.mu - rate) + rate - (share * market.sigma) ** 2 / 2


def shock_growth(market, shocks, steps_per_year, scheme, drift=0.0):
    """A function of (share, step) that gives the assets' growth; `share` has a row a path.

    `drift` is a surprise's.
    """
    dt = 1 / steps_per_year

    def growth(share, step):
        noise = share * (market.sigma * np.sqrt(dt) * shocks[:, [step]] + drift * dt)
        if scheme == "euler":
            return 1 + (share * (market.mu - market.r) + market.r) * dt + noise
        return np.exp(log_drift(market, share, market.r) * dt + noise)

    return growth


def return_growth(stock, cash, drift=0.0, steps_per_year=1):
    stock = stock + (1 + stock) * np.expm1(drift / steps_per_year)
    return lambda share, step: 1 + share * stock[:, [step]] + (1 - share) * cash[:, [step]]


def fund(market, policy, plan, entry, growth, steps_per_year, rates=None):
    """`entry` has a row a path. All state is kept as columns, so that it broadcasts on accounts."""
    paths, dt, c = len(entry), 1 / steps_per_year, plan.contribution
    heads = np.ones((plan.horizon, plan.generations))
    if plan.population is not None:
        heads = plan.population.headcounts
    accounts = np.array(entry, dtype=float)
    assets = plan.initial_funding_ratio * accounts @ heads[0][:, None]
    ruined = np.zeros((paths, 1), bool)
    benefits, ratios = [], [np.full((paths, 1), plan.initial_funding_ratio)]
    shares, held, indexation = [], [], []
    for year in range(plan.horizon):
        weights = heads[year][:, None]
        accounts += c
        assets += c * weights.sum()
        opening = accounts @ weights
        ruined |= assets <= 0
        for step in range(year * steps_per_year, (year + 1) * steps_per_year):
            assets[ruined] = np.nan
            held.append(accounts.copy())
            rho = np.log(assets / (accounts @ weights))
            share = np.clip(policy.pi + policy.a * rho / market.sigma, 0, 1)
            rate = market.r if rates is None else rates[:, [step]]
            accounts *= np.exp((log_drift(market, share, rate) + policy.theta * rho) * dt)
            factor = growth(share, step)
            ruined |= factor <= 0
            assets *= factor
            shares.append(share)
        assets[ruined] = accounts[ruined[:, 0]] = np.nan
        liabilities = accounts @ weights
        ratios.append(assets / liabilities)
        indexation.append(liabilities / opening)
        benefits.append(accounts[:, [-1]])
        assets -= weights[-1] * accounts[:, [-1]]
        accounts = np.column_stack([np.zeros(paths), accounts[:, :-1]])
        if year + 1 < plan.horizon:
            assets += accounts[:, 1:] @ (heads[year + 1, 1:] - heads[year, :-1])[:, None]
    return SimpleNamespace(
        benefits=np.hstack(benefits),
        funding_ratio=np.hstack(ratios),
        ruined=ruined[:, 0],
        shares=np.hstack(shares),
        indexation=np.hstack(indexation),
        accounts=np.stack(held, axis=1),  # (paths, steps, years of service), at each step's start
        final_liabilities=liabilities[:, 0],
    )


def savers(plan, entry, growth, steps_per_year, share, contribution, opening=0.0):
    """Benefits of lone savers; share(accounts, fraction of the year gone) is by service."""
    accounts, benefits = np.array(entry, dtype=float), []
    for year in range(plan.horizon):
        accounts += contribution
        for step in range(steps_per_year):
            accounts *= growth(share(accounts, step / steps_per_year), year * steps_per_year + step)
        benefits.append(accounts[:, -1])
        accounts = np.column_stack([np.full(len(accounts), opening), accounts[:, :-1]])
    return np.column_stack(benefits)


def life_cycle_accounts(market, gamma, plan, entry, stock, cash, steps_per_year):
    """Self-financing accounts, of shape (paths, steps, service), at the end of each step."""
    share = (market.mu - market.r) / (gamma * market.sigma**2)
    c, n = plan.contribution, plan.generations
    to_come = np.array([annuity(market.r, n - 1 - k, c) for k in range(n)])
    accounts, held = np.array(entry, dtype=float), []
    for year in range(plan.horizon):
        accounts += c
        for month in range(steps_per_year):
            step = [year * steps_per_year + month]
            wealth = accounts + to_come * np.exp(-market.r * (1 - month / steps_per_year))
            excess = stock[:, step] - cash[:, step]
            accounts = accounts * (1 + cash[:, step]) + share * np.maximum(wealth, 0) * excess
            held.append(accounts)
        accounts = np.column_stack([np.zeros(len(accounts)), accounts[:, :-1]])
    return np.stack(held, axis=1)


def utility(benefits, gamma):
    return np.log(benefits) if gamma == 1 else benefits ** (1 - gamma) / (1 - gamma)


def inverse_utility(value, gamma):
    return np.exp(value) if gamma == 1 else ((1 - gamma) * value) ** (1 / (1 - gamma))


def welfare(benefits, gamma, beta=0.98):
    """The equivalent benefit and its delta-method standard error."""
    weights = beta ** np.arange(1, benefits.shape[1] + 1)
    utilities = utility(benefits, gamma) @ weights / weights.sum()
    value = inverse_utility(utilities.mean(), gamma)
    if len(utilities) == 1:
        return value, np.nan
    return value, value**gamma * utilities.std(ddof=1) / np.sqrt(len(utilities))
