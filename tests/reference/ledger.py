"""The fund's one ledger of rights, for every design and every kind of plan."""

from types import SimpleNamespace

import numpy as np

from . import members
from .paper import log_drift


def pension_fund(market, design, plan, entry, growth, steps_per_year, mortality=1.0, rule=None):
    """Run the fund. `entry` has a row a path, and is None with a membership.

    A surprise's drift belongs in `growth`. Market values are for cash that earns r continuously,
    and `net_values` and `paid_in` end with the remaining members'. Arrays for the pensioners of
    t = 0 go by years since retirement.

    `rule(F=, year=, increase=, asset_return=, retired_share=, pi=)` takes the design's place once a
    year. It is given columns, and returns the adjustment and next year's stock share, or None.
    """
    paths, workers, dt = len(growth(0.0, 0)), plan.generations, 1 / steps_per_year
    years, wind_up = members.fund_years(plan), members.closing_dates(plan)[2]
    counts, living = members.headcounts(plan, mortality), 1 - members.deaths(plan, mortality)
    ages, contributions = len(living), members.contribution_table(plan, years)
    retired, lives = np.arange(ages) >= workers, ages - workers
    derisking = members.shares_by_age(plan, members.pension_term(plan, "derisking"))
    expected_returns = log_drift(market, design.pi * derisking, market.r)
    rates = members.pension_term(plan, "discount_rate", expected_returns)
    increase = np.full((paths, 1), members.pension_term(plan, "increase", plan.inflation))
    accrual = members.pension_term(plan, "accrual")

    def total(amounts):
        return amounts.sum(axis=-1, keepdims=True)

    def values(increase):
        return rights * members.annuity_factors(plan, increase, rates) * heads

    def cost(increase):
        return np.exp(increase) * total(values(increase))

    def book(account, year, amounts):
        """Columns are the opening pensioners, oldest first, the generations and all later ones."""
        for age, amount in enumerate(np.broadcast_to(amounts, (paths, ages)).T):
            column = lives - 1 + min(year + workers - age, plan.horizon + 1)
            account[:, column] += np.where(ruined[:, 0], 0, amount * np.exp(-market.r * year))

    ruined, left = np.zeros((paths, 1), bool), np.zeros((paths, 1))
    paid_in, taken_out = np.zeros((2, paths, lives + plan.horizon + 1))
    heads, capital = counts[0], members.opening_capital(plan, market.r, entry)
    if plan.members is None:
        rights = capital / members.annuity_factors(plan, increase, rates)
        assets = plan.initial_funding_ratio * total(values(increase))
        opening_ratio = plan.initial_funding_ratio
    else:
        opening = members.opening_members(plan, market.r)
        rights, assets = np.tile(opening.rights, (paths, 1)), np.full((paths, 1), opening.assets)
        owed = values(increase)[0].sum()
        opening_ratio = opening.assets / owed if owed else 1.0
    opening_values = values(increase)
    book(paid_in, 0, capital * heads)

    # Once a fund has ended, it is in balance and nothing changes.
    ratios, adjustments = np.ones((paths, years + 1)), np.ones((paths, years))
    held, paid_out = np.zeros((paths, years + 1, lives)), np.zeros((paths, years + 1))
    received, ratios[:, 0], stock = np.zeros(years + 1), opening_ratio, design.pi
    for year in range(years + 1):
        paid = np.append(contributions[year] if year < years else np.zeros(workers), [0] * lives)
        if accrual is None:
            rights += paid / members.annuity_factors(plan, increase, rates)
        else:
            rights[:, :workers] += accrual * paid[:workers] / plan.pay.contribution_rate
        pensions = rights * heads * retired
        book(paid_in, year, paid * heads)
        book(taken_out, year, pensions)
        held[:, year], paid_out[:, year] = rights[:, workers:], pensions.sum(axis=1)
        received[year] = paid @ heads
        assets += paid @ heads - total(pensions)
        left = np.where(ruined, left, assets * np.exp(-market.r * year))
        if year == years or not (rights * heads * living > 0).any():
            break
        ruined |= assets <= 0

        kind = "Corridor" if year + 1 >= wind_up else "Rule" if rule else type(design).__name__
        theta, tilt = (design.theta, design.a) if kind == "Policy" else (0, 0)
        stock = stock if kind == "Rule" else design.pi
        owed = values(increase) - pensions
        liabilities, invested = total(owed), assets.copy()
        expected_cost = total(owed * np.exp(rates))
        risk_taken = total(owed * derisking) / liabilities
        for step in range(year * steps_per_year, (year + 1) * steps_per_year):
            assets[ruined] = np.nan
            rho = np.log(assets / liabilities)
            share = np.clip(stock + tilt * rho / market.sigma, 0, 1) * risk_taken
            credited = log_drift(market, share, market.r) + theta * rho
            liabilities = liabilities * np.exp(credited * dt)
            assets *= growth(share, step)
            ruined |= assets <= 0
        assets[ruined] = np.nan

        rights = np.column_stack([np.zeros(paths), rights[:, :-1]])
        heads = np.append(0, (heads * living)[:-1])
        ratio = assets / cost(increase)
        if year + 1 >= wind_up:
            adjustment = np.exp(increase) * ratio
        elif kind == "Policy":
            ratio = assets / liabilities * expected_cost / cost(increase)
            adjustment = np.exp(increase) * liabilities / expected_cost
        elif kind == "Corridor":
            beyond = ratio / np.clip(ratio, design.lower, design.upper)
            adjustment = np.exp(increase) * beyond ** (1 / design.spread)
        elif kind == "SustainableIncrease":
            increase = affordable_increase(cost, assets, design.floor, design.cap)
            adjustment = np.exp(increase) * assets / cost(increase)
        else:
            adjustment, chosen = rule(
                F=ratio,
                year=year + 1,
                increase=increase,
                asset_return=assets / invested - 1,
                retired_share=total(values(increase) * retired) / total(values(increase)),
                pi=design.pi,
            )
            adjustment = np.where(ruined, np.nan, adjustment)
            stock = design.pi if chosen is None else np.clip(chosen, 0, 1)
        rights *= adjustment
        ratios[:, [year + 1]], adjustments[:, [year]] = ratio, adjustment

        joiners = counts[year + 1] - heads
        brought = rights * members.annuity_factors(plan, increase, rates) * joiners
        book(taken_out, year + 1, -brought)
        assets += total(brought)
        heads = counts[year + 1]

    for series in (ratios[:, year + 1 :], adjustments[:, year:], held[:, year + 1 :]):
        series[ruined[:, 0]] = np.nan
    paid_out[ruined[:, 0], year + 1 :] = np.nan
    taken_out[:, -1:] += left
    pensions, pensioner_pensions = members.by_generation(plan, held)
    return SimpleNamespace(
        pensions=pensions,
        pensioner_pensions=pensioner_pensions,
        funding_ratio=ratios,
        adjustments=adjustments,
        ruined=ruined[:, 0],
        paid_in=paid_in[:, lives:],
        net_values=(taken_out - paid_in)[:, lives:],
        pensioner_paid_in=paid_in[:, lives - 1 :: -1],
        pensioner_net_values=(taken_out - paid_in)[:, lives - 1 :: -1],
        opening_values=opening_values,  # (paths, k): n B a at t = 0
        contributions=received,  # (years + 1,), in money of the day
        payments=paid_out,  # (paths, years + 1), likewise
        last_year=year,
        final_assets=assets[:, 0],  # after the last payment
    )


def affordable_increase(cost, assets, floor, cap):
    low, high = np.full_like(assets, floor), np.full_like(assets, cap)
    for _ in range(50):
        increase = (low + high) / 2
        affordable = cost(increase) < assets
        low, high = np.where(affordable, increase, low), np.where(affordable, high, increase)
    return increase
