"""Who is better off in the fund than saving alone."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._engine.outputs import require_room
from .._engine.paths import PathSet
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.constraints import Constraints, CutLimit, Fairness, Solvency, checked_constraints
from .._inputs.designs import Design, Rule
from .._inputs.membership.plan import Plan, pays_level_lump_sums
from .._inputs.savers import GlidePath, Saver, benchmark_name, benchmark_saver, glide_path_saver
from .._inputs.setting import Keywords, Setting, thread_count
from .._inputs.surprise import Surprise
from .._progress import Progress, reporting
from .._search.optimize import Search
from .._search.optimum import Optimum
from .._search.options import SearchOptions
from .._simulation.calls import MarketOrResult, public_call, setting_of
from .._simulation.examiner import Examiner
from .._simulation.fairness import check_fairness
from .._simulation.gains import Equivalents, equivalents_by_path, exact_equivalents, gains_between
from .._simulation.outcomes import FundResult, Outcome, cohort_benefits, survivor_quantiles
from .._simulation.roll import generations_part, pensioners_part, roll_of
from .._simulation.simulate import run_fund, run_saver
from .._simulation.verdicts import Evidence
from .._simulation.welfare import Doubt
from .comparison import Comparison


@public_call
def compare(
    market: MarketOrResult,
    policy: Design | None = None,
    *,
    solvency: Solvency | None = None,
    fairness: Fairness | None = None,
    cuts: CutLimit | None = None,
    stresses: Surprise | Iterable[Surprise] | None = None,
    no_borrowing: bool = False,
    drawdown: bool = False,
    glide_path: GlidePath | None = None,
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
    stresses : Surprise or several, optional
        Worlds in which the limits on solvency and on cuts must hold too. Welfare and fairness are
        judged in the assumed world alone.
    no_borrowing : bool, default False
        Whether to add the life cycle without borrowing, which a real saver can have.
    drawdown : bool, default False
        Whether to add the life cycle of a saver who does not pool mortality. It needs a `Pension`.
    glide_path : GlidePath, optional
        A further benchmark.
    design, search, bounds, fixed, method, evaluations, margin, shuffle, memory_budget, progress
        See `optimize`.
    gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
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
    keywords = Keywords(
        gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
    )
    setting = setting_of(market, keywords)
    options = SearchOptions(
        design, search, bounds, fixed, method, evaluations, margin, shuffle, memory_budget
    )
    constraints = checked_constraints(solvency, fairness, cuts, stresses)
    comparer = Comparer(
        setting,
        thread_count(threads),
        constraints,
        further_benchmarks(no_borrowing, drawdown, glide_path, constraints.fairness, setting.plan),
        options.checked(searching=policy is None),
        paths is not None,
        progress,
        search_behind(market),
    )
    _, comparison = comparer.run(policy)
    Doubt(comparison.setting, comparison.welfare, comparison.unreliable).warn(stacklevel=3)
    return comparison


class Comparer(NamedTuple):
    """The checked arguments of `compare`, for one policy after another."""

    setting: Setting
    threads: int
    constraints: Constraints
    further: Sequence[Saver] = ()
    options: SearchOptions = SearchOptions()
    paths_given: bool = False
    progress: Progress = None
    earlier: Optimum | None = None

    def run(self, policy: Design | None) -> tuple[FundResult, Comparison]:
        """Without a policy, the best is found first."""
        setting, threads, constraints = self.setting, self.threads, self.constraints
        require_room(setting, 3 * setting.paths, ["benefits", "funding_ratio"])
        with reporting(self.progress, "optimize" if policy is None else "compare") as report:
            optimum = self._earlier_search_for(policy)
            if policy is None:
                problem = Search(setting, threads, self.options, self.paths_given)
                optimum, _ = problem.run(constraints, report)
                policy = optimum.policy
            fund = run_fund(setting, threads, policy, constraints.solvency)
            return fund, _compare_fund(fund, threads, self.further, optimum, constraints)

    def _earlier_search_for(self, policy: Design | None) -> Optimum | None:
        """Its validation still stands, unless an argument has been changed."""
        if (found := self.earlier) is None:
            return None
        solved = (found.policy, found.setting, found.solvency, found.fairness, found.cuts)
        return (
            found
            if (*solved, found.stresses) == (policy, self.setting, *self.constraints)
            else None
        )


def search_behind(market: MarketOrResult) -> Optimum | None:
    """The search that an earlier result rests on, where one stands in for the market."""
    if isinstance(market, Comparison):
        return market.optimum
    return market if isinstance(market, Optimum) else None


def further_benchmarks(
    no_borrowing: bool,
    drawdown: bool,
    glide_path: GlidePath | None,
    fairness: Fairness | None,
    plan: Plan,
) -> list[Saver]:
    against = fairness.against if fairness else None
    if isinstance(against, GlidePath):
        if glide_path not in (None, against):
            raise checks.refusal("glide_path", "must be the one that fairness is measured against")
        glide_path = against
    flags = {"no_borrowing": no_borrowing, "drawdown": drawdown}
    savers = [
        benchmark_saver(name, plan, 0.0)
        for name, wanted in flags.items()
        if checks.flag(name, wanted) or against == name
    ]
    return savers + ([] if glide_path is None else [glide_path_saver(glide_path, plan)])


def _compare_fund(
    fund: FundResult,
    threads: int,
    extras: Sequence[Saver],
    optimum: Optimum | None,
    constraints: Constraints,
) -> Comparison:
    setting, fairness, roll = fund.setting, constraints.fairness, roll_of(fund.setting)
    savers = [Saver("dc", fund.policy.pi), Saver("life_cycle"), *extras]
    sides: dict[str, Equivalents] = {}
    evidence: dict[str, Evidence] = {}
    quantiles, first_pensions = {}, {}

    def add(name: str, outcome: Outcome, exact: Equivalents | None = None) -> Equivalents:
        quantiles[name] = survivor_quantiles(outcome.benefits, outcome.ruined, threads)
        if not pays_level_lump_sums(setting.plan):
            first_pensions[name] = survivor_quantiles(
                outcome.first_pensions, outcome.ruined, threads
            )
        found = exact or equivalents_by_path(setting, cohort_benefits(outcome), outcome.ruined)
        # The effects are as large as the benefits, so they are not kept.
        sides[name] = found._replace(
            values=np.where(roll.has_figures, found.values, np.nan),
            errors=np.where(roll.has_figures, found.errors, np.nan),
            effects=None,
        )
        return found

    ours = add("fund", fund)
    for saver in savers:
        exact = exact_equivalents(setting, saver)
        theirs = add(saver.kind, run_saver(setting, threads, saver), exact)
        evidence[saver.kind] = gains_between(setting, ours, theirs, roll)
    check = optimum.fairness_check if optimum else None
    if fairness and not check:
        found = evidence[benchmark_name(fairness.against)]
        check = check_fairness(fairness, found._replace(members=roll.protected))
    cuts, stress_checks = (optimum.cut_check, optimum.stress_checks) if optimum else (None, ())
    if not optimum and (constraints.cuts or constraints.stresses):
        examiner = Examiner(PathSet(setting, threads), constraints._replace(fairness=None))
        limits = examiner.examine(fund.policy)
        cuts, stress_checks = limits.cuts, limits.stress_checks

    def split(
        arrays: dict[str, FloatArray],
    ) -> tuple[dict[str, FloatArray], dict[str, FloatArray] | None]:
        retired = {name: pensioners_part(setting.plan, values) for name, values in arrays.items()}
        return (
            {name: generations_part(setting.plan, values) for name, values in arrays.items()},
            {name: values for name, values in retired.items() if values is not None} or None,
        )

    values, pensioner_values = split({name: side.values for name, side in sides.items()})
    errors, _ = split({name: side.errors for name, side in sides.items()})
    gains, pensioner_gains = split({name: found.gains for name, found in evidence.items()})
    gain_errors, pensioner_errors = split({name: found.errors for name, found in evidence.items()})
    margins, pensioner_margins = split({name: found.margins for name, found in evidence.items()})
    return Comparison(
        cut_check=cuts,
        stress_checks=stress_checks,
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
        gain_margins=margins,
        pensioner_equivalents=pensioner_values,
        pensioner_gains=pensioner_gains,
        pensioner_gain_errors=pensioner_errors,
        pensioner_gain_margins=pensioner_margins,
        fairness_check=check,
        benefit_quantiles=quantiles,
        first_pension_quantiles=first_pensions or None,
        unreliable=tuple(name for name, side in sides.items() if not side.reliable),
        ruin_probabilities={name: side.ruin_probability for name, side in sides.items()},
    )
