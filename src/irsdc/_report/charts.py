"""Drawing the panels of a report's charts."""

from typing import TYPE_CHECKING

from .._plots.style import (
    BAND_OPACITY,
    axes,
    fund_line,
    label_amounts,
    legend_label,
    reference_line,
    with_legend,
)
from .._text.report.blocks import Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw(panel: Panel, ax: "Axes") -> None:
    axes(ax, panel.xlabel, "")
    for label, index, x, y, edges in panel.series:
        look = fund_line(index)
        if edges is not None:
            ax.fill_between(x, *edges, color=look["color"], alpha=BAND_OPACITY, linewidth=0)
        marker = "o" if len(x) == 1 else ""
        ax.plot(x, y, label=legend_label(label), linewidth=2, marker=marker, **look)
    if panel.level is not None:
        reference_line(ax, panel.level)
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
