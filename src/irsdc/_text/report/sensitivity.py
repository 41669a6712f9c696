"""How sure the conclusion is."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..._errors import InputError
from ..._inputs.parameters import values_by_key
from ..pensions import year_text
from . import terms
from .blocks import Block, Heading, Table
from .terms import about, chance, rate, signed

if TYPE_CHECKING:
    from ..._studies.appraisal import Appraisal, Review
    from ..._studies.sensitivity import Case

_CHANGES = {
    "none": "all is as assumed",
    "mu lower": "stock earns less",
    "mu higher": "stock earns more",
    "gamma lower": "members mind risk less",
    "gamma higher": "members mind risk more",
}
# Each answer in a table's cell, and in a sentence.
_ANSWERS = {
    "yes": ("Yes", "sharing risk pays and no generation clearly loses"),
    "on balance": ("On balance", "sharing risk pays on balance but some generations lose"),
    "mixed": ("For some", "there is no clear gain overall"),
    "no": ("No", "sharing risk does not pay"),
    "no difference": ("No clear difference", "sharing risk makes no clear difference"),
    "unsafe": ("Too unsafe to say", "the fund runs out of money too often"),
    "ruined": ("The fund fails", "the fund always runs out of money"),
    "unknown": ("Not known", "saving alone always fails"),
}


def how_sure(one: Appraisal) -> str:
    outcomes = [(changes, _ANSWERS[answer][1]) for answer, changes in one.other_answers.items()]
    sentences = [f"If {_either(changes)}, {outcome}." for changes, outcome in outcomes]
    if not sentences and (others := [change for change in one.tried if change != "none"]):
        sentences = [f"The answer is the same if {_either(others)}."]
    if one.newly_insolvent:
        sentences.append(f"The safety rule is broken if {_either(one.newly_insolvent)}.")
    if len(one.best_shares) > 1:
        low, high = f"{min(one.best_shares):.0%}", f"{max(one.best_shares):.0%}"
        span = f"stays at {low}" if low == high else f"runs from {low} to {high}"
        sentences.append(f"Across these cases the best share of stock {span}.")
    return " ".join(sentences)


def who_leads(review: Review) -> str:
    (first, _), *others = review.leaders.items()
    text = f"{terms.quoted(first)} comes out best for all generations together"
    if not all(c.is_sound for one in review.appraisals.values() for c in one.tried.values()):
        text += ", once safety is put first"
    if not others:
        changes = [change for change in review.leaders[first] if change != "none"]
        return f"{text}, and still does if {_either(changes)}." if changes else f"{text}."
    swaps = (f"If {_either(changes)}, {terms.quoted(name)} does." for name, changes in others)
    return f"As things are assumed, {text}. {' '.join(swaps)}"


def _either(changes: Sequence[str]) -> str:
    """Such as "stock earns less or more, or members mind risk more"."""
    ways: dict[str, list[str]] = {}
    for change in changes:
        subject, _, way = _CHANGES[change].rpartition(" ")
        ways.setdefault(subject, []).append(way)
    return ", or ".join(f"{subject} {' or '.join(way)}" for subject, way in ways.items())


def sensitivity(review: Review) -> list[Block]:
    import pandas as pd

    setting, error = review.setting, review.mu_error
    points = f"{100 * error.value:.1f} percentage points"
    origin = f"The market's history leaves a standard error of {points}."
    if error.years is not None:
        origin = (
            f"It came without a standard error, so we assumed {points}, which is what "
            f"{error.years:.0f} years of such returns would leave."
        )
    blocks: list[Block] = [
        Heading("How sure is this?"),
        f"Two assumptions matter most, and neither is known well. The first is that stock earns "
        f"{rate(setting.market.mu)} a year on average. {origin} A standard error is the usual size "
        f"of an estimate's mistake: about one time in three, the truth is further off still. We "
        f"moved the return that far each way.",
        f"The second is how much members mind risk. This report gives them a risk aversion of "
        f"{setting.gamma:.3g}. Such a member would give up an even chance of 80 or 120 for a sure "
        f"{_sure_amount(setting.gamma):.0f}.",
    ]
    for index, (name, one) in enumerate(review.appraisals.items()):
        blocks.append(
            Table(
                terms.file_name("sensitivity", index),
                about(name, "The same policy under other assumptions, and the best one there."),
                [_row(change, case) for change, case in one.tried.items()],
                pd.DataFrame([_data(change, case) for change, case in one.tried.items()]),
            )
        )
        blocks.append(how_sure(one) if review.changes else "")
        blocks += [
            f"The case in which {_CHANGES[change]} could not be worked out: {case}."
            for change, case in one.cases.items()
            if isinstance(case, InputError)
        ]
    text = (
        f"The best policy is the one of the same kind that keeps to the same rules, and does most "
        f"for those who retire up to {year_text(setting.plan, setting.plan.horizon)}. The last "
        f"column is their gain from a change to it, which can be negative where the policy in "
        f"hand breaks a rule. These searches are short, on {review.search_paths:,} futures, so "
        f"their shares are rough."
    )
    if next(iter(review.appraisals.values())).later.years > setting.plan.horizon:
        text += " Such a policy's gain may come at the cost of later generations."
    cases = (case for one in review.appraisals.values() for case in one.tried.values())
    if any(case.best and not case.best.is_fair for case in cases):
        text += (
            " “Not fair” marks the nearest policy, where none was found to keep the fairness rule."
        )
    return [
        *blocks,
        text,
        "In each case the fund and those who save alone know the true return, so where stock earns "
        "more the fund also promises more. A fund that went on counting on too high a return would "
        "run up larger deficits than these.",
    ]


def _sure_amount(gamma: float) -> float:
    exponent = 1 - gamma or 1e-6
    return float(80 * ((1 + 1.5**exponent) / 2) ** (1 / exponent))


def _row(change: str, case: Case) -> dict[str, str]:
    setting, found = case.setting, case.conclusion
    value = (
        f"{rate(setting.market.mu)} a year" if "mu" in change else f"aversion {setting.gamma:.3g}"
    )
    verdict, share = terms.RULE_VERDICTS[case.solvency.verdict], "none keeps to the rules"
    if best := case.best:
        share = f"{best.policy.pi:.0%}" + " (not fair)" * (not best.is_fair)
    return {
        "If": terms.capital(_CHANGES[change]) + f" ({value})" * (change != "none"),
        "Does sharing risk pay?": _ANSWERS[found.answer][0],
        "Gain of all together": signed(found.overall_gain),
        "Gain of the worst off": signed(found.least_gain),
        "Safety rule (futures that fail)": f"{verdict} ({chance(case.solvency.share)})",
        "Best share of stock": share,
        "Gain from the best policy": signed(best.gain) if best else terms.UNKNOWN,
    }


def _data(change: str, case: Case) -> dict[str, Any]:
    best: dict[str, object] = {}
    if case.best:
        best |= values_by_key(case.best.policy)
        best |= {"gain_percent": case.best.gain, "is_fair": case.best.is_fair}
    return {
        "change": change,
        "mu": case.setting.market.mu,
        "gamma": case.setting.gamma,
        "answer": case.conclusion.answer,
        "overall_gain_percent": case.conclusion.overall_gain,
        "least_gain_percent": case.conclusion.least_gain,
        "breach_probability": case.solvency.share,
        **{f"best_{key}": value for key, value in best.items()},
    }
