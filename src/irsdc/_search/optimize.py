"""Finding the policy with the highest welfare among those that keep to the constraints."""

import warnings
from collections.abc import Iterable, Mapping, Sequence

from numpy.typing import ArrayLike

from .._engine.outputs import require_room
from .._engine.paths import PathSet
from .._errors import EstimateWarning
from .._inputs.checks import FloatArray
from .._inputs.constraints import Constraints, CutLimit, Fairness, Solvency, checked_constraints
from .._inputs.designs import Rule
from .._inputs.idle import warn_of_idle_inputs
from .._inputs.membership.plan import Plan
from .._inputs.setting import Keywords, Setting, thread_count
from .._inputs.surprise import Surprise
from .._progress import Progress, Report, reporting
from .._simulation.calls import MarketOrResult, public_call, setting_of
from .._simulation.examiner import Examiner
from .._simulation.welfare import Doubt
from .failure import Failure
from .optimum import Optimum
from .options import SearchOptions
from .polish import SAMPLE_MEMORY, binding, polish, survey_of
from .trials import Evaluation, Trials, keeps_limits
from .validation import (
    DIFFERENT_PARTS,
    examine_fresh,
    fresh_long_run,
    fresh_paths,
    hold_out,
    shuffled,
    validation_of,
)


@public_call
def optimize(
    market: MarketOrResult,
    *,
    solvency: Solvency | None = None,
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
) -> Optimum:
    """Find the best policy by Bayesian optimisation, and validate it on fresh paths.

    Parameters
    ----------
    market : Market, str or result
        A market, a name such as "M2", or an earlier result, whose inputs are then the defaults.
    solvency : Solvency, optional
        By default no simulated path may be ruined.
    fairness : Fairness, optional
        A limit on any generation's loss against saving alone.
    cuts : CutLimit, optional
        A limit on the chance of a cut in the first years.
    stresses : Surprise or several, optional
        Worlds in which the limits on solvency and on cuts must hold too. Welfare and fairness are
        judged in the assumed world alone.
    design : str or Rule, default "indexation"
        The kind of policy to look for: the paper's `Policy`, "corridor", "sustainable-increase",
        or a `Rule`, of whose parameters up to six may vary.
    search : iterable of str, optional
        The design's parameters to vary. By default, all but "a", "spread" and those in `fixed`.
    bounds : dict, optional
        The range (low, high) of searched parameters. For `Policy` each is (0, 1) by default.
    fixed : dict, optional
        The values of the parameters that are not searched.
    method : {"robust", "paper"}, default "robust"
        The second is the paper's recipe as it stands.
    evaluations : int, default 100
        The length of the Bayesian loop. The robust method runs it on a share of the paths, and
        adds a local polish that ends on all of them.
    margin : float, default 0
        How many standard errors to stay inside each constraint on the search's own paths. With
        3, the policy found will nearly always keep to them on fresh paths too.
    shuffle : bool, default False
        Whether to shuffle a scenario set, by the seed, before its last quarter is held out.
    memory_budget : float, default 512e6
        See `Objective`.
    progress : bool or callable, optional
        By default a bar shows on a terminal. A function is called with (done, total).
    gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
        See `Setting`.
    threads : int, optional
        By default, all that this process may use. Results do not depend on it.

    Returns
    -------
    Optimum

    Raises
    ------
    NoSolventPolicyError
        If no policy that was tried meets both `solvency` and `cuts`, under every stress too.
    NoFairPolicyError
        If some do, but none of those meets `fairness`.

    Examples
    --------
    >>> best = irsdc.optimize("M1", gamma=5, paths=2000, evaluations=20)
    >>> round(best.policy.pi, 1), best.solvency_verdict
    (0.5, 'met')
    """
    keywords = Keywords(
        gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
    )
    options = SearchOptions(
        design, search, bounds, fixed, method, evaluations, margin, shuffle, memory_budget
    )
    problem = Search(
        setting_of(market, keywords), thread_count(threads), options.checked(), paths is not None
    )
    with reporting(progress, "optimize") as report:
        optimum, _ = problem.run(checked_constraints(solvency, fairness, cuts, stresses), report)
    Doubt(optimum.setting, optimum.welfare).warn(stacklevel=3)
    return optimum


class Search:
    """A checked search problem, which can be run under one set of constraints or several."""

    def __init__(
        self, setting: Setting, threads: int, options: SearchOptions, paths_given: bool = False
    ) -> None:
        self.setting = hold_out(shuffled(setting) if options.shuffle else setting, paths_given)
        self.threads, self.options = threads, options
        self.space = options.space(setting.steps_per_year)
        self._paths = PathSet(self.setting, threads)

    def run(
        self,
        constraints: Constraints,
        report: Report = lambda done, total: None,
        hints: Sequence[FloatArray] = (),
        look_ahead: bool = True,
    ) -> tuple[Optimum, FloatArray]:
        """The optimum, and its point in the unit cube as a hint for a related search."""
        options, unseen = self.options, fresh_paths(self.setting, self.threads)
        # Refuse now, not after the search, a validation that cannot fit.
        require_room(self.setting, len(unseen.ids), ["final_ratio"])
        from .bayes import explore

        safest = self.space.policy(self.space.safest_point())
        warn_of_idle_inputs(self.setting.market, self.setting.plan, safest)
        history: list[Evaluation] = []

        def record(evaluation: Evaluation) -> None:
            history.append(evaluation)
            report(len(history), max(options.evaluations, len(history)))

        trials = Trials(Examiner(self._paths, constraints, options.margin), self.space, record)
        budget, is_robust = options.memory_budget, options.method == "robust"
        trials.examiner.store(budget * (1 - 2 * SAMPLE_MEMORY) if is_robust else budget)
        survey = survey_of(trials, budget, record) if is_robust else trials
        explore(survey, options.evaluations, self.setting.seed, options.method)
        scores = polish(trials, survey, budget, hints) if is_robust else []
        binds = binding(trials, scores) if trials.best.feasible else set()

        point, best = trials.best.point, trials.best.evaluation
        failure = Failure(self.setting, constraints, options.margin, len(history), best)
        if not keeps_limits(best):
            raise failure.error()
        fresh = examine_fresh(unseen, constraints, best)
        if best.broken:
            raise failure._replace(fresh=fresh.fairness).error()
        optimum = Optimum(
            setting=self.setting,
            policy=best.policy,
            welfare=best.welfare,
            validation=validation_of(fresh, self.setting),
            history=tuple(history),
            solvency=constraints.solvency,
            method=options.method,
            bounds=self.space.bounds,
            constraint_binds="solvency" in binds,
            others_binding=tuple(sorted(binds - {"solvency"})),
            fairness=constraints.fairness,
            fairness_check=fresh.fairness,
            cuts=constraints.cuts,
            cut_check=fresh.cuts,
            stress_checks=fresh.stress_checks,
            long_run=fresh_long_run(unseen, best.policy, constraints) if look_ahead else None,
        )
        if optimum.validation.differs_from_search:
            warnings.warn(DIFFERENT_PARTS, EstimateWarning, stacklevel=4)
        return optimum, point
