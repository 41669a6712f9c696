"""Schemes as they stand, for tests: the check values' cases, and small ones drawn at random."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import reference
from hypothesis import strategies as st

import irsdc
from irsdc import (
    Closure,
    Corridor,
    GlidePath,
    LifeTable,
    Membership,
    Pay,
    Pension,
    Plan,
    Policy,
    Surprise,
    SustainableIncrease,
)
from irsdc._inputs.membership.cohorts import retired_cohorts

MARKET = irsdc.BlackScholes(0.07, 0.03, 0.17)
CHECKS = json.loads((Path(__file__).parent / "scheme_check_values.json").read_text())["cases"]
DESIGNS = {
    "Policy(0.4, 0.1)": Policy(0.4, 0.1),
    "Policy(0.4, 0.1, 0.05)": Policy(0.4, 0.1, 0.05),
    "Corridor(0.4, 0.9, 1.1, 3)": Corridor(0.4, 0.9, 1.1, 3),
    "SustainableIncrease(0.4, 0, 0.04)": SustainableIncrease(0.4, 0, 0.04),
}
STANDARD = {"pay": Pay(0.2, 0.03), "inflation": 0.02, "pension": Pension()}


def check_members(**options):
    k = np.arange(86)
    alive = np.append(np.ones(40), reference.survival(Plan(**STANDARD)))
    return Membership(
        ages=25 + k,
        counts=np.round((400 + 8 * np.minimum(k, 36)) * alive),
        pensions=450 * np.minimum(k, 40) * 0.99 ** np.maximum(k - 40, 0),
        pay=(32_000 + 400 * k) * (k < 40),
        **{"assets": 5.8e9} | options,
    )


def check_setting(case):
    dates = [case.get(name) for name in ("last_entry", "last_contribution", "wind_up")]
    plan = Plan(
        horizon=50,
        pay=Pay(0.2, 0.03, 1 + 0.01 * np.arange(40)),
        inflation=0.02,
        pension=Pension(
            discount_rate=case.get("discount_rate"),
            accrual=case.get("accrual"),
            derisking=GlidePath({65: 1, 90: 0.25}) if case.get("derisking") else None,
        ),
        members=check_members(entrants=case.get("entrants"), entrant_pay=case.get("entrant_pay")),
        closure=Closure(*dates) if any(dates) else None,
    )
    path, step = np.ogrid[:2, : 12 * (plan.horizon + 45)]
    return irsdc.Setting(
        MARKET,
        gamma=5,
        plan=plan,
        shocks=np.sqrt(2) * np.sin((path + 1) * (step + 1) ** 2 % 10007),
        surprise=Surprise(case.get("drift", 0), case.get("mortality", 1)),
    )


def smoothing(k, s):
    """A rule with a memory, for one run of the reference."""
    average = 1.0

    def rule(F, increase, retired_share, pi, **_):
        nonlocal average
        average = 0.8 * average + 0.2 * F
        adjustment = np.exp(increase) * (1 + k * np.tanh(s * (average - 1)))
        return adjustment, pi * (1 - retired_share / 2)

    return rule


def entry_of(plan):
    """What the reference takes as `entry`, for a plan that gives its members or their accounts."""
    if plan.members is not None:
        return None
    return np.zeros(plan.generations) if isinstance(plan.entry, str) else plan.entry


def world_of(setting):
    """The reference's arguments for a setting with given shocks."""
    surprise, steps = setting.surprise or Surprise(), setting.steps_per_year
    shocks, scheme = setting.shocks, setting.scheme
    return {
        "plan": setting.plan,
        "entry": entry_of(setting.plan),
        "growth": reference.shock_growth(setting.market, shocks, steps, scheme, surprise.drift),
        "steps_per_year": steps,
        "mortality": surprise.mortality,
    }


def by_cohort(plan, pensioners, generations):
    """From the reference's two arrays to the engine's one axis."""
    return np.hstack([pensioners[:, : retired_cohorts(plan)][:, ::-1], generations])


