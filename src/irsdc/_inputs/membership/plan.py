"""The plan: who is in the fund, for how long, and what they bring."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..._errors import InputError
from ..._public import public
from .. import checks, limits
from ..checks import BoolArray, FloatArray, IntArray
from ..value import Value, assign
from .life_table import survival_from
from .pay import Pay, plan_rate
from .pension import Pension
from .population import DEFAULT_ENTRY_AGE, Population, known_headcounts, over_years

ENTRY_RULES = ("life-cycle", "risk-free", "empty")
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
        The age at which members join: the population's, or else 25.
    pay : Pay, optional
        How contributions grow, and what share of pay they are. Without it they are level.
    inflation : float, default 0
        The yearly rise in prices, continuously compounded. Pensions are judged net of it.
    pension : Pension, optional
        A pension for life. Without it each generation takes a lump sum.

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

    def __init__(
        self,
        generations: int = 40,
        horizon: int = 80,
        contribution: float = 1.0,
        initial_funding_ratio: float = 1.0,
        entry: str | ArrayLike = "life-cycle",
        population: Population | ArrayLike | None = None,
        entry_age: int | None = None,
        pay: Pay | None = None,
        inflation: float = 0.0,
        pension: Pension | None = None,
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
        )
        checks.warn_if_percent("initial_funding_ratio", self.initial_funding_ratio)
        if entry_age is None:
            entry_age = getattr(population, "entry_age", DEFAULT_ENTRY_AGE)
        assign(self, entry_age=checks.integer("entry_age", entry_age, 0, limits.MAX_AGE))
        self._check_pension()
        self._check_pay()
        assign(
            self, entry=self._checked_entry(entry), population=self._checked_population(population)
        )

    def with_horizon(self, horizon: int) -> "Plan":
        """The same plan, judged over more generations or fewer.

        A population goes on through the rest of its table, and then by its own rule, `extend`.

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

    def _check_pension(self) -> None:
        if self.pension is None:
            return
        table, age = self.pension.table, self.entry_age + self.generations
        if not table.first_age <= age <= table.last_age:
            raise checks.refusal(
                "table",
                f"must cover the age of retirement, entry_age + generations = {age}, got ages "
                f"{table.first_age} to {table.last_age}; use another table or change that age",
            )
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
    return survival_from(plan.pension.table, plan.entry_age + plan.generations)


def pay_growth(plan: Plan) -> float:
    return 0.0 if plan.pay is None else plan.pay.growth


def pay_scale(plan: Plan) -> FloatArray:
    if plan.pay is None or plan.pay.scale is None:
        return np.ones(plan.generations)
    return plan.pay.scale


def contribution_rate(plan: Plan) -> float | None:
    return None if plan.pay is None else plan.pay.contribution_rate


def final_pay(plan: Plan) -> FloatArray | None:
    """Each judged generation's pay in its last year of work, if the plan says what pay is."""
    rate = contribution_rate(plan)
    if rate is None:
        return None
    level = np.exp(pay_growth(plan) * np.arange(plan.horizon))
    return np.asarray(plan.contribution * pay_scale(plan)[-1] / rate * level)


def career_contributions(plan: Plan) -> FloatArray:
    """What a member of each judged generation pays in over a career, in money of the day.

    Entry accounts stand for the years before t = 0. In a scheme that starts empty nobody paid then.
    """
    years = np.arange(1, plan.horizon + 1)[:, None] + np.arange(-plan.generations, 0)
    paid = pay_scale(plan) * np.exp(pay_growth(plan) * years)
    if starts_empty(plan):
        paid[years < 0] = 0
    return np.asarray(plan.contribution * paid.sum(axis=1))


def start_year(plan: Plan) -> int | None:
    """The calendar year of t = 0, if the plan's population gives it."""
    return None if plan.population is None else plan.population.start_year


def years_from(plan: Plan, first: int, count: int) -> IntArray:
    """`count` years from t = `first` on, as calendar years where those are known."""
    return (start_year(plan) or 0) + first + np.arange(count)


def is_plain(plan: Plan) -> bool:
    """Whether the plan, like the paper's, says nothing of pay, inflation or pensions."""
    return not (plan.pay or plan.inflation or plan.pension)


def pays_level_lump_sums(plan: Plan) -> bool:
    """Whether this is the paper's plan: one payment, out of contributions that never change."""
    level = plan.pay is None or (plan.pay.growth == 0 and bool((pay_scale(plan) == 1).all()))
    return plan.pension is None and level


def last_supported_generation(plan: Plan) -> int:
    """The longest horizon for which `with_horizon` has members at work until the last payment."""
    if plan.population is None or plan.population.extend == "constant":
        return limits.MAX_HORIZON
    counts = known_headcounts(plan.population)
    if counts[-1, 0]:
        return limits.MAX_HORIZON
    years = len(counts) + plan.generations - 1 - int(np.flatnonzero(counts[-1])[0])
    return years - (len(survival(plan)) - 1)


def starts_empty(plan: Plan) -> bool:
    return isinstance(plan.entry, str) and plan.entry == "empty"


def opens_without_accounts(plan: Plan) -> bool:
    if isinstance(plan.entry, str):
        return starts_empty(plan) or plan.generations == 1
    return not plan.entry.any()


def opening_surplus_share(plan: Plan) -> float:
    """A − L at t = 0, as a share of L. A scheme that owes nothing has none."""
    return 0.0 if opens_without_accounts(plan) else plan.initial_funding_ratio - 1


def enters_from_life_cycle(plan: Plan) -> bool:
    return isinstance(plan.entry, str) and plan.entry == "life-cycle"


def has_entry_by_path(plan: Plan) -> bool:
    return not isinstance(plan.entry, str) and plan.entry.ndim == 2


def has_members(plan: Plan) -> BoolArray:
    """For each generation that is judged, whether anyone retires in it."""
    if plan.population is None:
        return np.ones(plan.horizon, bool)
    return plan.population.headcounts[: plan.horizon, -1] > 0
