"""How a policy fares, and where the best one lies, if mu or the risk aversion is not as assumed."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from .._analysis.long_run import LongRun
from .._engine.paths import PathSet
from .._errors import InputError
from .._inputs import limits
from .._inputs.checks import FloatArray
from .._inputs.constraints import Constraints
from .._inputs.designs import Design, kind_of, searched_by_default
from .._inputs.markets import Bootstrap, GivenReturns, Market
from .._inputs.parameters import values_by_key, values_of
from .._inputs.savers import GlidePath
from .._inputs.setting import Setting
from .._search.polish import best_nearby
from .._search.space import Space, checked_bounds
from .._search.trials import Evaluation, keeps_limits
from .._simulation.examiner import Examiner
from .._simulation.gains import simulated_equivalents
from .._simulation.objective import DEFAULT_MEMORY_BUDGET
from .._simulation.solvency import Judgement
from .._simulation.verdicts import Conclusion, Contender, too_often_ruined
from .._studies.comparison import Comparison
from .conclusion import against_benchmark, long_paths
from .worlds import World

if TYPE_CHECKING:
    import pandas as pd

# Where mu comes without a standard error, it gets that of a history this long.
_ASSUMED_YEARS = 100
_AVERSION_FACTOR = 1.5
# The searches take few paths, and half as many with pensions, which are slower to simulate.
_SEARCH_PATHS = 2048

Change: TypeAlias = Literal["none", "mu lower", "mu higher", "gamma lower", "gamma higher"]


class MuError(NamedTuple):
    """A standard error of mu. `years` is the length of history assumed, where no file gave one."""

    value: float
    years: float | None


class Best(NamedTuple):
    """The best policy of a design. Where none is fair, it is the one that comes nearest."""

    policy: Design
    # The percentage by which its welfare up to the horizon is above that of the policy in hand.
    # It is NaN if either is too often ruined.
    gain: float
    is_fair: bool = True
    # A search sees only the horizon and the survivors, so it may end at a policy that is not.
    is_safe: bool = True


class Case(NamedTuple):
    """One policy under one change of assumptions."""

    setting: Setting
    conclusion: Conclusion
    # The equivalent benefit over the long run.
    welfare: float
    solvency: Judgement
    # It is None if no policy keeps to the rules on solvency and on cuts.
    best: Best | None

    @property
    def contender(self) -> Contender:
        return Contender(self.welfare, self.conclusion.ruin.ours, self.solvency.verdict)


def cases_frame(cases: Mapping[Change, Case]) -> "pd.DataFrame":
    import pandas as pd

    rows = []
    for change, case in cases.items():
        found = case.conclusion
        row: dict[str, object] = {
            "change": change,
            "mu": case.setting.market.mu,
            "gamma": case.setting.gamma,
            "answer": found.answer,
            "overall_gain_percent": found.overall_gain if found.is_measured else math.nan,
            "least_gain_percent": found.worst_off.gain if found.worst_off else math.nan,
            "breach_probability": case.solvency.share,
            "long_run_ruin_probability": found.ruin.ours,
        }
        if (best := case.best) and best.is_safe:
            row |= {f"best_{key}": value for key, value in values_by_key(best.policy).items()}
            row |= {"best_gain_percent": best.gain, "best_is_fair": best.is_fair}
        rows.append(row)
    return pd.DataFrame(rows)


def sure_amount(gamma: float, low: float, high: float) -> float:
    """What an even chance of two amounts is worth at this risk aversion."""
    exponent = 1 - gamma or 1e-6
    return float(low * ((1 + (high / low) ** exponent) / 2) ** (1 / exponent))


def mu_error(market: Market) -> MuError:
    for source in market.sources:
        if source.mu_standard_error is not None:
            return MuError(source.mu_standard_error, None)
    years: float = _ASSUMED_YEARS
    if isinstance(market, Bootstrap):
        years = market.stock_returns.size / market.steps_per_year
    return MuError(market.sigma / math.sqrt(years), years)


def shifted(market: Market, change: float) -> Market:
    """The market with its drift raised: in the returns, and in what the fund's rules assume."""
    changes: dict[str, Any] = {"mu": market.mu + change}
    if isinstance(market, GivenReturns):
        factor = math.exp(change / market.steps_per_year)
        changes["stock_returns"] = (1 + market.stock_returns) * factor - 1
    return replace(market, **changes)


