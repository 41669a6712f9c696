"""Generations as a reader knows them: today's members by age, and later ones by year of joining.

Generation i is aged `retirement_age` − i today if i ≤ N, and otherwise joins in year i − N.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._inputs.checks import BoolArray, FloatArray, IntArray, stretches
from .._inputs.membership.cohorts import opening_headcounts
from .._inputs.membership.plan import Plan
from .._simulation.result import frame
from .._simulation.verdicts import Conclusion, Extreme, largest, least

if TYPE_CHECKING:
    import pandas as pd

_TYPICAL_JOINING_YEARS = (1, 10, 20, 40, 100, 200)


class MarketValues(NamedTuple):
    """Who clearly gains or pays at market value, in percent of what was put in."""

    gains: FloatArray
    margins: FloatArray
    winners: BoolArray
    losers: BoolArray
    first: int
    # The gain of the members who are still in the fund at the horizon, if it is clear.
    remaining: Extreme | None

    @property
    def largest_gain(self) -> Extreme | None:
        return largest(self.gains, self.margins, self.winners, self.first)

    @property
    def largest_loss(self) -> Extreme | None:
        return least(self.gains, self.margins, self.losers, self.first)


Gains = Conclusion | MarketValues


class Group(NamedTuple):
    """Those of today's members, or of later ones, who clearly gain or who clearly lose."""

    is_living: bool
    # The first and last generation of each run that only generations without members interrupt.
    spans: list[tuple[int, int]]
    # The share of today's members, by head, or of the later generations.
    share: float
    is_all: bool
    has_oldest: bool
    # The largest of its gains or losses.
    extreme: Extreme


def numbers_of(found: Gains) -> IntArray:
    return found.first + np.arange(len(found.gains))


def winners(plan: Plan, found: Gains) -> list[Group]:
    return _groups(plan, found, found.winners, are_winners=True)


def losers(plan: Plan, found: Gains) -> list[Group]:
    return _groups(plan, found, found.losers, are_winners=False)


def pensioners_loss(found: Gains) -> Extreme | None:
    """The largest that is clear among those who have retired."""
    return least(found.gains, found.margins, found.losers & (numbers_of(found) < 1), found.first)


def _groups(plan: Plan, found: Gains, chosen: BoolArray, are_winners: bool) -> list[Group]:
    numbers, groups = numbers_of(found), []
    for is_living in (True, False):
        among = np.isfinite(found.gains) & ((numbers <= plan.generations) == is_living)
        pick = largest if are_winners else least
        if (extreme := pick(found.gains, found.margins, chosen & among, found.first)) is None:
            continue
        own, inside = numbers[among], chosen[among]
        spans = [(int(own[start]), int(own[stop - 1])) for start, stop in stretches(inside)]
        heads = opening_headcounts(plan)[plan.generations - own] if is_living else np.ones(len(own))
        share = float(heads[inside].sum() / (heads.sum() or 1))
        groups.append(Group(is_living, spans, share, bool(inside.all()), bool(inside[0]), extreme))
    return groups


def typical(plan: Plan, generations: IntArray) -> list[int]:
    """Of these, the nearest to every tenth age, oldest first, and to a few years of joining."""
    ages = np.arange(plan.entry_age, plan.retirement_age + 30, 10)
    wanted = [*(plan.retirement_age - ages), *np.add(_TYPICAL_JOINING_YEARS, plan.generations)]
    if not len(generations):
        return []
    return sorted({int(generations[np.abs(generations - one).argmin()]) for one in wanted})


def gains_frame(plan: Plan, findings: Mapping[str, Gains]) -> "pd.DataFrame":
    """Each finding's gains and margins in percent, for every generation that has any."""
    import pandas as pd

    parts = []
    for name, found in findings.items():
        columns = {
            "generation": numbers_of(found),
            name: found.gains,
            f"{name}_margin": found.margins,
        }
        parts.append(frame(columns, "generation").dropna(subset=name))
    table = pd.concat(parts, axis=1).sort_index()
    numbers = table.index.to_series().astype("Int64")
    is_living = numbers <= plan.generations
    table.insert(0, "age_today", (plan.retirement_age - numbers).where(is_living))
    table.insert(1, "joins_in_year", (numbers - plan.generations).mask(is_living))
    return table
