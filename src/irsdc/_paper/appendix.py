"""The paper's two further studies: a funding-linked stock share, and an ageing population."""

import numpy as np

from .. import plots
from .._inputs.designs.indexation import Policy
from .._inputs.membership.plan import Plan
from .._inputs.membership.population import Population
from .._report.page import Page
from . import printed
from .dynamics import LATER_GENERATIONS
from .runs import Replication, title
from .welfare import add_contests, contest

_GAMMA = 10
_YEARLY_DECLINE = 0.005


def funding_linked(page: Page, runs: Replication) -> None:
    page.heading("The funding-linked stock share")
    policies = printed.LINKED_POLICIES
    _judge(page, runs, "funding-linked", policies, search=("pi", "theta", "a"))
    funds = {market: runs.fund(market, _GAMMA, policy) for market, policy in policies.items()}
    titles = [title(market, _GAMMA) for market in policies]
    caption = (
        "The stock share at the paper's funding-linked policies: over all paths, and on three."
    )
    with page.figure("funding-linked-share", caption, titles * 2) as panels:
        for index, fund in enumerate(funds.values()):
            plots.stock_share(fund, ax=panels[index])
            plots.stock_share(fund, scenarios=True, ax=panels[index + 2])
    _beside_the_main_case(page, runs, "funding-linked", "constant mix", policies)


def ageing(page: Page, runs: Replication, population: Population | None) -> None:
    page.heading("An ageing population")
    if population is None:
        years, service = np.ogrid[:80, :40]
        members = Population(1000 * (1 - _YEARLY_DECLINE) ** (years - service))
        page.add(
            f"No population was given, so this section uses a stylised one in which each cohort is "
            f"{_YEARLY_DECLINE:.1%} smaller than the one before. The paper uses a projection for "
            f"Germany from 2021 to 2100, so these verdicts say little about it. Give such a table "
            f"with --population."
        )
    else:
        members = population
        start = "" if members.start_year is None else f", from {members.start_year} on"
        page.add(
            f"This section uses the population given{start}. The paper uses a projection for "
            f"Germany from 2021 to 2100, and the verdicts suppose that this is one too."
        )
    with page.figure("population", "The fund's members.") as (ax,):
        plots.population(members, ax=ax)
    plan, policies = Plan(population=members), printed.POPULATION_POLICIES
    label = "stylised-population" if population is None else "population"
    _judge(page, runs, label, policies, plan)
    local = runs.optimum("M1", _GAMMA, search="pi", fixed={"theta": 1}, plan=plan)
    page.add(
        f"Held to θ = 1, where the paper's policy for M1 lies, our search finds "
        f"π = {local.policy.pi:.3f} against the paper's {policies['M1'].pi}."
    )
    _beside_the_main_case(page, runs, label, "equal cohorts", policies, plan=plan)


def _judge(
    page: Page,
    runs: Replication,
    label: str,
    policies: dict[str, Policy],
    plan: Plan | None = None,
    search: tuple[str, ...] | None = None,
) -> None:
    contests = [
        contest(runs, market, paper, runs.optimum(market, _GAMMA, plan, search))
        for market, paper in policies.items()
    ]
    topics = f"{label} policies, by their welfare", f"{label} parameters"
    add_contests(page, runs, label, topics, contests)


def _beside_the_main_case(
    page: Page,
    runs: Replication,
    label: str,
    main_label: str,
    policies: dict[str, Policy],
    plan: Plan | None = None,
) -> None:
    caption = "Certainty equivalents of generations 41 to 80 at the paper's policies."
    with page.figure(
        f"{label}-certainty-equivalents", caption, [title(market, _GAMMA) for market in policies]
    ) as panels:
        for (market, policy), ax in zip(policies.items(), panels, strict=True):
            comparisons = {
                f"fund, {main_label}": runs.compare(
                    market, _GAMMA, printed.POLICIES[market, _GAMMA]
                ),
                f"fund, {label}": runs.compare(market, _GAMMA, policy, plan),
            }
            plots.certainty_equivalents(
                comparisons, generations=LATER_GENERATIONS, plans=["life_cycle"], ax=ax
            )
