"""The plan: who is in the fund, for how long, and what they bring."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..._errors import InputError
from ..._public import public
from .. import checks, limits
from ..checks import FloatArray, IntArray
from ..glide_path import check_goes_by_age
from ..value import Value, assign
from .closure import Closure
from .life_table import survival_from
from .members import Membership
from .pay import Pay, plan_rate
from .pension import Pension
from .population import DEFAULT_ENTRY_AGE, Population, known_headcounts, over_years

ENTRY_RULES = ("life-cycle", "risk-free", "empty")
DEFAULT_GENERATIONS = 40
_PAID_ONCE = np.ones(1)


@public
@dataclass(frozen=True, eq=False, repr=False, init=False)
class Plan(Value):
    """Who is in the fund, for how long, and what they bring.

    Parameters
    ----------
    generations : int, default 40
        The number of generations at work at one time, which is the length of a career.
    horizon : int, default 80
        The number of generations that are judged. Generation i retires at t = i.
    contribution : float, default 1
        What each member pays at the start of each year.
    initial_funding_ratio : float, default 1
        Assets over liabilities at t = 0.
    entry : str or array_like, default "life-cycle"
        The accounts held at t = 0: "life-cycle", "risk-free", "empty", or amounts by years of
        service, of shape (generations,) or (paths, generations). With a pension the amounts may go
        on with the capital of a pensioner of each age; otherwise those retired have none.
    population : Population or array_like, optional
        Working cohorts' sizes, of shape (horizon, generations). With a pension it needs more rows,
        until the last generation has died. Without it all cohorts are the same size.
    entry_age : int, optional
        The age at which members join: the population's, or else 25. They retire `generations` years
        later, so give `retirement_age` too if that is to stay at 65.
    pay : Pay, optional
        How contributions grow, and what share of pay they are. Without it they are level.
    inflation : float, default 0
        The yearly rise in prices, continuously compounded. Pensions are judged net of it.
    pension : Pension, optional
        A pension for life. Without it each generation takes a lump sum.
    members : Membership, optional
        A scheme's own members and money, in place of `contribution`, `entry` and `population`. It
        needs a `pension`, and a `pay` with a contribution rate.
    retirement_age : int, optional
        Another way to give `generations`, which then is this less `entry_age`. Leave that at its
        default.
    closure : Closure, optional
        When the scheme closes. It cuts `horizon` to the last generation that joins, but never
        lengthens it, and a run warns if it is shorter.

    Examples
    --------
    >>> irsdc.Plan(contribution=3000, initial_funding_ratio=0.9).horizon
    80
    """

    generations: int
    horizon: int
    contribution: float
    initial_funding_ratio: float
    entry: str | FloatArray
    population: Population | None
    entry_age: int
    pay: Pay | None = None
    inflation: float = 0.0
    pension: Pension | None = None
    members: Membership | None = None
    closure: Closure | None = None

    def __init__(
        self,
        generations: int = DEFAULT_GENERATIONS,
        horizon: int = 80,
        contribution: float = 1.0,
        initial_funding_ratio: float = 1.0,
        entry: str | ArrayLike = "life-cycle",
        population: Population | ArrayLike | None = None,
        entry_age: int | None = None,
        pay: Pay | None = None,
        inflation: float = 0.0,
        pension: Pension | None = None,
        members: Membership | None = None,
        retirement_age: int | None = None,
        closure: Closure | None = None,
    ) -> None:
        assign(
            self,
            generations=checks.integer("generations", generations, 1, limits.MAX_GENERATIONS),
            horizon=checks.integer("horizon", horizon, 1, limits.MAX_HORIZON),
            contribution=checks.number(
                "contribution",
                contribution,
                minimum=1 / limits.MAX_AMOUNT,
                maximum=limits.MAX_AMOUNT,
            ),
            initial_funding_ratio=checks.number(
                "initial_funding_ratio", initial_funding_ratio, above=0, maximum=limits.MAX_AMOUNT
            ),
            pay=pay if pay is None else checks.instance("pay", pay, Pay),
            inflation=plan_rate("inflation", inflation),
            pension=pension if pension is None else checks.instance("pension", pension, Pension),
            members=members if members is None else checks.instance("members", members, Membership),
            closure=closure if closure is None else checks.instance("closure", closure, Closure),
        )
        checks.warn_if_percent("initial_funding_ratio", self.initial_funding_ratio)
        if entry_age is None:
            entry_age = getattr(population, "entry_age", DEFAULT_ENTRY_AGE)
        assign(self, entry_age=checks.integer("entry_age", entry_age, 0, limits.MAX_AGE))
        if retirement_age is not None:
            assign(self, generations=self._career_until(retirement_age))
        assign(self, horizon=int(min(self.horizon, last_entry(self) + self.generations)))
        self._check_pension()
        self._check_pay()
        self._check_closure()
        if self.members is not None:
            self._check_replaced_by_members(entry, population)
            self._check_members(self.members)
        assign(
            self, entry=self._checked_entry(entry), population=self._checked_population(population)
        )

    @property
    def retirement_age(self) -> int:
        """The age at which the first pension, or the lump sum, is paid."""
        return self.entry_age + self.generations

    def with_horizon(self, horizon: int) -> "Plan":
        """The same plan, judged over more generations or fewer.

        A population goes on through the rest of its table, and then by its own rule, `extend`.
        A closed scheme goes no further than its last generation.

        Parameters
        ----------
        horizon : int

        Returns
        -------
        Plan
        """
        horizon = checks.integer("horizon", horizon, 1, limits.MAX_HORIZON)
        years = simulated_years(self) + horizon - self.horizon
        population = None if self.population is None else over_years(self.population, years)
        return replace(self, horizon=horizon, population=population)

    def _career_until(self, retirement_age: int) -> int:
        age = checks.integer("retirement_age", retirement_age, self.entry_age + 1, limits.MAX_AGE)
        if self.generations not in (DEFAULT_GENERATIONS, age - self.entry_age):
            raise checks.refusal(
                "retirement_age",
                f"of {age} means generations={age - self.entry_age}, but generations is "
                f"{self.generations}; give only one of them",
            )
        return age - self.entry_age

    def _check_closure(self) -> None:
        if self.closure is None or self.closure.wind_up is None:
            return
        last_payment = self.closure.last_entry + self.generations + len(survival(self)) - 1
        if self.closure.wind_up > last_payment:
            raise checks.refusal(
                "wind_up",
                f"must be at most {last_payment}, when the last member is paid, or the assets "
                f"would be left to nobody; got {self.closure.wind_up}",
            )

    def _check_replaced_by_members(self, entry: object, population: object) -> None:
        given = {
            "contribution": self.contribution != 1,
            "entry": not (isinstance(entry, str) and entry == "life-cycle"),
            "population": population is not None,
        }
        for name in filter(given.get, given):
            raise checks.refusal(
                name, "cannot be given with members, whose own figures take its place; leave it out"
            )

    def _check_members(self, members: Membership) -> None:
        if self.pension is None:
            raise checks.refusal("members", "hold pensions, so the plan needs pension=Pension()")
        if contribution_rate(self) is None:
            raise checks.refusal(
                "members",
                "pay a share of their pay, so the plan needs a Pay with a contribution_rate",
            )
        if members.assets is None and self.pension.discount_rate is None:
            raise checks.refusal(
                "assets",
                "must be given with the members, since the value of their rights depends on the "
                "policy; or give a discount_rate and an initial_funding_ratio",
            )
        if members.assets is not None and self.initial_funding_ratio != 1:
            raise checks.refusal(
                "initial_funding_ratio",
                "cannot be given where the members have assets, which fix it; leave one out",
            )
        if (
            members.entrant_pay is None
            and not members.pay[members.ages < self.retirement_age].any()
        ):
            raise checks.refusal(
                "entrant_pay",
                f"must be given with the members, since nobody under {self.retirement_age} is at "
                f"work; welfare is stated for an entrant, even where none joins",
            )

    def _check_pension(self) -> None:
        if self.pension is None:
            return
        table, age = self.pension.table, self.retirement_age
        if not table.first_age <= age <= table.last_age:
            raise checks.refusal(
                "table",
                f"must cover the age of retirement, entry_age + generations = {age}, got ages "
                f"{table.first_age} to {table.last_age}; use another table or change that age",
            )
        if self.pension.derisking is not None:
            check_goes_by_age("derisking", self.pension.derisking, self.entry_age, table.last_age)
        self._check_by_service("accrual", self.pension.accrual)
        if self.pension.accrual is not None and contribution_rate(self) is None:
            raise checks.refusal(
                "accrual", "is a share of pay, so the plan needs a Pay with a contribution_rate"
            )

    def _check_pay(self) -> None:
        if self.pay is None:
            return
        self._check_by_service("scale", self.pay.scale)
        years = max(simulated_years(self), self.generations)
        if abs(self.pay.growth) * years > limits.MAX_LOG_PAY_GROWTH:
            raise checks.refusal(
                "growth",
                f"must be at most {limits.MAX_LOG_PAY_GROWTH / years:.3g} in size, or pay leaves "
                f"the range of floating-point numbers in {years:,} years; got {self.pay.growth:g}",
            )

    def _check_by_service(self, name: str, values: object) -> None:
        if isinstance(values, np.ndarray) and values.shape != (self.generations,):
            raise checks.refusal(
                name,
                f"must have shape ({self.generations},), one value for each year of service, "
                f"got {values.shape}",
            )

    def _checked_entry(self, entry: str | ArrayLike) -> str | FloatArray:
        if isinstance(entry, str):
            return checks.choice("entry", entry, ENTRY_RULES)
        accounts = checks.array("entry", entry, minimum=0, maximum=limits.MAX_AMOUNT)
        ages = self.generations + (0 if self.pension is None else len(survival(self)))
        if accounts.ndim not in (1, 2) or accounts.shape[-1] not in (self.generations, ages):
            retired = "" if self.pension is None else f", or {ages} with the pensioners' capital"
            raise InputError(
                f"entry must have shape ({self.generations},) or (paths, {self.generations}), "
                f"one account for each year of service{retired}, got {accounts.shape}"
            )
        return accounts

    def _checked_population(self, population: Population | ArrayLike | None) -> Population | None:
        if population is None:
            return None
        if not isinstance(population, Population):
            population = Population(population, self.entry_age)
        if self.closure is not None and len(population.headcounts) > simulated_years(self):
            population = over_years(population, simulated_years(self))
        (covered, cohorts), years = population.headcounts.shape, simulated_years(self)
        if self.pension is not None and (covered < years or cohorts != self.generations):
            longest = covered - (years - self.horizon)
            remedy = f" or a horizon of at most {longest}" if 0 < longest < self.horizon else ""
            raise checks.refusal(
                "population",
                f"must cover {self.generations} cohorts for {years} years, until the last pension "
                f"is paid, got {cohorts} for {covered}; use a population that does{remedy}",
            )
        if self.pension is None and (covered, cohorts) != (self.horizon, self.generations):
            raise InputError(
                f"population must have shape (horizon, generations) = "
                f"({self.horizon}, {self.generations}), got {population.headcounts.shape}"
            )
        if population.entry_age != self.entry_age:
            raise InputError(
                f"entry_age must be the population's, {population.entry_age}, got {self.entry_age}"
            )
        return population


def simulated_years(plan: Plan) -> int:
    """How long the fund runs: until the last generation that is judged has been paid."""
    return plan.horizon + len(survival(plan)) - 1


def survival(plan: Plan) -> FloatArray:
    """The chance of drawing each pension, from the first. A lump sum is a single one."""
    if plan.pension is None:
        return _PAID_ONCE
    return survival_from(plan.pension.table, plan.retirement_age)


def last_entry(plan: Plan) -> float:
    """The last t at which a cohort joins. This and the next two are infinite if there is none."""
    return math.inf if plan.closure is None else plan.closure.last_entry


def last_contribution(plan: Plan) -> float:
    if plan.closure is None or plan.closure.last_contribution is None:
        return math.inf
    return plan.closure.last_contribution


def wind_up(plan: Plan) -> float:
    """The design is `Corridor(pi, 1, 1)` in every year that ends at or after this t."""
    if plan.closure is None or plan.closure.wind_up is None:
        return last_entry(plan) + plan.generations
    return plan.closure.wind_up


def pay_growth(plan: Plan) -> float:
    return 0.0 if plan.pay is None else plan.pay.growth


def pay_scale(plan: Plan) -> FloatArray:
    if plan.pay is None or plan.pay.scale is None:
        return np.ones(plan.generations)
    return plan.pay.scale


def contribution_rate(plan: Plan) -> float | None:
    return None if plan.pay is None else plan.pay.contribution_rate


def start_year(plan: Plan) -> int | None:
    """The calendar year of t = 0, if the plan's population gives it."""
    return None if plan.population is None else plan.population.start_year


