"""Life tables: the chance of dying at each age."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._public import public
from .. import checks, limits
from ..checks import FloatArray
from ..source import Source, Sourced
from ..value import assign


@public
@dataclass(frozen=True, eq=False, repr=False, init=False)
class LifeTable(Sourced):
    """The chance of dying within each year of age. Nobody outlives the last age.

    Parameters
    ----------
    death_probabilities : array_like
        One chance for each age, from 0 to 1. The last is taken as 1.
    first_age : int, default 65
        The age that the first chance belongs to.
    sources : tuple of Source, optional
        Where the numbers came from, for reports.

    Examples
    --------
    >>> irsdc.LifeTable([0.1, 0.5, 1.0], first_age=65).last_age
    67
    """

    death_probabilities: FloatArray
    first_age: int

    def __init__(
        self,
        death_probabilities: ArrayLike,
        first_age: int = 65,
        *,
        sources: tuple[Source, ...] = (),
    ) -> None:
        chances = checks.array("death_probabilities", death_probabilities, minimum=0, maximum=1)
        first_age = checks.integer("first_age", first_age, 0, limits.MAX_AGE)
        if chances.ndim != 1 or first_age + len(chances) - 1 > limits.MAX_AGE:
            raise checks.refusal(
                "death_probabilities",
                f"must hold one chance for each age from {first_age} to at most "
                f"{limits.MAX_AGE}, got shape {chances.shape}",
            )
        assign(self, death_probabilities=chances, first_age=first_age, sources=sources)

    @classmethod
    def standard(cls) -> "LifeTable":
        """Makeham's law with the Standard Ultimate Life Table's constants, for ages 20 to 110.

        Returns
        -------
        LifeTable
        """
        ages = np.arange(20, 110)
        hazard = 0.00022 + 2.7e-6 * 1.124**ages * 0.124 / math.log(1.124)
        return cls(np.append(-np.expm1(-hazard), 1.0), first_age=20)

    @property
    def last_age(self) -> int:
        """The age that nobody outlives."""
        return self.first_age + len(self.death_probabilities) - 1


def survival_from(table: LifeTable, age: int) -> FloatArray:
    """The chance that someone of `age` lives j more years, for every j at which it is above 0."""
    return _survival(table.death_probabilities[age - table.first_age : -1].tobytes())


@functools.lru_cache(maxsize=16)
def _survival(death_probabilities: bytes) -> FloatArray:
    """Every run asks for it a dozen times."""
    chances = np.append(1.0, np.cumprod(1 - np.frombuffer(death_probabilities)))
    chances = chances[chances > 0]
    chances.flags.writeable = False
    return chances
