"""Labels compared without regard to case, accents, spacing or punctuation."""

import re
import unicodedata

TOTAL = (
    "total|totals|totaal|totale|grandtotal|subtotal|sum|summe|all|insgesamt|gesamt|zusammen"
    "|ensemble"
)
_SUMMARY = f"{TOTAL}|mean|average|avg|median|min|max|stdev|stddev|std|sd|mittelwert|gemiddelde"


def fold(label: str) -> str:
    """Only the letters and digits: 'Adj. Close**' becomes 'adjclose'."""
    return "".join(filter(str.isalnum, plain(label)))


def plain(label: str) -> str:
    """Lower case, without accents and with ordinary digits and spaces."""
    if label.isascii():
        return label.lower()
    letters = unicodedata.normalize("NFKD", label).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def matches(pattern: str, label: str) -> bool:
    """Whether the folded label, less any remark in brackets, is wholly of the pattern."""
    return re.fullmatch(pattern, fold(re.sub(r"[(\[][^()\[\]]*[)\]]", "", label))) is not None


def is_summary(label: str) -> bool:
    """Whether a label announces a total or an average."""
    return matches(_SUMMARY, label)
