"""Who is in a scheme, what they pay, and what their rights are worth. k counts years from entry."""

from types import SimpleNamespace

import numpy as np


def deaths(plan, mortality=1.0):
    """The chance of dying within the year, for every k."""
    chances = [0.0] * plan.generations
    if plan.pension is not None:
        table = plan.pension.table
        for age in range(plan.entry_age + plan.generations, table.last_age):
            chance = table.death_probabilities[age - table.first_age]
            if chance == 1:
                break
            chances.append(min(mortality * chance, 1.0))
    return np.array([*chances, 1.0])


def survival(plan, mortality=1.0, retired_for=0):
    """The chance that a pensioner lives 0, 1, ... more years."""
    alive = [1.0]
    for chance in deaths(plan, mortality)[plan.generations + retired_for : -1]:
        alive.append(alive[-1] * (1 - chance))
    return np.array(alive)


def fund_years(plan):
    return plan.horizon + len(survival(plan)) - 1


def payment_chances(plan):
    """[j, k]: the chance that someone k years from entry draws a pension j years later."""
    alive = np.append(np.ones(plan.generations), survival(plan))
    later, now = np.ogrid[: len(alive), : len(alive)]
    drawing = np.concatenate([np.zeros(plan.generations), survival(plan), 0 * alive])
    return drawing[now + later] / alive[now]


def annuity_factors(plan, increase, rates):
    """a_k. `increase` is a number or a column, and `rates` a number or one for each k."""
    dying = deaths(plan)
    steps = np.exp(increase - rates) * (1 - dying)
    factors = np.zeros((*steps.shape[:-1], len(dying) + 1))
    for k in reversed(range(len(dying))):
        factors[..., k] = (k >= plan.generations) + steps[..., k] * factors[..., k + 1]
    return factors[..., :-1]


def pension_term(plan, name, default=None):
    value = getattr(plan.pension, name, None)
    return default if value is None else value


def shares_by_age(plan, glide_path):
    ages = plan.entry_age + np.arange(len(deaths(plan)))
    if glide_path is None:
        return np.ones(len(ages))
    return np.interp(ages, *zip(*glide_path.shares, strict=True))


def closing_dates(plan):
    """The last entry, the last contribution and the winding up."""
    if plan.closure is None:
        return np.inf, np.inf, np.inf
    entry, paying, wind_up = (
        getattr(plan.closure, name) for name in ("last_entry", "last_contribution", "wind_up")
    )
    entry = paying if entry is None else entry
    paying = np.inf if paying is None else paying
    return entry, paying, entry + plan.generations if wind_up is None else wind_up


def growth_of_pay(plan):
    return 0.0 if plan.pay is None else plan.pay.growth


def scale_of_pay(plan):
    scale = getattr(plan.pay, "scale", None)
    return np.ones(plan.generations) if scale is None else scale


def opening_members(plan, r=0.0):
    """A membership's rows, added up into cohorts. Only rights and capital depend on `r`."""
    members, workers, ages = plan.members, plan.generations, len(deaths(plan))
    increase, rate = (
        pension_term(plan, "increase", plan.inflation),
        pension_term(plan, "discount_rate", r),
    )
    factors = annuity_factors(plan, increase, rate)
    counts, rights, pay, moved, moved_value = *np.zeros((3, ages)), 0.0, 0.0
    for row, age in enumerate(members.ages):
        count, right = members.counts[row], members.pensions[row]
        since_entry = int(age) - plan.entry_age
        k = min(max(since_entry, 0), ages - 1)
        if members.retired is None:
            retired = k >= workers and members.pay[row] == 0
        else:
            retired = members.retired[row]
        if retired and k < workers:
            early = sum(np.exp((increase - rate) * j) for j in range(workers - k))
            right *= (factors[k] + early) / factors[k]
        if k != since_entry or retired != (k >= workers):
            moved += count
            moved_value += count * right * factors[k]
        counts[k] += count
        rights[k] += count * right
        pay[k] += count * members.pay[row]
    rights, pay = (totals / np.where(counts > 0, counts, 1) for totals in (rights, pay))
    levels, value = pay[:workers] / scale_of_pay(plan), counts @ (rights * factors)
    assets = plan.initial_funding_ratio * value if members.assets is None else members.assets
    entrant_level = members.entrant_pay
    if entrant_level is None:
        entrant_level = np.average(levels, weights=counts[:workers])
    return SimpleNamespace(
        counts=counts,
        rights=rights,
        levels=levels,
        assets=assets,
        capital=assets * rights * factors / (value or 1),
        entrants=counts[:workers].mean() if members.entrants is None else members.entrants,
        entrant_level=entrant_level,
        moved=moved,
        moved_share=moved_value / (value or 1),
    )


def contribution_table(plan, years):
    """[t, k]: what each worker pays."""
    last_entry, last_contribution, _ = closing_dates(plan)
    workers = plan.generations
    levels, entrant = np.full(workers, plan.contribution), plan.contribution
    if plan.members is not None:
        opening, rate = opening_members(plan), plan.pay.contribution_rate
        levels, entrant = rate * opening.levels, rate * opening.entrant_level
    rows = []
    for year in range(years):
        paid = levels * scale_of_pay(plan) * np.exp(growth_of_pay(plan) * year)
        rows.append(paid * (year <= last_contribution))
        levels = np.append(entrant * (year + 1 <= last_entry), levels[:-1])
    return np.array(rows)


def contributions_in(plan, year):
    """What each worker pays in a year, by years of service. The year may be before t = 0."""
    if year >= 0:
        return contribution_table(plan, year + 1)[year]
    return plan.contribution * scale_of_pay(plan) * np.exp(growth_of_pay(plan) * year)


def headcounts(plan, mortality=1.0):
    """[t, k] for t = 0..years. In the last row, a population's workers have only aged."""
    workers, years, last_entry = plan.generations, fund_years(plan), closing_dates(plan)[0]
    given = None if plan.population is None else plan.population.headcounts
    if plan.members is None:
        first, entrants = np.ones(workers) if given is None else given[0], float(given is None)
        heads = np.append(first, first[-1] * survival(plan))
    else:
        opening = opening_members(plan)
        heads, entrants = opening.counts, opening.entrants
    rows = [heads]
    for year in range(1, years + 1):
        heads = np.append(entrants, (heads * (1 - deaths(plan, mortality)))[:-1])
        if given is not None and year < years:
            heads[:workers] = given[year]
        for k in range(workers):
            if year - k > last_entry:
                heads[k] = 0
        rows.append(heads)
    return np.array(rows)


def opening_capital(plan, r, entry):
    """What each member starts with, a row for each of `entry`'s. A membership needs no `entry`."""
    if plan.members is not None:
        return opening_members(plan, r).capital[None]
    entry = np.atleast_2d(entry).astype(float)
    return np.pad(entry, [(0, 0), (0, len(deaths(plan)) - entry.shape[1])])


def by_generation(plan, held):
    """From pensions [path, t, years retired]: the generations', and the opening pensioners'.

    Both are [path, cohort, years of payment]. A pensioner's are NaN past the table's end.
    """
    lives = held.shape[2]
    generation, retired_for = np.ogrid[1 : plan.horizon + 1, :lives]
    pensioners = np.full((len(held), lives, lives), np.nan)
    for j in range(lives):
        for m in range(lives - j):
            pensioners[:, j, m] = held[:, m, j + m]
    return held[:, generation + retired_for, retired_for], pensioners
