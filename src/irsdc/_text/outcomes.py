"""Simulations and their welfare in words."""

from collections.abc import Iterable

from .._analysis.monthly import MonthlyPaths
from .._analysis.theory import BenefitTerms
from .._engine.simulations import opening_ratio
from .._inputs.constraints import Solvency
from .._inputs.designs import Design
from .._inputs.membership.plan import is_plain
from .._inputs.setting import Setting
from .._simulation.objective import Objective
from .._simulation.outcomes import FundResult, Outcome, SaverResult
from .._simulation.solvency import CutCheck, Judgement, opens_under_floor
from .._simulation.stresses import StressCheck
from .._simulation.verdicts import too_often_ruined
from .._simulation.welfare import Doubt, Welfare
from .blocks import Block, Table
from .finances import opening_facts
from .inputs import (
    STRATEGY_LABELS,
    cut_limit_text,
    glide_path_text,
    market_text,
    more_paths,
    policy_text,
    solvency_text,
    surprise_text,
)
from .numbers import amount, percent, with_interval
from .pensions import anyone_retires, benefit_unit, first_pension_text, first_pensions
from .standings import ruin_finding, unreliable_note


def welfare_text(welfare: Welfare) -> str:
    if not welfare.survivors:
        return "no equivalent benefit: ruin probability 100%"
    error = f"s.e. {amount(welfare.standard_error)}"
    error = error if welfare.survivors > 1 else "one path, no s.e."
    benefit = f"equivalent benefit {amount(welfare.equivalent_benefit)} ({error})"
    ruin = f"ruin probability {percent(welfare.ruin_probability)}"
    if too_often_ruined(welfare.ruin_probability):
        return f"{ruin}, and on the paths that survive an {benefit}"
    return f"{benefit}, {ruin}"


def doubt_text(doubt: Doubt) -> str:
    """The warning where figures rest on too little, and a sweep's note on its row."""
    setting, welfare, unreliable = doubt
    on_paths = (
        welfare_caveat(welfare, setting)
        or unreliable_note(setting, unreliable)
        or ruin_finding({"fund": welfare.ruin_probability})
    )
    return " ".join(filter(None, [on_paths, _dominance_text(doubt)]))


def _dominance_text(doubt: Doubt) -> str:
    if (dominant := doubt.dominant) is None:
        return ""
    setting, who = doubt.setting, f"Generation {dominant.generation}"
    if dominant.generation < 1:
        who = f"The cohort aged {setting.plan.retirement_age - dominant.generation} today"
    remedy = "Check beta, or use weights='stake' if generations put in very different amounts."
    if setting.weights == "stake":
        remedy = "Check beta, and that its headcount and money are right."
    return (
        f"{who} carries about {dominant.share:.0%} of the welfare, going by the weights and what "
        f"each generation puts in, so the equivalent benefit says little about the others. {remedy}"
    )


def objective_headline(objective: Objective) -> str:
    setting = objective.setting
    return (
        f"{market_text(setting.market)}, gamma {setting.gamma:g}, {setting.paths:,} paths, "
        f"seed {setting.seed}"
    )


def welfare_caveat(welfare: Welfare, setting: Setting) -> str:
    """Why the welfare cannot be trusted, or nothing if it can."""
    if not welfare.survivors:
        return (
            "Every path is ruined, so welfare is undefined (NaN). Hold less stock, or adjust "
            "more strongly."
        )
    if welfare.reliable:
        return ""
    return (
        f"A few paths carry most of the expected utility (in effect {welfare.effective_paths:.0f} "
        f"of {welfare.paths:,}), so the equivalent benefit and its standard error cannot be "
        f"trusted. Use {more_paths(setting)}, a lower gamma or less stock."
    )


def solvency_verdict_text(judged: Judgement, paths: str = "paths") -> str:
    return (
        f"{judged.verdict}: {with_interval(judged.share, judged.interval)} of {judged.paths:,} "
        f"{paths} are in breach, and the rule is {solvency_text(judged.rule)}"
    )


