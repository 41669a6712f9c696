"""A page under construction: text, tables and figures, and the files that go with them."""

import base64
import contextlib
import io
import math
from collections.abc import Iterator, Mapping, Sequence
from importlib import resources
from typing import TYPE_CHECKING, Any

from .._simulation.result import amount, frame
from .._storage.files import csv_bytes

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_DOTS_PER_INCH = 110
# A longer table starts folded.
_LONGEST_OPEN_TABLE = 40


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
                "rows": [list(map(_cell, row)) for row in table.itertuples(index=False)],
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
        """A panel for each title. Without pyplot there is no window and no global state."""
        from matplotlib.figure import Figure

        columns = min(columns, len(titles))
        rows = math.ceil(len(titles) / columns)
        width, height = {1: (7.5, 4.2), 2: (11, 3.9)}.get(columns, (12, 3.4))
        figure = Figure((width, height * rows), layout="constrained")
        panels = [figure.add_subplot(rows, columns, index + 1) for index in range(len(titles))]
        for panel, title in zip(panels, titles, strict=True):
            panel.set_title(title, fontsize="medium")
        yield panels
        image = io.BytesIO()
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


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "–" if math.isnan(value) else f"{value:.4g}" if abs(value) < 10 else amount(value)
    return str(value)
