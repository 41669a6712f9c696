"""The tables of a membership, added up."""

import warnings

import numpy as np

from ..._errors import EstimateWarning, InputError, Option
from ..._inputs.checks import BoolArray
from ..._inputs.source import Source
from .columns import panels_of
from .groups import Groups, Reading, Terms
from .headings import PENSIONER, STATUSES
from .parts import Part
from .rows import UNSTATED, status_question

# A pensioner's mean pension over a worker's mean pay. Outside this, their units probably differ.
_USUAL_REPLACEMENT = 0.01, 3
_NEEDS = {
    "accrual": "every member has a pension",
    "valuation_date": "no table has dates of birth",
    "date_order": "no table has dates of birth",
    "statuses": "no table has a column of statuses",
    "pay_values": "no table has pay",
    "pay_unit": "no table has pay",
    "pension_values": "no table has pensions",
    "pension_unit": "no table has pensions",
}


def assemble(
    parts: list[Part], terms: Terms, given: set[str]
) -> tuple[Groups, BoolArray | None, tuple[Source, ...]]:
    """All members, whether each is retired, and the sources. `given` names the options in use."""
    by_part = [[Reading(panel, terms) for panel in panels_of(part)] for part in parts]
    readings = [reading for each in by_part for reading in each]
    for name, reason in _NEEDS.items():
        if name in given and not any(name in reading.used for reading in readings):
            raise InputError(Option(name), f" has no use here: {reason}")
    groups = Groups(*map(np.concatenate, zip(*(each.groups for each in readings), strict=True)))
    if not len(groups.counts):
        raise parts[0].table.error("every headcount is 0")
    sources = tuple(map(_source, parts, by_part))
    if (groups.statuses == UNSTATED).all():
        return groups, None, sources
    for reading in readings:
        if ((reading.groups.statuses == UNSTATED) & (reading.groups.pay == 0)).any():
            raise status_question(reading.panel)
    retired = groups.statuses == STATUSES.index(PENSIONER)
    _warn_of_units(groups, retired)
    return groups, retired, sources


def _source(part: Part, readings: list[Reading]) -> Source:
    members = sum(reading.groups.counts.sum() for reading in readings)
    content = "; beside them, ".join("; ".join(reading.content) for reading in readings)
    notes = dict.fromkeys([*part.notes, *(note for each in readings for note in each.notes)])
    return part.table.origin.source(
        f"{members:,.0f} member{'s' * bool(members != 1)} in {content}", notes=notes
    )


def _warn_of_units(groups: Groups, retired: BoolArray) -> None:
    at_work = groups.pay > 0
    if not (at_work.any() and retired.any()):
        return
    pension = np.average(groups.pensions[retired], weights=groups.counts[retired])
    ratio = pension / np.average(groups.pay[at_work], weights=groups.counts[at_work])
    if not _USUAL_REPLACEMENT[0] < ratio < _USUAL_REPLACEMENT[1]:
        warnings.warn(
            f"the mean pension being paid is {ratio:.2g} times the mean pay; check their units, "
            f"and whether they are means or totals",
            EstimateWarning,
            stacklevel=4,
        )
