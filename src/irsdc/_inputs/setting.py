"""Everything but the policy that fixes a run's numbers, and the keywords that build it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypedDict

from numpy.typing import ArrayLike

from .._errors import InputError
from .._machine import available_threads
from . import checks, limits
from .checks import FloatArray
from .designs.indexation import Policy
from .markets.given_returns import GivenReturns, Scenarios
from .markets.market import BlackScholes, Market, as_market
from .membership.plan import Plan
from .value import Value, assign

SCHEMES = ("lognormal", "euler")
DEFAULT_PATHS = 10_000


class SharedOptions(TypedDict, total=False):
    """The keywords that every simulation takes and that a sweep does not vary."""

    beta: float
    plan: Plan | None
    paths: int | float | None
    seed: int
    steps_per_year: int | None
    scheme: str | None
    threads: int | None


class Options(SharedOptions, total=False):
    """The keywords that every simulation takes: those of `Setting`, and `threads`."""

    gamma: float
    shocks: ArrayLike | None


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Setting(Value):
    """The inputs of a run, with every default resolved. Results carry one as `.setting`.

    gamma: relative risk aversion, of the planner and of every member.
    beta: the planner's yearly discount factor.
    paths: 10,000, unless `shocks`, per-path entry accounts or a scenario set fix the number.
    seed: with the path's number it fixes a path's shocks, whatever else changes.
    steps_per_year: 12, or the frequency of a market made of given returns.
    scheme: "lognormal" or "euler" in Black-Scholes. Other markets supply simple returns, so their
        step is always "euler".
    shocks: standard normals for Black-Scholes, shape (paths, horizon × steps_per_year).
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
        shocks: ArrayLike | None = None,
    ) -> None:
        assign(
            self,
            market=as_market(market),
            gamma=checks.number("gamma", gamma, above=0, maximum=1000),
            beta=checks.number("beta", beta, above=0),
            plan=_DEFAULT_PLAN if plan is None else checks.instance("plan", plan, Plan),
            seed=checks.integer("seed", seed, 0, limits.MAX_SEED),
        )
        assign(self, steps_per_year=self._checked_frequency(steps_per_year))
        self._check_length()
        assign(self, scheme=self._checked_scheme(scheme), shocks=self._checked_shocks(shocks))
        assign(self, paths=self._checked_paths(paths))

    @property
    def _steps(self) -> int:
        return self.plan.horizon * self.steps_per_year

    def _checked_frequency(self, steps_per_year: int | None) -> int:
        own = self.market.steps_per_year if isinstance(self.market, GivenReturns) else None
        if steps_per_year is None:
            return own or 12
        frequency = checks.integer("steps_per_year", steps_per_year, 1, limits.MAX_STEPS_PER_YEAR)
        if own not in (None, frequency):
            raise InputError(f"steps_per_year must be the market's own, {own}, got {frequency}")
        return frequency

    def _check_length(self) -> None:
        if self._steps > limits.MAX_STEPS:
            raise InputError(
                f"horizon x steps_per_year must be at most {limits.MAX_STEPS:,}, "
                f"got {self._steps:,}"
            )
        if isinstance(self.market, Scenarios):
            years = self.market.stock_returns.shape[1] // self.steps_per_year
            if years < self.plan.horizon:
                raise InputError(
                    f"the scenarios are too short: they cover {years} years and the horizon is "
                    f"{self.plan.horizon}; use a longer set or a shorter horizon"
                )

    def _checked_scheme(self, scheme: str | None) -> str:
        if isinstance(self.market, BlackScholes):
            return checks.choice("scheme", "lognormal" if scheme is None else scheme, SCHEMES)
        name = f"scheme in a {type(self.market).__name__} market, which supplies simple returns,"
        return checks.choice(name, "euler" if scheme is None else scheme, ["euler"])

    def _checked_shocks(self, shocks: ArrayLike | None) -> FloatArray | None:
        if shocks is None:
            return None
        if not isinstance(self.market, BlackScholes):
            raise InputError(
                f"shocks need a BlackScholes market, got {type(self.market).__name__}; "
                f"pass returns of your own as Scenarios"
            )
        values = checks.array("shocks", shocks)
        if values.ndim != 2 or values.shape[1] != self._steps:
            raise InputError(
                f"shocks must have shape (paths, horizon x steps_per_year) = "
                f"(paths, {self._steps}), got {values.shape}"
            )
        return values

    def _checked_paths(self, paths: int | float | None) -> int:
        counts = {}
        if paths is not None:
            counts["paths"] = checks.integer("paths", paths, 1, limits.MAX_PATHS)
        if self.shocks is not None:
            counts["rows of shocks"] = len(self.shocks)
        if self.plan._has_entry_by_path:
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

    def _check_policy(self, policy: object) -> Policy:
        checked = checks.instance("policy", policy, Policy)
        if checked.theta > self.steps_per_year:
            raise InputError(
                f"theta must be at most steps_per_year, {self.steps_per_year}, or the adjustment "
                f"overshoots at every step; got {checked.theta:g}"
            )
        return checked

    def _describe(self) -> dict[str, str]:
        """The inputs in words, by heading."""
        source = "given shocks, " if self.shocks is not None else ""
        return {
            "Market": self.market._describe(),
            "Plan": self.plan._describe(),
            "Preferences": f"gamma {self.gamma:g}, beta {self.beta:g}",
            "Simulation": f"{self.paths:,} paths, {source}seed {self.seed}, "
            f"{self.steps_per_year} {self.scheme} step{'s' * (self.steps_per_year > 1)} a year",
        }


_DEFAULT_PLAN = Plan()


def resolve(
    market: Market | str, options: Mapping[str, Any], accepted: Any = Options
) -> tuple[Setting, int]:
    """The setting and the thread count that keywords stand for, if `accepted` lists them all."""
    keywords: dict[str, Any] = dict(options)
    for name in keywords.keys() - accepted.__optional_keys__:
        checks.choice("a keyword", name, sorted(accepted.__optional_keys__))
    threads = thread_count(keywords.pop("threads", None))
    return Setting(market, **keywords), threads


def thread_count(threads: int | None) -> int:
    if threads is None:
        return available_threads()
    return checks.integer("threads", threads, 1, limits.MAX_THREADS)
