"""What members can expect, and the cuts and the funding behind it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._inputs.checks import FloatArray
from ..._inputs.membership.plan import has_members, simulated_years, survival
from ..pensions import year_text
from . import terms
from .blocks import Block, Chart, Heading, Panel, Series, Table
from .terms import about, capital, chance, money

if TYPE_CHECKING:
    from ..._studies.appraisal import Appraisal, Prospects, Review

_OUTCOMES = ("Bad", "Middling", "Good")
_FAN = "The line is the middling outcome, and the band runs from the bad to the good."
_LINES = "The bad outcome and the middling one each have a panel."


def expectations(review: Review) -> list[Block]:
    plan, appraisals, newcomer = review.setting.plan, review.appraisals, review.newcomer
    first, payment = next(iter(appraisals.values())), terms.payment(plan)
    units = "Amounts are for one member, in today's money: at the prices of the starting year."
    if plan.contribution == 1:
        units += " The unit is one yearly contribution."
    if first.prospects["fund"].shares_of_pay is not None:
        units += " In brackets is the same as a share of the member's final yearly pay."
    if any(one.risks.ruin_probability for one in appraisals.values()):
        units += " A fund that has run out of money counts as paying nothing."

    ways = {f"In the fund{_under(name)}": one.prospects["fund"] for name, one in appraisals.items()}
    for one in appraisals.values():
        for name in one.conclusions:
            share = f" ({one.comparison.policy.pi:.0%} stock)" * (name == "dc")
            ways[f"Alone, in {terms.BENCHMARKS[name][0]}{share}"] = one.prospects[name]
    return [
        Heading("What members can expect"),
        f"One future in twenty is worse than the bad outcome, and one in twenty is better than the "
        f"good. Half are on either side of the middling one. {units}",
        Table(
            "newcomer",
            f"The {payment} of a member who is {terms.age_at_start(plan, newcomer)} at the start, "
            f"pays in {money(review.paid_in)} over a career, and retires at "
            f"{plan.entry_age + plan.generations} in {year_text(plan, newcomer)}.",
            [{"Saving": way} | _cells(prospects, newcomer) for way, prospects in ways.items()],
        ),
        _by_year(review),
        _through_retirement(review) if plan.pension else "",
        *(_by_age(review, index, *named) for index, named in enumerate(appraisals.items())),
    ]


def _by_year(review: Review) -> Chart:
    plan, payment = review.setting.plan, capital(terms.payment(review.setting.plan))
    own = {name: one.prospects["fund"] for name, one in review.appraisals.items()}
    years = terms.dates(plan, np.arange(1, plan.horizon + 1))
    axis = terms.time_axis(plan, retirement=True)
    amounts = {name: prospects.payments for name, prospects in own.items()}
    panels = _panels(f"{payment}, today's money", axis, years, amounts, percent=False)
    shares = {n: 100 * p.shares_of_pay for n, p in own.items() if p.shares_of_pay is not None}
    if shares:
        panels += _panels(f"{payment} over final pay", axis, years, shares)
    caption = "What each generation gets from the fund."
    return Chart("benefits", f"{caption} {_LINES if review.changes else _FAN}", panels)


def _through_retirement(review: Review) -> Chart:
    plan = review.setting.plan
    pensions = {name: one.pensions for name, one in review.appraisals.items()}
    ages = plan.entry_age + plan.generations + np.arange(len(survival(plan)))
    caption = (
        f"The pension of the member who retires in {year_text(plan, review.newcomer)}, for as long "
        f"as that member lives. A level line keeps up with prices."
    )
    panels = _panels("Yearly pension, today's money", "Age", ages, pensions, percent=False)
    return Chart("pension-by-age", f"{caption} {_LINES if review.changes else _FAN}", panels)


def _under(name: str) -> str:
    return f", under {terms.quoted(name)}" if name else ""


def _cells(prospects: Prospects, generation: int) -> dict[str, str]:
    cells = [money(value) for value in prospects.payments[:, generation - 1]]
    if prospects.shares_of_pay is not None:
        shares = prospects.shares_of_pay[:, generation - 1]
        cells = [f"{cell} ({share:.0%})" for cell, share in zip(cells, shares, strict=True)]
    return dict(zip(_OUTCOMES, cells, strict=True))


def _by_age(review: Review, index: int, name: str, one: Appraisal) -> Table:
    import pandas as pd

    plan, own, rows = review.setting.plan, one.prospects["fund"], []
    careers = np.ceil(plan.generations * np.array([0.25, 0.5, 1, 1.5, 2])).astype(int)
    for generation in np.unique(np.minimum(careers, plan.horizon)).tolist():
        age, when = terms.age_at_start(plan, generation), year_text(plan, generation)
        who = f"Aged {age}" if age >= plan.entry_age else "Yet to join"
        if has_members(plan)[generation - 1]:
            rows.append({"Member": f"{who}, retires in {when}"} | _cells(own, generation))
    data = pd.DataFrame(own.payments.T, columns=[outcome.lower() for outcome in _OUTCOMES])
    data.insert(0, "generation", np.arange(1, plan.horizon + 1))
    caption = f"The {terms.payment(plan)} from the fund{_under(name)}, by age at the start."
    return Table(terms.file_name("prospects", index), caption, rows, data)


def _panels(
    title: str, axis: str, x: Any, outcomes: dict[str, FloatArray], **options: Any
) -> list[Panel]:
    """One policy gets a fan. Fans that overlap cannot be read, so several get lines by outcome."""
    if len(outcomes) == 1:
        ((bad, middling, good),) = outcomes.values()
        return [Panel(title, axis, [Series("", 0, x, middling, (bad, good))], **options)]
    return [
        Panel(
            f"{title}: {outcome.lower()}",
            axis,
            [Series(name, i, x, rows[row]) for i, (name, rows) in enumerate(outcomes.items())],
            **options,
        )
        for row, outcome in enumerate(_OUTCOMES[:2])
    ]


def cuts_and_funding(review: Review) -> list[Block]:
    plan, appraisals = review.setting.plan, review.appraisals
    times, axis = terms.dates(plan, np.arange(plan.horizon + 1)), terms.time_axis(plan)
    ratios = {name: 100 * one.funding for name, one in appraisals.items()}
    funding, *_ = _panels("Funding ratio", axis, times, ratios, level=100)
    reading = "Its line is the middling outcome, and its band runs from the bad to the good."
    if review.changes:
        reading = "One future in twenty is under each of its lines."
    cuts = [
        Series(name, index, times[1:], 100 * one.risks.cut_probability[: plan.horizon])
        for index, (name, one) in enumerate(appraisals.items())
    ]
    columns = {name or "Result": _risks(review, one) for name, one in appraisals.items()}
    labels = next(iter(columns.values()))
    return [
        Heading("Cuts and funding"),
        f"A cut is a year in which members' {terms.holdings(plan)} are lowered, before any new "
        f"contributions. A rise that falls short of inflation is not counted as one. Once a fund "
        f"has run out of money, every year counts as a cut and its funding ratio as 0%.",
        Table(
            "risks",
            "How often things go wrong, over all futures.",
            [
                {"": label} | {name: rows[label] for name, rows in columns.items()}
                for label in labels
            ],
        ),
        *(about(name, _cut_rule(one)) for name, one in appraisals.items()),
        Chart(
            "funding-ratio",
            f"The chance of a cut, and the funding ratio, year by year. {reading}",
            [
                Panel("Chance of a cut in the year", axis, cuts, level=0),
                funding,
            ],
        ),
    ]


def _risks(review: Review, one: Appraisal) -> dict[str, str]:
    risks, judged, plan = one.risks, one.comparison.solvency_judgement, review.setting.plan
    years, within = terms.cut_years(plan), f"within {terms.years(simulated_years(plan))}"
    rows = {
        f"Chance of at least one cut in the first {years} years": chance(
            risks.cut_probability_within(years)
        ),
        "Years with a cut": chance(risks.cut_probability.mean()),
        "Size of the average cut": chance(risks.mean_cut_depth),
        "Size that one cut in twenty reaches": chance(risks.deep_cut or 0),
        "Years that end with a deficit": chance(risks.underfunding_probability.mean()),
        "Average deficit in those years, as a share of what is owed": chance(
            risks.mean_underfunding_depth
        ),
        "Funding ratio that one future in twenty sinks to at some time": f"{one.low_point:.0%}",
        f"Chance that the fund {terms.breach(judged.rule)} {within}": chance(judged.share),
    }
    if judged.rule.floor:
        rows[f"Chance that the fund runs out of money {within}"] = chance(risks.ruin_probability)
    if not plan.pension:
        rows["Chance that a member gets back less than was paid in"] = chance(risks.shortfall_share)
    return rows


def _cut_rule(one: Appraisal) -> str:
    if not (check := one.comparison.cut_check):
        return ""
    return (
        f"The limit on cuts allows a {100 * check.rule.probability:g}% chance of any cut in the "
        f"first {check.rule.years} years. The chance is {chance(check.probability)}, so the limit "
        f"is {terms.RULE_VERDICTS[check.verdict]}."
    )
