"""Figures, dates and inputs as a trustee would say them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._inputs.checks import BoolArray
from ..._inputs.constraints import CutLimit, Solvency
from ..._inputs.designs import Corridor, Design, Policy, SustainableIncrease
from ..._inputs.membership.plan import Plan, simulated_years, start_year
from ..inputs import policy_text
from ..pensions import year_text

if TYPE_CHECKING:
    from ..._simulation.solvency import Judgement

UNKNOWN = "–"
# Each way of saving alone: its name, and what it is.
BENCHMARKS = {
    "life_cycle": (
        "a life-cycle account",
        "holds much stock when its owner is young, even with borrowed money, and less with age",
    ),
    "no_borrowing": (
        "a life-cycle account without borrowing",
        "holds much stock when its owner is young and less with age",
    ),
    "glide_path": ("a glide-path account", "holds a set share of stock at each age"),
    "dc": ("a fixed-mix account", "holds the same share of stock as the fund at every age"),
}
RULE_VERDICTS = {"met": "met", "not met": "not met", "too few paths to tell": "too close to call"}


def money(value: float) -> str:
    """To three significant digits."""
    if not value or not math.isfinite(value):
        return UNKNOWN if value else "0"
    rounded = float(f"{value:.3g}")
    for unit, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if max(unit, 1e7) <= abs(rounded) < 1000 * unit:
            return f"{rounded / unit:.3g} {word}"
    if not 1e-3 <= abs(rounded) < 1e7:
        return f"{rounded:.3g}"
    return f"{rounded:,.{max(0, 2 - math.floor(math.log10(abs(rounded))))}f}"


def chance(probability: float) -> str:
    """What is possible never rounds to 0%, nor what is uncertain to 100%."""
    if 0 < probability < 0.001:
        return "under 0.1%"
    if 0.99 < probability < 1:
        return "over 99%"
    return f"{probability:.1%}" if 0 < probability < 0.0995 else f"{probability:.0%}"


def rate(fraction: float) -> str:
    return f"{round(100 * fraction, 1) + 0:g}%".replace("-", "−")


def size(percent: float) -> str:
    """How large a gain or a loss is, without its sign."""
    if 0 < abs(percent) < 0.05:
        return "under 0.1%"
    return f"{abs(percent):,.{1 if abs(percent) < 9.95 else 0}f}%"


def signed(percent: float) -> str:
    if not math.isfinite(percent):
        return UNKNOWN
    return "0.0%" if abs(percent) < 0.05 else ("+" if percent > 0 else "−") + size(percent)


def listed(items: Iterable[str], word: str = "and") -> str:
    *others, last = items
    return f"{', '.join(others)} {word} {last}" if others else last


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def quoted(name: str) -> str:
    return f"“{name}”"


def about(name: str, text: str) -> str:
    """A sentence on one of several policies starts with its name."""
    return f"{quoted(name)}: {text}" if name and text else text


def about_each(texts: Mapping[str, str]) -> list[str]:
    """What is said of each policy, and said once where it holds for several."""
    names: dict[str, list[str]] = {}
    for name, text in texts.items():
        names.setdefault(text, []).append(name)
    if "" in texts:
        return list(names)
    return [f"{listed(map(quoted, group))}: {text}" for text, group in names.items() if text]


def dates(plan: Plan, times: Any) -> Any:
    """Calendar years where the start is known, and else years from the start."""
    return (start_year(plan) or 0) + times


def time_axis(plan: Plan, retirement: bool = False) -> str:
    label = "Year of retirement" if retirement else "Year"
    return label if start_year(plan) is not None else f"{label}, counted from the start"


def age_at_start(plan: Plan, generation: int) -> int:
    return plan.entry_age + plan.generations - generation


def generations(plan: Plan, chosen: BoolArray, ages: bool = True) -> str:
    """Such as "those who retire in 2022 to 2060 (aged 26 to 64 at the start)"."""
    first, last = (np.flatnonzero(chosen)[[0, -1]] + 1).tolist()
    runs = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2).tolist()
    if len(runs) > 2:
        share = "most" if 2 * chosen.sum() > last - first + 1 else "some"
        return f"{share} who retire between {year_text(plan, first)} and {year_text(plan, last)}"
    spans = (
        f"{dates(plan, start + 1)}" + f" to {dates(plan, stop)}" * (stop > start + 1)
        for start, stop in runs
    )
    unit = "" if start_year(plan) is not None else "year " if first == last else "years "
    text = f"those who retire in {unit}{listed(spans)}"
    oldest, youngest = age_at_start(plan, first), age_at_start(plan, last)
    if not ages or len(runs) > 1:
        return text
    if oldest < plan.entry_age:
        return f"{text} ({'not yet born' if oldest < 0 else 'yet to join'} at the start)"
    span = f"{youngest} to {oldest}" if youngest >= plan.entry_age else f"{oldest} or under"
    return f"{text} (aged {oldest if first == last else span} at the start)"


def tally(winners: int, losers: int) -> str:
    """Such as "9 gain and none lose"."""
    counts = ((winners, "gain"), (losers, "lose"))
    return listed(f"{count or 'none'} {verb}{'s' if count == 1 else ''}" for count, verb in counts)


def years(count: int) -> str:
    return f"{count} year{'s' * (count != 1)}"


def cut_years(plan: Plan) -> int:
    """The years over which the chance of any cut is given."""
    return min(CutLimit().years, simulated_years(plan))


def payment(plan: Plan) -> str:
    return "first yearly pension" if plan.pension else "lump sum"


def holdings(plan: Plan) -> str:
    return "pensions" if plan.pension else "accounts"


def breach(rule: Solvency) -> str:
    """What the safety rule guards against, as something that the fund does."""
    if not rule.floor:
        return "runs out of money"
    return f"sinks to a funding ratio of {rate(rule.floor)} or less"


def safety_rule(judged: Judgement) -> str:
    limit = judged.rule.probability
    rule = f"The safety rule allows {f'{100 * limit:g}%' if limit else 'none'}"
    return {
        "met": f"{rule}, and is met.",
        "not met": f"{rule}, so it is not met.",
        "too few paths to tell": f"{rule}; it would take more futures to tell whether it is met.",
    }[judged.verdict]


def policy_in_words(policy: Design, plan: Plan) -> str:
    text, held = f"The fund holds {policy.pi:.0%} in stock and the rest in cash.", holdings(plan)
    if isinstance(policy, Corridor):
        pace = "at once" if policy.spread == 1 else f"over about {policy.spread:.2g} years"
        return (
            f"{text} {capital(held)} rise as planned while the funding ratio is between "
            f"{policy.lower:.0%} and {policy.upper:.0%}. Outside that corridor they are lowered or "
            f"raised, to bring it back {pace}."
        )
    if isinstance(policy, SustainableIncrease):
        return (
            f"{text} Each year {held} rise by what the assets could pay in every year to come, "
            f"from {rate(policy.floor)} to {rate(policy.cap)}. Any surplus or deficit beyond that "
            f"goes to members at once."
        )
    if not isinstance(policy, Policy):
        return f"{text} Its rule is {policy_text(policy)}."
    if policy.a:
        text += " It holds more stock when it has a surplus, and less when it has a deficit."
    if not policy.theta:
        return f"{text} It never passes a surplus or a deficit on to members."
    half_life = math.log(2) / policy.theta
    months = max(round(12 * half_life), 1)
    span = f"{float(f'{half_life:.2g}'):,.0f} years" if months > 18 else f"{months} months"
    return (
        f"{text} It passes a surplus or a deficit on to members' {held} step by step, at a pace "
        f"that would halve it in about {'a month' if months == 1 else span}. The slower that pace, "
        f"the more risk the generations share."
    )


def file_name(stem: str, index: int) -> str:
    """The files of the second policy and those after it are numbered."""
    return f"{stem}-{index + 1}" if index else stem
