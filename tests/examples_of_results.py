"""One small result of every kind, on every kind of input."""

import functools

import numpy as np
import pandas as pd

import irsdc

HISTORY = np.sin(np.arange(60.0)) / 20 + 0.005


@functools.cache
def results():
    policy, glide_path = irsdc.Policy(0.9, 0.0), irsdc.GlidePath({26: 0.8, 32: 0.2})
    population = irsdc.Population(np.arange(1.0, 16).reshape(5, 3), 30, 2030)
    plan = irsdc.Plan(3, 5, 100.0, 0.3, [0, 900, 2000], population)
    small = {"plan": irsdc.Plan(3, 5), "paths": 8, "steps_per_year": 2}
    search = {"evaluations": 3, "method": "paper", "bounds": {"theta": (0.5, 1)}, **small}
    fund = irsdc.simulate_fund(
        "M2", policy, plan=plan, shocks=irsdc.draw_shocks(8, 10), steps_per_year=2
    )
    rates = irsdc.Vasicek(0.06, 0.01, 0.2, 0.2, 0.01, -0.3, 0.02, 0.5, -0.1, 0.1)
    scenarios = irsdc.Scenarios(HISTORY.reshape(6, 10), HISTORY.reshape(6, 10) / 10, 2)
    prices = pd.Series(
        100 * np.cumprod(1 + HISTORY),
        pd.date_range("2001-01-31", periods=60, freq="ME"),
        name="Close",
    )
    calibration = irsdc.calibrate(prices, 0.02)
    members = irsdc.Membership([25, 27, 28, 29], [9, 8, 7, 6], [0, 2, 3, 3], [30, 33, 0, 0], 90)
    table, wrong = irsdc.LifeTable([0.2, 0.4, 1], 28), irsdc.Surprise(-0.02, 0.8)
    pension = irsdc.Pension(table, accrual=0.1, derisking=irsdc.GlidePath({28: 1, 30: 0.5}))
    closing = irsdc.Plan(
        3, pay=irsdc.Pay(0.2), pension=pension, members=members, closure=irsdc.Closure(2)
    )
    scheme = irsdc.simulate_fund("M1", irsdc.Policy(0.3, 0.5), **small | {"plan": closing})
    return {
        "fund": fund,
        "welfare": irsdc.Objective("M2", paths=1)(irsdc.Policy(0.2, 0.5)),
        "dc": irsdc.simulate_dc(scenarios, 0.5, plan=small["plan"]),
        "glide-path": irsdc.simulate_glide_path(
            calibration.bootstrap(1), glide_path, plan=plan, paths=8
        ),
        "optimum": irsdc.optimize(irsdc.JumpDiffusion(0.06, 0.01, 0.2, 0.5, -0.1, 0.1), **search),
        "frontier": irsdc.frontier("M1", floors=[0.1, 3], **search),
        "comparison": irsdc.compare(rates, no_borrowing=True, glide_path=glide_path, **search),
        "monthly": irsdc.monthly_paths(fund, paths=[0, 5]),
        "terms": irsdc.benefit_terms(fund, 4),
        "risk": irsdc.risk(fund),
        "calibration": calibration,
        "long-run": irsdc.long_run(fund, against=glide_path),
        "transfers": irsdc.transfers(fund),
        "entry-threshold": irsdc.entry_threshold(fund),
        "fair-optimum": irsdc.optimize("M1", fairness=irsdc.Fairness(0.5, glide_path), **search),
        "finances": irsdc.finances(scheme),
        "scheme": scheme,
        "scheme-comparison": irsdc.compare(scheme, drawdown=True, stresses=wrong),
        "scheme-long-run": irsdc.long_run(scheme),
        "scheme-transfers": irsdc.transfers(scheme),
        "scheme-optimum": irsdc.optimize(scheme, stresses=wrong, evaluations=3, method="paper"),
    }


def inputs():
    """One of every input that the first release had."""
    population = irsdc.Population(np.arange(1.0, 16).reshape(5, 3), 30, 2030)
    plan = irsdc.Plan(3, 5, 100.0, 0.3, [0, 900, 2000], population)
    history = np.arange(60) % 7 / 100 - 0.02
    shocks = history.reshape(6, 10)
    return {
        "black-scholes": irsdc.BlackScholes(0.06, 0.01, 0.2),
        "jump-diffusion": irsdc.JumpDiffusion(0.06, 0.01, 0.2, 0.5, -0.1, 0.1),
        "vasicek": irsdc.Vasicek(0.06, 0.01, 0.2, 0.2, 0.01, -0.3, 0.02, 0.5, -0.1, 0.1),
        "scenarios": irsdc.Scenarios(shocks, shocks / 10, 2, 0.05, 0.01, 0.2),
        "bootstrap": irsdc.Bootstrap(history, 0.001, 12, 2, 0.05, 0.01, 0.2),
        "population": population,
        "plan": plan,
        "policy": irsdc.Policy(0.3, 0.1, 0.2),
        "solvency": irsdc.Solvency(0.5, 0.01),
        "glide-path": irsdc.GlidePath({26: 0.8, 32: 0.2}),
        "setting": irsdc.Setting("M1", gamma=5, plan=plan, seed=7, steps_per_year=2, shocks=shocks),
    }
