"""The report for trustees: the conclusion, the evidence, and then the technical matter."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from numpy.typing import ArrayLike

from .._inputs import checks
from .._inputs.constraints import CutLimit, Fairness, Solvency, checked_constraints
from .._inputs.designs import Design, Rule
from .._inputs.markets import Scenarios
from .._inputs.membership.plan import Plan
from .._inputs.savers import GlidePath
from .._inputs.setting import Keywords, thread_count
from .._inputs.surprise import Surprise
from .._io.files import PathLike
from .._progress import Progress
from .._search.options import SearchOptions
from .._simulation.calls import MarketOrResult, public_call, setting_of
from .._studies.compare import Comparer, further_benchmarks, search_behind
from .appraisal import named_policies, review
from .destination import checked_destination, publish
from .page import Page
from .sections import SECTIONS, Writer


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
    stresses: Surprise | Iterable[Surprise] | None = None,
    no_borrowing: bool = False,
    drawdown: bool = False,
    glide_path: GlidePath | None = None,
    pricing: Scenarios | None = None,
    design: str | Rule = "indexation",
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
    surprise: Surprise | None = None,
    weights: str | None = None,
    threads: int | None = None,
) -> Path:
    """Write a self-contained HTML page for trustees, on one policy or several.

    Its first page says what is proposed, who gains, who pays, how safe the fund is, and what
    happens if we are wrong. Gains are over the benchmark of `fairness`, or else the life cycle.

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
    solvency, fairness, cuts, stresses, no_borrowing, drawdown, glide_path
        See `compare`.
    pricing : Scenarios, optional
        Risk-neutral scenarios, which market values need outside Black-Scholes. See `transfers`.
    design, search, bounds, fixed, method, evaluations, margin, shuffle, memory_budget, progress
        See `optimize`.
    gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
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
    page = Page(checks.instance("title", title, str), checks.instance("note", note, str))
    out = checked_destination(out)
    keywords = Keywords(
        gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
    )
    setting, constraints = (
        setting_of(market, keywords),
        checked_constraints(solvency, fairness, cuts, stresses),
    )
    options = SearchOptions(
        design, search, bounds, fixed, method, evaluations, margin, shuffle, memory_budget
    )
    policies = named_policies(setting, policy)
    comparer = Comparer(
        setting,
        thread_count(threads),
        constraints,
        further_benchmarks(no_borrowing, drawdown, glide_path, constraints.fairness, setting.plan),
        options.checked(searching=None in policies.values()),
        paths is not None,
        progress,
        search_behind(market),
    )
    writer = Writer(page, review(comparer, policies, pricing))
    page.add(*map(writer.section, SECTIONS))
    return publish(page, out)