def with_benefits(setting, run):
    judging = setting.gamma, setting.beta, world_of(setting)["mortality"]
    return SimpleNamespace(
        **vars(run),
        benefits=reference.level_benefits(setting.plan, run.pensions, *judging),
        pensioner_benefits=reference.pensioner_benefits(
            setting.plan, run.pensioner_pensions, *judging
        ),
    )


def reference_fund(setting, design, rule=None):
    run = reference.pension_fund(setting.market, design, **world_of(setting), rule=rule)
    return with_benefits(setting, run)


def reference_savers(setting, kind, **options):
    options |= {"gamma": setting.gamma, "beta": setting.beta}
    options["geometric"] = setting.scheme == "lognormal"
    run = reference.lone_savers(kind, setting.market, **world_of(setting), **options)
    return with_benefits(setting, run)


@st.composite
def small_schemes(draw):
    """A setting on three given paths and a design, with every feature on or off at random."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))

    def maybe(value, otherwise=None):
        return value if random.random() < 0.6 else otherwise

    workers, lives = (int(count) for count in random.integers(2, 7, 2))
    horizon, rows = int(random.integers(workers, 25)), int(random.integers(2, 15))
    table = LifeTable(random.uniform(0, 0.5, lives + 2), first_age=23 + workers)
    derisking = maybe(GlidePath({26: 1, 25 + workers + lives: random.uniform()}))
    pension = Pension(table, maybe(0.01), maybe(0.04), maybe(0.1), derisking)
    last_entry = int(random.integers(0, 8))
    wind_up = maybe(last_entry + int(random.integers(1, workers + 1)))
    closure = maybe(Closure(last_entry, maybe(last_entry + int(random.integers(5))), wind_up))
    if random.random() < 0.6:
        # The first row is at work. The others may be of any age and status.
        ages = np.append(25 + random.integers(workers), random.uniform(23, 40, rows - 1))
        statuses = np.append(0, random.integers(3, size=rows - 1))
        counts, pensions = random.uniform(1, 9, rows), random.uniform(1, 9, rows)
        pensions[1:] *= random.random(rows - 1) > 0.2
        assets = maybe(2 * counts @ pensions) if pension.discount_rate else 2 * counts @ pensions
        pay, entrants = random.uniform(20, 40, rows) * (statuses == 0), maybe(maybe(3, 0))
        members = Membership(
            ages, counts, pensions, pay, assets, entrants, maybe(25), maybe(statuses == 2)
        )
        who = {"members": members, "initial_funding_ratio": 1 if assets else 0.9}
    else:
        pension = maybe(pension)
        ages = workers + (maybe(lives, 0) if pension else 0)
        years = horizon + (lives - 1 if pension else 0)
        who = {
            "contribution": maybe(3, 1),
            "entry": maybe(random.uniform(0, 5, maybe((3, ages), ages)), "empty"),
            "population": maybe(random.uniform(0.8, 1.2, (years, workers))),
        }
    pay = Pay(0.2, maybe(0.03, 0), maybe(random.uniform(0.5, 2, workers)))
    plan = Plan(
        workers, horizon, pay=pay, inflation=maybe(0.02, 0), pension=pension, closure=closure, **who
    )
    steps, (pi, low, width) = int(random.integers(1, 4)), random.uniform(0, 1, 3)
    setting = irsdc.Setting(
        MARKET,
        gamma=random.choice([0.5, 1, 3, 4.5]),
        plan=plan,
        steps_per_year=steps,
        shocks=random.normal(size=(3, (plan.horizon + len(reference.survival(plan)) - 1) * steps)),
        surprise=maybe(Surprise(maybe(-0.02, 0), random.choice([0.8, 1, 3]) if pension else 1)),
        weights=maybe("stake", "equal"),
    )
    designs = [
        Policy(pi, low / 2, maybe(0.1, 0)),
        Corridor(pi, 0.4 + 0.7 * low, 1.1 + width, maybe(4, 1)),
        SustainableIncrease(pi, 0.05 * low - 0.03, 0.02 + 0.2 * width),
    ]
    return setting, designs[random.integers(3)]
