"""Three panels that are drawn again and again: who gains, what is paid, and the risk of cuts.

Axes and lettering take most of a drawing's time. So they are kept as a bitmap while their limits
hold, and only the lines are drawn on it.
"""

import io
from typing import TYPE_CHECKING, Any

import numpy as np

from .._analysis.glance import Glance
from .._inputs.checks import FloatArray
from .._inputs.membership.plan import Plan, years_from
from .._matplotlib import import_matplotlib
from .._text.pensions import year_text
from .style import BAND_OPACITY, axes, generation_axes, label_amounts, line, reference_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Limits stay while the data fits in them and fills at least this share.
_LEAST_FILL = 0.3


class LivePicture:
    def __init__(self, first: Glance, generation: int) -> None:
        import_matplotlib()
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure

        self.figure, plan = Figure((12, 3.6), dpi=90), first.setting.plan
        self._canvas, self._background = FigureCanvasAgg(self.figure), None
        margins = {"left": 0.055, "right": 0.99, "bottom": 0.15, "top": 0.9, "wspace": 0.26}
        gains, paid, cuts = self.figure.subplots(1, 3, gridspec_kw=margins)

        generation_axes(gains, plan, "Gain and its margin (%)").set_title(
            "Who gains over saving alone"
        )
        reference_line(gains, 0)
        self._gains = _Band(gains, first.evidence.first + np.arange(len(first.evidence.gains)))
        self._paid = _Band(paid, _label_payments(paid, plan, generation, first.payments.shape[1]))
        axes(cuts, "Year", "Chance (%)").set(title="The risk of cuts", ylim=(0, 125))
        cuts.set_yticks(range(0, 101, 25))
        years = years_from(plan, 1, len(first.cuts))
        self._cuts = [
            cuts.plot(years, first.cuts, label=label, **line(index))[0]
            for index, label in enumerate(("in that year", "at least once by then"))
        ]
        cuts.legend(loc="upper left", ncols=2, frameon=False, fontsize="small")
        self._moving = [*self._gains.artists, *self._paid.artists, *self._cuts]
        for artist in self._moving:
            artist.set_animated(True)

    def png(self, glance: Glance) -> bytes:
        from PIL import Image

        gains, margins = glance.evidence.gains, glance.evidence.margins
        if glance.evidence.ruin.decides:
            gains = np.full(len(gains), np.nan)
        rescaled = self._gains.show(gains - margins, gains, gains + margins)
        rescaled |= self._paid.show(*glance.payments)
        for curve, chances in zip(self._cuts, (glance.cuts, glance.cuts_so_far), strict=True):
            curve.set_ydata(100 * chances)

        canvas: Any = self._canvas
        if rescaled or self._background is None:
            canvas.draw()
            self._background = canvas.copy_from_bbox(self.figure.bbox)
        canvas.restore_region(self._background)
        for artist in self._moving:
            self.figure.draw_artist(artist)
        image = io.BytesIO()
        Image.fromarray(np.asarray(canvas.buffer_rgba())).save(image, "png", compress_level=1)
        return image.getvalue()


class _Band:
    """A line in a band, on axes that always take in zero."""

    def __init__(self, ax: "Axes", x: Any) -> None:
        look, self._ax, self._x, self._is_scaled = line("fund"), ax, x, False
        (self._line,) = ax.plot(
            x, np.zeros(len(x)), linewidth=2, marker="o" * (len(x) == 1), **look
        )
        self._fill = ax.fill_between(x, 0, 0, color=look["color"], alpha=BAND_OPACITY, linewidth=0)
        self.artists = [self._fill, self._line]

    def show(self, low: FloatArray, middle: FloatArray, high: FloatArray) -> bool:
        """Return whether the limits had to change."""
        known = np.isfinite(low + high)
        edges = [np.column_stack([self._x, edge])[known] for edge in (low, high)]
        self._fill.set_verts([np.vstack([edges[0], edges[1][::-1]])] if known.any() else [])
        self._line.set_ydata(middle)
        least, most = low.min(initial=0, where=known), high.max(initial=0, where=known)
        bottom, top = self._ax.get_ylim()
        fits = bottom <= least and most <= top and most - least >= _LEAST_FILL * (top - bottom)
        if least == most or (fits and self._is_scaled):
            return False
        self._ax.set_ylim(1.35 * least, 1.35 * most or -0.1 * least)
        self._is_scaled = True
        return True


def _label_payments(ax: "Axes", plan: Plan, generation: int, count: int) -> Any:
    """Return the x values."""
    label_amounts(ax.yaxis)
    if plan.pension is None:
        axes(ax, "Year of retirement", "Today's money").set_title("Lump sums: median and 5–95%")
        return years_from(plan, 1, count)
    title = f"Pension from {year_text(plan, generation)}: median and 5–95%"
    axes(ax, "Age", "A year, in today's money").set_title(title)
    return plan.retirement_age + np.arange(count)