class Sensitivity:
    """Varies one setting. Policies of one design share their searches."""

    def __init__(self, world: World, constraints: Constraints, margin: float) -> None:
        self._world, setting = world, world.setting
        self._setting, self._threads, self._constraints = setting, world.threads, constraints
        self.search_paths = min(setting.paths, _SEARCH_PATHS // (2 if setting.plan.pension else 1))
        self._searched = PathSet(setting, world.threads, range(self.search_paths))
        self._searched.store(DEFAULT_MEMORY_BUDGET)
        # Fewer paths have larger errors. This keeps the search as far inside each limit as before.
        self._margin = margin * math.sqrt(self.search_paths / setting.paths)
        self._found: dict[tuple[Change, str], tuple[Evaluation, bool]] = {}
        self._last_answers: dict[str, list[FloatArray]] = {}

    def cases(self, comparison: Comparison, later: LongRun) -> Mapping[Change, Case | InputError]:
        """A change that takes the model out of its range gives the error that says so."""
        setting, policy, judged = self._setting, comparison.policy, comparison.solvency_judgement
        space = _space(comparison)
        if comparison.optimum:
            is_safe = not too_often_ruined(later.welfare.ruin_probability)
            best: Best | None = Best(policy, 0.0, is_safe=is_safe)
        else:
            best = self._best("none", setting, policy, space)
        cases: dict[Change, Case | InputError] = {"none": _case(later, judged, best)}
        change: Change
        for change in ("mu lower", "mu higher", "gamma lower", "gamma higher"):
            try:
                cases[change] = self._changed(change, policy, later.against, space)
            except InputError as error:
                cases[change] = error
        return cases

    def _changed(
        self, change: Change, policy: Design, against: str | GlidePath, space: Space
    ) -> Case:
        setting, sign = self._setting, 1 if change.endswith("higher") else -1
        if change.startswith("mu"):
            market = shifted(setting.market, sign * mu_error(setting.market).value)
            setting = replace(setting, market=market)
        else:
            setting = replace(setting, gamma=setting.gamma * _AVERSION_FACTOR**sign)
        world, rule = self._world.varied(setting), self._constraints.solvency
        later, check = (
            world.long_run(policy, against),
            world.examine(policy, Constraints(rule)).solvency,
        )
        judged = Judgement(rule, check.breach_probability, setting.paths)
        return _case(later, judged, self._best(change, setting, policy, space))

    def _best(self, change: Change, setting: Setting, policy: Design, space: Space) -> Best | None:
        paths = self._searched.under(setting)
        if (key := (change, repr(space))) not in self._found:
            self._found[key] = self._search(paths, space)
        best, is_safe = self._found[key]
        if not keeps_limits(best):
            return None
        own = Examiner(paths, Constraints(self._constraints.solvency)).examine(policy).welfare
        gain = 100 * (best.welfare.equivalent_benefit / own.equivalent_benefit - 1)
        return Best(best.policy, gain, not best.broken, is_safe)

    def _search(self, paths: PathSet, space: Space) -> tuple[Evaluation, bool]:
        """The policy at which a short search ends, and whether it lasts the long run."""
        known = self._last_answers.get(repr(space), [])
        found = best_nearby(paths, space, self._constraints, self._margin, known)
        best, self._last_answers[repr(space)] = found.evaluation, [found.point]
        far = PathSet(long_paths(paths.setting, self._threads).setting, self._threads, paths.ids)
        return best, not too_often_ruined(simulated_equivalents(far, best.policy).ruin_probability)


def _case(later: LongRun, judged: Judgement, best: Best | None) -> Case:
    welfare = later.welfare.equivalent_benefit
    if best and (not best.is_safe or too_often_ruined(later.welfare.ruin_probability)):
        best = best._replace(gain=math.nan)
    return Case(later.setting, against_benchmark(later), welfare, judged, best)


def _space(comparison: Comparison) -> Space:
    """The policies that were searched, or else those that a search would try by default."""
    policy, kind = comparison.policy, kind_of(comparison.policy)
    if comparison.optimum:
        return Space(kind, comparison.optimum.bounds, stretched=True)
    searched = searched_by_default(kind)[: limits.MAX_SEARCHED_PARAMETERS]
    held = {name: value for name, value in values_of(policy).items() if name not in searched}
    bounds = checked_bounds(kind, None, None, held, comparison.setting.steps_per_year)
    return Space(kind, bounds, stretched=True)
