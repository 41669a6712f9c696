"""The top of the report: the conclusion, the key figures, and what to keep in mind."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..._errors import InputError
from ..._inputs.membership.plan import Plan, simulated_years
from ..calibration import NOTES
from ..pensions import year_text
from . import terms
from .blocks import Block, Bullets, Heading, KeyFigure, Lead, Table, Tiles
from .sensitivity import how_sure, who_leads
from .sources import used_sources
from .terms import BENCHMARKS, about, about_each, chance, money, quoted, signed, size

if TYPE_CHECKING:
    from ..._studies.appraisal import Appraisal, Review
    from ..._studies.conclusion import Conclusion

_HEADLINES = {
    "yes": "Sharing risk pays here, and no generation clearly loses",
    "on balance": "Sharing risk pays on balance, but some generations lose",
    "mixed": "Sharing risk helps some generations and costs others, with no clear gain overall",
    "no": "Sharing risk does not pay here",
    "no difference": "Sharing risk makes no clear difference here",
    "unsafe": "The fund runs out of money too often to say that sharing risk pays",
    "ruined": "The fund runs out of money in every simulated future",
    "unknown": "The fund cannot be compared with saving alone, which fails in every future",
}
_CHANGE_HEADLINES = {
    "yes": "{new} is better than {old}, and no generation clearly loses",
    "on balance": "{new} is better than {old} on balance, but some generations lose",
    "mixed": "{new} is better than {old} for some generations, but not clearly overall",
    "no": "{new} is worse than {old} for members as a whole",
    "no difference": "There is no clear difference between {new} and {old}",
    "unsafe": "{new} runs out of money too often to be called better than {old}",
    "ruined": "{new} runs out of money in every simulated future",
    "unknown": "{old} runs out of money in every simulated future, and {new} does not",
}
_TONES = dict.fromkeys(("no", "unsafe", "ruined"), "bad") | {"yes": "good"}


def opening(review: Review) -> list[Block]:
    return [
        lead(review),
        _key_figures(review),
        Bullets(list(dict.fromkeys(_cautions(review))), "Before you rely on this"),
    ]


def lead(review: Review) -> Lead:
    plan, appraisals = review.setting.plan, review.appraisals
    name, first = next(iter(appraisals.items()))
    answer, chosen, answers = first.conclusion.answer, first, {}
    headline = _HEADLINES[answer]
    if review.changes:
        answer, chosen = review.changes[review.challenger].answer, appraisals[review.challenger]
        headline = _CHANGE_HEADLINES[answer].format(new=quoted(review.challenger), old=quoted(name))
        answers["What would a change do?"] = [
            f"From {quoted(name)} to {quoted(new)}: {_winners(plan, gains)} {_losers(plan, gains)}"
            for new, gains in review.changes.items()
        ]
        answers["Does sharing risk pay?"] = about_each(
            {name: f"{_HEADLINES[one.conclusion.answer]}." for name, one in appraisals.items()}
        )
    elif first.conclusion.counted:
        answers["Who gains?"] = [f"{_winners(plan, first.conclusion)} {_second_opinion(first)}"]
        answers["Who bears the cost?"] = [_losers(plan, first.conclusion), _left_over(first)]
    answers["How safe is the fund?"] = about_each({n: _safety(a) for n, a in appraisals.items()})
    if sureness := who_leads(review) if review.changes else how_sure(first):
        answers["How sure is this?"] = [sureness]

    tone = _TONES.get(answer, "mixed")
    if answer not in ("unsafe", "ruined") and (broken := _broken_rules(chosen)):
        subject = quoted(review.challenger) if review.changes else "The policy"
        headline, tone = f"{headline}. {subject} breaks the {terms.listed(broken)}", "bad"
    account, meaning = BENCHMARKS[review.benchmark]
    text = (
        f"The fund spreads investment gains and losses over its generations, a generation being "
        f"all who retire in one year. We followed {first.later.years} of them through "
        f"{review.setting.paths:,} simulated futures, and compared each with saving alone in "
        f"{account}, which {meaning}. A gain of 1% is worth as much to a member as a 1% larger "
        f"{'pension' if plan.pension else 'lump sum'}, after allowing for risk."
    )
    return Lead(f"{headline}.", text, answers, tone)


def _broken_rules(one: Appraisal) -> list[str]:
    comparison = one.comparison
    rules = {
        "safety rule": comparison.solvency_judgement,
        "fairness rule": comparison.fairness_check,
        "limit on cuts": comparison.cut_check,
    }
    return [name for name, check in rules.items() if check and check.verdict == "not met"]


def _winners(plan: Plan, found: Conclusion) -> str:
    if not found.counted:
        return "Nothing can be said, since one of the two always runs out of money."
    if not (count := found.winners.sum()):
        return "No generation clearly gains."
    most = size(found.gains[found.winners].max())
    if count == found.counted:
        return f"All {count} generations gain, by between {size(found.least_gain)} and {most}."
    return (
        f"{count} of {found.counted} generations gain{'s' * int(count == 1)}, by up to {most}: "
        f"{terms.generations(plan, found.winners)}."
    )


def _losers(plan: Plan, found: Conclusion) -> str:
    count = found.losers.sum()
    if not count:
        return "No generation clearly loses." if found.counted else ""
    who = f"All {count} generations lose"
    if count < found.counted:
        who = f"{count} of {found.counted} generations lose{'s' * int(count == 1)}: "
        who += terms.generations(plan, found.losers)
    return (
        f"{who}. The largest loss is {size(found.gains[found.worst_loser - 1])}, for those who "
        f"retire in {year_text(plan, found.worst_loser)}."
    )


def _second_opinion(one: Appraisal) -> str:
    *_, (name, found) = one.conclusions.items()
    account, meaning = BENCHMARKS[name]
    if not found.counted:
        return ""
    return (
        f"Against {account}, which {meaning}, "
        f"{terms.tally(found.winners.sum(), found.losers.sum())}."
    )


def _left_over(one: Appraisal) -> str:
    """A loss at market value is a cost too, even to members who are glad to bear it."""
    value, plan, payers = one.transfers, one.comparison.setting.plan, one.payers
    if value is None or isinstance(value, InputError) or not payers.any():
        return ""
    losses = []
    if payers[:-1].any():
        who, loss = (
            terms.generations(plan, payers[:-1], ages=False),
            min(value.net_percent[payers[:-1]]),
        )
        losses.append(f"up to {size(loss)} for {who}")
    if payers[-1]:
        end = year_text(plan, plan.horizon)
        losses.append(f"{size(value.remaining_percent)} for those still in the fund in {end}")
    return (
        f"At market value, which is what investors would pay, some get back less than they put "
        f"in: {', and '.join(losses)}."
    )


def _safety(one: Appraisal) -> str:
    judged, plan = one.comparison.solvency_judgement, one.comparison.setting.plan
    event = terms.breach(judged.rule)
    if judged.rule.floor:
        event = f"sinks to {terms.rate(judged.rule.floor)} of what it owes, or less,"
    event += f" within {terms.years(simulated_years(plan))}"
    text = f"It {event} in {chance(judged.share)} of futures."
    if not judged.share:
        text = f"We saw no future in which the fund {event}."
    text += f" {terms.safety_rule(judged)}"
    ruin = one.conclusion.ruin_probability
    if ruin and (judged.rule.floor or one.later.years > plan.horizon):
        text += (
            f" Over all {one.later.years} generations it runs out of money in {chance(ruin)} of "
            f"futures, which the gains on this page leave out."
        )
    return text


def key_figures(review: Review, one: Appraisal) -> list[KeyFigure]:
    plan, found, judged = review.setting.plan, one.conclusion, one.comparison.solvency_judgement
    own, column = one.prospects["fund"], review.newcomer - 1
    middling, unit = money(own.payments[1, column]), "in today's money"
    if not plan.pension:
        unit += f", for {money(review.paid_in)} paid in"
    elif own.shares_of_pay is not None:
        middling, unit = f"{own.shares_of_pay[1, column]:.0%}", "as a share of final pay"
    age = terms.age_at_start(plan, review.newcomer)
    worst = f"retires in {year_text(plan, found.worst_off)}" if found.counted else "not known"
    return [
        KeyFigure(
            "Gain of all generations together",
            signed(found.overall_gain),
            "against saving alone, with earlier ones counting for more"
            if review.setting.beta < 1
            else "against saving alone",
        ),
        KeyFigure("Gain of the worst-off generation", signed(found.least_gain), worst),
        KeyFigure(f"Middling {terms.payment(plan)}", middling, f"for someone aged {age}, {unit}"),
        KeyFigure(
            "Held in stock",
            f"{one.comparison.policy.pi:.0%}",
            "in the best policy found" if one.comparison.optimum else "the rest is held in cash",
        ),
        KeyFigure(
            "Chance of a cut",
            chance(one.risks.cut_probability_within(terms.cut_years(plan))),
            f"{terms.holdings(plan)} lowered at least once in {terms.years(terms.cut_years(plan))}",
        ),
        KeyFigure(
            f"Chance of sinking to {terms.rate(judged.rule.floor)} funded"
            if judged.rule.floor
            else "Chance of running out of money",
            chance(judged.share),
            f"at any time in {terms.years(simulated_years(plan))}",
        ),
    ]


def _key_figures(review: Review) -> Block:
    figures = {name: key_figures(review, one) for name, one in review.appraisals.items()}
    if not review.changes:
        return Tiles(*figures.values())
    rows = []
    for row in zip(*figures.values(), strict=True):
        shared = len({figure.meaning for figure in row}) == 1
        label = f"{row[0].label} ({row[0].meaning})" if shared else row[0].label
        rows.append({"": label} | {n: f.value for n, f in zip(figures, row, strict=True)})
    return Table("key-figures", "Key figures", rows)


def _cautions(review: Review) -> Iterator[str]:
    market, plan = review.setting.market, review.setting.plan
    for source in market.sources:
        if NOTES["dividends"] in source.notes:
            yield (
                f"The prices in {source.name} may leave dividends out, and none were added. If "
                f"so, stock earns too little throughout this report."
            )
    if market.sources and not plan.inflation:
        yield (
            "No inflation was given. Unless the market's files are net of it, the amounts on this "
            "page are too high to be read as today's money."
        )
    notes = [note for _, source in used_sources(review.setting) for note in source.notes]
    if count := sum(note != NOTES["dividends"] for note in notes):
        yield (
            f"Reading the files left {count} note{'s' * (count > 1)} on what was assumed or looked "
            f"odd. See “Sources and limits”."
        )
    if (ratio := plan.initial_funding_ratio) != 1:
        gap, effect = ("surplus", "flatters") if ratio > 1 else ("deficit", "counts against")
        yield (
            f"The fund starts with a {gap} of {terms.rate(abs(ratio - 1))} of what it owes. Those "
            f"who save alone have no such {gap}, so it {effect} the fund in every gain shown."
        )
    for one in review.appraisals.values():
        if one.conclusion.counted and (one.later.unreliable or not one.later.welfare.reliable):
            yield (
                "A handful of very bad futures decide some generations' gains, so those figures "
                "are rough. More futures would steady them."
            )
        if ruin := one.later.benchmark_ruin_probability:
            yield (
                f"Saving alone ends in debt in {chance(ruin)} of futures. They are left out of its "
                f"figures, which flatters it."
            )
        if one.later.years < one.later.years_asked:
            yield (
                f"The inputs reach only to those who retire in {year_text(plan, one.later.years)}"
                f". Any cost that is left to later generations does not show."
            )
        if (optimum := one.comparison.optimum) and optimum.validation.differs_from_search:
            yield (
                "The scenarios on which the policy was chosen are unlike those on which it was "
                "checked, as in a sorted file. Have the report made again with them shuffled."
            )


def policies(review: Review) -> list[Block]:
    plan, appraisals = review.setting.plan, review.appraisals
    blocks: list[Block] = [
        Heading("The policies" if review.changes else "The policy"),
        "A policy says how the fund invests, and how it responds to its funding ratio: its assets "
        "as a share of what it owes its members. Above 100% it has a surplus, and below it a "
        "deficit.",
    ]
    for name, one in appraisals.items():
        text = terms.policy_in_words(one.comparison.policy, plan)
        if one.comparison.optimum:
            text += (
                f" Of the policies of this kind that kept to the rules in a search, it does most "
                f"for those who retire up to {year_text(plan, plan.horizon)}."
            )
        blocks.append(about(name, text))
    return blocks
