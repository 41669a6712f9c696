"""What the sections of the paper's replication share: the runs, and the tally of verdicts."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from .._inputs.constraints import Constraints, Solvency
from .._inputs.designs import Design, Policy
from .._inputs.setting import Setting
from .._search.optimize import Search
from .._search.optimum import Optimum
from .._search.options import search_options
from .._simulation.calls import resolve
from .._simulation.outcomes import FundResult
from .._simulation.simulate import run_fund
from .._studies.compare import simulate_and_compare
from .._studies.comparison import Comparison

if TYPE_CHECKING:
    import pandas as pd

SHARE_TOLERANCE = 0.05
THETA_TOLERANCE = 0.25  # of the paper's value
WELFARE_TOLERANCE = 0.5  # percent
POLICY_TOLERANCES = (
    f"The tolerance is {SHARE_TOLERANCE} for π and a, and {THETA_TOLERANCE:.0%} of the paper's "
    f"value for θ."
)


class Replication:
    """Runs on common paths. `on_step` is called after each search and comparison."""

    def __init__(
        self, paths: int, seed: int, threads: int, quick: bool, on_step: Callable[[], object]
    ) -> None:
        self.paths, self.seed, self.threads, self.quick = paths, seed, threads, quick
        self.evaluations = 12 if quick else 100
        self.verdicts: dict[str, list[bool]] = {}
        self._on_step = on_step

    def fund(self, market: str, gamma: float, policy: Design, **options: Any) -> FundResult:
        setting = Setting(market, gamma=gamma, paths=self.paths, seed=self.seed, **options)
        return run_fund(setting, self.threads, policy, Solvency())

    def compare(self, market: str, gamma: float, policy: Design, **options: Any) -> Comparison:
        _, comparison = simulate_and_compare(
            self._arguments(market, gamma, policy=policy, **options)
        )
        self._on_step()
        return comparison

    def optimum(self, market: str, gamma: float, **options: Any) -> Optimum:
        arguments = self._arguments(market, gamma, evaluations=self.evaluations, **options)
        search = Search(*resolve(arguments), search_options(arguments))
        optimum, _ = search.run(Constraints(Solvency()))
        self._on_step()
        return optimum

    def _arguments(self, market: str, gamma: float, **options: Any) -> dict[str, Any]:
        shared = {"paths": self.paths, "seed": self.seed, "threads": self.threads}
        return {"market": market, "gamma": gamma, **shared, **options}

    def judged(
        self, topic: str, rows: list[dict[str, Any]], paper: str = "paper", ours: str = "ours"
    ) -> "pd.DataFrame":
        """Rows with those two columns and a `tolerance` gain the difference and the verdict."""
        import pandas as pd

        table = pd.DataFrame(rows)
        tolerance = table.pop("tolerance")
        table = table.assign(difference=(table[ours] - table[paper]).round(12), tolerance=tolerance)
        agrees = table.difference.abs() <= table.tolerance
        self.verdicts[topic] = agrees.tolist()
        return table.assign(verdict=agrees.map({True: "agrees", False: "differs"}))


def parameter_rows(labels: dict[str, Any], paper: Policy, ours: Design) -> list[dict[str, Any]]:
    tolerances = {"pi": SHARE_TOLERANCE, "theta": THETA_TOLERANCE * paper.theta}
    if paper.a:
        tolerances["a"] = SHARE_TOLERANCE
    return [
        labels
        | {
            "parameter": name,
            "paper": getattr(paper, name),
            "ours": getattr(ours, name),
            "tolerance": tolerance,
        }
        for name, tolerance in tolerances.items()
    ]


def title(market: str, gamma: float) -> str:
    return f"{market}, γ = {gamma:g}"
