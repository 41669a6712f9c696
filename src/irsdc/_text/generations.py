"""Generations by number or, where a plan has real members, by age today and year of joining."""

from typing import TYPE_CHECKING

import numpy as np

from .._inputs.checks import BoolArray, stretches
from .._inputs.membership.cohorts import retired_cohorts
from .._inputs.membership.plan import Plan
from .blocks import Table
from .numbers import ranges, with_error

if TYPE_CHECKING:
    import pandas as pd

_MOST_SPANS = 3


def goes_by_age(plan: Plan) -> bool:
    return plan.members is not None or retired_cohorts(plan) > 0


def generation_name(plan: Plan, number: int, prefix: str = "generation ") -> str:
    if not goes_by_age(plan):
        return f"{prefix}{number}"
    if number <= plan.generations:
        return f"the cohort aged {plan.retirement_age - number}"
    return f"the cohort that joins in year {number - plan.generations}"


def which(plan: Plan, chosen: BoolArray, counted: BoolArray) -> str:
    """Such as " (41-80)" or " (aged 45-90, joining in years 1-8)". A ragged set gives nothing."""
    if not goes_by_age(plan):
        return ranges(chosen)
    numbers = (np.arange(len(chosen)) + 1 - retired_cohorts(plan))[counted]
    edges = stretches(chosen[counted])
    if len(edges) > _MOST_SPANS or chosen[counted].all() or not len(edges):
        return ""
    ages, years = [], []
    for start, stop in edges:
        first, last = numbers[start], numbers[stop - 1]
        if first <= plan.generations:
            youngest = plan.retirement_age - min(last, plan.generations)
            ages.append(_span(youngest, plan.retirement_age - first))
        if last > plan.generations:
            years.append(_span(max(first - plan.generations, 1), last - plan.generations))
    joining = (
        "joining in year" if "".join(years).isdigit() and len(years) == 1 else "joining in years"
    )
    parts = {"aged": " and ".join(ages[::-1]), joining: " and ".join(years)}
    return f" ({', '.join(f'{label} {spans}' for label, spans in parts.items() if spans)})"


def _span(low: int, high: int) -> str:
    return f"{low}-{high}" if high > low else f"{low}"


def _headcount(members: float) -> str:
    """Bands and deaths leave fractions of a person, which matter only in a small cohort."""
    return f"{members:,.0f}" if members >= 10 else f"{members:.2g}"


def age_tables(rows: "pd.DataFrame", headings: dict[str, str], legend: str) -> list[Table]:
    """A `by_age` table in two: today's members from the youngest, and then those yet to join."""
    shown = rows[["age_today", "year_of_joining"]].assign(members=rows.members.map(_headcount))
    for name, heading in headings.items():
        shown[heading] = list(map(with_error, rows[name], rows[f"{name}_se"]))
    today, later = (
        shown.dropna(subset=kept).drop(columns=other).set_index(kept).rename_axis(label)
        for kept, other, label in (
            ("age_today", "year_of_joining", "age today"),
            ("year_of_joining", "age_today", "joins in year"),
        )
    )
    return [Table(part, legend) for part in (today[::-1], later) if len(part)]
