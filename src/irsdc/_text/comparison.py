"""Who is better off, in words."""

from typing import Any

import numpy as np

from .._inputs.savers import benchmark_name
from .._simulation.fairness import in_view_of
from .._simulation.verdicts import Ruin
from .._studies.comparison import Comparison, comparison_evidence
from .blocks import Block, Table
from .generations import age_tables, goes_by_age
from .inputs import STRATEGY_LABELS, policy_text
from .numbers import percent, with_error
from .outcomes import (
    cut_verdict_text,
    scheme_facts,
    solvency_verdict_text,
    stress_facts,
    under_the_floor,
    welfare_caveat,
    welfare_text,
)
from .pensions import benefit_unit, compared_first_pensions
from .searches import optimum_facts, optimum_notes
from .standings import (
    by_side,
    fairness_verdict_text,
    opening_notes,
    ruin_finding,
    ruin_note,
    ruined_sides,
    unreliable_note,
    verdict,
)


def comparison_headline(comparison: Comparison) -> str:
    evidence = comparison_evidence(comparison, "life_cycle")
    if sides := ruined_sides(by_side(evidence.ruin, "life_cycle")):
        return f"{policy_text(comparison.policy)}; {sides}"
    standings = evidence.standings
    return (
        f"{policy_text(comparison.policy)}; better than the life cycle for "
        f"{np.sum(standings == 'better')} of {np.sum(standings != 'no members')} generations"
    )


def comparison_summary(comparison: Comparison) -> list[Block]:
    return [
        ruin_finding(_ruin(comparison)),
        " ".join(verdicts(comparison)),
        comparison_facts(comparison),
        *comparison_notes(comparison),
        *_tables(comparison),
        *compared_first_pensions(comparison),
    ]


def comparison_facts(comparison: Comparison) -> dict[str, str]:
    facts = {
        "Policy": policy_text(comparison.policy),
        "Welfare": welfare_text(comparison.welfare),
        "Solvency": solvency_verdict_text(comparison.solvency_judgement),
    }
    if check := comparison.fairness_check:
        sides = _ruin(comparison)
        both = Ruin(sides["fund"], sides.get(benchmark_name(check.rule.against), 0.0))
        facts["Fairness"] = fairness_verdict_text(comparison.setting, in_view_of(both, check))
    if comparison.cut_check:
        facts["Cuts"] = cut_verdict_text(comparison.cut_check)
    facts |= stress_facts(comparison.setting, comparison.stress_checks)
    if comparison.optimum:
        facts = optimum_facts(comparison.optimum)
    facts |= scheme_facts(comparison.setting, comparison.policy)
    if any((ruin := comparison.ruin_probabilities or {}).values()):
        facts["Ruin"] = ", ".join(f"{STRATEGY_LABELS[n]} {percent(p)}" for n, p in ruin.items())
    return facts


def verdicts(comparison: Comparison) -> list[str]:
    return [
        verdict(comparison.setting, name, comparison_evidence(comparison, name))
        for name in comparison.gains
    ]


def _ruin(comparison: Comparison) -> dict[str, float]:
    """A comparison that was stored without each plan's ruin still has the fund's."""
    return comparison.ruin_probabilities or {"fund": comparison.welfare.ruin_probability}


def comparison_notes(comparison: Comparison) -> list[str]:
    notes = [under_the_floor(comparison.setting, comparison.policy, comparison.solvency)]
    if comparison.optimum:
        notes = optimum_notes(comparison.optimum)
    ruin = _ruin(comparison)
    if ruin["fund"] == 1:
        notes.append(welfare_caveat(comparison.welfare, comparison.setting))
    else:
        notes.append(ruin_note(ruin))
    notes += opening_notes(comparison.setting.plan)
    notes.append(unreliable_note(comparison.setting, comparison.unreliable))
    return [note for note in notes if note]


def _tables(comparison: Comparison) -> list[Table]:
    import pandas as pd

    if goes_by_age(comparison.setting.plan):
        headings = {f"gain_vs_{name}": f"gain % vs {name}" for name in comparison.gains}
        return age_tables(comparison.by_age(), headings, "Standard errors in brackets.")
    columns: dict[str, Any] = {f"CE {n}": v for n, v in comparison.certainty_equivalents.items()}
    for name, gains in comparison.gains.items():
        columns[f"gain % vs {name}"] = list(map(with_error, gains, comparison.gain_errors[name]))
    columns["fund 5%"], _, columns["fund 95%"] = comparison.benefit_quantiles["fund"]
    index = pd.RangeIndex(1, comparison.setting.plan.horizon + 1, name="generation")
    legend = "CE: certainty equivalent. Standard errors in brackets. 5%, 95%: benefit quantiles."
    legend = f"{legend} {benefit_unit(comparison.setting.plan)}".rstrip()
    return [Table(pd.DataFrame(columns, index), legend)]