def years_from(plan: Plan, first: int, count: int) -> IntArray:
    """`count` years from t = `first` on, as calendar years where those are known."""
    return (start_year(plan) or 0) + first + np.arange(count)


def is_plain(plan: Plan) -> bool:
    """Whether the plan, like the paper's, says nothing of pay, inflation, pensions or closing."""
    return not (plan.pay or plan.inflation or plan.pension or plan.closure)


def pays_level_lump_sums(plan: Plan) -> bool:
    """Whether this is the paper's plan: one payment, out of contributions that never change."""
    level = plan.pay is None or (plan.pay.growth == 0 and bool((pay_scale(plan) == 1).all()))
    return plan.pension is None and plan.closure is None and level


def last_supported_generation(plan: Plan) -> int:
    """The longest horizon for which `with_horizon` has members at work until the last payment.

    A scheme that closes reaches its last generation, and no further.
    """
    if plan.closure is not None:
        return min(plan.closure.last_entry + plan.generations, limits.MAX_HORIZON)
    if plan.members is not None and not _takes_entrants(plan, plan.members):
        return max(plan.generations, plan.horizon)
    if plan.population is None or plan.population.extend == "constant":
        return limits.MAX_HORIZON
    counts = known_headcounts(plan.population)
    if counts[-1, 0]:
        return limits.MAX_HORIZON
    years = len(counts) + plan.generations - 1 - int(np.flatnonzero(counts[-1])[0])
    return years - (len(survival(plan)) - 1)


