"""A plot of what a design does, before any fund is run with it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .._analysis.response import LATER_YEAR, response
from .._inputs import checks, limits
from .._inputs.designs import Design, design_name
from .._inputs.parameters import FRACTIONS
from .style import axes, by_label, line, reference_line, warn_in_title, with_legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def rule(
    design: Design | Mapping[str, Design],
    *,
    ratios: tuple[float, float] = (0.5, 1.5),
    increase: float = 0.02,
    asset_return: float = 0.0,
    retired_share: float = 0.5,
    ax: "Axes | None" = None,
) -> "Axes":
    """The factor by which a design multiplies every right, against the year-end funding ratio.

    It shows the first year. A `Rule` that acts differently later gets a second, thin line, for
    its tenth year at the same ratio. A built-in design is run for a year without shocks, in a
    scheme of workers with the standard `Pension`.

    Parameters
    ----------
    design : Design, or a dict of them by label
    ratios : pair of float, default (0.5, 1.5)
        The lowest and the highest funding ratio.
    increase : float, default 0.02
        The planned yearly increase.
    asset_return, retired_share : float, default 0 and 0.5
        What a `Rule` that reads them is told.
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    label = design_name(design) if isinstance(design, Design) else ""
    designs = by_label("design", design, Design, label)
    ends = [
        checks.number("ratios", x, above=0, maximum=10) for x in checks.several("ratios", ratios)
    ]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise checks.refusal("ratios", f"must be a pair (low, high) with low < high, got {ratios}")
    most = limits.MAX_PLAN_RATE
    told = {
        "increase": checks.number(
            "increase", increase, minimum=-most, maximum=most, hint=FRACTIONS
        ),
        "asset_return": checks.number("asset_return", asset_return, above=-1),
        "retired_share": checks.number("retired_share", retired_share, minimum=0, maximum=1),
    }
    curves = {name: response(one, ends[0], ends[1], told) for name, one in designs.items()}

    ax = axes(ax, "Funding ratio", "Adjustment (under 1 is a cut)")
    for index, (name, curve) in enumerate(curves.items()):
        ax.plot(curve.ratios, curve.first_year, label=name, linewidth=2, **line(index))
        if curve.later is not None:
            later = f"{name}, year {LATER_YEAR} at that ratio"
            ax.plot(curve.ratios, curve.later, label=later, linewidth=0.8, **line(index))
    if any(np.isnan(drawn.get_ydata()).any() for drawn in ax.lines):
        warn_in_title(ax, "Where a line is missing, the adjustment is not finite and positive.")
    reference_line(ax, 1)
    ax.set_xlim(ends[0], ends[1])
    return with_legend(ax)
