"""Searches and frontiers in words."""

from collections import Counter

from .._search.failure import Failure
from .._search.frontier import Frontier
from .._search.optimum import Optimum
from .._search.validation import DIFFERENT_PARTS
from .._simulation.fairness import FairnessCheck, in_view_of
from .._simulation.verdicts import Ruin, too_often_ruined
from .blocks import Block, Table
from .inputs import (
    cut_limit_text,
    fairness_text,
    more_paths,
    policy_text,
    solvency_text,
    surprise_text,
)
from .numbers import percent, with_interval
from .outcomes import (
    cut_verdict_text,
    scheme_facts,
    solvency_verdict_text,
    stress_facts,
    under_the_floor,
    welfare_caveat,
    welfare_text,
)
from .standings import fairness_verdict_text, ruin_finding, worst_off
from .who_pays import long_run_facts, past_the_horizon


def optimum_headline(optimum: Optimum) -> str:
    return f"{policy_text(optimum.policy)}; {welfare_text(optimum.welfare)}"


def optimum_summary(optimum: Optimum) -> list[Block]:
    ruin = ruin_finding({"fund": optimum.validation.ruin_probability})
    facts = optimum_facts(optimum) | scheme_facts(optimum.setting, optimum.policy)
    return [ruin, facts, *optimum_notes(optimum), search_facts(optimum)]


def optimum_facts(optimum: Optimum) -> dict[str, str]:
    label = (
        "Policy found" if too_often_ruined(optimum.validation.ruin_probability) else "Best policy"
    )
    facts = {
        label: policy_text(optimum.policy),
        "Welfare": welfare_text(optimum.welfare),
        "Solvency": solvency_verdict_text(optimum.solvency_judgement, unseen_paths(optimum)),
    }
    if optimum.fairness_check:
        check = in_view_of(Ruin(optimum.validation.ruin_probability), optimum.fairness_check)
        facts["Fairness"] = fairness_verdict_text(optimum.setting, check)
    if optimum.cut_check:
        facts["Cuts"] = cut_verdict_text(optimum.cut_check)
    facts |= stress_facts(optimum.setting, optimum.stress_checks)
    return facts | (long_run_facts(optimum.long_run) if optimum.long_run else {})


def unseen_paths(optimum: Optimum) -> str:
    return "scenarios held out" if optimum.validation.held_out else "fresh paths"


def search_facts(optimum: Optimum) -> dict[str, str]:
    fresh = optimum.validation
    stages = Counter(evaluation.stage for evaluation in optimum.history)
    facts = {
        "Search": f"{optimum.method}, {len(optimum.history)} evaluations "
        f"({', '.join(f'{count} {stage}' for stage, count in stages.items())})",
        "Validation": f"on {fresh.paths:,} {unseen_paths(optimum)}: {welfare_text(fresh)}",
        "  chance of ruin": with_interval(fresh.ruin_probability, fresh.ruin_interval),
    }
    quantiles = {"lowest": fresh.lowest_ratio_quantiles, "final": fresh.final_ratio_quantiles}
    for name, ratios in quantiles.items():
        facts[f"  {name} ratio"] = ", ".join(
            f"{percent(level)} of paths under {ratio:.3f}"
            for level, ratio in zip(fresh.quantile_levels, ratios, strict=True)
        )
    return facts


def optimum_notes(optimum: Optimum) -> list[str]:
    setting = optimum.setting
    notes = [
        welfare_caveat(optimum.welfare, setting) or welfare_caveat(optimum.validation, setting),
        under_the_floor(setting, optimum.policy, optimum.solvency),
    ]
    if optimum.long_run:
        notes.append(past_the_horizon(optimum.long_run))
    if optimum.validation.differs_from_search:
        notes.append(DIFFERENT_PARTS)
    if binding := optimum.binding_constraints:
        notes.append(
            f"The search ends at the limit on {' and on '.join(binding)}: policies right beside "
            f"this one are ruled out, so welfare alone does not decide the answer."
        )
    others = (optimum.fairness_check, optimum.cut_check, *optimum.stress_checks)
    unsure = any(check and check.verdict != "met" for check in others)
    if unsure or (optimum.solvency_verdict != "met" and optimum.solvency.probability):
        notes.append(
            f"A search goes right up to the limit on its own paths, so on other paths its policy "
            f"may pass it. To stay inside, use {more_paths(setting)} and margin=3 or --margin 3."
        )
    if optimum.close_to_ruin:
        notes.append(
            f"The fund runs close to ruin: on one path in a hundred its funding ratio falls to "
            f"{optimum.validation.lowest_ratio_at(0.01):.2f} or less. For a safer policy set a "
            f"higher floor, such as solvency=Solvency(floor=0.5, probability=0.01) in Python or "
            f"--floor 0.5 --probability 0.01 on the command line."
        )
    for name, bound in optimum.binding_bounds.items():
        side = "<=" if bound == optimum.bounds[name][1] else ">="
        notes.append(f"The bound {name} {side} {bound:g} binds; a wider one may do better.")
    return [note for note in notes if note]


