"""Where generations stand against a benchmark, and what to keep in mind when reading that."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .._inputs.membership.plan import Plan, enters_from_life_cycle
from .._inputs.setting import Setting
from .inputs import STRATEGY_LABELS, benchmark_text, fairness_text, more_paths
from .numbers import percent, ranges

if TYPE_CHECKING:
    from .._simulation.fairness import FairnessCheck


def verdict(setting: Setting, benchmark: str, standings: NDArray[np.str_]) -> str:
    opening = f"Against {benchmark_text(setting, benchmark)}"
    counted = np.sum(standings != "no members")
    if not counted:
        return f"{opening}, nothing can be said, since no generation that is judged has members."
    if np.sum(standings == "unknown") == counted:
        return f"{opening}, nothing can be said, since one of the two is ruined on every path."
    better, worse = standings == "better", standings == "worse"
    rest = {
        "equal": "it is the same for {}",
        "too close to call": "{} are too close to call",
        "no members": "{} more have no members",
    }
    clauses = (text.format(n) for kind, text in rest.items() if (n := np.sum(standings == kind)))
    counts = (
        f"{opening}, the fund is better for {better.sum()} of {counted} generations"
        f"{ranges(better)} and worse for {worse.sum()}{ranges(worse)}"
    )
    return "; ".join([counts, *clauses]) + "."


def fairness_verdict_text(setting: Setting, check: FairnessCheck) -> str:
    return (
        f"{check.verdict}: {worst_off(check)}, and the rule is {fairness_text(setting, check.rule)}"
    )


def worst_off(check: FairnessCheck) -> str:
    return (
        f"the worst-off generation, no. {check.generation}, "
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
    if (ratio := plan.initial_funding_ratio) != 1:
        gap, effect = ("surplus", "flatters") if ratio > 1 else ("deficit", "counts against")
        notes.append(
            f"The fund opens with a {gap} of {percent(abs(ratio - 1))} of its liabilities. Those "
            f"who save alone have no such {gap}, so it {effect} the fund in every gain shown."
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
