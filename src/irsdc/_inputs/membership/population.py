"""Cohort sizes."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..._errors import InputError
from ..._public import public
from .. import checks, limits
from ..checks import FloatArray
from ..source import Source, Sourced
from ..value import assign

DEFAULT_ENTRY_AGE = 25


@public
@dataclass(frozen=True, eq=False, repr=False, init=False)
class Population(Sourced):
    """The size of each working cohort in each year.

    Parameters
    ----------
    headcounts : array_like
        `headcounts[t, k]` people have k years of service during year t.
    entry_age : int, default 25
        The age of those with no years of service.
    start_year : int, optional
        The calendar year of t = 0, for labels.
    sources : tuple of Source, optional
        Where the numbers came from, for reports.
    """

    headcounts: FloatArray
    entry_age: int
    start_year: int | None

    def __init__(
        self,
        headcounts: ArrayLike,
        entry_age: int = DEFAULT_ENTRY_AGE,
        start_year: int | None = None,
        *,
        sources: tuple[Source, ...] = (),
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
            sources=sources,
        )
