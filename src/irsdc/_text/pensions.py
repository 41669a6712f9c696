"""First pensions and replacement rates in words."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from .._inputs.membership.headcounts import FEWEST_MEMBERS, has_members, withheld
from .._inputs.membership.plan import (
    Plan,
    contribution_rate,
    is_plain,
    pay_growth,
    start_year,
    years_from,
)
from .._inputs.setting import Setting, first_full_generation
from .._studies.comparison import Comparison
from .blocks import Block, Table
from .inputs import STRATEGY_LABELS
from .numbers import QUANTILE_LABELS, amount

if TYPE_CHECKING:
    import pandas as pd


def payment_name(plan: Plan) -> str:
    return "first pension" if plan.pension else "lump sum"


def year_text(plan: Plan, year: int) -> str:
    """The year that starts at t = `year`."""
    start = start_year(plan)
    return f"year {year}" if start is None else str(start + year)


def benefit_unit(plan: Plan) -> str:
    """What a benefit is, and so a certainty equivalent, where that is not plain."""
    if is_plain(plan):
        return ""
    what = "a yearly pension that keeps up with prices" if plan.pension else "a lump sum"
    if not pay_growth(plan):
        return f"A benefit is {what}, in money of the year of retirement."
    return f"A benefit is {what}, scaled back from pay at retirement to today's pay."


def anyone_retires(setting: Setting) -> bool:
    """A scheme of pensioners alone has no first pensions, and a tiny one has none to show."""
    plan, row = setting.plan, first_full_generation(setting) - 1
    return plan.members is None or bool((has_members(plan) & ~withheld(plan))[row])


def first_pension_text(setting: Setting, table: pd.DataFrame) -> str:
    """`table` is a `first_pension_table`."""
    plan, generation = setting.plan, first_full_generation(setting)
    low, median, high = _row(table, generation, "real_first_pension", amount)
    text = (
        f"Those who retire in {year_text(plan, generation)} get a median {payment_name(plan)} of "
        f"{median}{' a year' if plan.pension else ''} in today's money, and on nine paths in ten "
        f"from {low} to {high}."
    )
    if contribution_rate(plan) is None:
        return text
    low, median, high = _row(table, generation, "replacement_rate", _share_of_pay)
    return f"{text} That is {median} of their final pay ({low} to {high})."


def first_pensions(plan: Plan, table: pd.DataFrame) -> Table:
    """A `first_pension_table`, cut down to what fits a terminal."""
    shown = table[["retirement_year"]].set_axis(["retires"], axis=1)
    for level, label in QUANTILE_LABELS.items():
        shown[f"real {label}"] = table[f"real_first_pension_{level}"]
    legend = f"Real: the {payment_name(plan)} in today's money."
    if plan.inflation:
        shown["nominal median"] = table["first_pension_p50"]
        legend += " Nominal: in money of the day."
    if contribution_rate(plan) is not None:
        for level, label in QUANTILE_LABELS.items():
            shown[f"rate {label}"] = table[f"replacement_rate_{level}"].map(_share_of_pay)
        legend += " Rate: as a share of final pay."
        if _has_deferred_members(plan):
            legend += " Deferred members count as earning nothing, which raises the rates."
    if (hidden := withheld(plan) & has_members(plan)).any():
        legend += f" Ages with under {FEWEST_MEMBERS} members are left out."
    return Table(shown[~hidden].set_index("retires"), legend)


def _has_deferred_members(plan: Plan) -> bool:
    members = plan.members
    return members is not None and not members.pay[members.ages < plan.retirement_age].all()


def compared_first_pensions(comparison: Comparison) -> list[Block]:
    """One generation's first pension in each way of saving."""
    import pandas as pd

    plan, generation = comparison.setting.plan, first_full_generation(comparison.setting)
    if is_plain(plan) or not anyone_retires(comparison.setting):
        return []
    tables = {
        STRATEGY_LABELS[name]: first_pensions(plan, comparison.first_pension_table(name))
        for name in comparison.benefit_quantiles
    }
    rows = pd.concat(table.rows.loc[years_from(plan, generation, 1)] for table in tables.values())
    rows.index = pd.Index(tables, name=f"retiring in {year_text(plan, generation)}")
    return [Table(rows, tables["fund"].legend, series=False)]


def _row(
    table: pd.DataFrame, generation: int, measure: str, text: Callable[[float], str]
) -> list[str]:
    return [text(table[f"{measure}_{level}"][generation]) for level in QUANTILE_LABELS]


def _share_of_pay(rate: float) -> str:
    return f"{rate:,.0%}".replace("nan%", "-")
