"""The long run, market values and voluntary entry in words."""

import numpy as np

from .._analysis.entry_threshold import EntryThreshold
from .._analysis.long_run import LongRun, long_run_evidence
from .._analysis.transfers import Transfers, transfers_evidence
from .._inputs.markets import Scenarios
from .._inputs.membership.cohorts import cohorts
from .._inputs.membership.plan import last_supported_generation
from .._inputs.savers import benchmark_name
from .._simulation.verdicts import ROUNDING, joining, too_often_ruined
from .blocks import Block, Table
from .generations import age_tables, generation_name, goes_by_age, which
from .inputs import benchmark_text, more_paths, policy_text
from .numbers import amount, percent
from .outcomes import welfare_caveat, welfare_text
from .standings import (
    by_side,
    opening_notes,
    ruin_finding,
    ruin_note,
    ruined_sides,
    unreliable_note,
    verdict,
)


def long_run_headline(later: LongRun) -> str:
    return f"{policy_text(later.policy)}; over {later.years} years, {welfare_text(later.welfare)}"


def long_run_summary(later: LongRun) -> list[Block]:
    evidence = long_run_evidence(later)
    ruin = by_side(evidence.ruin, later.against)
    standings = verdict(later.setting, benchmark_name(later.against), evidence)
    return [
        ruin_finding(ruin),
        f"{standings} {past_the_horizon(later)}",
        {"Policy": policy_text(later.policy), **long_run_facts(later)},
        welfare_caveat(later.welfare, later.setting)
        or unreliable_note(later.setting, later.unreliable),
        ruin_note(ruin),
        *opening_notes(later.setting.plan),
        *_tables(later, {"gain_percent": "gain %"}, ""),
    ]


def _tables(result: LongRun | Transfers, headings: dict[str, str], legend: str) -> list[Table]:
    if goes_by_age(result.setting.plan):
        return age_tables(
            result.by_age(), headings, f"{legend} Standard errors in brackets.".strip()
        )
    return [Table(result.to_frame(), legend)]


def long_run_facts(later: LongRun) -> dict[str, str]:
    return {"Long run": f"over {later.years} years, {welfare_text(later.welfare)}"}


def past_the_horizon(later: LongRun) -> str:
    """What the long run shows that the plan's own horizon does not."""
    horizon, losers, sentences = later.setting.plan.horizon, later.losers_past_horizon, []
    benchmark = benchmark_text(later.setting, benchmark_name(later.against))
    sides = ruined_sides(by_side(long_run_evidence(later).ruin, later.against))
    if sides and later.years > horizon:
        sentences.append(f"Over {later.years} years {sides}.")
    if losers:
        worst = generation_name(later.setting.plan, losers[0])
        sentences.append(
            f"Generations past the horizon lose: {len(losers)} of the {later.years - horizon} "
            f"after no. {horizon} are worse off than in {benchmark}, by up to "
            f"{-later.gains[losers[0] - 1]:.1f}% ({worst}). Welfare and Fairness "
            f"count only generations up to the horizon; Plan(horizon={later.years}), or --horizon "
            f"{later.years}, makes both count these too."
        )
    elif later.years > horizon and not sides:
        sentences.append(
            f"No generation past the horizon, up to no. {later.years}, is clearly worse off than "
            f"in {benchmark}."
        )
    if later.setting.plan.closure and later.years == last_supported_generation(later.setting.plan):
        sentences.append("The scheme closes, so no generation comes after these.")
    elif later.setting.plan.members and not cohorts(later.setting.plan).entrants:
        sentences.append("Nobody joins, so no generation comes after these.")
    elif later.years_asked > later.years == last_supported_generation(later.setting.plan):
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
    opening = policy_text(value.policy)
    if too_often_ruined(value.ruin_probability):
        opening += f"; ruined on {percent(value.ruin_probability)} of the pricing paths"
    if not np.isin(transfers_evidence(value).standings, ("better", "worse")).any():
        return f"{opening}; no clear transfer at market value"
    remaining = f"{amount(value.remaining)} (s.e. {amount(value.remaining_error)})"
    return f"{opening}; remaining members {remaining} at market value"


def transfers_summary(value: Transfers) -> list[Block]:
    retired = value.pensioner_net_values
    total = f"{amount(value.total)} (s.e. {amount(value.total_error)})"
    facts = {
        "Policy": policy_text(value.policy),
        **(
            {"Retired today": amount(retired.sum())}
            if retired is not None and retired.any()
            else {}
        ),
        f"Generations 1-{len(value.net_values)}": amount(value.net_values.sum()),
        "Remaining members": f"{amount(value.remaining)} (s.e. {amount(value.remaining_error)})",
        "Total": f"{total}, against an opening surplus of {amount(value.opening_surplus)}",
    }
    if abs(value.remaining) < 1e-9 * (value.paid_in.sum() + np.abs(value.net_values).sum() + 1):
        facts["Remaining members"] = "nothing"
    if value.setting.plan.members is not None:
        facts["Total"] = f"{total}, against 0, since the members' capital is all the assets"
    notes = []
    if not value.adds_up:
        notes.append(
            "The total should equal the opening surplus, and is too far from it. Either the paths "
            "are too few, or they are not risk-neutral."
        )
    ruin = ""
    if value.ruin_probability:
        ruin = (
            f"The fund is ruined on {percent(value.ruin_probability)} of the pricing paths. Flows "
            f"stop there, and the debt falls to the remaining members."
        )
    if value.setting.plan.members is not None:
        notes += opening_notes(value.setting.plan)
    if isinstance(market := value.setting.market, Scenarios):
        notes.append(
            f"The fund's rules and entry accounts assume mu = {market.mu:.4g}. It should be the "
            f"drift that the fund really expects, and not the risk-neutral one of the scenarios."
        )
    legend = "Money is valued at t = 0. Percentages are of what was paid in."
    tables = _tables(value, {"net_percent": "net value %"}, legend)
    if too_often_ruined(value.ruin_probability):
        return [ruin, transfers_conclusion(value), facts, *notes, *tables]
    return [transfers_conclusion(value), facts, ruin, *notes, *tables]


