"""A scheme's members on the day of its valuation, and its money."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._errors import InputError
from ..._public import public
from ..._wording import in_words, summary_html, summary_text
from .. import checks, limits
from ..checks import BoolArray, FloatArray, IntArray
from ..source import Source, Sourced
from ..value import assign, freeze_arrays

_AT_WORK, _WITHOUT_PAY, _RETIRED = _STATUSES = range(3)


@public
@dataclass(frozen=True, eq=False, repr=False, init=False)
class Membership(Sourced):
    """The members of a scheme as it stands, with a row for each member or group.

    The rows are added up at once, by whole year of age and by status, and only those groups are
    kept. So the attributes, and any result, have at most three rows for each age. A single value in
    place of a column holds for every row.

    Parameters
    ----------
    ages : array_like
        In years at t = 0. A fraction is dropped, which gives the age at the last birthday.
    counts : array_like
        How many members the row stands for.
    pensions : array_like
        Their mean yearly pension earned so far. A pensioner's is the amount paid at t = 0.
    pay : array_like
        Their mean yearly pay. It is 0 for deferred members and pensioners.
    assets : float, optional
        In the same money. It may be left out only if the plan's `Pension` has a `discount_rate`.
        The plan's `initial_funding_ratio` then sets it.
    entrants : float, optional
        How many join each year from t = 1, by default the mean cohort of working age.
    entrant_pay : float, optional
        Their pay in money of t = 0, before the `Pay`'s scale. By default it is the mean, likewise
        before the scale, of all members of working age, deferred members included.
    retired : array_like of bool, optional
        Whether the pension is being paid. By default it is from the plan's retirement age on.
    sources : tuple of Source, optional
        Where the numbers came from, for reports.

    Examples
    --------
    >>> ages, pensions, pay = [40.2, 40.7, 70], [5e3, 7e3, 12e3], [3e4, 4e4, 0]
    >>> members = irsdc.Membership(ages, 1, pensions, pay, assets=3e5)
    >>> members.ages.tolist(), members.counts.tolist(), members.pensions.tolist()
    ([40, 70], [2.0, 1.0], [6000.0, 12000.0])
    """

    ages: IntArray
    counts: FloatArray
    pensions: FloatArray
    pay: FloatArray
    assets: float | None
    entrants: float | None
    entrant_pay: float | None
    retired: BoolArray | None

    def __init__(
        self,
        ages: ArrayLike,
        counts: ArrayLike,
        pensions: ArrayLike,
        pay: ArrayLike,
        assets: float | None = None,
        entrants: float | None = None,
        entrant_pay: float | None = None,
        retired: ArrayLike | None = None,
        *,
        sources: tuple[Source, ...] = (),
    ) -> None:
        ages = _column("ages", ages, None, limits.MAX_AGE)
        rows, largest = len(ages), limits.MAX_AMOUNT
        counts, pensions = _column("counts", counts, rows), _column("pensions", pensions, rows)
        pay = _column("pay", pay, rows)
        if not counts.any():
            raise checks.refusal("counts", "are all 0; a scheme without members has entry='empty'")
        statuses = np.where(pay > 0, _AT_WORK, _WITHOUT_PAY)
        if retired is not None:
            statuses[_checked_retired(retired, pay * counts)] = _RETIRED

        present = counts > 0
        groups = (ages.astype(np.int64) * len(_STATUSES) + statuses)[present]
        totals = np.bincount(groups, counts[present])
        # A group of one row gets a weight of exactly 1, so adding up again changes no bit.
        weights, kept = counts[present] / totals[groups], np.flatnonzero(totals)
        assign(
            self,
            ages=(kept // len(_STATUSES)).astype(np.int64),
            counts=totals[kept],
            pensions=np.bincount(groups, weights * pensions[present])[kept],
            pay=np.bincount(groups, weights * pay[present])[kept],
            retired=None if retired is None else kept % len(_STATUSES) == _RETIRED,
            assets=_optional("assets", assets, minimum=0, maximum=largest),
            entrants=_optional("entrants", entrants, minimum=0, maximum=largest),
            entrant_pay=_optional("entrant_pay", entrant_pay, above=0, maximum=largest),
            sources=sources,
        )
        freeze_arrays(self)
        self._check_assets()

    def _check_assets(self) -> None:
        if self.assets == 0 and self.pensions.any():
            raise checks.refusal("assets", "must be above 0, since members have earned pensions")
        if self.assets and not self.pensions.any():
            raise checks.refusal(
                "assets", "belong to nobody while all pensions are 0; give those, or assets=0"
            )

    def summary(self) -> str:
        """Headcounts, pay and pensions in total by status, to check against a valuation."""
        return summary_text(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {in_words(self)}>"

    def _repr_html_(self) -> str:
        return summary_html(self)


def _optional(name: str, value: float | None, **bounds: Any) -> float | None:
    return None if value is None else checks.number(name, value, **bounds)


def _column(
    name: str, given: Any, rows: int | None, largest: float = limits.MAX_AMOUNT
) -> FloatArray:
    """A message counts the rows at fault, and shows nothing that is in them."""
    try:
        values = np.asarray(given)
        if values.dtype.kind not in "iufO" or np.ma.is_masked(given):
            raise TypeError(values.dtype)
        values = values.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise checks.refusal(name, "must be a column of numbers, with none missing") from None
    values = _one_for_each_row(name, values, values.size if rows is None else rows)
    if (wrong := ~((values >= 0) & (values <= largest))).any():
        raise checks.refusal(
            name, f"must be from 0 to {largest:g}, {_rows_text(wrong)}; correct or remove them"
        )
    return np.asarray(values)


def _one_for_each_row(name: str, values: Any, rows: int) -> Any:
    if not rows:
        raise checks.refusal(name, "must have at least one row")
    if values.shape not in ((), (rows,)):
        raise checks.refusal(
            name, f"must have one value for each of the {rows:,} rows, got shape {values.shape}"
        )
    return np.broadcast_to(values, rows)


def _checked_retired(retired: ArrayLike, payroll: FloatArray) -> BoolArray:
    given = _one_for_each_row("retired", np.asarray(retired), len(payroll))
    try:
        valid = bool(((given == 0) | (given == 1)).all())
    except TypeError:  # A missing value of pandas is neither equal nor unequal.
        valid = False
    if not valid:
        raise checks.refusal("retired", "must be True or False in every row")
    flags: BoolArray = given.astype(bool)
    if (paid := flags & (payroll > 0)).any():
        raise InputError(
            f"pay must be 0 for pensioners, {_rows_text(paid)}; set it to 0, or retired to False",
            option="pay",
        )
    return flags


def _rows_text(wrong: BoolArray) -> str:
    return f"which fails in {wrong.sum():,} of {len(wrong):,} rows from index {wrong.argmax()} on"
