"""From pensions to benefits, and from benefits to welfare by stake."""

from types import SimpleNamespace

import numpy as np

from . import members
from .alone import benefit_per_wealth, closed_form, merton
from .paper import inverse_utility, utility


def level_pension(real_pensions, alive, gamma, beta):
    """The power mean along the last axis. It is NaN where nothing is paid."""
    weights = (beta ** np.arange(len(alive)) * alive)[alive > 0]
    weights, paid = weights / weights.sum(), real_pensions[..., : len(weights)]
    logs = np.log(np.where(paid > 0, paid, np.nan))
    if gamma == 1:
        return np.exp(logs @ weights)
    with np.errstate(invalid="ignore"):
        return np.exp(np.logaddexp.reduce(np.log(weights) + (1 - gamma) * logs, -1) / (1 - gamma))


def level_benefits(plan, pensions, gamma, beta, mortality=1.0):
    """`pensions` has shape (paths, generations judged, years in retirement), and is nominal."""
    generation, retired_for = np.ogrid[1 : plan.horizon + 1, : pensions.shape[2]]
    deflator = np.exp(members.growth_of_pay(plan) * generation + plan.inflation * retired_for)
    return level_pension(pensions / deflator, members.survival(plan, mortality), gamma, beta)


def pensioner_benefits(plan, pensions, gamma, beta, mortality=1.0):
    """(paths, years since retirement at t = 0), from a run's `pensioner_pensions`."""
    real = pensions / np.exp(plan.inflation * np.arange(pensions.shape[2]))
    return np.column_stack(
        [
            level_pension(real[:, j], members.survival(plan, mortality, j), gamma, beta)
            for j in range(real.shape[1])
        ]
    )


def stakes(market, plan, entry, gamma, beta):
    """w_i and C_i for all M ages of pensioner, oldest first, and then the generations; and C*."""
    mean_entry = None if entry is None else np.atleast_2d(entry).mean(axis=0)
    alone, counts = closed_form(market, plan, mean_entry, gamma, beta), members.headcounts(plan)
    workers, generations = plan.generations, np.arange(1, plan.horizon + 1)
    weights = [
        (counts[0, workers:] * alone.pensioner_wealth)[::-1],
        beta**generations * counts[generations, workers] * alone.wealth,
    ]
    level = plan.contribution
    if plan.members is not None:
        level = plan.pay.contribution_rate * members.opening_members(plan).entrant_level
    growth, service = members.growth_of_pay(plan), np.arange(workers)
    career = level * members.scale_of_pay(plan) @ np.exp((growth - market.r) * service)
    wealth = career * np.exp((merton(market, gamma)[1] - growth) * workers)
    return SimpleNamespace(
        weights=np.concatenate(weights),
        yardsticks=np.append(alone.pensioners[::-1], alone.generations),
        entrant=wealth * benefit_per_wealth(market, plan, gamma, beta, pooled=True),
    )


def stake_welfare(stakes, benefits, pensioner_benefits, gamma):
    """The equivalent benefit, over the paths given."""
    counted = stakes.weights > 0
    everyone = np.hstack([pensioner_benefits[:, ::-1], benefits])[:, counted]
    equivalents = inverse_utility(utility(everyone, gamma).mean(axis=0), gamma)
    utilities = utility(equivalents / stakes.yardsticks[counted], gamma)
    mean = np.average(utilities, weights=stakes.weights[counted])
    return stakes.entrant * inverse_utility(mean, gamma)
