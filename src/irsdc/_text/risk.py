"""A fund's risks in words."""

from .._analysis.risk import Risk
from .._inputs.constraints import CutLimit
from .._inputs.membership.plan import is_plain
from .._inputs.setting import is_papers_fund
from .blocks import Block
from .inputs import policy_text
from .numbers import amount, percent


def risk_headline(risk: Risk) -> str:
    if _has_rights(risk):
        return (
            f"{policy_text(risk.policy)}; a cut in {percent(risk.cut_probability.mean())} of years"
        )
    return f"{policy_text(risk.policy)}; underfunded {risk_facts(risk)['Underfunding']}"


def risk_summary(risk: Risk) -> list[Block]:
    facts = risk_facts(risk)
    first = {"Cuts": facts["Cuts"]} if _has_rights(risk) else {}
    return [{"Policy": policy_text(risk.policy)} | first | facts]


def _has_rights(risk: Risk) -> bool:
    return not is_papers_fund(risk.policy, risk.setting.plan)


def cuts_text(risk: Risk) -> str:
    event = "accounts lose value"
    if _has_rights(risk):
        event = f"{'pensions' if risk.setting.plan.pension else 'promised lump sums'} are cut"
    text = f"{event} in {percent(risk.cut_probability.mean())} of years"
    if not risk.deep_cut:
        return text
    years = min(CutLimit.years, len(risk.cut_probability))
    within = percent(risk.cut_probability_within(years))
    return (
        f"{text}, and at least once by year {years} on {within} "
        f"of paths; a cut takes {percent(risk.mean_cut_depth)} on average, and one in 20 takes "
        f"{percent(risk.deep_cut)} or more"
    )


def risk_facts(risk: Risk) -> dict[str, str]:
    ruin = f"{percent(risk.ruin_probability)} of paths"
    if risk.ruin_probability:
        ruin += "; from then on they count as underfunded, cut and short"
    plan = risk.setting.plan
    benefits = "lifetime pensions add up to" if plan.pension else "benefits are"
    shortfall = f"{percent(risk.shortfall_share)} of {benefits} less than the contributions paid"
    money, end = "", "at the horizon"
    if not is_plain(plan):
        shortfall += ", in money of the day"
        money, end = " in today's money", f"after year {len(risk.cut_probability)}"
    if (worst := risk.most_exposed_generation) is not None:
        chance = percent(risk.shortfall_probability[worst - 1])
        shortfall += f"; {chance} for generation {worst}, the most exposed"
    facts = {
        "Ruin": ruin,
        "Underfunding": f"in {percent(risk.underfunding_probability.mean())} of years, "
        f"by {percent(risk.mean_underfunding_depth)} of the liabilities on average",
        "Cuts": cuts_text(risk),
        "Shortfall": shortfall,
    }
    if risk.ruin_probability == 1:
        return facts | {"Spread, deficit": "undefined (NaN), since no path survives"}
    return facts | {
        "Spread": f"the best-off generation's certainty equivalent is "
        f"{percent(risk.certainty_equivalent_spread)} above the worst-off's",
        "Deficit left": f"{amount(risk.horizon_deficit)}{money} on average {end}, or "
        f"{percent(risk.horizon_deficit_share)} of the liabilities; a surplus counts as 0",
    }
