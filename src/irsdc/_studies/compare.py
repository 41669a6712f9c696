"""Who is better off in the fund than saving alone."""

import math
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._engine.outputs import require_room
from .._engine.paths import PathSet
from .._errors import EstimateWarning
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.constraints import Constraints, CutLimit, Fairness, Solvency, constraints_of
from .._inputs.designs import Design
from .._inputs.membership.plan import Plan, pays_level_lump_sums
from .._inputs.savers import GlidePath, Saver, benchmark_name, glide_path_saver
from .._inputs.setting import Setting
from .._progress import Progress, reporting
from .._search.optimize import Search
from .._search.optimum import Optimum
from .._search.options import search_options
from .._simulation.calls import MarketOrResult, public_call, resolve
from .._simulation.closed_form import has_closed_form, life_cycle_closed_form
from .._simulation.examiner import Examiner
from .._simulation.fairness import check_fairness
from .._simulation.outcomes import FundResult, Outcome, generation_estimates, survivor_quantiles
from .._simulation.simulate import run_fund, run_saver
from .._simulation.welfare import Estimate, standard_error
from .._text.outcomes import welfare_caveat
from .._text.standings import unreliable_note
from .comparison import Comparison


@public_call
def compare(
    market: MarketOrResult,
    policy: Design | None = None,
    *,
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
) -> Comparison:
    """Compare the fund with pure DC at the same stock share, and with Merton's life cycle.

    In Black-Scholes with lognormal steps, the life cycle's certainty equivalents are its closed
    form. Elsewhere they are simulated.

    Parameters
    ----------
    market : Market, str or result
        A market, a name such as "M2", or an earlier result, whose inputs are then the defaults.
    policy : Design, optional
        Without one, the best is found first.
    solvency : Solvency, optional
        By default no path may be ruined.
    fairness : Fairness, optional
        A rule to check the policy against, and to search under. Its benchmark is added.
    cuts : CutLimit, optional
        A limit on the chance of a cut in the first years.
    no_borrowing : bool, default False
        Whether to add the life cycle without borrowing, which a real saver can have.
    glide_path : GlidePath, optional
        A further benchmark.
    design, search, bounds, fixed, method, evaluations, margin, shuffle, memory_budget, progress
        See `optimize`.
    gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks
        See `Setting`.
    threads : int, optional
        By default, all that this process may use. Results do not depend on it.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> comparison = irsdc.compare("M2", irsdc.Policy(pi=0.18, theta=0.03), gamma=10)
    >>> str(comparison.standings["life_cycle"][40])
    'better'
    """
    _, comparison = simulate_and_compare(dict(locals()))
    setting = comparison.setting
    caveat = welfare_caveat(comparison.welfare, setting)
    if message := caveat or unreliable_note(setting, comparison.unreliable):
        warnings.warn(message, EstimateWarning, stacklevel=3)
    return comparison


def simulate_and_compare(arguments: Mapping[str, Any]) -> tuple[FundResult, Comparison]:
    """`arguments` are those of `compare`, of which any but the market may be left out."""
    policy, constraints = arguments.get("policy"), constraints_of(arguments)
    setting, threads = resolve(arguments)
    options = search_options(arguments, searching=policy is None)
    extras = _further_benchmarks(arguments, constraints.fairness, setting.plan)
    require_room(setting, 2 * setting.paths, ["benefits", "funding_ratio"])
    label = "optimize" if policy is None else "compare"
    with reporting(arguments.get("progress"), label) as report:
        if policy is None:
            problem = Search(setting, threads, options, arguments.get("paths") is not None)
            optimum: Optimum | None = problem.run(constraints, report)[0]
        else:
            # An earlier search's validation still stands, unless an argument has been changed.
            optimum = getattr(arguments["market"], "optimum", arguments["market"])
            asked = (policy, setting, *constraints)
            if not (isinstance(optimum, Optimum) and asked == _problem_solved(optimum)):
                optimum = None
        fund = run_fund(
            setting, threads, optimum.policy if optimum else policy, constraints.solvency
        )
        return fund, _compare_fund(fund, threads, extras, optimum, constraints)


