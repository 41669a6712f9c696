"""The paper's figures of the funding ratio, accounts and welfare, and its Table 3.

All of them are at the paper's own policies.
"""

import numpy as np
import pandas as pd

from .. import plots
from .._analysis.monthly import monthly_paths
from .._analysis.roughness import roughness
from .._inputs.designs.indexation import Policy
from .._inputs.markets import MARKETS
from .._inputs.membership.plan import Plan
from .._inputs.savers import Saver
from .._report.page import Page
from .._simulation.simulate import run_saver
from .._text.inputs import STRATEGY_LABELS
from . import printed
from .runs import Replication, labels, title

LATER_GENERATIONS = range(41, 81)
_ROUGHNESS_TOLERANCE = 0.002


def life_cycle(page: Page, runs: Replication) -> None:
    page.heading("The life cycle")
    caption = (
        "The stock share of a life-cycle saver's account on one path. The axis is logarithmic at "
        "large shares."
    )
    with page.figure("life-cycle-shares", caption, ["M1", "M3"]) as panels:
        for market, ax in zip(("M1", "M3"), panels, strict=True):
            funds = {
                f"γ = {gamma}": runs.fund(market, gamma, printed.POLICIES[market, gamma])
                for gamma in printed.GAMMAS
            }
            plots.life_cycle_shares(funds, path=0, ax=ax)


def funding_ratio(page: Page, runs: Replication) -> None:
    page.heading("The funding ratio")
    policy = printed.POLICIES["M3", 3]
    funds = {
        f"θ = {theta}": runs.fund("M3", 3, Policy(policy.pi, theta))
        for theta in (0.04, policy.theta, 0.2)
    }
    caption = f"A stronger adjustment steadies the funding ratio. M3 with π = {policy.pi}."
    with page.figure("funding-ratio-by-theta", caption, ["All paths", *funds]) as (
        first,
        *panels,
    ):
        plots.funding_ratio(funds, band="deviation", ax=first)
        for fund, ax in zip(funds.values(), panels, strict=True):
            plots.funding_scenarios(fund, ax=ax)
        limits = [end for ax in panels for end in ax.get_ylim()]
        for ax in panels:
            ax.set_ylim(min(limits), max(limits))

    cases = [("M3", 3), ("M1", 10)]
    titles = [
        f"{case[0]}, π = {printed.POLICIES[case].pi}, θ = {printed.POLICIES[case].theta:g}"
        for case in cases
    ]
    with page.figure(
        "funding-ratio-by-start", "The funding ratio from three initial values.", titles
    ) as panels:
        for case, ax in zip(cases, panels, strict=True):
            funds = {
                f"starting at {ratio}": runs.fund(
                    *case, printed.POLICIES[case], plan=Plan(initial_funding_ratio=ratio)
                )
                for ratio in (0.9, 1.0, 1.1)
            }
            plots.funding_ratio(funds, band="deviation", ax=ax)


def accounts(page: Page, runs: Replication) -> None:
    page.heading("Accounts and Table 3")
    caption = "Generation 41's account in the fund and in pure DC, on the path of median utility."
    with page.figure("accounts", caption, [title(market, 10) for market in MARKETS]) as panels:
        for market, ax in zip(MARKETS, panels, strict=True):
            plots.accounts(
                runs.fund(market, 10, printed.POLICIES[market, 10]), plans=("fund", "dc"), ax=ax
            )

    rows = []
    for case, policy in printed.POLICIES.items():
        fund = runs.fund(*case, policy)
        traced = monthly_paths(fund, series=("fund_accounts", "dc_accounts"), threads=runs.threads)
        for plan, table in printed.ROUGHNESS.items():
            ours = np.mean(roughness(getattr(traced, f"{plan}_accounts")[41][~fund.ruined]))
            rows.append(
                {
                    **labels(*case),
                    "plan": STRATEGY_LABELS.get(plan, plan),
                    "paper": table[case],
                    "ours": ours,
                    "tolerance": _ROUGHNESS_TOLERANCE,
                }
            )
    caption = (
        "Mean increment-ratio roughness of generation 41's account at its 481 monthly points; 1 "
        "is smoothest."
    )
    judged = runs.judged("roughness figures", rows)
    page.table("table-3", caption, judged)
    if (judged.verdict == "differs").any():
        page.add("No cause is known for the roughness figures that differ.")

    caption = "Generation 41's benefit in the fund and in pure DC with the same stock share."
    with page.figure("benefits", caption, [title(*case) for case in printed.POLICIES]) as panels:
        for (case, policy), ax in zip(printed.POLICIES.items(), panels, strict=True):
            fund = runs.fund(*case, policy)
            plots.benefit_histogram(
                [fund, run_saver(fund.setting, runs.threads, Saver("dc", policy.pi))], ax=ax
            )


def welfare(page: Page, runs: Replication) -> None:
    page.heading("Welfare by generation")
    comparisons = {case: runs.compare(*case, policy) for case, policy in printed.POLICIES.items()}
    caption = (
        "Certainty equivalents of generations 41 to 80, in the fund and in the optimal life cycle."
    )
    with page.figure(
        "certainty-equivalents", caption, [title(*case) for case in comparisons]
    ) as panels:
        for comparison, ax in zip(comparisons.values(), panels, strict=True):
            plots.certainty_equivalents(
                comparison, generations=LATER_GENERATIONS, plans=["life_cycle"], ax=ax
            )

    gains = {case: comparison.gains["life_cycle"][40:] for case, comparison in comparisons.items()}
    ahead = {
        case: int((comparison.standings["life_cycle"][40:] == "better").sum())
        for case, comparison in comparisons.items()
    }
    rows = [
        {
            **labels(market, 10),
            "paper": count,
            "ours": ahead[market, 10],
            "tolerance": 0,
        }
        for market, count in printed.GENERATIONS_AHEAD.items()
    ]
    caption = "The paper's main finding: how many of those 40 generations clearly gain in the fund."
    page.table("generations-ahead", caption, runs.judged("findings on who gains at γ = 10", rows))
    rows = [
        {
            **labels(*case),
            "generations_ahead": ahead[case],
            "least_gain_percent": values.min(),
            "most_gain_percent": values.max(),
            "ruin_probability": comparisons[case].welfare.ruin_probability,
        }
        for case, values in gains.items()
    ]
    page.table(
        "gains",
        "Their gains over the life cycle in all nine settings, which the paper gives only as "
        "figures.",
        pd.DataFrame(rows),
    )
