"""Finding the policy with the highest welfare among those that keep the fund solvent."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypedDict, Unpack

import numpy as np

from .._engine.outputs import plan_rows
from .._engine.paths import PathSet
from .._errors import InputError, NoSolventPolicyError
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.designs.indexation import Solvency, checked_solvency
from .._inputs.markets.market import Market
from .._inputs.setting import Options, Setting, resolve
from .._progress import Progress, Report, reporting
from .._simulation.objective import DEFAULT_MEMORY_BUDGET, checked_budget
from .._simulation.result import percent
from .optimum import Optimum
from .polish import polish
from .space import Space, checked_bounds
from .trials import Trials
from .validation import fresh_paths, hold_out, validate

METHODS = ("robust", "paper")
# An insolvent policy this near the optimum, in the unit cube, shows that the constraint binds.
_BINDING_DISTANCE = 0.01


class SearchKeywords(TypedDict, total=False):
    """The keywords that only a search takes."""

    search: Iterable[str] | None
    bounds: Mapping[str, tuple[float, float]] | None
    fixed: Mapping[str, float] | None
    method: str
    evaluations: int
    memory_budget: float


class SearchOptions(Options, SearchKeywords, total=False):
    """The keywords of a simulation and of a search."""


def optimize(
    market: Market | str,
    *,
    solvency: Solvency | None = None,
    progress: Progress = None,
    **options: Unpack[SearchOptions],
) -> Optimum:
    """Find the best policy by Bayesian optimisation, and validate it on fresh paths.

    solvency: the constraint; by default no simulated path may be ruined.
    search: the parameters to vary, of "pi", "theta" and "a"; by default the first two unless fixed.
    bounds: (low, high) by name; each is (0, 1) by default.
    fixed: the values of the parameters that are not searched; a is 0 by default.
    method: "robust", the default, or "paper" for the paper's recipe as it stands.
    evaluations: of the Bayesian loop, 100 by default. "robust" adds a polish to them.
    progress: None for a bar on a terminal, True, False, or a function of (done, total).

    The other keywords are those of `Objective`. Raises NoSolventPolicyError if it finds none.
    """
    solvency = checked_solvency(solvency)
    with reporting(progress, "optimize") as report:
        optimum, _ = Search(market, **options).run(solvency, report)
    optimum.welfare._warn(stacklevel=2)
    return optimum


def without_search(options: Mapping[str, Any], searching: bool) -> dict[str, Any]:
    """The options less those of a search, which are refused where there is to be none."""
    own = SearchKeywords.__optional_keys__
    if not searching and (unused := sorted(own & options.keys())):
        raise InputError(
            f"{', '.join(unused)} would have no effect: a policy is given, so there is no search"
        )
    return {name: value for name, value in options.items() if name not in own}


class Search:
    """A checked search problem, which can be run under one constraint or several."""

    def __init__(
        self,
        market: Market | str,
        *,
        search: Iterable[str] | None = None,
        bounds: Mapping[str, tuple[float, float]] | None = None,
        fixed: Mapping[str, float] | None = None,
        method: str = "robust",
        evaluations: int = 100,
        memory_budget: float = DEFAULT_MEMORY_BUDGET,
        **options: Unpack[Options],
    ) -> None:
        setting, self.threads = resolve(market, options, SearchOptions)
        self.setting: Setting = hold_out(setting, options.get("paths") is not None)
        self.method = checks.choice("method", method, METHODS)
        self.evaluations = checks.integer("evaluations", evaluations, 1, 1000)
        self.memory_budget = checked_budget(memory_budget)
        self.space = Space(checked_bounds(setting, search, bounds, fixed), method == "robust")

    def run(
        self, solvency: Solvency, report: Report, hints: Sequence[FloatArray] = ()
    ) -> tuple[Optimum, FloatArray]:
        """The optimum, and its point in the unit cube as a hint for a related search."""
        unseen = fresh_paths(self.setting, self.threads)
        # Refuse now, not after the search, a validation that cannot fit.
        plan_rows(self.setting, len(unseen.ids), ["final_ratio"])
        from .bayes import explore

        paths = PathSet(self.setting, self.threads)
        paths.store(self.memory_budget)
        trials = Trials(paths, self.space, solvency, report, self.evaluations)
        explore(trials, self.evaluations, self.setting.seed, self.method)
        if self.method == "robust":
            polish(trials, hints)

        point, best = trials.best.point, trials.best.evaluation
        if not best.solvent:
            raise NoSolventPolicyError(
                f"no solvent policy found: none of the {len(trials.all)} tried has "
                f"{solvency._describe()}. The nearest, {best.policy._describe()}, fails on "
                f"{percent(best.breach_probability)} of paths; lower the floor, allow a higher "
                f"probability or widen the bounds"
            )
        optimum = Optimum(
            setting=self.setting,
            policy=best.policy,
            welfare=best.welfare,
            validation=validate(unseen, best.policy, solvency),
            history=tuple(trial.evaluation for trial in trials.all),
            solvency=solvency,
            method=self.method,
            bounds=self.space.bounds,
            constraint_binds=any(
                np.linalg.norm(trial.point - point) < _BINDING_DISTANCE
                for trial in trials.all
                if not trial.evaluation.solvent
            ),
        )
        return optimum, point
