"""The kind of return that a name or a title speaks of, in a history or a scenario set.

Log, excess and simple returns look alike, so only the words can tell them apart.
"""

import re

from ..tables.table import Table
from ..tables.words import plain

STOCK = "(mkt|market|stocks?|equity|equities)"
# The end of a name such as "Mkt-RF", "MktRF" or "Equity minus cash".
LESS_CASH = rf"(?:[-−–]|minus|less|over|{STOCK}|rm)[ _.]*(?P<cash>rf|risk.?free|cash|t.?bill)"
# A bare "LN" or "LOG" may be part of a ticker.
LOGARITHM = (
    r"(?<![a-z])(ln|log(10)?)([ _.-]*(of )?(total|excess|pri|clos|adj|level)|\()|logarithm"
    r"|\((ln|logs?)\)|(log|ln)[ _.-]*(ret|rend)|continuous(ly)?[ _-]*(comp|ret)|stetige"
)
_LOG_NAMES = rf"{LOGARITHM}|(?<![a-z])log(?!i|.?normal)|^ln "
_TITLES = {
    "log-returns": rf"(?=.*(return|rend[ie])).*({LOGARITHM}|\blog (?!normal)\w+ return)",
    "excess-returns": r".*(excess[ _-](\w+ )?return|returns? in excess)",
}


def name_of(table: Table, columns: list[int]) -> str:
    return plain(" ".join(label for column in columns for label in table.labels(column)))


def is_named_as_log(table: Table, columns: list[int]) -> bool:
    return re.search(_LOG_NAMES, name_of(table, columns)) is not None


def kinds_in_title(table: Table, columns: list[int]) -> list[str]:
    """A title may speak of the model or of another column, so these are only reasons to ask."""
    titles = list(map(plain, [*table.titles, table.caption, table.origin.short_name]))
    kinds = [kind for kind, words in _TITLES.items() if any(re.match(words, t) for t in titles)]
    is_simple = re.search(r"simple[ _-]return", " ".join([*titles, name_of(table, columns)]))
    return [kind for kind in kinds if not (is_simple and kind == "log-returns")]


def named_kind(table: Table, columns: list[int]) -> str:
    """Either "log-returns" or "returns". Asks if only a title speaks of logarithms."""
    if is_named_as_log(table, columns):
        return "log-returns"
    if "log-returns" in kinds_in_title(table, columns):
        question = table.options.ask("values", "log-returns", "returns")
        raise table.error("its title or name speaks of log returns", *question)
    return "returns"


def may_be_excess(table: Table, columns: list[int]) -> bool:
    name = name_of(table, columns)
    is_titled = "total" not in name and "excess-returns" in kinds_in_title(table, columns)
    return is_titled or re.search(f"excess|premium|{LESS_CASH}", name) is not None
