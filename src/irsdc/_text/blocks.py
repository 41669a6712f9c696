"""A summary is a list of blocks, which are laid out here for a terminal or for a notebook."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from .numbers import amount

if TYPE_CHECKING:
    import pandas as pd

_WIDTH = 100
_MOST_ROWS = 12


class Table(NamedTuple):
    """A table is thinned to about ten rows if it is a `series`, which changes slowly by row."""

    rows: "pd.DataFrame"
    legend: str = ""
    series: bool = True


class Verbatim(NamedTuple):
    """Lines that are laid out already."""

    text: str


Facts: TypeAlias = Mapping[str, str]
# A string is a paragraph. Empty blocks are left out.
Block: TypeAlias = str | Facts | Table | Verbatim


def as_text(blocks: Iterable[Block], all_rows: bool = False) -> str:
    return "\n\n".join(_text(block, all_rows) for block in blocks if block)


def as_html(blocks: Iterable[Block]) -> str:
    return f'<div style="max-width: 60em">{"".join(_html(b) for b in blocks if b)}</div>'


def _text(block: Block, all_rows: bool) -> str:
    if isinstance(block, str):
        return textwrap.fill(block, _WIDTH, break_on_hyphens=False)
    if isinstance(block, Verbatim):
        return block.text
    if isinstance(block, Table):
        rows, legend = _shown(block, all_rows)
        text = rows.to_string(index=False, float_format=amount, na_rep="-")
        return f"{text}\n{_text(legend, all_rows)}".rstrip()
    indent = max(map(len, block)) + 2
    return "\n".join(
        textwrap.fill(
            text, _WIDTH, initial_indent=label.ljust(indent), subsequent_indent=" " * indent
        )
        for label, text in block.items()
    )


def _html(block: Block) -> str:
    import html

    if isinstance(block, str):
        return f"<p>{html.escape(block)}</p>"
    if isinstance(block, Verbatim):
        return f"<pre>{html.escape(block.text)}</pre>"
    if isinstance(block, Table):
        rows, legend = _shown(block, all_rows=False)
        return rows.to_html(index=False, float_format=amount, na_rep="-", border=0) + _html(legend)
    row = '<tr><th style="text-align: left">{}</th><td style="text-align: left">{}</td></tr>'
    rows_html = (row.format(*map(html.escape, pair)) for pair in block.items())
    return f"<table>{''.join(rows_html)}</table>"


def _shown(table: Table, all_rows: bool) -> tuple["pd.DataFrame", str]:
    rows = table.rows.reset_index()
    count = len(rows)
    if all_rows or not table.series or count <= _MOST_ROWS:
        return rows, table.legend
    strides = (round_number * 10**power for power in range(9) for round_number in (1, 2, 5))
    stride = next(stride for stride in strides if count // stride <= _MOST_ROWS - 2)
    kept = sorted({0, *range(stride - 1, count, stride), count - 1})
    more = f"{len(kept)} of {count} rows; --all-rows or summary(all_rows=True) gives all."
    return rows.iloc[kept], f"{table.legend} {more}".lstrip()
