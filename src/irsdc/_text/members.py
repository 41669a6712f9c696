"""A membership in words, with the totals that a valuation report gives."""

import numpy as np

from .._inputs.checks import BoolArray, FloatArray
from .._inputs.membership.members import Membership
from .blocks import Block


def members_headline(members: Membership) -> str:
    assets = "" if members.assets is None else f", assets {_total(members.assets)}"
    return (
        f"{_total(members.counts.sum())} members aged {members.ages[0]} to {members.ages[-1]}, "
        f"pay {_total(members.counts @ members.pay)}, "
        f"pensions {_total(members.counts @ members.pensions)} a year{assets}"
    )


def members_summary(members: Membership) -> list[Block]:
    at_work = members.pay > 0
    if members.retired is None:
        groups = {"At work": at_work, "Deferred or retired": ~at_work}
    else:
        deferred = ~at_work & ~members.retired
        groups = {"At work": at_work, "Deferred": deferred, "Retired": members.retired}
    facts = {label: _group_text(members, rows) for label, rows in groups.items() if rows.any()}
    if members.entrants is not None:
        facts["Entrants"] = f"{_total(members.entrants)} a year"
    if members.entrant_pay is not None:
        facts["Entrants' pay"] = _total(members.entrant_pay)
    read = {source.name: "; ".join([source.content, *source.notes]) for source in members.sources}
    return [f"{members_headline(members)}.", facts, read]


def _group_text(members: Membership, rows: BoolArray) -> str:
    counts = members.counts[rows]
    payroll, mean_age = counts @ members.pay[rows], np.average(members.ages[rows], weights=counts)
    pay = f", pay {_total(payroll)}" if payroll else ""
    return (
        f"{_total(counts.sum())} of mean age {mean_age:.1f}{pay}, "
        f"pensions {_total(counts @ members.pensions[rows])} a year"
    )


def _total(amount: float | FloatArray) -> str:
    value = float(amount)
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
