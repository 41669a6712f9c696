"""The panels of a report's charts: their data, and how they are drawn."""

import contextlib
import math
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._inputs.checks import FloatArray
from .._inputs.membership.plan import Plan, start_year
from .._matplotlib import import_matplotlib
from .._plots.style import (
    BAND_OPACITY,
    axes,
    fund_line,
    label_amounts,
    legend_label,
    reference_line,
    with_legend,
)
from .._simulation.verdicts import NEGLIGIBLE
from .groups import Gains, numbers_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Each panel is a picture of its own, small enough for its lettering to be read on a phone.
_PANEL_INCHES = (4.6, 3.2)
_style_lock = threading.RLock()


class Series(NamedTuple):
    """A line, in a band if it has `edges`. `look` is the number of its policy, from 0."""

    label: str
    look: int
    x: FloatArray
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
    # The vertical axis covers these too, so that panels side by side have one scale.
    beside: Sequence[Series] = ()


def lines(start: int, values: Iterable[FloatArray], names: Iterable[str]) -> list[Series]:
    """A line for each policy, with a value a year from `start` on."""
    pairs = zip(names, values, strict=True)
    return [line(start, y, name, look) for look, (name, y) in enumerate(pairs)]


def by_age(plan: Plan, findings: Mapping[str, Gains], names: Iterable[str]) -> list[Series]:
    """The gains of today's members within their joint margins. A name keeps its look throughout."""
    bands = _bands(findings, list(names), -math.inf, plan.generations)
    return [series._replace(x=plan.retirement_age - series.x) for series in bands]


def by_joining(
    plan: Plan, findings: Mapping[str, Gains], names: Iterable[str], years: float = math.inf
) -> list[Series]:
    """The same for those who join in the next `years`."""
    bands = _bands(findings, list(names), plan.generations + 1, plan.generations + years)
    shift = (start_year(plan) or 0) - plan.generations
    return [series._replace(x=series.x + shift) for series in bands]


def _bands(
    findings: Mapping[str, Gains], names: list[str], first: float, last: float
) -> Iterator[Series]:
    for name, found in findings.items():
        x = numbers_of(found).astype(float)
        if (shown := (first <= x) & (x <= last) & np.isfinite(found.gains)).any():
            y, margins = found.gains[shown], found.margins[shown]
            yield Series(name, names.index(name), x[shown], y, (y - margins, y + margins))


def fan(start: int, outcomes: FloatArray, label: str = "") -> Series:
    """The middling outcome, in a band from the bad to the good."""
    bad, middling, good = outcomes
    return Series(label, 0, _years(start, middling), middling, (bad, good))


def line(start: int, values: FloatArray, label: str, look: int) -> Series:
    return Series(label, look, _years(start, values), values)


def _years(start: int, values: FloatArray) -> FloatArray:
    return start + np.arange(len(values), dtype=float)


@contextlib.contextmanager
def blank_panels(titles: Sequence[str], left: float = 0.8) -> Iterator[list["Figure"]]:
    """A picture for each title, with `left` inches for its vertical axis.

    Without pyplot there is no window, and no need of a backend. The user's matplotlibrc is set
    aside, and since the style is process-wide, threads take turns.
    """
    import_matplotlib()
    import matplotlib.style
    from matplotlib.figure import Figure

    # Fixed margins, in inches: working them out would take as long as all the drawing.
    (width, height), right, bottom, top = _PANEL_INCHES, 0.25, 0.5, 0.35
    box = (left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height)
    with _style_lock, matplotlib.style.context("default"):
        figures = [Figure(_PANEL_INCHES, label=title) for title in titles]
        for title, figure in zip(titles, figures, strict=True):
            figure.add_axes(box)
            figure.text(0.01, 0.98, title, va="top", weight="bold", parse_math=False, wrap=True)
        yield figures


def draw(panel: Panel, ax: "Axes") -> None:
    axes(ax, panel.xlabel, "")
    for label, index, x, y, edges in panel.series:
        look = fund_line(index)
        if edges is not None:
            ax.fill_between(x, *edges, color=look["color"], alpha=BAND_OPACITY, linewidth=0)
        marker = "o" if len(x) == 1 else ""
        ax.plot(x, y, label=legend_label(label), linewidth=2, marker=marker, **look)
    for other in panel.beside:
        heights = np.ravel([other.y, *(other.edges or ())])
        ax.update_datalim([(0, np.nanmin(heights)), (0, np.nanmax(heights))], updatex=False)
    if panel.level is not None:
        reference_line(ax, panel.level)
        # Otherwise rounding errors about the level would be blown up to fill the panel.
        ax.update_datalim([(0, panel.level - NEGLIGIBLE), (0, panel.level + NEGLIGIBLE)], False)
        ax.autoscale_view()
    ax.margins(x=0)
    if panel.shaded_from is not None:
        ax.axvspan(panel.shaded_from, ax.get_xlim()[1], color="0.5", alpha=0.1, linewidth=0)
    ax.locator_params(axis="x", integer=True, nbins=6)
    ax.xaxis.set_major_formatter("{x:.0f}")
    if panel.percent:
        ax.yaxis.set_major_formatter(lambda value, _: f"{round(value, 6) + 0:g}%".replace("-", "−"))
    else:
        label_amounts(ax.yaxis)
    if panel.level is None:
        ax.set_ylim(bottom=0)
    if any(series.label for series in panel.series):
        with_legend(ax)
