"""A page under construction: text, tables and figures, and the files that go with them."""

import base64
import contextlib
import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import jinja2
import numpy as np
from markupsafe import Markup, escape

from .._io.files import csv_bytes
from .charts import blank_panels
from .terms import UNKNOWN, file_name, money

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Rows: TypeAlias = "pd.DataFrame | Sequence[Mapping[str, Any]]"

# Harder compression would take a tenth of a report's time.
_PNG: dict[str, Any] = {"metadata": {"Software": None}, "pil_kwargs": {"compress_level": 3}}
_DOTS_PER_INCH = 170
# A longer table is thinned to about ten rows. Its CSV file has them all.
_LONGEST_TABLE = 20


def one_line(value: object) -> object:
    """Markup loses its template's line breaks, so that a full stop can follow a macro."""
    return Markup(" ".join(value.split())) if isinstance(value, Markup) else value


def verbatim(text: str) -> Markup:
    """Escaped text whose line breaks and runs of spaces outlast `one_line`."""
    return Markup(re.sub(r"\n|(?<=\s)\s", lambda space: f"&#{ord(space[0])};", escape(text)))


TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("irsdc._report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    finalize=one_line,
)
TEMPLATES.filters["verbatim"] = verbatim


def render(template: str, /, **context: object) -> Markup:
    return Markup(TEMPLATES.get_template(f"{template}.html").render(context))


def fact_rows(facts: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"item": item.strip(), "value": value} for item, value in facts.items()]


class Page:
    """All text is escaped, whoever wrote it, unless it is `Markup`."""

    def __init__(self, title: str, note: str = "") -> None:
        self.title, self.note = title, note
        self.files: dict[str, bytes] = {}
        self._parts: list[str] = []

    def add(self, *parts: str) -> None:
        """Each is a paragraph, or else `Markup`."""
        self._parts += parts

    def open_with(self, *parts: str) -> None:
        """Put text at the top, though it could only be written last."""
        self._parts[:0] = parts

    def heading(self, text: str) -> None:
        self.add(Markup("<h2>{}</h2>").format(text))

    def table(
        self, name: str, caption: str, rows: Rows, data: "pd.DataFrame | None" = None
    ) -> None:
        self.add(self.table_markup(name, caption, rows, data))

    @contextlib.contextmanager
    def figure(
        self, name: str, caption: str, titles: Sequence[str] = ("",)
    ) -> Iterator[list["Axes"]]:
        """A panel to draw on for each title."""
        with blank_panels(titles) as panels:
            yield [panel.axes[0] for panel in panels]
            self.add(self.figure_markup(name, caption, panels))

    def table_markup(
        self, name: str, caption: str, rows: Rows, data: "pd.DataFrame | None" = None
    ) -> Markup:
        """The page shows `rows`. The CSV file holds `data` if there is any, and else the rows."""
        import pandas as pd

        shown = _with_index(pd.DataFrame(rows))
        content = csv_bytes(shown if data is None else _with_index(data))
        self.files[f"{name}.csv"], count = content, len(shown)
        if count > _LONGEST_TABLE and data is not None:
            stride = math.ceil(count / 10)
            shown = shown.iloc[sorted({0, *range(stride - 1, count, stride), count - 1})]
        cells = [_cells(column) for _, column in shown.items()]
        # A heading that is a name in code reads better with spaces. A policy's name stays as it is.
        spaced = isinstance(rows, pd.DataFrame)
        headings = [str(name).replace("_", " ") if spaced else str(name) for name in shown]
        return render(
            "table",
            name=name,
            caption=caption,
            columns=list(zip(headings, map(_are_figures, cells), strict=True)),
            rows=list(zip(*cells, strict=True)),
            total_rows=count,
            download="" if data is None else base64.b64encode(content).decode(),
        )

    def figure_markup(self, name: str, caption: str, panels: Sequence["Figure"]) -> Markup:
        images = []
        for index, panel in enumerate(panels):
            image = io.BytesIO()
            panel.savefig(image, format="png", dpi=_DOTS_PER_INCH, **_PNG)
            self.files[f"{file_name(name, index)}.png"] = image.getvalue()
            images.append((panel.get_label(), base64.b64encode(image.getvalue()).decode()))
        return render("figure", caption=caption, images=images)

    def html(self) -> bytes:
        body = "".join(
            part if isinstance(part, Markup) else Markup("<p>{}</p>").format(part)
            for part in self._parts
            if part
        )
        opening, *rest = map(Markup, re.split(r"<h2>(.*?)</h2>", body))
        sections = list(zip(rest[::2], rest[1::2], strict=True))
        text = render("page", title=self.title, note=self.note, opening=opening, sections=sections)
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
