"""Cohort sizes."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ..._errors import InputError
from ..._public import public
from .. import checks, limits
from ..checks import FloatArray
from ..source import Source, Sourced
from ..value import assign

DEFAULT_ENTRY_AGE = 25
EXTENSIONS = ("constant", "cohort")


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
    later_headcounts : array_like, optional
        The years that follow, where they are known. A longer run uses them first. Like `sources`,
        they play no part in equality.
    extend : {"cohort", "constant"}, default "cohort"
        How a longer run goes on after the last year that is known. "cohort" lets the cohorts age
        at their size, with as many entrants as in that year. "constant" keeps that year's
        headcount at each age.
    sources : tuple of Source, optional
        Where the numbers came from, for reports.
    """

    headcounts: FloatArray
    entry_age: int
    start_year: int | None
    later_headcounts: FloatArray | None = field(default=None, compare=False)
    extend: str = "cohort"

    def __init__(
        self,
        headcounts: ArrayLike,
        entry_age: int = DEFAULT_ENTRY_AGE,
        start_year: int | None = None,
        *,
        later_headcounts: ArrayLike | None = None,
        extend: str = "cohort",
        sources: tuple[Source, ...] = (),
    ) -> None:
        counts = checks.array("population", headcounts, minimum=0, maximum=limits.MAX_AMOUNT)
        if counts.ndim != 2:
            raise InputError(
                f"population must have shape (horizon, generations), got {counts.shape}"
            )
        later = None if later_headcounts is None else _checked_later(later_headcounts, counts)
        assign(self, headcounts=counts, later_headcounts=later)
        populated = known_headcounts(self).any(axis=1)
        if not populated.all():
            raise InputError(
                f"population must have members in every year, got none at t = {populated.argmin()}"
            )
        if start_year is not None:
            start_year = checks.integer("start_year", start_year, 0, 9999)
        assign(
            self,
            entry_age=checks.integer("entry_age", entry_age, 0, limits.MAX_AGE),
            start_year=start_year,
            extend=checks.choice("extend", extend, EXTENSIONS),
            sources=sources,
        )


def _checked_later(given: ArrayLike, counts: FloatArray) -> FloatArray:
    later = checks.array("later_headcounts", given, minimum=0, maximum=limits.MAX_AMOUNT)
    if later.shape[1:] != counts.shape[1:]:
        raise checks.refusal(
            "later_headcounts", f"must have shape (years, {counts.shape[1]}), got {later.shape}"
        )
    return later


def known_headcounts(population: Population) -> FloatArray:
    """All the years that are given. After them the rule `extend` takes over."""
    if population.later_headcounts is None:
        return population.headcounts
    return np.vstack([population.headcounts, population.later_headcounts])


def over_years(population: Population, years: int) -> Population:
    """The same population with headcounts for more years or fewer. It goes on as it did."""
    rows = list(known_headcounts(population))
    while len(rows) < years:
        last = rows[-1]
        rows.append(last if population.extend == "constant" else np.append(last[0], last[:-1]))
    later = np.array(rows[years:]) if len(rows) > years else None
    return replace(population, headcounts=np.array(rows[:years]), later_headcounts=later)
