"""The one way from a finding to its words.

`_text` stands above all computation, and imports the findings that it words. A result's repr and a
warning must still reach it from below, so they come through here, and it is loaded on first use.
"""

from importlib import import_module

_DISPATCH = "irsdc._text.dispatch"


def in_words(finding: object) -> str:
    return str(import_module(_DISPATCH).headline(finding))


def summary_text(finding: object, all_rows: bool = False) -> str:
    return str(import_module(_DISPATCH).summary_text(finding, all_rows))


def summary_html(finding: object) -> str:
    return str(import_module(_DISPATCH).summary_html(finding))
