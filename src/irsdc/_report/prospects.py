"""What one member can expect, in money. No amount is shown that could be one real member's."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._inputs.checks import FloatArray, IntArray
from .._inputs.membership.contributions import career_dates, career_payments, final_pay
from .._inputs.membership.headcounts import has_members, real_members, withheld
from .._inputs.membership.plan import Plan, pay_growth, starts_empty
from .._inputs.savers import benchmark_saver
from .._simulation.outcomes import FundResult, quantiles_with_ruin
from .._simulation.result import frame
from .._simulation.roll import roll_of
from .._simulation.simulate import run_saver
from .._studies.comparison import Comparison

if TYPE_CHECKING:
    import pandas as pd


class Prospects(NamedTuple):
    """A bad, a middling and a good outcome by generation, of shape (3, T). Ruin pays nothing."""

    # The lump sum or the first pension, in the prices of t = 0.
    payments: FloatArray
    # The same as a share of final pay, if the plan says what pay is.
    shares_of_pay: FloatArray | None


def prospects_frame(names: Iterable[str], prospects: Iterable[Prospects]) -> "pd.DataFrame":
    """Three columns for each policy, by generation."""
    columns = {
        f"{name} {level}".strip(): row
        for name, found in zip(names, prospects, strict=True)
        for level, row in zip(("bad", "middling", "good"), found.payments, strict=True)
    }
    generations = np.arange(len(next(iter(columns.values())))) + 1
    return frame({"generation": generations, **columns}, "generation").dropna()


def discreet(plan: Plan, by_generation: "pd.DataFrame") -> "pd.DataFrame":
    return by_generation.drop(np.flatnonzero(withheld(plan)) + 1)


def shown_generations(plan: Plan) -> IntArray:
    return np.flatnonzero(has_members(plan) & ~withheld(plan)) + 1


def newcomer(plan: Plan) -> int | None:
    """The first generation to join after t = 0, or else the nearest that can be shown."""
    shown = shown_generations(plan)
    return int(shown[np.abs(shown - plan.generations - 1.25).argmin()]) if len(shown) else None


def paid_in(plan: Plan, generation: int) -> float | None:
    """Over a career, in the prices of t = 0. A real member's past contributions are not known."""
    if real_members(plan)[generation - 1]:
        return None
    dates = career_dates(plan)[generation - 1]
    real = np.exp(pay_growth(plan) * generation - plan.inflation * dates)
    real[dates < 0] *= not starts_empty(plan)
    return float(career_payments(plan)[generation - 1] @ real)


def prospects_of(fund: FundResult, comparison: Comparison, threads: int) -> dict[str, Prospects]:
    """For "fund" and each benchmark. The comparison's quantiles serve where nothing is ruined."""
    setting, plan = fund.setting, fund.setting.plan
    is_shown = roll_of(setting).has_figures[-plan.horizon :] & ~withheld(plan)
    prices = np.exp(plan.inflation * np.arange(1, plan.horizon + 1))
    # A real cohort's mean pay counts its deferred members as 0, so it is nobody's final pay.
    pay = None if (pay := final_pay(plan)) is None else np.where(real_members(plan), np.nan, pay)
    found, ruin = {}, comparison.ruin_probabilities or {}
    for name, nominal in (
        comparison.first_pension_quantiles or comparison.benefit_quantiles
    ).items():
        if ruin[name] and name == "fund":
            nominal = quantiles_with_ruin(fund.first_pensions)
        elif ruin[name]:
            glide_path = comparison.glide_path if name == "glide_path" else None
            saver = benchmark_saver(glide_path or name, plan, fund.policy.pi)
            nominal = quantiles_with_ruin(run_saver(setting, threads, saver).first_pensions)
        nominal = np.where(is_shown, nominal, np.nan)
        found[name] = Prospects(nominal / prices, None if pay is None else nominal / pay)
    return found
