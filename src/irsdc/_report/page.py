"""A page under construction: text, tables and figures, and the files that go with them."""

import base64
import contextlib
import io
import math
import threading
from collections.abc import Iterator, Sequence
from importlib import resources
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._io.files import csv_bytes
from .._matplotlib import import_matplotlib
from .._text.report.blocks import Block, Chart, Heading, Table
from .._text.report.terms import UNKNOWN, file_name, money
from .charts import draw

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

# Each panel is a picture of its own, small enough for its lettering to be read on a phone.
_PANEL_INCHES = (4.6, 3.2)
_DOTS_PER_INCH = 170
# A longer table is thinned to about ten rows. Its CSV file has them all.
_LONGEST_TABLE = 20
_style_lock = threading.RLock()


class _Figure(NamedTuple):
    caption: str
    # Each panel's title, and its PNG file in base 64.
    panels: list[tuple[str, str]]


class _Grid(NamedTuple):
    """A table that is ready to be shown."""

    name: str
    caption: str
    # Each column's heading, and whether it holds figures.
    columns: list[tuple[str, bool]]
    rows: list[tuple[str, ...]]
    total_rows: int
    # The CSV file in base 64, if it has more than is shown.
    download: str


@contextlib.contextmanager
def _default_style() -> Iterator[None]:
    """Sets the user's matplotlibrc aside. The style is process-wide, so threads take turns."""
    import_matplotlib()
    import matplotlib.style

    with _style_lock, matplotlib.style.context("default"):
        yield


class Page:
    """All text is escaped when the page is rendered, whoever wrote it."""

    def __init__(self, title: str, note: str = "") -> None:
        self.title, self.note = title, note
        self.files: dict[str, bytes] = {}
        self._blocks: list[Any] = []

    def add(self, *blocks: Block) -> None:
        for block in blocks:
            if isinstance(block, Table):
                self._add_table(block)
            elif isinstance(block, Chart):
                titles = [panel.title for panel in block.panels]
                with self.figure(block.name, block.caption, titles, left=0.6) as axes:
                    for panel, ax in zip(block.panels, axes, strict=True):
                        draw(panel, ax)
            elif block:
                self._blocks.append(block)

    def open_with(self, *blocks: Block) -> None:
        """Put text at the top, though it could only be written last."""
        self._blocks[:0] = [block for block in blocks if block]

    def heading(self, text: str) -> None:
        self.add(Heading(text))

    def table(self, name: str, caption: str, table: "pd.DataFrame") -> None:
        self.add(Table(name, caption, table))

    def _add_table(self, table: Table) -> None:
        import pandas as pd

        shown = _with_index(pd.DataFrame(table.rows))
        content = csv_bytes(shown if table.data is None else _with_index(table.data))
        self.files[f"{table.name}.csv"], count = content, len(shown)
        if count > _LONGEST_TABLE and table.data is not None:
            stride = math.ceil(count / 10)
            shown = shown.iloc[sorted({0, *range(stride - 1, count, stride), count - 1})]
        cells = [_cells(column) for _, column in shown.items()]
        # A heading that is a name in code reads better with spaces. A policy's name stays as it is.
        spaced = isinstance(table.rows, pd.DataFrame)
        headings = [str(name).replace("_", " ") if spaced else str(name) for name in shown]
        self._blocks.append(
            _Grid(
                table.name,
                table.caption,
                list(zip(headings, map(_are_figures, cells), strict=True)),
                list(zip(*cells, strict=True)),
                count,
                "" if table.data is None else base64.b64encode(content).decode(),
            )
        )

    @contextlib.contextmanager
    def figure(
        self, name: str, caption: str, titles: Sequence[str] = ("",), left: float = 0.8
    ) -> Iterator[list["Axes"]]:
        """A panel for each title, with `left` inches for its vertical axis.

        Without pyplot there is no window, and no need of a backend.
        """
        # Fixed margins, in inches: working them out would take as long as all the drawing.
        (width, height), right, bottom, top = _PANEL_INCHES, 0.25, 0.5, 0.35
        box = (
            left / width,
            bottom / height,
            1 - (left + right) / width,
            1 - (bottom + top) / height,
        )
        panels = []
        with _default_style():
            from matplotlib.figure import Figure

            figures = [Figure(_PANEL_INCHES) for _ in titles]
            yield [figure.add_axes(box) for figure in figures]
            for index, (title, figure) in enumerate(zip(titles, figures, strict=True)):
                figure.text(0.01, 0.98, title, va="top", weight="bold", parse_math=False, wrap=True)
                image = io.BytesIO()
                figure.savefig(image, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
                self.files[f"{file_name(name, index)}.png"] = image.getvalue()
                panels.append((title, base64.b64encode(image.getvalue()).decode()))
        self._blocks.append(_Figure(caption, panels))

    def html(self) -> bytes:
        import jinja2

        source = resources.files(__package__).joinpath("page.html").read_text("utf-8")
        template = jinja2.Template(source, autoescape=True, trim_blocks=True, lstrip_blocks=True)
        blocks = [(type(block).__name__.strip("_").lower(), block) for block in self._blocks]
        sections = [b for b in self._blocks if isinstance(b, Heading) and b.level == 2]
        text: str = template.render(page=self, blocks=blocks, sections=sections)
        return text.encode(errors="replace")


def _with_index(table: "pd.DataFrame") -> "pd.DataFrame":
    return table.reset_index() if table.index.name else table


def _are_figures(cells: list[str]) -> bool:
    """Whether a column is mostly short figures, which line up on the right."""
    figures = [cell[:1] in f"0123456789+−-{UNKNOWN}" or cell.endswith("%") for cell in cells]
    return 2 * sum(figures) >= len(cells) and max(map(len, cells), default=0) <= 17


def _cells(column: "pd.Series[Any]") -> list[str]:
    """Numbers share their decimals, so that they line up; a tiny one is spelled out."""
    if column.dtype.kind == "b":
        return ["yes" if value else "no" for value in column]
    if column.dtype.kind != "f":
        return list(map(str, column))
    largest = column.abs().max()
    most = 2 if largest >= 2 else 4
    decimals = next((n for n in range(most) if column.round(n).equals(column)), most)

    def cell(value: float) -> str:
        if not math.isfinite(value) or largest >= 1000:
            return money(value)
        if decimals == 4 and 1e-9 < abs(value) < 0.001:
            return np.format_float_positional(value, 3, fractional=False).replace("-", "−")
        return f"{round(value, decimals) + 0:.{decimals}f}".replace("-", "−")

    return list(map(cell, column))
