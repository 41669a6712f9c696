"""Cohort sizes."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..._errors import InputError
from .. import checks, limits
from ..checks import FloatArray
from ..value import Value, assign

DEFAULT_ENTRY_AGE = 25


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Population(Value):
    """`headcounts[t, k]` people have k years of service during year t.

    They are `entry_age` + k years old. `start_year` is the calendar year of t = 0, for labels.
    """

    headcounts: FloatArray
    entry_age: int
    start_year: int | None

    def __init__(
        self,
        headcounts: ArrayLike,
        entry_age: int = DEFAULT_ENTRY_AGE,
        start_year: int | None = None,
    ) -> None:
        counts = checks.array("population", headcounts, minimum=0, maximum=limits.MAX_AMOUNT)
        if counts.ndim != 2:
            raise InputError(
                f"population must have shape (horizon, generations), got {counts.shape}"
            )
        populated = counts.any(axis=1)
        if not populated.all():
            raise InputError(
                f"population must have members in every year, got none at t = {populated.argmin()}"
            )
        if start_year is not None:
            start_year = checks.integer("start_year", start_year, 0, 9999)
        assign(
            self,
            headcounts=counts,
            entry_age=checks.integer("entry_age", entry_age, 0, limits.MAX_AGE),
            start_year=start_year,
        )