def _takes_entrants(plan: Plan, members: Membership) -> bool:
    if members.entrants is None:
        return bool(members.ages[0] < plan.retirement_age)
    return members.entrants > 0


def starts_empty(plan: Plan) -> bool:
    return isinstance(plan.entry, str) and plan.entry == "empty"


def opens_without_accounts(plan: Plan) -> bool:
    if plan.members is not None:
        return not plan.members.pensions.any()
    if isinstance(plan.entry, str):
        return starts_empty(plan) or plan.generations == 1
    return not plan.entry.any()


def opening_surplus_share(plan: Plan) -> float:
    """The assets at t = 0 beyond the members' capital, as a share of that capital.

    A scheme that owes nothing has none. Nor has a membership, whose capital is all the assets.
    """
    if plan.members is not None or opens_without_accounts(plan):
        return 0.0
    return plan.initial_funding_ratio - 1


def enters_from_life_cycle(plan: Plan) -> bool:
    return plan.members is None and isinstance(plan.entry, str) and plan.entry == "life-cycle"


def continues_life_cycle(plan: Plan) -> bool:
    """Whether the life-cycle savers at work at t = 0 go on with the total wealth of their past.

    That wealth counts on a full career. Where a closure cuts one of theirs short, they start from
    the fund's entry accounts instead, which have a floor at 0.
    """
    return enters_from_life_cycle(plan) and last_contribution(plan) >= plan.generations - 1


def has_entry_by_path(plan: Plan) -> bool:
    return not isinstance(plan.entry, str) and plan.entry.ndim == 2
