"""Everything but the policy that fixes a run's numbers, and the keywords that build it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from numpy.typing import ArrayLike

from .._errors import InputError
from .._machine import available_threads
from .._public import public
from . import checks, limits
from .checks import FloatArray
from .designs import Design, Policy, Rule
from .idle import warn_if_never_wound_up, warn_of_idle_inputs
from .markets import BlackScholes, GivenReturns, Market, Scenarios, as_market
from .membership.ending import last_year
from .membership.headcounts import has_members
from .membership.plan import (
    Plan,
    has_entry_by_path,
    is_plain,
    last_supported_generation,
    simulated_years,
    starts_empty,
)
from .membership.valuation import check_units
from .parameters import parameters_of
from .surprise import NO_SURPRISE, Surprise
from .value import Value, assign, own_class

SCHEMES = ("lognormal", "euler")
SAMPLINGS = ("random", "sobol")
WEIGHTS = ("equal", "stake")
DEFAULT_PATHS = 10_000
DEFAULT_STEPS_PER_YEAR = 12
_DEFAULT_PLAN = Plan()


class Keywords(NamedTuple):
    """The keywords of `Setting`, as a public call received them.

    None has a default here, so the type checker finds every call that has yet to pass a new one on.
    """

    gamma: float
    beta: float
    plan: Plan | None
    paths: int | float | None
    seed: int
    steps_per_year: int | None
    scheme: str | None
    sampling: str
    shocks: ArrayLike | None
    surprise: Surprise | None
    weights: str | None

    def checked(self) -> "Keywords":
        """Each on its own, which is all that can be checked without the market."""
        plan, paths, steps, scheme = self.plan, self.paths, self.steps_per_year, self.scheme
        return Keywords(
            checks.number("gamma", self.gamma, above=0, maximum=1000),
            checks.number("beta", self.beta, above=0),
            None if plan is None else checks.instance("plan", plan, Plan),
            None if paths is None else checks.integer("paths", paths, 1, limits.MAX_PATHS),
            checks.integer("seed", self.seed, 0, limits.MAX_SEED),
            None
            if steps is None
            else checks.integer("steps_per_year", steps, 1, limits.MAX_STEPS_PER_YEAR),
            None if scheme is None else checks.choice("scheme", scheme, SCHEMES),
            checks.choice("sampling", self.sampling, SAMPLINGS),
            None if self.shocks is None else checks.array("shocks", self.shocks),
            None if self.surprise is None else checks.instance("surprise", self.surprise, Surprise),
            None if self.weights is None else checks.choice("weights", self.weights, WEIGHTS),
        )

    def setting(self, market: Market | str) -> "Setting":
        return Setting(
            market,
            gamma=self.gamma,
            beta=self.beta,
            plan=self.plan,
            paths=self.paths,
            seed=self.seed,
            steps_per_year=self.steps_per_year,
            scheme=self.scheme,
            sampling=self.sampling,
            shocks=self.shocks,
            surprise=self.surprise,
            weights=self.weights,
        )


@public
@dataclass(frozen=True, eq=False, repr=False, init=False)
class Setting(Value):
    """The inputs of a run, with every default filled in. Results carry one as `.setting`.

    Every function that simulates takes these keywords.

    Parameters
    ----------
    market : Market or str
        A market, or the name of one of `MARKETS`.
    gamma : float, default 3
        The relative risk aversion of the planner and of every member.
    beta : float, default 0.98
        The planner's yearly discount factor.
    plan : Plan, optional
        Who is in the fund, by default `Plan()`.
    paths : int, optional
        The number of paths. It is 10,000 unless `shocks`, per-path entry accounts or a scenario
        set fix it.
    seed : int, default 0
        With a path's number it fixes that path's shocks, whatever else changes.
    steps_per_year : int, optional
        It is 12, or the frequency of a market made of given returns.
    scheme : {"lognormal", "euler"}, optional
        The step for assets in Black-Scholes, by default "lognormal". Other markets supply simple
        returns, so their step is always "euler".
    sampling : {"random", "sobol"}, default "random"
        Sobol paths are spread more evenly than random ones, and give welfare as precisely from far
        fewer of them. They do best at a power of two, such as 8,192. They need a market that
        numbers alone describe, so not a scenario set, a bootstrap or `shocks`.
    shocks : array_like, optional
        Standard normals of your own for Black-Scholes, with a row for each path and a column for
        each step. Entry accounts and a search's validation still come from the seed.
    surprise : Surprise, optional
        How the world differs from the market and the life table that everyone assumes.
    weights : {"equal", "stake"}, optional
        How the planner weighs the generations. "equal", the paper's way, gives each one vote.
        "stake" weighs each by its headcount and wealth, measures it against what it could have
        saved alone, and counts those already retired. It is the default for a plan with `members`
        or an empty start, whose first generations have unequal stakes.
    """

    market: Market
    gamma: float
    beta: float
    plan: Plan
    paths: int
    seed: int
    steps_per_year: int
    scheme: str
    shocks: FloatArray | None
    sampling: str = "random"
    surprise: Surprise | None = None
    # What was stored before there was a choice has equal weights, whatever its plan.
    weights: str = "equal"

    def __init__(
        self,
        market: Market | str,
        *,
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
    ) -> None:
        given = Keywords(
            gamma,
            beta,
            plan,
            paths,
            seed,
            steps_per_year,
            scheme,
            sampling,
            shocks,
            surprise,
            weights,
        )
        assign(self, **given.checked()._asdict(), market=as_market(market))
        assign(self, plan=self.plan or _DEFAULT_PLAN, steps_per_year=self._frequency())
        assign(self, weights=self.weights or default_weights(self.plan))
        self._check_length()
        self._check_members()
        self._check_shocks()
        self._check_sampling()
        assign(self, scheme=self._scheme(), paths=self._paths())

    def _frequency(self) -> int:
        given = self.steps_per_year
        own = self.market.steps_per_year if isinstance(self.market, GivenReturns) else None
        if own and given and own != given:
            raise checks.refusal("steps_per_year", f"must be the market's own, {own}, got {given}")
        return own or given or DEFAULT_STEPS_PER_YEAR

    def _check_length(self) -> None:
        if total_steps(self) > limits.MAX_STEPS:
            raise InputError(
                f"horizon x steps_per_year must be at most {limits.MAX_STEPS:,}, "
                f"got {total_steps(self):,}"
            )
        if isinstance(self.market, Scenarios):
            years = self.market.stock_returns.shape[1] // self.steps_per_year
            if years < simulated_years(self.plan):
                longest = years - (simulated_years(self.plan) - self.plan.horizon)
                remedy = f" or a horizon of at most {longest}" if longest > 0 else ""
                raise InputError(
                    f"the scenarios are too short: they cover {years} years and the fund runs for "
                    f"{simulated_years(self.plan)}; use a longer set{remedy}",
                    option="horizon",
                )

    def _check_members(self) -> None:
        mortality = surprise_of(self).mortality
        if mortality != 1 and self.plan.pension is None:
            raise checks.refusal(
                "mortality",
                "can surprise only a plan with a Pension, since nobody dies at work; leave it at 1",
            )
        if self.plan.members is not None:
            check_units(self.plan, self.market)
        warn_if_never_wound_up(self.plan, last_year(self.plan, mortality))

    def _scheme(self) -> str:
        if isinstance(self.market, BlackScholes):
            return self.scheme or "lognormal"
        if self.scheme == "lognormal":
            raise checks.refusal(
                "scheme",
                f"must be 'euler' in a {type(self.market).__name__} market, which supplies simple "
                f"returns; got 'lognormal'",
            )
        return "euler"

    def _check_shocks(self) -> None:
        if self.shocks is None:
            return
        if not isinstance(self.market, BlackScholes):
            raise checks.refusal(
                "shocks",
                f"need a BlackScholes market, got {type(self.market).__name__}; pass returns of "
                f"your own as Scenarios",
            )
        if self.shocks.ndim != 2 or self.shocks.shape[1] != total_steps(self):
            raise checks.refusal(
                "shocks",
                f"must have shape (paths, years x steps_per_year) = (paths, {total_steps(self)}), "
                f"got {self.shocks.shape}",
            )

    def _check_sampling(self) -> None:
        if self.sampling == "random":
            return
        if self.shocks is not None:
            raise checks.refusal("sampling", "must be 'random' where you give shocks; got 'sobol'")
        if isinstance(self.market, GivenReturns):
            raise checks.refusal(
                "sampling",
                f"must be 'random' in a {type(self.market).__name__} market, whose returns are "
                f"given and not made from normal shocks; got 'sobol'",
            )

    def _paths(self) -> int:
        counts = {"paths": self.paths} if self.paths else {}
        if self.shocks is not None:
            counts["rows of shocks"] = len(self.shocks)
        if has_entry_by_path(self.plan):
            counts["rows of entry"] = len(self.plan.entry)
        if len(set(counts.values())) > 1:
            found = " and ".join(f"{name} ({count:,})" for name, count in counts.items())
            raise InputError(f"{found} must be equal")
        if not isinstance(self.market, Scenarios):
            return next(iter(counts.values()), DEFAULT_PATHS)
        scenarios = len(self.market.stock_returns)
        count = next(iter(counts.values()), scenarios)
        if count > scenarios:
            raise InputError(f"paths must be at most the {scenarios:,} scenarios, got {count:,}")
        return count


def default_weights(plan: Plan | None) -> str:
    unequal_stakes = plan is not None and (plan.members is not None or starts_empty(plan))
    return "stake" if unequal_stakes else "equal"


def surprise_of(setting: Setting) -> Surprise:
    return setting.surprise or NO_SURPRISE


def total_steps(setting: Setting) -> int:
    return simulated_years(setting.plan) * setting.steps_per_year


def first_full_generation(setting: Setting) -> int:
    """The first to join after t = 0, or the last to retire if the horizon ends before that.

    Where a membership has nobody in that generation, it is the youngest before it that has.
    """
    plan = setting.plan
    generation = min(plan.generations + 1, plan.horizon)
    if plan.members is None or not (present := has_members(plan)[:generation]).any():
        return generation
    return int(present.nonzero()[0][-1]) + 1


def longest_horizon(setting: Setting) -> int:
    """How far the setting reaches. Given returns, shocks and closed populations come to an end."""
    steps = limits.MAX_STEPS if setting.shocks is None else setting.shocks.shape[1]
    if isinstance(setting.market, Scenarios):
        steps = min(steps, setting.market.stock_returns.shape[1])
    plan = setting.plan
    reach = steps // setting.steps_per_year - (simulated_years(plan) - plan.horizon)
    return min(reach, last_supported_generation(plan))


def with_horizon(setting: Setting, horizon: int) -> Setting:
    """The same fund on the same paths, run for a longer or a shorter time."""
    plan, shocks = setting.plan.with_horizon(horizon), setting.shocks
    if shocks is not None:
        shocks = shocks[:, : simulated_years(plan) * setting.steps_per_year]
    return replace(setting, plan=plan, shocks=shocks)


def is_papers_fund(design: Design, plan: Plan) -> bool:
    """Whether members simply hold accounts, so that there are no rights to adjust."""
    return isinstance(design, Policy) and is_plain(plan)


def checked_policy(setting: Setting, policy: object) -> Design:
    if isinstance(policy, Rule):
        values = ", ".join(f"{name}=..." for name in policy.parameters)
        raise checks.refusal("policy", f"is a Rule, which needs its values: pass rule({values})")
    design = checks.instance("policy", policy, Design, " such as Policy(pi, theta)")
    if own_class(design) is Design:
        raise checks.refusal(
            "policy", f"must be one of irsdc's designs, got a {type(design).__name__}"
        )
    warn_of_idle_inputs(setting.market, setting.plan, design)
    for name, declared in parameters_of(design).items():
        if declared.limited_by_steps and getattr(design, name) > setting.steps_per_year:
            raise checks.refusal(
                name,
                f"must be at most steps_per_year, {setting.steps_per_year}, or the adjustment "
                f"overshoots at every step; got {getattr(design, name):g}",
            )
    return design


def thread_count(threads: int | None) -> int:
    if threads is None:
        return available_threads()
    return checks.integer("threads", threads, 1, limits.MAX_THREADS)
