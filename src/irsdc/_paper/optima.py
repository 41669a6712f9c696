"""The paper's Tables 1 and 2, and its figure of the search."""

import contextlib
from typing import Any

import pandas as pd

from .. import plots
from .._errors import NoSolventPolicyError
from .._inputs.markets import MARKETS
from .._inputs.savers import merton_share
from .._report.page import Page
from .._report.terms import chance
from .._search.optimum import Optimum
from .._simulation.welfare import welfare_columns
from . import printed
from .runs import Replication, labels, title
from .welfare import WELFARE_TOLERANCE, Contest, add_contests, contest, horizon_finding

Case = tuple[str, int]
Cases = dict[Case, Optimum]


def sharpe_ratios(page: Page) -> None:
    page.heading("Table 1: Sharpe ratios")
    page.add(
        "These are estimated from market histories, which irsdc does not ship, so they are not "
        "recomputed here. Given your own files, irsdc calibrate prints the ratio in the paper's "
        "convention: the mean log return of month-end closes, less the mean ten-year yield, over "
        "the volatility. No convention is known that gives the row for 2003-2010."
    )
    countries, periods = zip(*printed.SHARPE_RATIOS, strict=True)
    columns = {
        "country": countries,
        "period": periods,
        "paper": list(printed.SHARPE_RATIOS.values()),
        "verdict": "not computed",
    }
    page.table("table-1", "The paper's Table 1.", pd.DataFrame(columns))


def optima(page: Page, runs: Replication) -> list[str]:
    """Returns the findings that belong at the top of the page."""
    best = {case: runs.optimum(*case) for case in printed.POLICIES}
    contests = [contest(runs, case[0], printed.POLICIES[case], best[case]) for case in best]
    recipe: Cases = {}
    for case in best:
        with contextlib.suppress(NoSolventPolicyError):
            recipe[case] = runs.optimum(*case, method="paper")

    page.heading("Table 2: the best policies")
    page.add(
        f"Welfare is flat near its peak, so two policies that look unlike can be equally good. A "
        f"published optimum is therefore judged first by its welfare in this model: it agrees if "
        f"it is within {WELFARE_TOLERANCE}% of our optimum's on the same paths."
    )
    topics = "optimal policies, by their welfare", "parameters of those policies"
    add_contests(page, runs, "table-2", topics, contests)
    _validation(page, runs, best)
    local = runs.optimum("M1", 10, search="pi", fixed={"theta": 1})
    page.add(
        "Where the two differ, the likely cause is the search. The paper searches θ on a linear "
        "axis and scores ruin as zero, while the better policies lie at a small θ beside the cliff "
        "of ruin. The next table shows what that recipe finds here. The authors' code was not "
        "available, so a difference of convention cannot be ruled out.",
        f"In M1 at γ = 10 welfare has two peaks, and the paper reports the one on θ = 1, with "
        f"π = {printed.POLICIES['M1', 10].pi}. Held to θ = 1, our search finds π = "
        f"{local.policy.pi:.3f}.",
    )
    page.table(
        "table-2-recipe",
        f"The paper's recipe, run here for {runs.evaluations} evaluations. Dashes mean that it "
        f"found no solvent policy.",
        pd.DataFrame([_recipe_row(case, best[case], recipe.get(case)) for case in best]),
    )
    page.table(
        "table-2-merton",
        "Merton's constant, to the paper's three decimals.",
        runs.judged("Merton constants", [_merton_row(*pair) for pair in best.items()]),
    )
    _searches(page, runs, best, recipe)
    return _findings(contests)


def _validation(page: Page, runs: Replication, best: Cases) -> None:
    table = pd.DataFrame([_validation_row(*pair) for pair in best.items()])
    shown = table.drop(columns=["standard_error", "ruin_probability", "ruin_low", "ruin_high"])
    shown.insert(
        5, "paths_ruined", [o.validation.paths - o.validation.survivors for o in best.values()]
    )
    caption = (
        f"Our optima over 80 years on {10 * runs.paths:,} fresh paths, with the funding ratio that "
        f"one path in a hundred sinks to."
    )
    page.table("table-2-validation", caption, shown, table)


def _validation_row(case: Case, ours: Optimum) -> dict[str, Any]:
    fresh = ours.validation
    return labels(*case) | {
        "pi": ours.policy.pi,
        "theta": vars(ours.policy)["theta"],
        **welfare_columns(fresh),
        "ruin_low": fresh.ruin_interval[0],
        "ruin_high": fresh.ruin_interval[1],
        "lowest_ratio_at_1%": fresh.lowest_ratio_at(0.01),
        "constraint_binds": ours.constraint_binds,
    }


def _recipe_row(case: Case, ours: Optimum, found: Optimum | None) -> dict[str, Any]:
    paper = printed.POLICIES[case]
    row = labels(*case) | {"paper_pi": paper.pi, "paper_theta": paper.theta}
    if found is None:
        return row
    short = 1 - found.welfare.equivalent_benefit / ours.welfare.equivalent_benefit
    return row | {
        "recipe_pi": found.policy.pi,
        "recipe_theta": vars(found.policy)["theta"],
        **welfare_columns(found.welfare),
        "percent_short_of_ours": round(100 * short, 3),
    }


def _merton_row(case: Case, ours: Optimum) -> dict[str, Any]:
    shares = {"paper": printed.MERTON_SHARES[case], "ours": merton_share(ours.setting)}
    return labels(*case) | shares | {"tolerance": 0.0005}


def _findings(contests: list[Contest]) -> list[str]:
    findings = []
    if gains := [one.gain for one in contests if abs(one.gain) > WELFARE_TOLERANCE]:
        findings.append(
            f"In the {len(gains)} settings of Table 2 that differ, our optimum's welfare is "
            f"{min(gains):+.1f}% to {max(gains):+.1f}% against the published policy's. The "
            f"likely cause is the paper's search."
        )
    findings.append(horizon_finding(contests))
    if perilous := [one.best for one in contests if one.best.close_to_ruin]:
        findings.append(
            f"Better is not safer: {len(perilous)} of our {len(contests)} optima run close to "
            f"ruin. On fresh paths the highest chance of ruin is "
            f"{chance(max(o.validation.ruin_probability for o in perilous))}, and in "
            f"the worst setting one in a hundred sees a funding ratio of "
            f"{min(o.validation.lowest_ratio_at(0.01) for o in perilous):.2g} or less. They "
            f"solve the paper's problem; a trustee would set a solvency floor."
        )
    return findings


def _searches(page: Page, runs: Replication, best: Cases, recipe: Cases) -> None:
    shown = {
        f"{title(market, 10)}: {name}": cases[market, 10]
        for market in MARKETS
        for name, cases in (("the paper's recipe", recipe), ("our search", best))
        if (market, 10) in cases
    }
    caption = (
        "The policies that each search tried, over the welfare surface. The θ axis is logarithmic."
    )
    with page.figure("search", caption, list(shown)) as panels:
        for optimum, ax in zip(shown.values(), panels, strict=True):
            plots.search(optimum, resolution=7 if runs.quick else 17, threads=runs.threads, ax=ax)