def transfers_conclusion(value: Transfers) -> str:
    plan, evidence, sentences = value.setting.plan, transfers_evidence(value), []
    shares, counted, standings = evidence.gains[:-1], evidence.members[:-1], evidence.standings
    total = counted.sum() if goes_by_age(plan) else len(shares)
    sides = (("better", "gain", "best", np.argmax), ("worse", "pay", "worst", np.argmin))
    for standing, verb, rank, pick in sides:
        if count := (chosen := standings[:-1] == standing).sum():
            most = np.flatnonzero(chosen)[pick(shares[chosen])]
            sentences.append(
                f"{count} of {total} generations clearly {verb}{'s' * int(count == 1)}"
                f"{which(plan, chosen, counted)}. On these paths "
                f"{generation_name(plan, most + evidence.first)} does {rank}, and "
                f"{_net(shares[most])}."
            )
    if not sentences:
        sentences.append("no generation clearly gains or pays.")
    if standings[-1] in ("better", "worse"):
        sentences.append(f"The membership that remains at the end {_net(value.remaining_percent)}.")
    elif standings[-1] != "no members":
        sentences.append("The membership that remains at the end does not clearly gain or pay.")
    return f"At market value {' '.join(sentences)}"


def _net(share: float) -> str:
    return f"gets {abs(share):.1f}% {'more' if share > 0 else 'less'} than it puts in"


def threshold_headline(door: EntryThreshold) -> str:
    finding = f"a newcomer {door.outcome}"
    if _rests_on_survivors(door):
        finding = "too often ruined, so no threshold"
    elif door.funding_ratio is not None:
        finding += f" a funding ratio of {door.funding_ratio:.2f}"
    elif door.outcome.startswith("too"):
        finding = f"{door.outcome}, so no threshold"
    return f"{policy_text(door.policy)}; {finding}"


def threshold_summary(door: EntryThreshold) -> list[Block]:
    ruin = "Gains leave out the paths that are ruined, so read each beside that chance."
    return [
        threshold_conclusion(door),
        {"Policy": policy_text(door.policy)},
        Table(door.to_frame(), ruin if door.ruin_probabilities.any() else "", series=False),
    ]


def threshold_conclusion(door: EntryThreshold) -> str:
    benchmark = benchmark_text(door.setting, benchmark_name(door.against))
    if _rests_on_survivors(door):
        return f"{threshold_ruin(door)}. The paths that survive cannot show a threshold."
    if door.outcome == "too close to call":
        return (
            f"A newcomer's choice between the fund and {benchmark} is too close to call, so no "
            f"threshold is given. Use {more_paths(door.setting)}."
        )
    if door.funding_ratio is None or door.standard_error is None:
        choices = ["the fund", benchmark][:: 1 if door.outcome == "always joins" else -1]
        reason = f"{door.outcome}, preferring {' to '.join(choices)}"
        if (np.abs(door.gains) < ROUNDING).all():
            reason = f"does just as well in the fund as in {benchmark}"
        return (
            f"A newcomer who may choose {reason} at every funding ratio from {door.ratios[0]:g} "
            f"to {door.ratios[-1]:g}."
        )
    caveat = f" {threshold_ruin(door)}." if too_often_ruined(door.ruin_probabilities[-1]) else ""
    return (
        f"A newcomer who may choose stays out, for {benchmark}, when the funding ratio is under "
        f"{door.funding_ratio:.2f} (s.e. {door.standard_error:.2g}). The fund is under that in "
        f"{door.share_of_years_below:.0%} of years.{caveat}"
    )


def _rests_on_survivors(door: EntryThreshold) -> bool:
    """A stored result may name a threshold all the same."""
    ruin = door.ruin_probabilities, door.benchmark_ruin_probability
    return "too often ruined" in (door.outcome, joining(door.gains, door.gain_errors, *ruin)[0])


def threshold_ruin(door: EntryThreshold) -> str:
    """Whose ruin stands in the way of a threshold."""
    if sides := ruined_sides({benchmark_name(door.against): door.benchmark_ruin_probability}):
        return f"In a newcomer's time {sides}"
    ruin = door.ruin_probabilities
    if not (unsafe := [i for i, chance in enumerate(ruin) if too_often_ruined(chance)]):
        return "The fund is too often ruined in a newcomer's time, just where joining starts to pay"
    highest = unsafe[-1]
    worst = (
        f", and on up to {percent(ruin.max())} if it has less" if ruin.max() > ruin[highest] else ""
    )
    return (
        f"The fund is ruined in a newcomer's time on {percent(ruin[highest])} of paths if it is "
        f"{door.ratios[highest]:.0%} funded on joining{worst}"
    )
