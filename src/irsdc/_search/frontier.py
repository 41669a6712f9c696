"""What safety costs: the best welfare attainable at each solvency floor."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Unpack

from .._errors import NoSolventPolicyError
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.designs.indexation import Solvency
from .._inputs.markets.market import Market
from .._progress import Progress, reporting
from .._simulation.result import Result, paragraphs, percent, table_text
from .optimize import Search, SearchOptions
from .optimum import Optimum

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_FLOORS = (0.0, 0.2, 0.4, 0.6, 0.8)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Frontier(Result):
    """`optima[i]` is the best policy at `floors[i]`, or None where no policy is solvent."""

    floors: tuple[float, ...]
    probability: float
    optima: tuple[Optimum | None, ...]

    def to_frame(self) -> "pd.DataFrame":
        """By floor. `cost_percent` is the welfare given up against the lowest floor."""
        import pandas as pd

        rows: list[dict[str, Any]] = [
            {"solvent": False}
            if optimum is None
            else {
                "solvent": True,
                **asdict(optimum.policy),
                **optimum.welfare._figures(),
                "fresh_breach_probability": optimum.validation.breach_probability,
            }
            for optimum in self.optima
        ]
        table = pd.DataFrame(rows, pd.Index(self.floors, name="floor"))
        welfare = table["equivalent_benefit"]
        return table.assign(cost_percent=100 * (1 - welfare / welfare.dropna().iloc[0]))

    def summary(self) -> str:
        return paragraphs(
            f"The best policy if at most {percent(self.probability)} of paths may be ruined or "
            f"touch the floor. A dash means that no policy is solvent.",
            table_text(self.to_frame().drop(columns="solvent")),
            self._inputs(),
        )

    def _headline(self) -> str:
        return f"{len(self.floors)} floors from {self.floors[0]:g} to {self.floors[-1]:g}"


def frontier(
    market: Market | str,
    *,
    floors: Iterable[float] = DEFAULT_FLOORS,
    probability: float = 0.01,
    progress: Progress = None,
    **options: Unpack[SearchOptions],
) -> Frontier:
    """Run `optimize` under `Solvency(floor, probability)` for each floor, on the same paths.

    Raises NoSolventPolicyError only if no floor can be met.
    """
    rules = {Solvency(floor, probability) for floor in checks.several("floors", floors)}
    search = Search(market, **options)
    optima: dict[float, Optimum | None] = {}
    hints: list[FloatArray] = []
    with reporting(progress, "frontier") as report:
        # Strictest first: its optimum is solvent at every lower floor, so welfare cannot dip.
        for rule in sorted(rules, key=lambda rule: -rule.floor):
            report(len(optima), len(rules))
            try:
                optima[rule.floor], point = search.run(rule, lambda done, total: None, hints)
                hints = [point]
            except NoSolventPolicyError:
                optima[rule.floor] = None
                if len(optima) == len(rules) and not hints:
                    raise
        report(len(optima), len(rules))
    ascending = tuple(sorted(optima))
    return Frontier(
        setting=search.setting,
        floors=ascending,
        probability=rule.probability,
        optima=tuple(optima[floor] for floor in ascending),
    )
