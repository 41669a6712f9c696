"""The plan: who is in the fund, for how long, and what they bring."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..._errors import InputError
from .. import checks, limits
from ..checks import FloatArray
from ..value import Value, assign
from .population import DEFAULT_ENTRY_AGE, Population

ENTRY_RULES = ("life-cycle", "risk-free")


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Plan(Value):
    """`generations` work at a time, each paying `contribution` a year, for `horizon` years.

    `entry` gives the accounts held at t = 0: "life-cycle", "risk-free", or amounts by years of
    service, shape (generations,) or (paths, generations). `population` is a `Population` or a
    (horizon, generations) array; without it all cohorts are the same size. `entry_age` is the
    population's, or else 25.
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

    @property
    def _enters_from_life_cycle(self) -> bool:
        return isinstance(self.entry, str) and self.entry == "life-cycle"

    @property
    def _has_entry_by_path(self) -> bool:
        return not isinstance(self.entry, str) and self.entry.ndim == 2

    def _describe(self) -> str:
        entry = self.entry if isinstance(self.entry, str) else "given"
        cohorts = "equal cohorts" if self.population is None else "a given population"
        if self.population is not None and self.population.start_year is not None:
            cohorts += f" from {self.population.start_year} on"
        return (
            f"{self.generations} generations, {self.horizon} years, contribution "
            f"{self.contribution:,g}, initial funding ratio {self.initial_funding_ratio:g}, "
            f"{entry} entry accounts, {cohorts}"
        )
