"""Where generations stand against a benchmark, and what to keep in mind when reading that."""

from collections.abc import Iterable, Mapping

import numpy as np

from .._inputs.membership.cohorts import retired_cohorts
from .._inputs.membership.plan import (
    Plan,
    enters_from_life_cycle,
    opening_surplus_share,
    opens_without_accounts,
)
from .._inputs.savers import GlidePath, benchmark_name
from .._inputs.setting import Setting
from .._simulation.fairness import FairnessCheck, ruin_of
from .._simulation.verdicts import Evidence, Ruin, too_often_ruined
from .generations import generation_name, goes_by_age, which
from .inputs import STRATEGY_LABELS, benchmark_text, fairness_text, more_paths
from .numbers import percent


def ruin_finding(ruin: Mapping[str, float]) -> str:
    """What must be said first, where some way of saving is ruined too often."""
    if not (sides := ruined_sides(ruin)):
        return ""
    return (
        f"{sides[0].upper()}{sides[1:]}. That is the finding: figures over the paths that survive "
        f"flatter a way of saving that fails, so they cannot show who is better off."
    )


def ruined_sides(ruin: Mapping[str, float]) -> str:
    """Each key is a way of saving, or else a label of the user's."""
    return " and ".join(
        f"{_side(name)} is ruined on {percent(chance)} of paths"
        for name, chance in ruin.items()
        if too_often_ruined(chance)
    )


def _side(name: str) -> str:
    if name not in STRATEGY_LABELS:
        return f"“{name}”"
    return f"{'' if name == 'dc' else 'the '}{STRATEGY_LABELS[name]}"


def by_side(ruin: Ruin, against: str | GlidePath) -> dict[str, float]:
    return {"fund": ruin.ours, benchmark_name(against): ruin.theirs}


def verdict(setting: Setting, benchmark: str, evidence: Evidence) -> str:
    opening, standings = f"Against {benchmark_text(setting, benchmark)}", evidence.standings
    counted = np.sum(standings != "no members")
    if not counted:
        return f"{opening}, nothing can be said, since no generation that is judged has members."
    if max(evidence.ruin) == 1:
        return f"{opening}, nothing can be said, since one of the two is ruined on every path."
    better, worse = standings == "better", standings == "worse"
    winners, losers = (which(setting.plan, side, evidence.members) for side in (better, worse))
    if evidence.ruin.decides and not worse.any():
        return f"{opening}, no gain is claimed."
    if evidence.ruin.decides:
        return (
            f"{opening}, no gain is claimed, and even where it survives the fund is worse for "
            f"{worse.sum()} of {counted} generations{losers}."
        )
    rest = {
        "equal": "it is the same for {}",
        "too close to call": "{} are too close to call",
    }
    if not goes_by_age(setting.plan):
        rest["no members"] = "{} more have no members"
    clauses = (text.format(n) for kind, text in rest.items() if (n := np.sum(standings == kind)))
    counts = (
        f"{opening}, the fund is better for {better.sum()} of {counted} generations"
        f"{winners} and worse for {worse.sum()}{losers}"
    )
    return "; ".join([counts, *clauses]).replace("; 1 are", "; 1 is") + "."


def fairness_verdict_text(setting: Setting, check: FairnessCheck) -> str:
    rule = fairness_text(setting, check.rule)
    if setting.weights == "equal" and retired_cohorts(setting.plan):
        rule += ". With equal weights those already retired are left out of this"
    return f"{check.verdict}: {worst_off(setting, check)}, and the rule is {rule}"


def worst_off(setting: Setting, check: FairnessCheck) -> str:
    if sides := ruined_sides(by_side(ruin_of(check), check.rule.against)):
        return sides
    return (
        f"the worst-off generation, {generation_name(setting.plan, check.generation, 'no. ')}, "
        f"{'loses' if check.worst_loss > 0 else 'gains'} {100 * abs(check.worst_loss):.2f}% "
        f"(s.e. {100 * check.standard_error:.2f}%)"
    )


def ruin_note(ruin: dict[str, float]) -> str:
    left_out = [f"{percent(p)} for the {STRATEGY_LABELS[n]}" for n, p in ruin.items() if p]
    if not left_out:
        return ""
    return (
        f"Figures leave out every path on which that way of saving is ever ruined: "
        f"{' and '.join(left_out)}. That can tilt a gain either way."
    )


def opening_notes(plan: Plan) -> list[str]:
    """What the fund's members are given, or charged, at the start, and lone savers are not."""
    notes = []
    if surplus := opening_surplus_share(plan):
        gap, effect = ("surplus", "flatters") if surplus > 0 else ("deficit", "counts against")
        notes.append(
            f"The fund opens with a {gap} of {percent(abs(surplus))} of its liabilities. Those "
            f"who save alone have no such {gap}, so it {effect} the fund in every gain shown."
        )
    if plan.members is not None and not opens_without_accounts(plan):
        notes.append(
            "A member who saves alone starts with a share of the assets, in proportion to the "
            "value of the pension earned so far. Another way of sharing them out would move gains "
            "between old and young."
        )
    if enters_from_life_cycle(plan) and plan.generations > 1:
        notes.append(
            f"Generations before no. {plan.generations} enter with any life-cycle debt forgiven. "
            f"A saver who stays in the life cycle gets no such gift, so it is part of their gain."
        )
    return notes


def unreliable_note(setting: Setting, names: Iterable[str]) -> str:
    if not (affected := ", ".join(STRATEGY_LABELS[name] for name in names)):
        return ""
    return (
        f"For some generations a few paths carry most of the expected utility, so those "
        f"certainty equivalents and their errors cannot be trusted; this affects: {affected}. "
        f"Use {more_paths(setting)}."
    )
