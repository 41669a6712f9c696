"""A report on the user's own fund: the answer, the evidence, then the inputs."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from numpy.typing import ArrayLike

from .. import plots
from .._analysis.risk import Risk, risk
from .._engine.kernel import kernel_name
from .._inputs import checks
from .._inputs.constraints import CutLimit, Fairness, Solvency
from .._inputs.designs import Design
from .._inputs.membership.plan import Plan
from .._inputs.savers import GlidePath, Saver
from .._inputs.setting import thread_count
from .._io.files import PathLike
from .._progress import Progress
from .._search.optimum import Optimum
from .._simulation.calls import MarketOrResult, public_call
from .._simulation.outcomes import FundResult
from .._simulation.simulate import run_saver
from .._studies.compare import simulate_and_compare
from .._studies.comparison import Comparison
from .._text.inputs import glide_path_text, setting_facts, solvency_text
from .._text.report import answer
from .._text.risk import risk_facts
from .._text.searches import optimum_facts, search_facts
from .destination import checked_destination, publish
from .page import Page


@public_call
def report(
    market: MarketOrResult,
    policy: Design | None = None,
    *,
    out: PathLike,
    title: str = "Collective fund report",
    note: str = "",
    solvency: Solvency | None = None,
    fairness: Fairness | None = None,
    cuts: CutLimit | None = None,
    no_borrowing: bool = False,
    glide_path: GlidePath | None = None,
    design: str = "indexation",
    search: Iterable[str] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    fixed: Mapping[str, float] | None = None,
    method: str = "robust",
    evaluations: int = 100,
    margin: float = 0.0,
    shuffle: bool = False,
    memory_budget: float = 512e6,
    progress: Progress = None,
    gamma: float = 3.0,
    beta: float = 0.98,
    plan: Plan | None = None,
    paths: int | float | None = None,
    seed: int = 0,
    steps_per_year: int | None = None,
    scheme: str | None = None,
    sampling: str = "random",
    shocks: ArrayLike | None = None,
    threads: int | None = None,
) -> Path:
    """Write a self-contained HTML page on a policy, or on the best one.

    Parameters
    ----------
    market : Market, str or result
        A market, a name such as "M2", or an earlier result, whose inputs are then the defaults.
    policy : Design, optional
        Without one, the best is found first.
    out : path
        A folder, which gets index.html and each table and figure under files/. A name that ends in
        .html gets the page alone.
    title, note : str, optional
        The page's title and a paragraph of your own, as plain text.
    solvency, fairness, cuts, no_borrowing, glide_path
        See `compare`.
    design, search, bounds, fixed, method, evaluations, margin, shuffle, memory_budget, progress
        See `optimize`.
    gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks
        See `Setting`.
    threads : int, optional
        By default, all that this process may use. Results do not depend on it.

    Returns
    -------
    pathlib.Path
        The page.

    Examples
    --------
    >>> irsdc.report("M2", irsdc.Policy(0.3, 0.1), paths=1000, out="report").name
    'index.html'
    """
    arguments = dict(locals())
    page = Page(checks.instance("title", title, str))
    page.paragraphs(checks.instance("note", note, str))
    out = checked_destination(out)
    fund, comparison = simulate_and_compare(arguments)
    threads = thread_count(threads)
    risks = risk(fund, threads=threads)

    page.answer(*answer(comparison, risks))
    if not fund.ruined.all():
        _generations(page, fund, comparison, threads)
    _risks(page, fund, risks)
    if comparison.optimum is not None:
        _search(page, comparison.optimum, threads)
    _inputs(page, comparison)
    return publish(page, out)


def _generations(page: Page, fund: FundResult, comparison: Comparison, threads: int) -> None:
    page.heading("Who gains")
    page.paragraphs(
        "A certainty equivalent is the sure benefit that a member would trade the uncertain one "
        "for. Pure DC holds the fund's stock share in an account of one's own. The life cycle "
        "borrows to hold more stock when young.",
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
    page.facts("risks", "Over all years and paths.", risk_facts(risks))
    if not fund.ruined.all():
        caption = (
            "The funding ratio on the paths that survive, and on a good, a middling and a bad one."
        )
        with page.figure("funding-ratio", caption, ["", ""]) as (left, right):
            plots.funding_ratio(fund, ax=left)
            plots.funding_scenarios(fund, ax=right)
        if getattr(fund.policy, "a", 0):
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
        optimum_facts(optimum) | search_facts(optimum),
    )
    if sum(low < high for low, high in optimum.bounds.values()) > 1:
        with page.figure("search", "The policies tried, over the welfare surface.") as (ax,):
            plots.search(optimum, threads=threads, ax=ax)
    page.table("search", "Every evaluation.", optimum.to_frame())


def _inputs(page: Page, comparison: Comparison) -> None:
    setting = comparison.setting
    page.heading("Inputs")
    facts = setting_facts(setting) | {
        "Market in full": repr(setting.market),
        "Policy in full": repr(comparison.policy),
        "Solvency": solvency_text(comparison.solvency),
        **({"Glide path": glide_path_text(comparison.glide_path)} if comparison.glide_path else {}),
        "Version": f"irsdc {comparison.version}, {kernel_name()} kernel",
    }
    page.facts("inputs", "The same inputs and seed give the same figures.", facts)
    if setting.plan.population is not None:
        with page.figure("population", "The fund's members.") as (ax,):
            plots.population(setting.plan.population, ax=ax)
