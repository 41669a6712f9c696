"""What the readers return, in words: a membership with its totals, and a calibration."""

import numpy as np

from .._inputs.checks import BoolArray, FloatArray
from .._inputs.membership.members import Membership
from .._io.histories.calibration import Calibration
from .blocks import Block, Verbatim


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


def calibration_headline(fit: Calibration) -> str:
    moments = f"mu={fit.market.mu:.4f}, r={fit.market.r:.4f}, sigma={fit.market.sigma:.4f}"
    return f"Calibration({moments}, {fit.start} to {fit.end})"


def calibration_summary(fit: Calibration) -> list[Block]:
    lines = [
        f"Calibration to {len(fit.stock_returns):,} returns, {fit.steps_per_year} a year, "
        f"{fit.start} to {fit.end}",
        f"  mu     {fit.market.mu:7.4f}  (standard error {fit.mu_standard_error:.4f})",
        f"  r      {fit.market.r:7.4f}  (standard error {fit.r_standard_error:.4f})",
        f"  sigma  {fit.market.sigma:7.4f}  (standard error {fit.sigma_standard_error:.4f})",
        f"Sharpe ratio {fit.sharpe_ratio:.4f} for the model's drift, "
        f"{fit.paper_sharpe_ratio:.4f} in the paper's convention (mean log return)",
        f"Stock: {fit.prices}; dividend yield of {fit.dividend_yield:.2%} added",
        f"Cash: {fit.rates or 'a constant rate'}",
        *(f"Note: {note}" for note in fit.notes),
    ]
    return [Verbatim("\n".join(lines))]