def under_the_floor(setting: Setting, policy: Design, rule: Solvency) -> str:
    if not opens_under_floor(setting, policy, rule):
        return ""
    return (
        f"The fund opens at {opening_ratio(setting, policy):.1%} funded, which is not above its "
        f"floor. Only the ends of years count, so a policy can keep to the rule by cutting at once."
    )


def cut_verdict_text(check: CutCheck) -> str:
    return (
        f"{check.verdict}: {with_interval(check.probability, check.interval)} of {check.paths:,} "
        f"paths see one, and the rule is {cut_limit_text(check.rule)}"
    )


def stress_facts(setting: Setting, stress_checks: Iterable[StressCheck]) -> dict[str, str]:
    facts, instead = {}, "instead " * bool(setting.surprise)
    for number, check in enumerate(stress_checks, 1):
        judged = check.solvency_judgement
        text = f"{with_interval(judged.share, judged.interval)} of paths are in breach"
        if cuts := check.cut_check:
            text += f" and {with_interval(cuts.probability, cuts.interval)} see a cut"
        facts[f"Stress {number}"] = (
            f"{check.verdict}: if {instead}{surprise_text(check.surprise)}, {text}"
        )
    return facts


def scheme_facts(setting: Setting, policy: Design) -> dict[str, str]:
    """A real scheme's results come with its balance sheet."""
    return opening_facts(setting, policy) if setting.plan.members else {}


def fund_headline(fund: FundResult) -> str:
    return f"fund with {policy_text(fund.policy)}; {welfare_text(fund.welfare)}"


def fund_summary(fund: FundResult) -> list[Block]:
    facts = {
        "Strategy": f"fund with {policy_text(fund.policy)}",
        "Welfare": welfare_text(fund.welfare),
        "Solvency": solvency_verdict_text(fund.solvency_judgement),
    }
    return _outcome_summary(fund, facts | scheme_facts(fund.setting, fund.policy))


def saver_headline(saver: SaverResult) -> str:
    return f"{_saver_text(saver)}; {welfare_text(saver.welfare)}"


def saver_summary(saver: SaverResult) -> list[Block]:
    facts = {"Strategy": _saver_text(saver), "Welfare": welfare_text(saver.welfare)}
    return _outcome_summary(saver, facts)


def _outcome_summary(outcome: Outcome, facts: dict[str, str]) -> list[Block]:
    setting = outcome.setting
    caveat = welfare_caveat(outcome.welfare, setting)
    name = outcome.strategy if isinstance(outcome, SaverResult) else "fund"
    ruin = ruin_finding({name: outcome.welfare.ruin_probability})
    if is_plain(setting.plan):
        return [ruin, facts, caveat, Table(outcome.to_frame())]
    if not (outcome.welfare.survivors and anyone_retires(setting)):
        return [ruin, facts, caveat]
    table = outcome.first_pension_table()
    facts["Welfare"] += f". {benefit_unit(setting.plan)}"
    opening = first_pension_text(setting, table)
    return [ruin, opening, facts, caveat, first_pensions(setting.plan, table)]


def _saver_text(saver: SaverResult) -> str:
    label = STRATEGY_LABELS[saver.strategy]
    if saver.glide_path is not None:
        return f"{label} ({glide_path_text(saver.glide_path)})"
    return label if saver.pi is None else f"{label} with pi {saver.pi:.4g}"


def monthly_headline(traced: MonthlyPaths) -> str:
    return f"{', '.join(traced.series)} on {len(traced.paths):,} paths"


def monthly_summary(traced: MonthlyPaths) -> list[Block]:
    return [f"{monthly_headline(traced)}; {policy_text(traced.policy)}."]


def terms_headline(terms: BenefitTerms) -> str:
    return f"generation {terms.generation} on {len(terms.paths):,} paths"


def terms_summary(terms: BenefitTerms) -> list[Block]:
    return [terms_headline(terms), Table(terms.to_frame())]
