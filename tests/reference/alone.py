"""Members who save alone, from the same capital and contributions as in the fund."""

from types import SimpleNamespace

import numpy as np

from . import members
from .paper import inverse_utility, log_drift, utility


def merton(market, gamma):
    """The stock share of total wealth, and the certainty-equivalent return κ."""
    sharpe = (market.mu - market.r) / market.sigma
    return sharpe / (gamma * market.sigma), market.r + sharpe**2 / (2 * gamma)


def real_pensions(market, plan, gamma, beta, pooled, retired_for=0):
    """The certainty equivalents C_j that a wealth of 1 pays for, at the best pace."""
    alive = members.survival(plan, retired_for=retired_for)
    later, real_return = np.arange(len(alive)), merton(market, gamma)[1] - plan.inflation
    shape = (beta**later * (1 if pooled else alive) * np.exp(real_return * later)) ** (1 / gamma)
    return shape / np.sum((alive if pooled else 1) * shape * np.exp(-real_return * later))


def benefit_per_wealth(market, plan, gamma, beta, pooled, retired_for=0):
    pensions = real_pensions(market, plan, gamma, beta, pooled, retired_for)
    weights = beta ** np.arange(len(pensions)) * members.survival(plan, retired_for=retired_for)
    return inverse_utility(np.average(utility(pensions, gamma), weights=weights), gamma)


def still_to_pay(plan, r, years):
    """[t, k]: the value of a worker's contributions from year t on, that year's included."""
    values = members.contribution_table(plan, years + plan.generations)
    for year in reversed(range(len(values) - 1)):
        values[year, :-1] += np.exp(-r) * values[year + 1, 1:]
    return values[:years]


def closed_form(market, plan, entry, gamma, beta, pooled=True):
    """Certainty equivalents of the life cycle or, if not `pooled`, of drawdown, in pay of t = 0."""
    workers, kappa = plan.generations, merton(market, gamma)[1]
    capital = members.opening_capital(plan, market.r, entry)
    future = still_to_pay(plan, market.r, plan.horizon)

    def certain(amounts):
        return inverse_utility(utility(amounts, gamma).mean(), gamma) if amounts.all() else 0.0

    wealth = []
    for generation in range(1, plan.horizon + 1):
        if generation <= workers:
            k = workers - generation
            at_retirement = certain(capital[:, k] + future[0, k]) * np.exp(kappa * generation)
        else:
            at_retirement = future[generation - workers, 0] * np.exp(kappa * workers)
        wealth.append(at_retirement / np.exp(members.growth_of_pay(plan) * generation))
    pensioner_wealth = np.array([certain(amounts) for amounts in capital[:, workers:].T])
    per_wealth = np.array(
        [
            benefit_per_wealth(market, plan, gamma, beta, pooled, j)
            for j in range(len(pensioner_wealth))
        ]
    )
    return SimpleNamespace(
        generations=np.array(wealth) * per_wealth[0],
        pensioners=pensioner_wealth * per_wealth,
        wealth=np.array(wealth),
        pensioner_wealth=pensioner_wealth,
    )


def lone_savers(
    kind,
    market,
    plan,
    entry,
    growth,
    steps_per_year,
    *,
    gamma=3.0,
    beta=0.98,
    pi=None,
    glide_path=None,
    mortality=1.0,
    geometric=True,
):
    """Pensions of "dc", "life_cycle", "drawdown", "no_borrowing" or "glide_path" savers.

    They plan on the assumed table. Those who pool share what their own cohort's dead really leave,
    and an annuity's seller bears its surprise. Annuities are priced at r. Unless `geometric`, a
    life-cycle account is stepped as where cash does not earn r.
    """
    paths, workers, years = len(growth(0.0, 0)), plan.generations, members.fund_years(plan)
    living = 1 - members.deaths(plan, mortality)
    lives, share = len(living) - workers, merton(market, gamma)[0]
    contributions = members.contribution_table(plan, years)
    to_come = still_to_pay(plan, market.r, years) - contributions
    contributions, to_come = (np.pad(a, [(0, 0), (0, lives)]) for a in (contributions, to_come))
    has_annuity = (np.arange(len(living)) >= workers) & (kind in ("no_borrowing", "glide_path"))

    if kind in ("life_cycle", "drawdown"):
        pooled = kind == "life_cycle"
        payouts = [real_pensions(market, plan, gamma, beta, pooled, j)[0] for j in range(lives)]
    elif kind == "dc":
        increase = members.pension_term(plan, "increase", plan.inflation)
        rate = members.pension_term(plan, "discount_rate", log_drift(market, pi, market.r))
        payouts = 1 / members.annuity_factors(plan, increase, rate)[workers:]
    else:
        payouts = 1 / members.annuity_factors(plan, plan.inflation, market.r)[workers:]
    sharing = np.where(has_annuity, 1 - members.deaths(plan), 1 if kind == "drawdown" else living)

    def after_step(accounts, year, month):
        step, wait = year * steps_per_year + month, 1 - month / steps_per_year
        # `to_come` is valued at the year's start.
        future = to_come[year] * np.exp(market.r * (1 - wait))
        if kind == "dc":
            return accounts * growth(pi, step)
        if kind == "glide_path":
            grown = accounts * growth(members.shares_by_age(plan, glide_path), step)
        elif kind == "no_borrowing":
            wanted = share * (accounts + future) / np.where(accounts > 0, accounts, 1)
            grown = accounts * growth(np.clip(wanted, 0, 1), step)
        elif geometric:
            later = future * np.exp(market.r / steps_per_year)
            return (accounts + future) * growth(share, step) - later
        else:
            cash, stock = growth(0.0, step), growth(1.0, step)
            return accounts * cash + share * np.maximum(accounts + future, 0) * (stock - cash)
        return np.where(has_annuity, accounts * np.exp(market.r / steps_per_year), grown)

    accounts = np.zeros((paths, 1)) + members.opening_capital(plan, market.r, entry)
    held = np.zeros((paths, years + 1, lives))
    for year in range(years + 1):
        held[:, year] = accounts[:, workers:] * payouts
        if year == years:
            break
        accounts[:, workers:] -= held[:, year]
        accounts += contributions[year]
        for month in range(steps_per_year):
            accounts = after_step(accounts, year, month)
        accounts = accounts / np.where(sharing > 0, sharing, 1)
        accounts = np.column_stack([np.zeros(paths), accounts[:, :-1]])
    pensions, pensioner_pensions = members.by_generation(plan, held)
    return SimpleNamespace(pensions=pensions, pensioner_pensions=pensioner_pensions)
