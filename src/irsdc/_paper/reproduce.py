"""The whole paper, recomputed and set beside what it prints."""

import itertools
from pathlib import Path

from .._engine.kernel import kernel_name
from .._inputs import checks
from .._inputs.markets import MARKETS
from .._inputs.membership.plan import Plan
from .._inputs.membership.population import Population
from .._inputs.setting import DEFAULT_PATHS, Setting, thread_count
from .._io.files import PathLike
from .._progress import Progress, reporting
from .._report.destination import checked_destination, publish
from .._report.page import Page, fact_rows, render
from .._text.inputs import market_text, setting_facts
from .._version import __version__

_QUICK_PATHS = 256
# The searches and comparisons below, for the progress bar.
_STEPS = 41


def reproduce(
    out: PathLike,
    *,
    population: Population | None = None,
    quick: bool = False,
    paths: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = None,
) -> Path:
    """Recompute the results of Chen, Kanagawa and Zhang into an HTML page.

    Parameters
    ----------
    out : path
        As for `report`.
    population : Population, optional
        For the study of ageing. Without it a stylised one is used.
    quick : bool, default False
        Whether to take few paths and short searches, which shows only that everything runs.
    paths, seed, threads, progress
        See `optimize`.

    Returns
    -------
    pathlib.Path
        The page.
    """
    from . import appendix, dynamics, optima
    from .runs import Replication

    if paths is None:
        paths = _QUICK_PATHS if checks.flag("quick", quick) else DEFAULT_PATHS
    setting, workers = Setting("M1", paths=paths, seed=seed), thread_count(threads)
    population = Plan(population=population).population
    out = checked_destination(out)
    page = Page(
        "Intergenerational risk sharing in a defined contribution pension system, recomputed"
    )
    introduction = (
        "The results of An Chen, Motonobu Kanagawa and Fangyuan Zhang, “Intergenerational Risk "
        "Sharing in a Defined Contribution Pension System: Analysis with Bayesian Optimization”, "
        "beside those of irsdc. Figures are drawn at the paper's own policies. In its terms γ is "
        "the risk aversion, π the stock share, θ the strength with which accounts follow the "
        "funding ratio, and M1 to M3 are three markets. Welfare is the sure benefit that is worth "
        "as much as the fund to all generations together.",
        "This is a quick run: its paths are too few and its searches too short for the verdicts to "
        "mean much."
        if quick
        else "",
    )
    with reporting(progress, "reproduce") as report:
        done = itertools.count(1)
        runs = Replication(
            setting.paths, setting.seed, workers, quick, lambda: report(next(done), _STEPS)
        )
        findings = optima.optima(page, runs)
        dynamics.welfare(page, runs)
        dynamics.funding_ratio(page, runs)
        dynamics.accounts(page, runs)
        dynamics.life_cycle(page, runs)
        appendix.funding_linked(page, runs)
        appendix.ageing(page, runs, population)
        optima.sharpe_ratios(page)

    tally = [f"{sum(agreed)} of {len(agreed)} {topic}" for topic, agreed in runs.verdicts.items()]
    page.open_with(
        *introduction,
        render(
            "box", title="Within the tolerances stated beside each table, these agree", items=tally
        ),
        *findings,
    )
    page.heading("Inputs")
    described = setting_facts(setting)
    facts = {name: market_text(market) for name, market in MARKETS.items()} | {
        "Plan": described["Plan"],
        "Discount factor": f"{setting.beta:g}",
        "Simulation": described["Simulation"],
        "Searches": f"{runs.evaluations} Bayesian evaluations; no simulated path may be ruined",
        "Version": f"irsdc {__version__}, {kernel_name()} kernel",
    }
    page.table("inputs", "The same inputs and seed give the same figures.", fact_rows(facts))
    return publish(page, out)
