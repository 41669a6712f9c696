"""A published policy beside ours: by the paper's own measure, and over the long run."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._analysis.long_run import DEFAULT_YEARS, LongRun, run_long
from .._engine.paths import PathSet
from .._inputs.designs import Policy
from .._inputs.setting import with_horizon
from .._report.page import Page
from .._report.terms import chance, listed, signed
from .._search.optimum import Optimum
from .._search.validation import fresh_paths
from .._simulation.outcomes import FundResult
from .._simulation.simulate import run_fund
from .._simulation.verdicts import Ruin
from .runs import Replication, labels, title

WELFARE_TOLERANCE = 0.5  # percent
_SHARE_TOLERANCE = 0.05
_THETA_TOLERANCE = 0.25  # of the paper's value

# What the long run shows of an advantage that our policy has over the paper's 80 years.
_ADVANTAGES = {
    "from the horizon": "it comes from the horizon: over {years} years the paper's policy is as "
    "good or better",
    "partly lasts": "part of it comes from the horizon, and part lasts",
    "lasts": "it lasts",
    "paper's ruined": "the paper's policy is ruined too often in the long run to compare them",
    "ours ruined": "it comes from the horizon, after which our policy is often ruined",
}


class Contest(NamedTuple):
    """The paper's policy and ours in one setting. The long runs share their fresh paths."""

    market: str
    published: FundResult
    best: Optimum
    published_later: LongRun
    best_later: LongRun

    @property
    def name(self) -> str:
        return f"{self.market} at γ = {self.best.setting.gamma:g}"

    @property
    def gain(self) -> float:
        return _gain(self.best, self.published)

    @property
    def later_gain(self) -> float:
        return _gain(self.best_later, self.published_later)

    @property
    def advantage(self) -> str:
        ruin = (later.welfare.ruin_probability for later in (self.published_later, self.best_later))
        return advantage(self.gain, self.later_gain, *ruin)


def advantage(gain: float, later_gain: float, published_ruin: float, our_ruin: float) -> str:
    """Gains are in percent. Welfare leaves ruined paths out, so frequent ruin decides first."""
    if gain <= WELFARE_TOLERANCE:
        return "none"
    if Ruin(our_ruin, published_ruin).decides:
        return "ours ruined" if our_ruin > published_ruin else "paper's ruined"
    if later_gain <= 0:
        return "from the horizon"
    return "lasts" if later_gain >= gain - WELFARE_TOLERANCE else "partly lasts"


def _gain(ours: Optimum | LongRun, theirs: FundResult | LongRun) -> float:
    return 100 * (ours.welfare.equivalent_benefit / theirs.welfare.equivalent_benefit - 1)


def contest(runs: Replication, market: str, paper: Policy, best: Optimum) -> Contest:
    setting = best.setting
    ids = fresh_paths(setting, runs.threads).ids
    far = PathSet(with_horizon(setting, DEFAULT_YEARS), runs.threads, ids)
    later = (run_long(setting, far, p, "life_cycle", DEFAULT_YEARS) for p in (paper, best.policy))
    published = run_fund(setting, runs.threads, paper, best.solvency)
    return Contest(market, published, best, *later)


def add_contests(
    page: Page, runs: Replication, stem: str, topics: tuple[str, str], contests: list[Contest]
) -> None:
    """`topics` name the verdicts on welfare, and those on the policies' parameters."""
    _add_welfare(page, runs, stem, topics[0], contests)
    page.table(
        f"{stem}-policies",
        f"The policies themselves. The tolerance is {_SHARE_TOLERANCE} for π and a, and "
        f"{_THETA_TOLERANCE:.0%} of the paper's value for θ.",
        runs.judged(topics[1], [row for one in contests for row in _parameter_rows(one)]),
    )


