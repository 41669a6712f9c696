"""The plan: who is in the fund, for how long, and what they bring."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._errors import InputError
from ..._public import public
from .. import checks, limits
from ..checks import BoolArray, FloatArray
from ..value import Value, assign
from .population import DEFAULT_ENTRY_AGE, Population

ENTRY_RULES = ("life-cycle", "risk-free")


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
        The accounts held at t = 0: "life-cycle", "risk-free", or amounts by years of service, of
        shape (generations,) or (paths, generations).
    population : Population or array_like, optional
        Cohort sizes, of shape (horizon, generations). Without it all cohorts are the same size.
    entry_age : int, optional
        The age at which members join: the population's, or else 25.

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

    def __init__(
        self,
        generations: int = 40,
        horizon: int = 80,
        contribution: float = 1.0,
        initial_funding_ratio: float = 1.0,
        entry: str | ArrayLike = "life-cycle",
        population: Population | ArrayLike | None = None,
        entry_age: int | None = None,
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
        )
        if entry_age is None:
            entry_age = getattr(population, "entry_age", DEFAULT_ENTRY_AGE)
        assign(self, entry_age=checks.integer("entry_age", entry_age, 0, limits.MAX_AGE))
        assign(
            self, entry=self._checked_entry(entry), population=self._checked_population(population)
        )

    def _checked_entry(self, entry: str | ArrayLike) -> str | FloatArray:
        if isinstance(entry, str):
            return checks.choice("entry", entry, ENTRY_RULES)
        accounts = checks.array("entry", entry, minimum=0, maximum=limits.MAX_AMOUNT)
        if accounts.ndim not in (1, 2) or accounts.shape[-1] != self.generations:
            raise InputError(
                f"entry must have shape ({self.generations},) or (paths, {self.generations}), "
                f"one account for each year of service, got {accounts.shape}"
            )
        return accounts

    def _checked_population(self, population: Population | ArrayLike | None) -> Population | None:
        if population is None:
            return None
        if not isinstance(population, Population):
            population = Population(population, self.entry_age)
        if population.headcounts.shape != (self.horizon, self.generations):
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
    return plan.horizon


def enters_from_life_cycle(plan: Plan) -> bool:
    return isinstance(plan.entry, str) and plan.entry == "life-cycle"


def has_entry_by_path(plan: Plan) -> bool:
    return not isinstance(plan.entry, str) and plan.entry.ndim == 2


def has_members(plan: Plan) -> BoolArray:
    """For each generation that is judged, whether anyone retires in it."""
    if plan.population is None:
        return np.ones(plan.horizon, bool)
    return plan.population.headcounts[: plan.horizon, -1] > 0