def _further_benchmarks(
    arguments: Mapping[str, Any], fairness: Fairness | None, plan: Plan
) -> list[Saver]:
    against, glide_path = fairness.against if fairness else None, arguments.get("glide_path")
    if isinstance(against, GlidePath):
        if glide_path not in (None, against):
            raise checks.refusal("glide_path", "must be the one that fairness is measured against")
        glide_path = against
    wanted = checks.flag("no_borrowing", arguments.get("no_borrowing", False))
    savers = [Saver("no_borrowing")] if wanted or against == "no_borrowing" else []
    return savers + ([] if glide_path is None else [glide_path_saver(glide_path, plan)])


def _problem_solved(optimum: Optimum) -> tuple[object, ...]:
    return optimum.policy, optimum.setting, *constraints_of(vars(optimum))


def _compare_fund(
    fund: FundResult,
    threads: int,
    extras: list[Saver],
    optimum: Optimum | None,
    constraints: Constraints,
) -> Comparison:
    setting, fairness = fund.setting, constraints.fairness
    savers = [Saver("dc", fund.policy.pi), Saver("life_cycle"), *extras]
    values, errors, unreliable = {}, {}, []
    gain_errors, quantiles, first_pensions, ruin = {}, {}, {}, {}

    own_estimates = list(generation_estimates(fund))

    def add(name: str, outcome: Outcome) -> None:
        quantiles[name] = survivor_quantiles(outcome.benefits, outcome.ruined)
        if not pays_level_lump_sums(setting.plan):
            first_pensions[name] = survivor_quantiles(outcome.first_pensions, outcome.ruined)
        ruin[name] = outcome.welfare.ruin_probability
        if name == "life_cycle" and has_closed_form(setting):
            values[name] = life_cycle_closed_form(setting)
            errors[name] = np.zeros(setting.plan.horizon)
            gain_errors[name] = errors["fund"] / values["fund"]
            return
        estimates = own_estimates if outcome is fund else generation_estimates(outcome)
        rows = [
            (
                theirs.value,
                theirs.standard_error,
                0 if ours is theirs else _paired_error(setting, ours, theirs),
                theirs.reliable or outcome.ruined.all(),
            )
            for ours, theirs in zip(own_estimates, estimates, strict=True)
        ]
        values[name], errors[name], gain_errors[name], reliable = np.array(rows).T
        if not reliable.all():
            unreliable.append(name)

    add("fund", fund)
    for saver in savers:
        add(saver.kind, run_saver(setting, threads, saver))
    ratios = {saver.kind: values["fund"] / values[saver.kind] for saver in savers}
    gains: dict[str, FloatArray] = {name: 100 * (ratio - 1) for name, ratio in ratios.items()}
    gain_errors = {name: 100 * ratio * gain_errors[name] for name, ratio in ratios.items()}
    check = optimum.fairness_check if optimum else None
    if fairness and not check:
        name = benchmark_name(fairness.against)
        check = check_fairness(fairness, setting.plan, gains[name], gain_errors[name])
    cuts = optimum.cut_check if optimum else None
    if constraints.cuts and not cuts:
        examiner = Examiner(PathSet(setting, threads), constraints._replace(fairness=None))
        cuts = examiner.examine(fund.policy).cuts
    return Comparison(
        cut_check=cuts,
        setting=setting,
        policy=fund.policy,
        glide_path=savers[-1].glide_path,
        welfare=fund.welfare,
        solvency_check=fund.solvency_check,
        optimum=optimum,
        certainty_equivalents=values,
        standard_errors=errors,
        gains=gains,
        gain_errors=gain_errors,
        fairness_check=check,
        benefit_quantiles=quantiles,
        first_pension_quantiles=first_pensions or None,
        unreliable=tuple(unreliable),
        ruin_probabilities=ruin,
    )


def _paired_error(setting: Setting, ours: Estimate, theirs: Estimate) -> float:
    """The standard error of a log ratio of certainty equivalents that share their paths."""
    if min(ours.survivors, theirs.survivors) < 2:
        return math.nan
    return float(standard_error(setting, ours.effects - theirs.effects, len(ours.effects)))
