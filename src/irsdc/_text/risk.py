"""A fund's risks in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .blocks import Block
from .inputs import policy_text
from .numbers import amount, percent

if TYPE_CHECKING:
    from .._analysis.risk import Risk


def risk_headline(risk: Risk) -> str:
    return f"{policy_text(risk.policy)}; underfunded {risk_facts(risk)['Underfunding']}"


def risk_summary(risk: Risk) -> list[Block]:
    return [{"Policy": policy_text(risk.policy)} | risk_facts(risk)]


def risk_facts(risk: Risk) -> dict[str, str]:
    ruin = f"{percent(risk.ruin_probability)} of paths"
    if risk.ruin_probability:
        ruin += "; from then on they count as underfunded, cut and short"
    shortfall = f"{percent(risk.shortfall_share)} of benefits are less than the contributions paid"
    if (worst := risk.most_exposed_generation) is not None:
        chance = percent(risk.shortfall_probability[worst - 1])
        shortfall += f"; {chance} for generation {worst}, the most exposed"
    facts = {
        "Ruin": ruin,
        "Underfunding": f"in {percent(risk.underfunding_probability.mean())} of years, "
        f"by {percent(risk.mean_underfunding_depth)} of the liabilities on average",
        "Cuts": f"accounts lose value in {percent(risk.cut_probability.mean())} of years",
        "Shortfall": shortfall,
    }
    if risk.ruin_probability == 1:
        return facts | {"Spread, deficit": "undefined (NaN), since no path survives"}
    return facts | {
        "Spread": f"the best-off generation's certainty equivalent is "
        f"{percent(risk.certainty_equivalent_spread)} above the worst-off's",
        "Deficit left": f"{amount(risk.horizon_deficit)} on average at the horizon, or "
        f"{percent(risk.horizon_deficit_share)} of the liabilities; a surplus counts as 0",
    }
