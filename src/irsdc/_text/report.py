"""The wording of a report."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .comparison import comparison_facts, comparison_notes, verdicts
from .inputs import policy_text
from .numbers import amount
from .outcomes import welfare_caveat
from .risk import risk_facts

if TYPE_CHECKING:
    from .._analysis.risk import Risk
    from .._studies.comparison import Comparison


def answer(comparison: Comparison, risks: Risk) -> list[str]:
    policy, welfare, plan = comparison.policy, comparison.welfare, comparison.setting.plan
    subject = "The best policy found" if comparison.optimum else "This policy"
    opening = f"{subject} holds {policy.pi:.0%} in stock ({policy_text(policy)})."
    if welfare.ruin_probability == 1:
        return [opening, welfare_caveat(welfare, comparison.setting)]
    # A policy looks a little too good on the paths that it was chosen on.
    if comparison.optimum and comparison.optimum.validation.survivors:
        welfare = comparison.optimum.validation
    return [
        f"{opening} Over all generations together it is worth as much as a sure benefit of "
        f"{amount(welfare.equivalent_benefit)} each, for "
        f"{amount(plan.generations * plan.contribution)} paid in.",
        " ".join(verdicts(comparison)),
        f"The fund is underfunded {risk_facts(risks)['Underfunding']}. "
        f"Solvency: {comparison_facts(comparison)['Solvency']}.",
        " ".join(comparison_notes(comparison)),
    ]
