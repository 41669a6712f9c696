"""What a page is made of. A plain string is a paragraph."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from ..._inputs.checks import FloatArray

if TYPE_CHECKING:
    import pandas as pd


class Heading(NamedTuple):
    text: str
    level: int = 2


class Lead(NamedTuple):
    """The conclusion: a headline, what it rests on, and answers by question."""

    headline: str
    text: str
    answers: Mapping[str, Sequence[str]]
    tone: str = "neutral"


class Bullets(NamedTuple):
    """With a `title`, they are set apart in a box."""

    items: Sequence[str]
    title: str = ""


class KeyFigure(NamedTuple):
    label: str
    value: str
    meaning: str


class Tiles(NamedTuple):
    figures: Sequence[KeyFigure]


class Table(NamedTuple):
    """The page shows `rows`. Its CSV file holds `data` if there is any, and else the same rows."""

    name: str
    caption: str
    rows: "pd.DataFrame | Sequence[Mapping[str, Any]]"
    data: "pd.DataFrame | None" = None


class Series(NamedTuple):
    """A line, in a band if it has `edges`. `look` is the number of its policy, from 0."""

    label: str
    look: int
    x: Any
    y: FloatArray
    edges: tuple[FloatArray, FloatArray] | None = None


class Panel(NamedTuple):
    title: str
    xlabel: str
    series: Sequence[Series]
    percent: bool = True
    # A line is drawn across at this height, and the background is shaded from this x on.
    level: float | None = None
    shaded_from: float | None = None


class Chart(NamedTuple):
    name: str
    caption: str
    panels: Sequence[Panel]


Block: TypeAlias = str | Heading | Lead | Bullets | Tiles | Table | Chart


def facts_table(name: str, caption: str, facts: Mapping[str, str]) -> Table:
    return Table(name, caption, [{"item": k.strip(), "value": v} for k, v in facts.items()])
