"""Who is better off, in words."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._inputs.markets import BlackScholes
from .._inputs.membership.plan import Plan, enters_from_life_cycle
from .._inputs.setting import Setting
from .blocks import Block, Table
from .inputs import STRATEGY_LABELS, more_paths, policy_text
from .numbers import percent, ranges, with_error
from .outcomes import solvency_verdict_text, welfare_caveat, welfare_text
from .searches import optimum_facts, optimum_notes

if TYPE_CHECKING:
    from .._studies.comparison import Comparison


def comparison_headline(comparison: Comparison) -> str:
    standings = comparison.standings["life_cycle"]
    return (
        f"{policy_text(comparison.policy)}; better than the life cycle for "
        f"{np.sum(standings == 'better')} of {np.sum(standings != 'no members')} generations"
    )


def comparison_summary(comparison: Comparison) -> list[Block]:
    return [
        " ".join(verdicts(comparison)),
        comparison_facts(comparison),
        *comparison_notes(comparison),
        _table(comparison),
    ]


def comparison_facts(comparison: Comparison) -> dict[str, str]:
    facts = {
        "Policy": policy_text(comparison.policy),
        "Welfare": welfare_text(comparison.welfare),
        "Solvency": solvency_verdict_text(comparison.solvency_judgement),
    }
    if comparison.optimum:
        facts = optimum_facts(comparison.optimum)
    if any((ruin := comparison.ruin_probabilities or {}).values()):
        facts["Ruin"] = ", ".join(f"{STRATEGY_LABELS[n]} {percent(p)}" for n, p in ruin.items())
    return facts


def verdicts(comparison: Comparison) -> list[str]:
    standings = comparison.standings.items()
    return [verdict(comparison.setting, name, by_generation) for name, by_generation in standings]


def verdict(setting: Setting, benchmark: str, standings: NDArray[np.str_]) -> str:
    opening = f"Against {benchmark_text(setting, benchmark)}"
    counted = np.sum(standings != "no members")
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


def benchmark_text(setting: Setting, name: str) -> str:
    if name == "dc":
        return "pure DC with the same stock share"
    optimal = name == "life_cycle" and isinstance(setting.market, BlackScholes)
    return f"the {'optimal ' if optimal else ''}{STRATEGY_LABELS[name]}"


def comparison_notes(comparison: Comparison) -> list[str]:
    notes = optimum_notes(comparison.optimum) if comparison.optimum else []
    # A comparison that was stored without each plan's ruin still has the fund's.
    ruin = comparison.ruin_probabilities or {"fund": comparison.welfare.ruin_probability}
    if ruin["fund"] == 1:
        notes.append(welfare_caveat(comparison.welfare, comparison.setting))
    else:
        notes.append(ruin_note(ruin))
    notes += opening_notes(comparison.setting.plan)
    notes.append(unreliable_note(comparison.setting, comparison.unreliable))
    return [note for note in notes if note]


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


def _table(comparison: Comparison) -> Table:
    import pandas as pd

    columns: dict[str, Any] = {f"CE {n}": v for n, v in comparison.certainty_equivalents.items()}
    for name, gains in comparison.gains.items():
        columns[f"gain % vs {name}"] = list(map(with_error, gains, comparison.gain_errors[name]))
    columns["fund 5%"], _, columns["fund 95%"] = comparison.benefit_quantiles["fund"]
    index = pd.RangeIndex(1, comparison.setting.plan.horizon + 1, name="generation")
    legend = "CE: certainty equivalent. Standard errors in brackets. 5%, 95%: benefit quantiles."
    return Table(pd.DataFrame(columns, index), legend)
