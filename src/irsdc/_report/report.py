"""The report for trustees: the conclusion, the evidence, and then the technical matter."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from numpy.typing import ArrayLike

from .. import plots
from .._engine.kernel import kernel_name
from .._inputs import checks
from .._inputs.constraints import CutLimit, Fairness, Solvency
from .._inputs.designs import Design
from .._inputs.markets import Scenarios
from .._inputs.membership.plan import Plan
from .._inputs.savers import GlidePath
from .._io.files import PathLike
from .._progress import Progress
from .._simulation.calls import MarketOrResult, public_call
from .._studies.appraisal import Review, review
from .._text.report import appendix, members, opening
from .._text.report.sensitivity import sensitivity
from .._text.report.sources import sources
from .._text.report.terms import file_name
from .._text.report.who_pays import who_pays
from .destination import checked_destination, publish
from .page import Page

# The welfare surface behind a search takes the square of this many evaluations.
_SURFACE_RESOLUTION = 11


@public_call
def report(
    market: MarketOrResult,
    policy: Design | Mapping[str, Design | None] | None = None,
    *,
    out: PathLike,
    title: str = "Collective fund report",
    note: str = "",
    solvency: Solvency | None = None,
    fairness: Fairness | None = None,
    cuts: CutLimit | None = None,
    no_borrowing: bool = False,
    glide_path: GlidePath | None = None,
    pricing: Scenarios | None = None,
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
    """Write a self-contained HTML page for trustees, on one policy or several.

    It says whether sharing risk pays, for whom, who bears the cost, how safe the fund is, and how
    sure all that is. Gains are over the benchmark of `fairness`, or else over the life cycle.

    Parameters
    ----------
    market : Market, str or result
        A market, a name such as "M2", or an earlier result, whose inputs are then the defaults.
    policy : Design or dict, optional
        Without one, the best is found first. A dict sets policies side by side under their names,
        and measures each against the first. One of its values may be None, for the best.
    out : path
        A folder, which gets index.html and each table and figure under files/. A name that ends in
        .html gets the page alone.
    title, note : str, optional
        The page's title and a paragraph of your own, as plain text.
    solvency, fairness, cuts, no_borrowing, glide_path
        See `compare`.
    pricing : Scenarios, optional
        Risk-neutral scenarios, which market values need outside Black-Scholes. See `transfers`.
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
    >>> policies = {"current": irsdc.Policy(0.3, 0.1), "proposed": irsdc.Policy(0.35, 0.05)}
    >>> irsdc.report("M2", policies, paths=200, out="report").name
    'index.html'
    """
    arguments = dict(locals())
    page = Page(checks.instance("title", title, str), checks.instance("note", note, str))
    out = checked_destination(out)
    found = review(arguments)
    page.add(
        *opening.opening(found),
        *opening.policies(found),
        *members.expectations(found),
        *members.cuts_and_funding(found),
        *who_pays(found),
        *sensitivity(found),
        *sources(found, pricing),
    )
    _add_appendix(page, found, threads)
    return publish(page, out)


def _add_appendix(page: Page, found: Review, threads: int | None) -> None:
    page.add(*appendix.inputs(found, kernel_name()))
    if (population := found.setting.plan.population) is not None:
        with page.figure("population", appendix.POPULATION_CAPTION) as (ax,):
            plots.population(population, ax=ax)
    for index, (name, one) in enumerate(found.appraisals.items()):
        page.add(*appendix.details(index, name, one))
        optimum = one.comparison.optimum
        if optimum and sum(low < high for low, high in optimum.bounds.values()) > 1:
            with page.figure(file_name("search", index), appendix.SEARCH_CAPTION) as (ax,):
                plots.search(optimum, resolution=_SURFACE_RESOLUTION, threads=threads, ax=ax)
