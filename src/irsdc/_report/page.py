"""A page under construction: text, tables and figures, and the files that go with them."""

import base64
import contextlib
import io
import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from importlib import resources
from typing import TYPE_CHECKING, Any

from .._io.files import csv_bytes
from .._matplotlib import import_matplotlib
from .._simulation.result import frame

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_DOTS_PER_INCH = 110
# A longer table starts folded.
_LONGEST_OPEN_TABLE = 40
_style_lock = threading.RLock()


@contextlib.contextmanager
def _default_style() -> Iterator[None]:
    """Sets the user's matplotlibrc aside. The style is process-wide, so threads take turns."""
    import_matplotlib()
    import matplotlib.style

    with _style_lock, matplotlib.style.context("default"):
        yield


class Page:
    """All text is escaped when the page is rendered, whoever wrote it."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.files: dict[str, bytes] = {}
        self._blocks: list[dict[str, Any]] = []

    def heading(self, text: str) -> None:
        self._blocks.append({"kind": "heading", "text": text})

    def paragraphs(self, *texts: str) -> None:
        self._blocks += [{"kind": "paragraph", "text": text} for text in texts if text]

    def answer(self, *texts: str) -> None:
        """Highlighted paragraphs, which go before the first heading even if they come last."""
        kinds = [block["kind"] for block in self._blocks] + ["heading"]
        place = kinds.index("heading")
        self._blocks[place:place] = [{"kind": "answer", "text": text} for text in texts if text]

    def table(self, name: str, caption: str, table: "pd.DataFrame") -> None:
        table = table.reset_index() if table.index.name else table
        self.files[f"{name}.csv"] = csv_bytes(table)
        self._blocks.append(
            {
                "kind": "table",
                "text": caption,
                "open": len(table) <= _LONGEST_OPEN_TABLE,
                "columns": [
                    (str(column).replace("_", " "), kind.kind in "if")
                    for column, kind in table.dtypes.items()
                ],
                "rows": list(zip(*(_cells(table[column]) for column in table), strict=True)),
            }
        )

    def facts(self, name: str, caption: str, facts: Mapping[str, str]) -> None:
        self.table(
            name,
            caption,
            frame({"item": [key.strip() for key in facts], "value": list(facts.values())}),
        )

    @contextlib.contextmanager
    def figure(
        self, name: str, caption: str, titles: Sequence[str] = ("",), columns: int = 3
    ) -> Iterator[list["Axes"]]:
        """A panel for each title. Without pyplot there is no window, and no need of a backend."""
        columns = min(columns, len(titles))
        width, height = {1: (7.5, 4.2), 2: (11, 3.9)}.get(columns, (12, 3.4))
        rows, image = math.ceil(len(titles) / columns), io.BytesIO()
        # Fixed margins, in inches: working them out would take as long as all the drawing.
        left, right, bottom, top = 0.95, 0.15, 0.55, 0.35
        inner_width, inner_height = width / columns - left - right, height - bottom - top
        with _default_style():
            from matplotlib.figure import Figure

            figure = Figure((width, height * rows))
            for index, title in enumerate(titles):
                row, column = divmod(index, columns)
                x, y = column / columns + left / width, (rows - 1 - row + bottom / height) / rows
                panel = figure.add_axes((x, y, inner_width / width, inner_height / height / rows))
                panel.set_title(title, fontsize="medium")
            yield figure.axes
            figure.savefig(image, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
        self.files[f"{name}.png"] = image.getvalue()
        encoded = base64.b64encode(image.getvalue()).decode()
        self._blocks.append(
            {"kind": "figure", "text": caption, "image": encoded, "width": round(96 * width)}
        )

    def html(self) -> bytes:
        import jinja2

        source = resources.files(__package__).joinpath("page.html").read_text("utf-8")
        template = jinja2.Template(source, autoescape=True, trim_blocks=True)
        headings = [block for block in self._blocks if block["kind"] == "heading"]
        text: str = template.render(title=self.title, blocks=self._blocks, headings=headings)
        return text.encode(errors="replace")


def _cells(column: "pd.Series[Any]") -> list[str]:
    """Numbers share their decimals, so that they line up; one too small for that is spelled out."""
    if column.dtype.kind == "b":
        return ["yes" if value else "no" for value in column]
    if column.dtype.kind != "f":
        return list(map(str, column))
    largest = column.abs().max()
    decimals = 0 if largest >= 10_000 else 2 if largest >= 10 else 4 if largest >= 0.01 else 6

    def cell(value: float) -> str:
        if math.isnan(value):
            return "–"
        return f"{value:.3g}" if 0 < abs(value) < 10**-decimals else f"{value:,.{decimals}f}"

    return list(map(cell, column))
