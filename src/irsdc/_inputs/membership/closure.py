"""A scheme's closing: to entrants, to contributions, and for good."""

from dataclasses import dataclass

from ..._public import public
from .. import checks, limits
from ..value import assign


@public
@dataclass(frozen=True, init=False)
class Closure:
    """When a scheme closes, in years from t = 0. Give `last_entry`, `last_contribution` or both.

    The plan's horizon is cut to the last generation that joins.

    Parameters
    ----------
    last_entry : int, optional
        The last year in which a cohort joins, by default `last_contribution`. At 0 the scheme has
        only the members that it starts with.
    last_contribution : int, optional
        The last year in which workers pay and earn rights. By default they do until they retire.
    wind_up : int, optional
        From the year that ends at this date, any design gives way to `Corridor(pi, 1, 1)`, so that
        the last members get all that is left. By default it is when the last entrants retire.

    Examples
    --------
    >>> irsdc.Plan(closure=irsdc.Closure(last_entry=10)).horizon
    50
    """

    last_entry: int
    last_contribution: int | None
    wind_up: int | None

    def __init__(
        self,
        last_entry: int | None = None,
        last_contribution: int | None = None,
        wind_up: int | None = None,
    ) -> None:
        last_contribution = _year("last_contribution", last_contribution, 0)
        last_entry = last_contribution if last_entry is None else _year("last_entry", last_entry, 0)
        wind_up = _year("wind_up", wind_up, 1)
        if last_entry is None:
            raise checks.refusal(
                "last_entry",
                "or last_contribution must be given; last_entry=0 closes to entrants at once",
            )
        if last_contribution is not None and last_entry > last_contribution:
            raise checks.refusal(
                "last_entry",
                f"must be at most last_contribution, {last_contribution}, or members would join "
                f"who can earn nothing; got {last_entry}",
            )
        if wind_up is not None and wind_up < last_entry:
            raise checks.refusal(
                "wind_up",
                f"must be at least last_entry, {last_entry}, since a scheme closes to entrants "
                f"before it is wound up; got {wind_up}",
            )
        assign(self, last_entry=last_entry, last_contribution=last_contribution, wind_up=wind_up)


def _year(name: str, value: int | None, earliest: int) -> int | None:
    if value is None:
        return None
    year = checks.integer(name, value, earliest, limits.MAX_HORIZON)
    if 1900 <= year <= 2300:
        raise checks.refusal(
            name, f"counts years from t = 0, so subtract the valuation's year from {year}"
        )
    return year
