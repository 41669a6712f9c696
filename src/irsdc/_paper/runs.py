"""What the sections of the paper's replication share: the runs, and the tally of verdicts."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd

from .._inputs.constraints import Constraints, Solvency
from .._inputs.designs import Design
from .._inputs.membership.plan import Plan
from .._inputs.setting import Setting
from .._search.optimize import Search
from .._search.optimum import Optimum
from .._search.options import SearchOptions
from .._simulation.outcomes import FundResult
from .._simulation.simulate import run_fund
from .._studies.compare import Comparer
from .._studies.comparison import Comparison

_PAPERS_RULE = Constraints(Solvency())


class Replication:
    """Runs on common paths. `on_step` is called after each search and comparison."""

    def __init__(
        self, paths: int, seed: int, threads: int, quick: bool, on_step: Callable[[], object]
    ) -> None:
        self.paths, self.seed, self.threads, self.quick = paths, seed, threads, quick
        self.evaluations = 12 if quick else 100
        self.verdicts: dict[str, list[bool]] = {}
        self._on_step = on_step

    def fund(
        self, market: str, gamma: float, policy: Design, plan: Plan | None = None
    ) -> FundResult:
        return run_fund(self._setting(market, gamma, plan), self.threads, policy, Solvency())

    def compare(
        self, market: str, gamma: float, policy: Design, plan: Plan | None = None
    ) -> Comparison:
        comparer = Comparer(self._setting(market, gamma, plan), self.threads, _PAPERS_RULE)
        _, comparison = comparer.run(policy)
        self._on_step()
        return comparison

    def optimum(
        self,
        market: str,
        gamma: float,
        plan: Plan | None = None,
        search: Iterable[str] | None = None,
        fixed: Mapping[str, float] | None = None,
        method: str = "robust",
    ) -> Optimum:
        options = SearchOptions(
            search=search, fixed=fixed, method=method, evaluations=self.evaluations
        ).checked()
        problem = Search(self._setting(market, gamma, plan), self.threads, options)
        optimum, _ = problem.run(_PAPERS_RULE)
        self._on_step()
        return optimum

    def _setting(self, market: str, gamma: float, plan: Plan | None) -> Setting:
        return Setting(market, gamma=gamma, plan=plan, paths=self.paths, seed=self.seed)

    def judged(
        self, topic: str, rows: list[dict[str, Any]], paper: str = "paper", ours: str = "ours"
    ) -> pd.DataFrame:
        """Rows with those two columns and a `tolerance` gain the difference and the verdict."""
        table = pd.DataFrame(rows)
        tolerance = table.pop("tolerance")
        table = table.assign(difference=(table[ours] - table[paper]).round(12), tolerance=tolerance)
        agrees = table.difference.abs() <= table.tolerance
        self.verdicts[topic] = agrees.tolist()
        return table.assign(verdict=agrees.map({True: "agrees", False: "differs"}))


def labels(market: str, gamma: float) -> dict[str, Any]:
    """The columns that open a table's row."""
    return {"market": market, "gamma": round(gamma)}


def title(market: str, gamma: float) -> str:
    return f"{market}, γ = {gamma:g}"
