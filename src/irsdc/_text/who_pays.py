"""The long run, market values and voluntary entry in words."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from .._inputs.markets import Scenarios
from .._inputs.membership.plan import last_supported_generation
from .._inputs.savers import benchmark_name
from .blocks import Block, Table
from .inputs import benchmark_text, policy_text
from .numbers import amount, percent
from .outcomes import welfare_caveat, welfare_text
from .standings import opening_notes, ruin_note, unreliable_note, verdict

if TYPE_CHECKING:
    from .._analysis.entry_threshold import EntryThreshold
    from .._analysis.long_run import LongRun
    from .._analysis.transfers import Transfers


def long_run_headline(later: LongRun) -> str:
    return f"{policy_text(later.policy)}; over {later.years} years, {welfare_text(later.welfare)}"


def long_run_summary(later: LongRun) -> list[Block]:
    name = benchmark_name(later.against)
    ruin = {"fund": later.welfare.ruin_probability, name: later.benchmark_ruin_probability}
    return [
        f"{verdict(later.setting, name, later.standings)} {past_the_horizon(later)}",
        {"Policy": policy_text(later.policy), **long_run_facts(later)},
        long_run_caveat(later),
        ruin_note(ruin),
        *opening_notes(later.setting.plan),
        Table(later.to_frame()),
    ]


def long_run_facts(later: LongRun) -> dict[str, str]:
    return {"Long run": f"over {later.years} years, {welfare_text(later.welfare)}"}


def long_run_caveat(later: LongRun) -> str:
    setting = later.setting
    return welfare_caveat(later.welfare, setting) or unreliable_note(setting, later.unreliable)


def past_the_horizon(later: LongRun) -> str:
    """What the long run shows that the plan's own horizon does not."""
    horizon, losers, sentences = later.setting.plan.horizon, later.losers_past_horizon, []
    benchmark = benchmark_text(later.setting, benchmark_name(later.against))
    if losers:
        sentences.append(
            f"Generations past the horizon lose: {len(losers)} of the {later.years - horizon} "
            f"after no. {horizon} are worse off than in {benchmark}, by up to "
            f"{-later.gains[losers[0] - 1]:.1f}% (generation {losers[0]}). Welfare and Fairness "
            f"count only generations up to the horizon; Plan(horizon={later.years}), or --horizon "
            f"{later.years}, makes both count these too."
        )
    elif later.years > horizon and later.welfare.survivors:
        sentences.append(
            f"No generation past the horizon, up to no. {later.years}, is clearly worse off than "
            f"in {benchmark}."
        )
    if later.years_asked > later.years == last_supported_generation(later.setting.plan):
        sentences.append(
            f"The population ends without entrants, so the long run stops at generation "
            f"{later.years}, not {later.years_asked}: the last that is paid in full before the "
            f"workers run out."
        )
    elif later.years < later.years_asked:
        source = "scenarios" if isinstance(later.setting.market, Scenarios) else "paths"
        sentences.append(
            f"The {source} reach only to generation {later.years}, not {later.years_asked}, so "
            f"nothing is known of those who come later."
        )
    return " ".join(sentences)


def transfers_headline(value: Transfers) -> str:
    return (
        f"{policy_text(value.policy)}; remaining members {amount(value.remaining)} at market value"
    )


def transfers_summary(value: Transfers) -> list[Block]:
    facts = {
        "Policy": policy_text(value.policy),
        f"Generations 1-{len(value.net_values)}": amount(value.net_values.sum()),
        "Remaining members": f"{amount(value.remaining)} (s.e. {amount(value.remaining_error)})",
        "Total": f"{amount(value.total)} (s.e. {amount(value.total_error)}), against an opening "
        f"surplus of {amount(value.opening_surplus)}",
    }
    notes = []
    if not value.adds_up:
        notes.append(
            "The total should equal the opening surplus, and is too far from it. Either the paths "
            "are too few, or they are not risk-neutral."
        )
    if value.ruin_probability:
        notes.append(
            f"The fund is ruined on {percent(value.ruin_probability)} of the pricing paths. Flows "
            f"stop there, and the debt falls to the remaining members."
        )
    if isinstance(market := value.setting.market, Scenarios):
        notes.append(
            f"The fund's rules and entry accounts assume mu = {market.mu:.4g}. It should be the "
            f"drift that the fund really expects, and not the risk-neutral one of the scenarios."
        )
    legend = "Money is valued at t = 0. Percentages are of what was paid in."
    return [transfers_conclusion(value), facts, *notes, Table(value.to_frame(), legend)]


def transfers_conclusion(value: Transfers) -> str:
    sentences, shares = [], value.net_percent
    if not np.isnan(shares).all():
        best, worst = np.nanargmax(shares), np.nanargmin(shares)
        sentences.append(
            f"At market value generation {best + 1} does best, and {_net(shares[best])}. "
            f"Generation {worst + 1} does worst, and {_net(shares[worst])}."
        )
    if not math.isnan(value.remaining_percent):
        sentences.append(f"The membership that remains at the end {_net(value.remaining_percent)}.")
    return " ".join(sentences)


def _net(share: float) -> str:
    if abs(share) < 0.05:
        return "gets back what it puts in"
    return f"gets {abs(share):.1f}% {'more' if share > 0 else 'less'} than it puts in"


def threshold_headline(door: EntryThreshold) -> str:
    ratio = "" if door.funding_ratio is None else f" a funding ratio of {door.funding_ratio:.2f}"
    return f"{policy_text(door.policy)}; a newcomer {door.outcome}{ratio}"


def threshold_summary(door: EntryThreshold) -> list[Block]:
    ruin = "Gains leave out the paths that are ruined, so read each beside that chance."
    return [
        threshold_conclusion(door),
        {"Policy": policy_text(door.policy)},
        Table(door.to_frame(), ruin if door.ruin_probabilities.any() else "", series=False),
    ]


def threshold_conclusion(door: EntryThreshold) -> str:
    benchmark = benchmark_text(door.setting, benchmark_name(door.against))
    if door.funding_ratio is None or door.standard_error is None:
        choice = "the fund to" if door.outcome == "always joins" else f"{benchmark} to"
        other = benchmark if door.outcome == "always joins" else "the fund"
        return (
            f"A newcomer who may choose {door.outcome}, preferring {choice} {other} at every "
            f"funding ratio from {door.ratios[0]:g} to {door.ratios[-1]:g}."
        )
    return (
        f"A newcomer who may choose stays out, for {benchmark}, when the funding ratio is under "
        f"{door.funding_ratio:.2f} (s.e. {door.standard_error:.2g}). The fund is under that in "
        f"{door.share_of_years_below:.0%} of years."
    )
