"""A fund's balance sheet and cash flows in words."""

import numpy as np

from .._analysis.finances import Finances
from .._inputs.designs import Design
from .._inputs.membership.opening import balance_sheet
from .._inputs.membership.plan import contribution_rate
from .._inputs.membership.valuation import accrual_cost, discount_rates, planned_increase
from .._inputs.setting import Setting
from .blocks import Block, Table
from .inputs import policy_text
from .numbers import QUANTILE_LABELS, amount, percent


def finances_headline(money: Finances) -> str:
    return (
        f"{policy_text(money.policy)}; assets {amount(money.assets)}, "
        f"{money.funding_ratio:.1%} funded"
    )


def finances_summary(money: Finances) -> list[Block]:
    import pandas as pd

    flows, plan = money.to_frame(), money.setting.plan
    tables = []
    units = {"": "in money of the day"} | ({"real_": "net of inflation"} if plan.inflation else {})
    for prefix, unit in units.items():
        shown = flows[[f"{prefix}contributions"]].set_axis(["paid in"], axis=1)
        for level, label in QUANTILE_LABELS.items():
            shown[f"paid out {label}"] = flows[f"{prefix}pensions_{level}"]
        for level, label in QUANTILE_LABELS.items():
            shown[f"rise {label}"] = flows[f"{prefix}increase_{level}"].map("{:+.1%}".format)
        tables.append(Table(shown, f"All {unit}. Rise: the increase awarded at the year's end."))
    if money.accrual_cost_by_age is not None:
        ages = pd.Index(plan.entry_age + np.arange(plan.generations), name="age")
        costs = pd.DataFrame({"cost": map(percent, money.accrual_cost_by_age)}, ages)
        tables.append(Table(costs, "The share of pay that would pay for a year's accrual."))
    ruin = ""
    if money.ruin_probability:
        ruin = (
            f"The fund is ruined on {percent(money.ruin_probability)} of paths. From then on they "
            f"count as paying nothing."
        )
    facts = {"Policy": policy_text(money.policy)} | opening_facts(money.setting, money.policy)
    return [ruin, facts, *tables]


def opening_facts(setting: Setting, policy: Design) -> dict[str, str]:
    """The balance sheet at t = 0, with what it assumes."""
    plan, sheet = setting.plan, balance_sheet(setting, policy.pi)
    rates = discount_rates(plan, setting.market, policy.pi)
    rate = " to ".join(dict.fromkeys(f"{100 * r:.2f}%" for r in (rates.min(), rates.max())))
    liabilities = sheet.workers + sheet.pensioners
    facts = {"Assets": amount(sheet.assets), "Liabilities": "none yet"}
    if liabilities:
        facts["Assets"] += f", which is {sheet.funding_ratio:.1%} of the liabilities"
        facts["Liabilities"] = (
            f"{amount(liabilities)}: {amount(sheet.workers)} for those under "
            f"{plan.retirement_age} and {amount(sheet.pensioners)} for pensioners, valued at "
            f"{rate} a year with increases of {100 * planned_increase(plan):.2f}%"
        )
    if (cost := accrual_cost(plan, setting.market, policy.pi)) and (
        paid := contribution_rate(plan)
    ):
        facts["Accrual"] = (
            f"it costs {percent(cost.overall)} of pay, against the {percent(paid)} that is paid: "
            f"{percent(cost.by_age[0])} at {plan.entry_age} and {percent(cost.by_age[-1])} at "
            f"{plan.retirement_age - 1}"
        )
    return facts
