"""A report on the user's own fund: the answer, the evidence, then the inputs."""

from pathlib import Path
from typing import Unpack

from .. import plots
from .._analysis.risk import Risk, risk
from .._engine.kernel import kernel_name
from .._inputs import checks
from .._inputs.designs.indexation import Policy
from .._inputs.markets.market import Market
from .._inputs.savers import Saver
from .._inputs.setting import thread_count
from .._io.files import PathLike
from .._search.optimum import Optimum
from .._simulation.outcomes import FundResult
from .._simulation.result import amount, percent
from .._simulation.simulate import run_saver
from .._studies.compare import CompareOptions, simulate_and_compare
from .._studies.comparison import Comparison
from .destination import destination, publish
from .page import Page


def report(
    market: Market | str,
    policy: Policy | None = None,
    *,
    out: PathLike,
    title: str = "Collective fund report",
    note: str = "",
    **options: Unpack[CompareOptions],
) -> Path:
    """Write a self-contained HTML page on `policy`, or on the best one, and return its path.

    `out` is a folder, which gets index.html, and each table and figure under files/; or a .html
    file for the page alone. `title` and `note` are plain text. The other keywords are `compare`'s.
    """
    page = Page(checks.instance("title", title, str))
    page.paragraphs(checks.instance("note", note, str))
    destination(out)
    fund, comparison = simulate_and_compare(market, policy, **options)
    threads = thread_count(options.get("threads"))
    risks = risk(fund, threads=threads)

    page.answer(*_answer(comparison, risks))
    if not fund.ruined.all():
        _generations(page, fund, comparison, threads)
    _risks(page, fund, risks)
    if comparison.optimum is not None:
        _search(page, comparison.optimum, threads)
    _inputs(page, comparison)
    return publish(page, out)


def _answer(comparison: Comparison, risks: Risk) -> list[str]:
    policy, welfare = comparison.policy, comparison.welfare
    subject = "The best solvent policy" if comparison.optimum else "This policy"
    linked = f" when fully funded (funding link a = {policy.a:.3g})" if policy.a else ""
    opening = (
        f"{subject} holds {policy.pi:.0%} in stock{linked}, and adjusts accounts to the funding "
        f"ratio with strength θ = {policy.theta:.3g}."
    )
    if welfare.ruin_probability == 1:
        return [opening, welfare._caveat()]
    plan = comparison.setting.plan
    # A search flatters its own paths.
    judged, paths = welfare, "simulated paths"
    if comparison.optimum and (fresh := comparison.optimum.validation).ruin_probability < 1:
        judged, paths = fresh, "paths that the search did not see"
    return [
        f"{opening} Over all generations together it is worth as much as a sure benefit of "
        f"{amount(judged.equivalent_benefit)} each, for "
        f"{amount(plan.generations * plan.contribution)} paid in. The fund is ruined on "
        f"{percent(judged.ruin_probability)} of {judged.paths:,} {paths}.",
        " ".join(comparison._verdicts()),
        f"The fund is underfunded {risks._findings()['Underfunding']}. "
        f"Solvency is {comparison.solvency_check._describe()}.",
        " ".join(comparison._notes()),
    ]


def _generations(page: Page, fund: FundResult, comparison: Comparison, threads: int) -> None:
    page.heading("Who gains")
    page.paragraphs(
        "A certainty equivalent is the sure benefit that a member would trade the uncertain one "
        "for. Pure DC holds the fund's stock share in an account of one's own. The life cycle "
        "borrows to hold more stock when young.",
        comparison._entry_note(),
    )
    caption = "Each generation's certainty equivalent, and its gain from being in the fund."
    with page.figure("generations", caption, ["", ""]) as (left, right):
        plots.certainty_equivalents(comparison, ax=left)
        plots.gains(comparison, ax=right)
    alone = run_saver(fund.setting, threads, Saver("dc", fund.policy.pi))
    caption = "One generation's benefits, and its account on the path of median utility."
    with page.figure("benefits", caption, ["", ""]) as (left, right):
        plots.benefit_histogram([fund] if alone.ruined.all() else [fund, alone], ax=left)
        plots.accounts(fund, ax=right)
    caption = (
        "By generation: certainty equivalents (ce), gains in percent, standard errors (se) and "
        "benefit quantiles."
    )
    page.table("generations", caption, comparison.to_frame())


def _risks(page: Page, fund: FundResult, risks: Risk) -> None:
    page.heading("Risk to the fund and its members")
    page.facts("risks", "Over all years and paths.", risks._findings())
    if not fund.ruined.all():
        caption = (
            "The funding ratio on the paths that survive, and on a good, a middling and a bad one."
        )
        with page.figure("funding-ratio", caption, ["", ""]) as (left, right):
            plots.funding_ratio(fund, ax=left)
            plots.funding_scenarios(fund, ax=right)
        if fund.policy.a:
            with page.figure("stock-share", "The stock share follows the funding ratio.") as (ax,):
                plots.stock_share(fund, ax=ax)
    page.table(
        "risks-by-year", "By year. A ruined path counts against every measure.", risks.to_frame()
    )


def _search(page: Page, optimum: Optimum, threads: int) -> None:
    page.heading("How the policy was found")
    page.facts(
        "validation",
        "The search, and its answer on paths that it did not see.",
        optimum._findings(),
    )
    if sum(low < high for low, high in optimum.bounds.values()) > 1:
        with page.figure("search", "The policies tried, over the welfare surface.") as (ax,):
            plots.search(optimum, threads=threads, ax=ax)
    page.table("search", "Every evaluation.", optimum.to_frame())


def _inputs(page: Page, comparison: Comparison) -> None:
    setting = comparison.setting
    page.heading("Inputs")
    facts = setting._describe() | {
        "Market in full": repr(setting.market),
        "Policy in full": repr(comparison.policy),
        "Solvency": comparison.solvency_check.rule._describe(),
        **({"Glide path": comparison.glide_path._describe()} if comparison.glide_path else {}),
        "Version": f"irsdc {comparison.version}, {kernel_name()} kernel",
    }
    page.facts("inputs", "The same inputs and seed give the same figures.", facts)
    if setting.plan.population is not None:
        with page.figure("population", "The fund's members.") as (ax,):
            plots.population(setting.plan.population, ax=ax)
