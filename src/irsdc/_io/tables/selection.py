"""Choosing rows by their labels, in a table that holds several countries, series or variants."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._inputs import checks
from ..._inputs.checks import IntArray
from .options import Part
from .origin import choices
from .table import Table
from .words import fold

_COUNTRY_NAMES = "country.*|location|region.*|geo|area|refarea|entity|land"


def selected_rows(
    table: Table, labels: list[int], country: str | None = None, country_option: str = "select"
) -> IntArray:
    """The rows that have, in the columns `labels`, all that `select` and `country` ask for."""
    options, wanted = table.options, np.ones(len(table), dtype=bool)
    select = options.flag("select").name
    given = () if options.select is None else checks.several(select, options.select, str)
    requests = [("country", country)] if country is not None else []
    for option, request in requests + [("select", each) for each in given]:
        name, equals, label = request.rpartition("=")
        columns = [c for c in labels if not equals or fold(name) in map(fold, table.labels(c))]
        found = [r for c in columns if (r := table.read_labels(c, fold) == fold(label)).any()]
        if not found or not fold(label):
            raise table.error("no row has ", options.flag(option, request), *_offer(table, labels))
        if any((rows != found[0]).any() for rows in found):
            example = options.flag("select", f"column name={label}")
            raise table.error(f"{request!r} occurs in several columns; pass ", example)
        wanted &= found[0]
    if not wanted.any():
        raise table.error("no row has all of the labels asked for; check ", options.flag("select"))
    if found_in := _varying(table, table.named(_COUNTRY_NAMES, labels), np.flatnonzero(wanted)):
        complaint = f"{found_in[0]} has several countries; choose with "
        raise table.error(complaint, options.flag(country_option), f" from {found_in[1]}")
    return np.flatnonzero(wanted)


def describe_selection(table: Table, country: str | None = None) -> str:
    """The labels that were asked for, as the end of a description of what was read."""
    select = table.options.select or ()
    labels = [country, *([select] if isinstance(select, str) else select)]
    return "".join(f", for {label}" for label in labels if label)


def how_to_tell_apart(table: Table, columns: Sequence[int], rows: IntArray) -> tuple[Part, ...]:
    """Advice to choose among the labels that some rows have, or nothing if none differ."""
    found = ": ".join(_varying(table, columns, rows))
    return ("; choose with ", table.options.flag("select"), f" from {found}") if found else ()


def _varying(table: Table, columns: Sequence[int], rows: IntArray) -> tuple[str, ...]:
    """The title of a column in which the rows have different labels, and a list of those."""
    for column in sorted(columns, key=table.is_numeric):
        # A column of numeric codes has few different values, and one of figures has many.
        if table.is_numeric(column) and len(table.distinct(column)[1]) > max(len(table) // 2, 2):
            continue
        labels = {fold(cell): cell for cell in pd.unique(table.read_labels(column)[rows]) if cell}
        if len(labels) > 1:
            return table.title(column), choices(labels.values())
    return ()


def _offer(table: Table, labels: list[int]) -> tuple[Part, ...]:
    text = [column for column in labels if not table.is_numeric(column)]
    columns = list(dict.fromkeys(table.named(_COUNTRY_NAMES, labels) + text))[:3]
    found = (f"; {table.title(c)} has {choices(table.distinct(c)[1])}" for c in columns)
    offer = "".join(found) or "; the table has no labels to choose from"
    garbled = "; if these are garbled, pass ", table.options.flag("encoding")
    return offer, *(() if offer.isascii() else garbled)
