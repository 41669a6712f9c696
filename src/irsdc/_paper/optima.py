"""The paper's Tables 1 and 2, and its figure of the search."""

from typing import Any

from .. import plots
from .._errors import NoSolventPolicyError
from .._inputs.markets import MARKETS
from .._inputs.savers import merton_share
from .._report.page import Page
from .._report.terms import chance
from .._search.optimum import Optimum
from .._simulation.result import frame
from .._simulation.welfare import welfare_columns
from . import printed
from .runs import (
    POLICY_TOLERANCES,
    WELFARE_TOLERANCE,
    Replication,
    parameter_rows,
    title,
)
from .welfare import add_welfare, contest, horizon_finding

Cases = dict[tuple[str, int], Optimum]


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
    page.table("table-1", "The paper's Table 1.", frame(columns))


def optima(page: Page, runs: Replication) -> list[str]:
    """Returns the findings that belong at the top of the page."""
    import pandas as pd

    best = {case: runs.optimum(*case) for case in printed.POLICIES}
    recipe: Cases = {}
    contests, parameters, merton, found, validated = [], [], [], [], []
    for case, paper in printed.POLICIES.items():
        labels: dict[str, Any] = {"market": case[0], "gamma": case[1]}
        ours, fresh = best[case], best[case].validation
        contests.append(contest(runs, case[0], paper, ours))
        parameters += parameter_rows(labels, paper, ours.policy)
        merton.append(
            labels
            | {
                "paper": printed.MERTON_SHARES[case],
                "ours": merton_share(ours.setting),
                "tolerance": 0.0005,
            }
        )
        row = labels | {"paper_pi": paper.pi, "paper_theta": paper.theta}
        try:
            recipe[case] = result = runs.optimum(*case, method="paper")
        except NoSolventPolicyError:
            found.append(row)
        else:
            short = 1 - result.welfare.equivalent_benefit / ours.welfare.equivalent_benefit
            found.append(
                row
                | {
                    "recipe_pi": result.policy.pi,
                    "recipe_theta": vars(result.policy)["theta"],
                    **welfare_columns(result.welfare),
                    "percent_short_of_ours": round(100 * short, 3),
                }
            )
        validated.append(
            labels
            | {"pi": ours.policy.pi, "theta": vars(ours.policy)["theta"], **welfare_columns(fresh)}
            | {"ruin_low": fresh.ruin_interval[0], "ruin_high": fresh.ruin_interval[1]}
            | {
                "lowest_ratio_at_1%": fresh.lowest_ratio_at(0.01),
                "constraint_binds": ours.constraint_binds,
            }
        )

    page.heading("Table 2: the best policies")
    page.add(
        f"Welfare is flat near its peak, so two policies that look unlike can be equally good. A "
        f"published optimum is therefore judged first by its welfare in this model: it agrees if "
        f"it is within {WELFARE_TOLERANCE}% of our optimum's on the same paths."
    )
    add_welfare(page, runs, "table-2", "optimal policies, by their welfare", contests)
    page.table(
        "table-2-policies",
        f"The policies themselves. {POLICY_TOLERANCES}",
        runs.judged("parameters of those policies", parameters),
    )
    table = pd.DataFrame(validated)
    shown = table.drop(columns=["standard_error", "ruin_probability", "ruin_low", "ruin_high"])
    shown.insert(
        5, "paths_ruined", [o.validation.paths - o.validation.survivors for o in best.values()]
    )
    caption = (
        f"Our optima over 80 years on {10 * runs.paths:,} fresh paths, with the funding ratio that "
        f"one path in a hundred sinks to."
    )
    page.table("table-2-validation", caption, shown, table)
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
        pd.DataFrame(found),
    )
    page.table(
        "table-2-merton",
        "Merton's constant, to the paper's three decimals.",
        runs.judged("Merton constants", merton),
    )
    _searches(page, runs, best, recipe)

    findings = []
    if gains := [one.gain for one in contests if abs(one.gain) > WELFARE_TOLERANCE]:
        findings.append(
            f"In the {len(gains)} settings of Table 2 that differ, our optimum's welfare is "
            f"{min(gains):+.1f}% to {max(gains):+.1f}% against the published policy's. The "
            f"likely cause is the paper's search."
        )
    findings.append(horizon_finding(contests))
    if perilous := [optimum for optimum in best.values() if optimum.close_to_ruin]:
        findings.append(
            f"Better is not safer: {len(perilous)} of our {len(best)} optima run close to ruin. "
            f"On fresh paths the highest chance of ruin is "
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