def _add_welfare(
    page: Page, runs: Replication, stem: str, topic: str, contests: list[Contest]
) -> None:
    """The verdicts by the paper's measure, and then the same policies over the long run."""
    rows = [_row(one) for one in contests]
    judged = runs.judged(topic, rows, paper="at_paper_policy", ours="at_our_policy")
    headings = {
        "at_paper_policy": "welfare at the paper's policy",
        "at_our_policy": "welfare at our policy",
        "gain_percent": "gain, %",
    }
    later = pd.DataFrame([_long_run_row(one) for one in contests])
    settings = [title(one.market, one.best.setting.gamma) for one in contests]
    shown = {
        "setting": settings,
        "gain over 80 years": [signed(one.gain) for one in contests],
        "welfare at the paper's policy": later.welfare_at_paper_policy,
        "welfare at ours": later.welfare_at_our_policy,
        f"gain over {DEFAULT_YEARS} years": later.gain_percent.map(signed),
        "ruin at the paper's": later.ruin_at_paper_policy.map(chance),
        "ruin at ours": later.ruin_at_our_policy.map(chance),
        "worst gain at the paper's": later.worst_gain_at_paper_policy.map(signed),
        "worst gain at ours": later.worst_gain_at_our_policy.map(signed),
        "our advantage": later.advantage,
    }
    judged.insert(0, "setting", settings)
    page.table(
        f"{stem}-welfare",
        f"Equivalent benefit over the paper's 80 years. Both figures are computed here, and "
        f"the tolerance is {WELFARE_TOLERANCE}%.",
        judged[["setting", *headings, "verdict"]].rename(columns=headings),
        judged.drop(columns="setting"),
    )
    page.table(
        f"{stem}-long-run",
        f"The same policies over {DEFAULT_YEARS} years, both on the same "
        f"{contests[0].best_later.welfare.paths:,} fresh paths. Welfare leaves out those that "
        f"are ruined. The worst gain is that of the worst-off generation over the life cycle.",
        pd.DataFrame(shown),
        later,
    )
    page.add(horizon_finding(contests))


def horizon_finding(contests: list[Contest]) -> str:
    """Where our advantage comes from the horizon. It is empty if there is no advantage."""
    sentences = [
        f"In {listed(names)}, {text.format(years=DEFAULT_YEARS)}."
        for kind, text in _ADVANTAGES.items()
        if (names := [one.name for one in contests if one.advantage == kind])
    ]
    opening = (
        "The paper's welfare stops at generation 80, so a policy can gain an advantage by leaving "
        "a deficit to those who come later."
    )
    return " ".join([opening, *sentences]) if sentences else ""


def _row(one: Contest) -> dict[str, Any]:
    published, ours = one.published.welfare, one.best.welfare
    return labels(one.market, one.best.setting.gamma) | {
        "at_paper_policy": published.equivalent_benefit,
        "standard_error_at_paper_policy": published.standard_error,
        "ruin_at_paper_policy": published.ruin_probability,
        "at_our_policy": ours.equivalent_benefit,
        "ruin_at_our_policy": ours.ruin_probability,
        "fresh_ruin_at_our_policy": one.best.validation.ruin_probability,
        "gain_percent": one.gain,
        "tolerance": WELFARE_TOLERANCE / 100 * published.equivalent_benefit,
    }


def _parameter_rows(one: Contest) -> list[dict[str, Any]]:
    paper, ours = vars(one.published.policy), vars(one.best.policy)
    tolerances = {"pi": _SHARE_TOLERANCE, "theta": _THETA_TOLERANCE * paper["theta"]}
    if paper["a"]:
        tolerances["a"] = _SHARE_TOLERANCE
    return [
        labels(one.market, one.best.setting.gamma)
        | {"parameter": name, "paper": paper[name], "ours": ours[name], "tolerance": tolerance}
        for name, tolerance in tolerances.items()
    ]


def _long_run_row(one: Contest) -> dict[str, Any]:
    row = labels(one.market, one.best.setting.gamma)
    for whose, later in (("paper", one.published_later), ("our", one.best_later)):
        row |= {
            f"welfare_at_{whose}_policy": later.welfare.equivalent_benefit,
            f"standard_error_at_{whose}_policy": later.welfare.standard_error,
            f"ruin_at_{whose}_policy": later.welfare.ruin_probability,
            f"worst_gain_at_{whose}_policy": np.min(later.gains),
        }
    return row | {"gain_percent": one.later_gain, "advantage": one.advantage}
