"""What safety costs: the best welfare attainable at each solvency floor."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .._errors import NoFairPolicyError, NoSolventPolicyError
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.constraints import CutLimit, Fairness, Solvency, checked_constraints
from .._inputs.designs import Rule
from .._inputs.membership.plan import Plan
from .._inputs.parameters import values_by_key
from .._inputs.setting import Keywords, thread_count
from .._inputs.surprise import Surprise
from .._progress import Progress, reporting
from .._public import public
from .._simulation.calls import MarketOrResult, public_call, setting_of
from .._simulation.examiner import check_columns
from .._simulation.result import Result
from .._simulation.welfare import welfare_columns
from .optimize import Search
from .optimum import Optimum
from .options import SearchOptions

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_FLOORS = (0.0, 0.2, 0.4, 0.6, 0.8)


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Frontier(Result):
    """The best policy at each solvency floor.

    Attributes
    ----------
    floors : tuple of float
        In ascending order.
    probability : float
        The share of paths that may be ruined or touch the floor.
    optima : tuple of Optimum
        One for each floor, or None where the search found no policy.
    """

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
                **values_by_key(optimum.policy),
                **welfare_columns(optimum.welfare),
                "fresh_breach_probability": optimum.validation.breach_probability,
                "solvency_verdict": optimum.solvency_verdict,
                **check_columns(optimum.fairness_check, optimum.cut_check, optimum.stress_checks),
            }
            for optimum in self.optima
        ]
        table = pd.DataFrame(rows, pd.Index(self.floors, name="floor"))
        welfare = table["equivalent_benefit"]
        return table.assign(cost_percent=100 * (1 - welfare / welfare.dropna().iloc[0]))


@public_call
def frontier(
    market: MarketOrResult,
    *,
    floors: Iterable[float] = DEFAULT_FLOORS,
    probability: float = 0.01,
    fairness: Fairness | None = None,
    cuts: CutLimit | None = None,
    stresses: Surprise | Iterable[Surprise] | None = None,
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
) -> Frontier:
    """Find what safety costs, by running `optimize` at several solvency floors on the same paths.

    Parameters
    ----------
    market : Market, str or result
        A market, a name such as "M2", or an earlier result, whose inputs are then the defaults.
    floors : iterable of float, default (0, 0.2, 0.4, 0.6, 0.8)
    probability : float, default 0.01
        The share of paths that may be ruined or touch a floor.
    fairness : Fairness, optional
        A further constraint, at every floor.
    cuts : CutLimit, optional
        A limit on the chance of a cut in the first years.
    stresses : Surprise or several, optional
        Worlds in which the limits on solvency and on cuts must hold too. Welfare and fairness are
        judged in the assumed world alone.
    design, search, bounds, fixed, method, evaluations, margin, shuffle, memory_budget, progress
        See `optimize`.
    gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
        See `Setting`.
    threads : int, optional
        By default, all that this process may use. Results do not depend on it.

    Returns
    -------
    Frontier

    Raises
    ------
    NoSolventPolicyError, NoFairPolicyError
        Only if there is no policy at any floor.

    Examples
    --------
    >>> costs = irsdc.frontier("M2", floors=[0, 0.8], gamma=5, paths=1000, evaluations=15)
    >>> bool(costs.to_frame().cost_percent[0.8] > 0)
    True
    """
    keywords = Keywords(
        gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
    )
    options = SearchOptions(
        design, search, bounds, fixed, method, evaluations, margin, shuffle, memory_budget
    )
    rules = {Solvency(floor, probability) for floor in checks.several("floors", floors)}
    problem = Search(
        setting_of(market, keywords), thread_count(threads), options.checked(), paths is not None
    )
    shared = checked_constraints(None, fairness, cuts, stresses)
    optima: dict[float, Optimum | None] = {}
    hints: list[FloatArray] = []
    with reporting(progress, "frontier") as report:
        # Strictest first: its optimum is solvent at every lower floor, so welfare cannot dip.
        for rule in sorted(rules, key=lambda rule: -rule.floor):
            report(len(optima), len(rules))
            try:
                constraints = shared._replace(solvency=rule)
                optima[rule.floor], point = problem.run(constraints, hints=hints)
                hints = [point]
            except (NoSolventPolicyError, NoFairPolicyError):
                optima[rule.floor] = None
                if len(optima) == len(rules) and not hints:
                    raise
        report(len(optima), len(rules))
    ascending = tuple(sorted(optima))
    return Frontier(
        setting=problem.setting,
        floors=ascending,
        probability=rule.probability,
        optima=tuple(optima[floor] for floor in ascending),
    )
