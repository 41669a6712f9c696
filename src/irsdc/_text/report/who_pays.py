"""Who gains and who pays: over the long run, at market value, and if newcomers may choose."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..._errors import InputError
from ..._inputs.checks import FloatArray
from ..._inputs.membership.plan import Plan, enters_from_life_cycle, starts_empty
from ..pensions import year_text
from . import terms
from .blocks import Block, Chart, Heading, Panel, Series, Table
from .terms import about, quoted, signed, size

if TYPE_CHECKING:
    from ..._analysis.transfers import Transfers
    from ..._studies.appraisal import Appraisal, Review

_BANDS = "The bands show how far the figures might move in another set of simulated futures."


def who_pays(review: Review) -> list[Block]:
    return [
        Heading("Who gains and who pays"),
        *_long_run(review),
        Heading("At market value", 3),
        *_market_values(review),
        Heading("Would newcomers choose to join?", 3),
        *terms.about_each({name: _entry(review, one) for name, one in review.appraisals.items()}),
    ]


def _series(plan: Plan, label: str, look: int, y: FloatArray, errors: FloatArray) -> Series:
    retirement = terms.dates(plan, np.arange(1, len(y) + 1))
    return Series(label, look, retirement, y, (y - 2 * errors, y + 2 * errors))


def _long_run(review: Review) -> list[Block]:
    plan, appraisals = review.setting.plan, review.appraisals
    first_name, first = next(iter(appraisals.items()))
    if not any(one.conclusion.counted for one in appraisals.values()):
        return ["No gain can be measured, since the fund or saving alone fails in every future."]
    groups = {
        f"Gain over {terms.BENCHMARKS[benchmark][0]}": {
            name: one.conclusions[benchmark] for name, one in appraisals.items()
        }
        for benchmark in first.conclusions
    }
    if review.changes:
        groups.popitem()
        groups[f"Gain from a change from {quoted(first_name)}"] = review.changes
    looks, later = {name: index for index, name in enumerate(appraisals)}, first.later.years
    panels = [
        Panel(
            title,
            terms.time_axis(plan, retirement=True),
            [_series(plan, n, looks[n], found.gains, found.errors) for n, found in group.items()],
            level=0,
            shaded_from=terms.dates(plan, plan.horizon) + 0.5 if later > plan.horizon else None,
        )
        for title, group in groups.items()
    ]
    caption = f"Above the zero line a generation gains, and below it loses. {_BANDS}"
    if later > plan.horizon:
        caption += (
            f" The grey part is after {year_text(plan, plan.horizon)}, and a search for the "
            f"best policy does not count the generations in it."
        )
    text = (
        f"A fund can look good for decades by leaving a deficit to those who come later, so we ran "
        f"it for {later} generations. A gain or a loss is called clear only if it is too large to "
        f"be an accident of the simulation."
    )
    if enters_from_life_cycle(plan) and review.benchmark == "life_cycle" and plan.generations > 1:
        text += (
            " Those who are members at the start bring no debts into the fund, while a life-cycle "
            "saver keeps any, and that is part of their gain."
        )
    return [
        Heading("Over the long run", 3),
        text,
        Chart("generations", caption, panels),
        *(about(name, _fairness(plan, one)) for name, one in appraisals.items()),
        *(about(name, _further_benchmarks(plan, one)) for name, one in appraisals.items()),
    ]


def _fairness(plan: Plan, one: Appraisal) -> str:
    if not (check := one.comparison.fairness_check):
        return ""
    limit = f" more than {100 * check.rule.max_loss:g}%" * bool(check.rule.max_loss)
    where = " In futures that the search did not see, t" if one.comparison.optimum else " T"
    return (
        f"The fairness rule is that no generation up to {year_text(plan, plan.horizon)} may "
        f"lose{limit} against saving alone.{where}he worst off "
        f"{'lose' if check.worst_loss > 0 else 'gain'} {size(100 * check.worst_loss)}, so the rule "
        f"is {terms.RULE_VERDICTS[check.verdict]}."
    )


def _further_benchmarks(plan: Plan, one: Appraisal) -> str:
    return " ".join(
        f"Up to {year_text(plan, plan.horizon)}, against {terms.BENCHMARKS[name][0]}, which "
        f"{terms.BENCHMARKS[name][1]}, "
        f"{terms.tally(np.sum(standings == 'better'), np.sum(standings == 'worse'))}."
        for name, standings in one.comparison.standings.items()
        if name not in one.conclusions
    )


def _market_values(review: Review) -> list[Block]:
    plan, values, series = review.setting.plan, {}, []
    blocks: list[Block] = [
        "Market value is what investors would pay at the start for a generation's benefits, less "
        "what they would pay for its contributions. By this measure investing creates nothing, so "
        "whatever one generation gains another pays. A generation can lose at market value and "
        "still be better off, as a buyer of insurance is."
    ]
    for index, (name, one) in enumerate(review.appraisals.items()):
        if (value := one.transfers) is None:
            return [
                *blocks,
                "This report has no market values. They need the prices of the market's risks, and "
                "this kind of market does not fix them. An actuary can supply them as a set of "
                "risk-neutral scenarios, which are futures weighted to match market prices.",
            ]
        if isinstance(value, InputError):
            blocks.append(about(name, f"Market values could not be worked out: {value}."))
            continue
        values[name or "Result"] = _value_rows(plan, value)
        series.append(_series(plan, name, index, value.net_percent, value.net_percent_errors))
        if not value.adds_up:
            doubt = "These values do not add up as they should, so treat them as rough."
            blocks.append(about(name, doubt))
    if not values:
        return blocks
    labels = next(iter(values.values()))
    axis = terms.time_axis(plan, retirement=True)
    return [
        *blocks,
        Chart(
            "market-values",
            f"What each generation takes out less what it puts in, as a share of what it puts in. "
            f"Those below the zero line pay for those above it. {_BANDS}",
            [Panel("Gain at market value", axis, series, level=0)],
        ),
        Table(
            "market-values",
            "Gains at market value, as a share of what was put in.",
            [
                {"": label} | {name: rows[label] for name, rows in values.items()}
                for label in labels
            ],
        ),
    ]


def _value_rows(plan: Plan, value: Transfers) -> dict[str, str]:
    shares, rows = value.net_percent, {}
    for word, pick in (("best", np.nanargmax), ("worst", np.nanargmin)):
        cell = terms.UNKNOWN
        if np.isfinite(shares).any():
            column = int(pick(shares))
            cell = f"{signed(shares[column])} ({year_text(plan, column + 1)})"
        rows[f"The generation that does {word}, and when it retires"] = cell
    remaining = f"The members still in the fund in {year_text(plan, plan.horizon)}"
    return rows | {remaining: signed(value.remaining_percent)}


def _entry(review: Review, one: Appraisal) -> str:
    door, account = one.threshold, terms.BENCHMARKS[review.benchmark][0]
    if starts_empty(review.setting.plan):
        return "This is not worked out for a scheme that starts with nothing."
    if isinstance(door, InputError):
        return f"This cannot be worked out here: {door}."
    if door.funding_ratio is None:
        choice = "the fund" if door.outcome == "always joins" else account
        return (
            f"A newcomer who may choose does better in {choice} at every funding ratio that we "
            f"tried, from {door.ratios[0]:.0%} to {door.ratios[-1]:,.0%}."
        )
    if door.share_of_years_below > 0.99:
        return (
            f"A newcomer who may choose does better in {account} at nearly every funding ratio "
            f"that the fund reaches. The fund depends on membership being compulsory."
        )
    return (
        f"A newcomer who may choose does better in {account} whenever the funding ratio is under "
        f"{door.funding_ratio:.0%}. The fund is under that in "
        f"{terms.chance(door.share_of_years_below)} of years, and at those times it depends on "
        f"membership being compulsory."
    )
