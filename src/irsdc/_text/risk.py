"""A fund's risks in words."""

from .._analysis.risk import Risk, share_of_years
from .._inputs.checks import FloatArray
from .._inputs.constraints import CutLimit
from .._inputs.membership.plan import is_plain
from .._inputs.setting import default_weights, is_papers_fund
from .blocks import Block
from .generations import generation_name, goes_by_age
from .inputs import policy_text
from .numbers import amount, percent
from .pensions import anyone_retires


def risk_headline(risk: Risk) -> str:
    if not _has_rights(risk):
        return f"{policy_text(risk.policy)}; underfunded {risk_facts(risk)['Underfunding']}"
    text = f"{policy_text(risk.policy)}; a cut in {_years(risk, risk.cut_probability)} of years"
    if risk.setting.plan.inflation and risk.below_inflation_probability is not None:
        text += f", and below inflation in {_years(risk, risk.below_inflation_probability)}"
    return text


def risk_summary(risk: Risk) -> list[Block]:
    first = _falls(risk) if _has_rights(risk) else {}
    return [{"Policy": policy_text(risk.policy)} | first | risk_facts(risk)]


def _has_rights(risk: Risk) -> bool:
    return not is_papers_fund(risk.policy, risk.setting.plan)


def _falls(risk: Risk) -> dict[str, str]:
    """For the paper's fund, the fields that are named after cuts measure losses of value."""
    plan, has_rights = risk.setting.plan, _has_rights(risk)
    rights = "pensions" if plan.pension else "promised lump sums"
    heading, event, one = "Cuts", f"{rights} are cut", "cut"
    if not has_rights:
        heading, event, one = "Losses", "accounts lose value", "loss"
    how_often = _how_often(risk, risk.cut_probability, risk.cumulative_cut_probability)
    facts = {heading: f"{event} {how_often}"}
    if risk.deep_cut:
        facts[heading] += (
            f"; a {one} takes {percent(risk.mean_cut_depth)} on average, and one in 20 takes "
            f"{percent(risk.deep_cut)} or more"
        )
    if (chances := risk.below_inflation_probability) is not None:
        how_often = _how_often(risk, chances, risk.cumulative_below_inflation_probability)
        if plan.inflation:
            facts["Below inflation"] = f"{rights} rise by less than prices, or fall, {how_often}"
        elif not has_rights:
            facts["Cuts"] = (
                f"accounts earn less than the expected return, which cuts {rights}, {how_often}"
            )
    return facts


def _years(risk: Risk, by_year: FloatArray) -> str:
    return percent(share_of_years(risk, by_year))


def _how_often(risk: Risk, by_year: FloatArray, so_far: FloatArray | None) -> str:
    text = f"in {_years(risk, by_year)} of years"
    if so_far is None or not by_year.any():
        return text
    years = min(CutLimit.years, len(so_far))
    return f"{text}, and at least once by year {years} on {percent(so_far[years - 1])} of paths"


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
        shortfall += f"; {chance} for {generation_name(plan, worst)}, the most exposed"
    facts = {
        "Ruin": ruin,
        "Underfunding": f"in {_years(risk, risk.underfunding_probability)} of years, "
        f"by {percent(risk.mean_underfunding_depth)} of the liabilities on average",
        **_falls(risk),
    }
    if anyone_retires(risk.setting):
        facts["Shortfall"] = "among those yet to retire, " * goes_by_age(plan) + shortfall
    if risk.ruin_probability == 1:
        return facts | {"Spread, deficit": "undefined (NaN), since no path survives"}
    # Where stakes are unequal, the spread shows pay and length of service rather than risk.
    if default_weights(plan) == "equal" and plan.closure is None:
        facts["Spread"] = (
            f"the best-off generation's certainty equivalent is "
            f"{percent(risk.certainty_equivalent_spread)} above the worst-off's"
        )
    return facts | {
        "Deficit left": f"{amount(risk.horizon_deficit)}{money} on average {end}, or "
        f"{percent(risk.horizon_deficit_share)} of the liabilities; a surplus counts as 0",
    }