def failure_text(failure: Failure) -> str:
    nearest, margin = failure.nearest, failure.margin
    inside = f", by a margin of {margin:g} standard errors" if margin else ""
    if nearest.fairness_check and failure.fresh:
        return _no_fair_policy(failure, nearest.fairness_check, failure.fresh)
    if failure.cause == "stresses":
        worst = max(
            nearest.stress_checks, key=lambda one: (one.verdict != "met", one.breach_probability)
        )
        cut = f" and cuts on {percent(worst.cut_check.probability)}" if worst.cut_check else ""
        return (
            f"no policy found: none of the {failure.tried} tried keeps to the limits under every "
            f"stress{inside}. If {surprise_text(worst.surprise)}, the nearest, "
            f"{policy_text(nearest.policy)}, is in breach on {percent(worst.breach_probability)} "
            f"of paths{cut}; loosen the limits, soften the stress or widen the bounds"
        )
    if failure.cause == "cuts" and (cuts := nearest.cut_check):
        return (
            f"no policy found: none of the {failure.tried} tried is solvent with "
            f"{cut_limit_text(cuts.rule)}{inside}. The nearest, {policy_text(nearest.policy)}, "
            f"cuts on {percent(cuts.probability)} of paths; allow a higher chance or widen the "
            f"bounds"
        )
    return (
        f"no solvent policy found: none of the {failure.tried} tried has "
        f"{solvency_text(failure.constraints.solvency)}{inside}. The nearest, "
        f"{policy_text(nearest.policy)}, fails on {percent(nearest.breach_probability)} of paths; "
        f"lower the floor, allow a higher probability or widen the bounds"
    )


def _no_fair_policy(failure: Failure, own: FairnessCheck, fresh: FairnessCheck) -> str:
    rule, more = fairness_text(failure.setting, own.rule), more_paths(failure.setting)
    cause, remedy = {
        "ruin": (
            f"ruin is too frequent to show that any keeps to the rule, {rule}",
            "Widen the bounds if it is the fund's, and otherwise choose another benchmark",
        ),
        "margin": (
            f"none keeps {failure.margin:g} standard errors inside the rule, {rule}",
            f"Use {more} or a smaller margin",
        ),
        "noise": (
            f"the rule is {rule}, and the paths are too few to tell whether any policy keeps to it",
            f"Use {more}",
        ),
        "unfairness": (
            f"the rule is {rule}, and every solvent policy that was tried breaks it",
            "Risk sharing of this design cannot make everyone better off here, so allow a larger "
            "max_loss, or choose another benchmark",
        ),
    }[failure.cause]
    return (
        f"no fair policy found: {cause}. The nearest is {policy_text(failure.nearest.policy)}, "
        f"where {worst_off(failure.setting, own)}; on paths that the search did not see, "
        f"{worst_off(failure.setting, fresh)}. {remedy}"
    )


def frontier_headline(frontier: Frontier) -> str:
    return f"{len(frontier.floors)} floors from {frontier.floors[0]:g} to {frontier.floors[-1]:g}"


def frontier_summary(frontier: Frontier) -> list[Block]:
    found = (optimum.validation.ruin_probability for optimum in frontier.optima if optimum)
    lead = ""
    if too_often_ruined(ruin := max(found)):
        lead = (
            f"At the lower floors the fund is ruined on up to {percent(ruin)} of paths. Welfare "
            f"leaves those out, which flatters such a policy and overstates the cost of safety."
        )
    return [
        lead,
        f"The best policy if at most {percent(frontier.probability)} of paths may be ruined or "
        f"touch the floor. A dash means that the search found none. The verdicts come from paths "
        f"that the search did not see.",
        Table(frontier.to_frame().drop(columns="solvent"), series=False),
    ]
