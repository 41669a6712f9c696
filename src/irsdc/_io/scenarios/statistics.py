"""Rows and columns that sum the scenarios up, such as "P5" and "Std dev", and are none of them."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from itertools import compress

import numpy as np

from ..._errors import EstimateWarning
from ..._inputs.checks import FloatArray
from ..tables.cells import form_of
from ..tables.numerals import is_number
from ..tables.origin import listing, quote
from ..tables.table import Table
from ..tables.words import is_summary, plain

_STATISTIC = (
    r"[pq] ?[\d.,]+%?|[\d.,]+ ?%|count|m(in|ax)imum|st\w*\W*dev\w*\W*|variance|vol(atility)?"
    r"|.*(percentile|perzentil|quantil|quartil).*|skew(ness)?|kurtosis"
)
_FEWEST_STEPS = 10  # With fewer, a true scenario may well be calm.
_CALM = 0.3  # A statistic moves by less than this share of what a scenario does.


def statistics_among(labels: Sequence[str]) -> list[str]:
    """The labels that name a statistic. Among "P1" to "P300", "P5" is a path."""
    odd = _unlike_the_numbered(labels)
    return [label for label in odd if is_summary(label) or re.fullmatch(_STATISTIC, plain(label))]


def without_statistics(table: Table, column: int) -> tuple[Table, list[str]]:
    """The table less the rows that a column labels as statistics, and those labels."""
    codes, labels = table.distinct(column)
    if not (found := statistics_among(labels)):
        return table, []
    kept = np.flatnonzero(~np.isin(codes, list(map(labels.index, found))))
    is_unbroken = kept[-1] - kept[0] < len(kept)  # A slice saves a copy of the cells.
    return table.only(slice(kept[0], kept[-1] + 1) if is_unbroken else kept), found


def warn_of_other_statistics(table: Table, names: Sequence[str], returns: FloatArray) -> None:
    """One of an unknown name shows by being labelled unlike the rest and hardly moving."""
    if returns.shape[1] < _FEWEST_STEPS or not (odd := set(_unlike_the_numbered(names))):
        return
    moves = np.clip(returns, -1, 10).std(axis=1)
    are_calm = moves < _CALM * np.median(moves)
    if calm := [name for name in compress(names, are_calm) if name in odd]:
        warnings.warn(
            f"{table.origin.name} has scenarios that hardly move and are not numbered like the "
            f"others ({listing(map(quote, calm))}); delete any that only sum up the rest",
            EstimateWarning,
            stacklevel=4,
        )


def _unlike_the_numbered(labels: Sequence[str]) -> list[str]:
    """Where the commonest form of label is one like "7" or "Run 7", those of another form."""
    forms = list(map(form_of, labels))
    usual, count = Counter(forms).most_common(1)[0]
    are_figures = usual != "1" and is_number(usual)
    if "1" not in usual or count < 2 or are_figures:
        return []
    return [label for label, form in zip(labels, forms, strict=True) if form != usual]
