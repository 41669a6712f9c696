"""How sure the conclusion is."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..._errors import InputError
from ..._inputs.parameters import values_by_key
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
_ANSWERS = {
    "yes": "Yes",
    "on balance": "On balance",
    "mixed": "For some",
    "not on balance": "Not on balance",
    "no": "No",
    "no difference": "No clear difference",
    "unsafe": "Too unsafe to say",
    "ruined": "The fund fails",
    "unknown": "Not known",
}


def how_sure(one: Appraisal) -> str:
    if differing := [_CHANGES[change] for change in one.other_answers]:
        text = (
            f"Whether sharing risk pays has another answer if {terms.listed(differing, 'or if')}."
        )
    elif any(isinstance(case, InputError) for case in one.cases.values()):
        text = "The answer holds under those other assumptions that could be tried."
    else:
        text = "The answer holds if stock earns more or less, or if members mind risk more or less."
    if not one.best_shares:
        return text
    low, high = f"{min(one.best_shares):.0%}", f"{max(one.best_shares):.0%}"
    span = f"stays at {low}" if low == high else f"runs from {low} to {high}"
    return f"{text} Across the assumptions tried, the best share of stock {span}."


def sensitivity(review: Review) -> list[Block]:
    setting, error = review.setting, review.mu_error
    points = f"{100 * error.value:.1f} percentage points"
    origin = f"The history that it comes from leaves a standard error of {points}."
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
        import pandas as pd

        cases = {k: case for k, case in one.cases.items() if not isinstance(case, InputError)}
        blocks.append(
            Table(
                terms.file_name("sensitivity", index),
                about(name, "The same policy under other assumptions, and the best one there."),
                [_row(change, case) for change, case in cases.items()],
                pd.DataFrame([_data(change, case) for change, case in cases.items()]),
            )
        )
        blocks += [
            f"The case in which {_CHANGES[change]} could not be worked out: {case}."
            for change, case in one.cases.items()
            if isinstance(case, InputError)
        ]
    return [
        *blocks,
        f"The best policy is the one of the same kind that keeps to the same rules, and does most "
        f"for those who retire up to {terms.year(setting.plan, setting.plan.horizon)}. The last "
        f"column is their gain from a change to it; that can be negative where the policy in hand "
        f"breaks a rule. These searches are short, on {review.search_paths:,} futures, so read "
        f"their shares as good to a few points. In each case the fund and those who save alone "
        f"know the true return. A fund that went on counting on too high a return would do worse.",
    ]


def _sure_amount(gamma: float) -> float:
    exponent = 1 - gamma or 1e-6
    return float(80 * ((1 + 1.5**exponent) / 2) ** (1 / exponent))


def _row(change: str, case: Case) -> dict[str, str]:
    setting, found = case.setting, case.conclusion
    value = f"{rate(setting.market.mu)} a year" if "mu" in change else f"{setting.gamma:.3g}"
    return {
        "If": terms.capital(_CHANGES[change]) + f" ({value})" * (change != "none"),
        "Does sharing risk pay?": _ANSWERS[found.answer],
        "Gain of all together": signed(found.overall_gain),
        "Gain of the worst off": signed(found.least_gain),
        "Safety rule": f"{terms.RULE_VERDICTS[case.solvency.verdict]} ({chance(case.solvency.share)})",
        "Best share of stock": f"{case.best.pi:.0%}" if case.best else "none keeps the rules",
        "Gain from the best policy": signed(case.best_gain),
    }


def _data(change: str, case: Case) -> dict[str, Any]:
    best = values_by_key(case.best) if case.best else {}
    return {
        "change": change,
        "mu": case.setting.market.mu,
        "gamma": case.setting.gamma,
        "answer": case.conclusion.answer,
        "overall_gain_percent": case.conclusion.overall_gain,
        "least_gain_percent": case.conclusion.least_gain,
        "breach_probability": case.solvency.share,
        **{f"best_{key}": value for key, value in best.items()},
        "best_gain_percent": case.best_gain,
    }
