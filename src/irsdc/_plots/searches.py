"""Plots of a search and of a frontier."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import InputError
from .._inputs import checks
from .._inputs.parameters import axes_of, key_names
from .._search.frontier import Frontier
from .._search.optimum import Optimum
from .._search.surface import welfare_surface
from .._text.inputs import policy_text
from .._text.numbers import percent
from .style import COLOURS, axes, label_amounts, line, title_with_ruin, with_legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOSS_LEVELS = (0, 0.5, 1, 2, 5, 10, 20, 50)
_STAGES: dict[str, dict[str, Any]] = {
    "design": {"label": "initial design", "marker": "s", "s": 22, "facecolor": "white"},
    "bayes": {"label": "Bayesian steps", "marker": "o", "s": 14, "facecolor": COLOURS[4]},
    "polish": {"label": "polish", "marker": "^", "s": 12, "facecolor": COLOURS[3]},
}


def search(
    optimum: Optimum, *, resolution: int = 17, threads: int | None = None, ax: "Axes | None" = None
) -> "Axes":
    """The policies tried, over the welfare surface, with the insolvent region hatched.

    Of more than two parameters it shows the first two, with the others at their optimum.

    Parameters
    ----------
    optimum : Optimum
    resolution : int, default 17
        The surface takes the square of this many evaluations.
    threads : int, optional
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    bounds = checks.instance("optimum", optimum, Optimum).bounds
    names = [name for name, (low, high) in bounds.items() if low < high][:2]
    if len(names) < 2:
        raise InputError(
            f"optimum must come from a search over two parameters, not {names[0]} alone"
        )
    surface = welfare_surface(
        optimum, names, checks.integer("resolution", resolution, 3, 200), threads
    )
    declared = axes_of(optimum.policy)
    ax = axes(ax, *(declared[name].label for name in names))
    for name, set_scale, axis in zip(
        names, (ax.set_xscale, ax.set_yscale), (ax.xaxis, ax.yaxis), strict=True
    ):
        if knee := declared[name].knee:
            set_scale("symlog", linthresh=knee / 2, linscale=0.3)
            axis.set_major_formatter("{x:g}")

    solvent = surface.equivalent_benefit[surface.violation < 0]
    peak = solvent.max(initial=optimum.welfare.equivalent_benefit)
    loss = 100 * (1 - surface.equivalent_benefit / peak)
    # Where no path survives there is no welfare; that region is under the hatching anyway.
    loss = np.clip(np.nan_to_num(loss, nan=100), 1e-9, _LOSS_LEVELS[-1] + 1)
    from matplotlib import colormaps, patches

    shades = colormaps["Blues_r"](np.linspace(0.1, 1, len(_LOSS_LEVELS)))
    filled = ax.contourf(
        surface.first, surface.second, loss, _LOSS_LEVELS, colors=shades, extend="max"
    )
    ax.figure.colorbar(filled, ax=ax, label="Welfare below the solvent peak (%)", format="{x:g}")
    if surface.violation.max() > 0:
        ax.contourf(
            surface.first,
            surface.second,
            surface.violation,
            [0, np.inf],
            colors=[(0.8, 0.8, 0.8, 0.85)],
            hatches=["//"],
        )
        ax.add_patch(
            patches.Rectangle(
                (np.nan, np.nan),
                0,
                0,
                facecolor="0.8",
                hatch="//",
                label="ruled out" if optimum.fairness or optimum.cuts else "insolvent",
            )
        )

    history = optimum.to_frame()
    for stage, look in _STAGES.items():
        if len(tried := history[history.stage == stage]):
            ax.scatter(
                *(tried[key_names(optimum.policy)[name]] for name in names),
                edgecolor="black",
                linewidth=0.4,
                clip_on=False,
                **look,
            )
    best = [getattr(optimum.policy, name) for name in names]
    ax.scatter(
        best[0],
        best[1],
        marker="*",
        s=170,
        facecolor=COLOURS[1],
        edgecolor="white",
        label="best found",
        clip_on=False,
        zorder=4,
    )
    ax.set(xlim=bounds[names[0]], ylim=bounds[names[1]])
    title_with_ruin(ax, {"best found": optimum.validation.ruin_probability})
    ax.legend(loc="lower right", fontsize="small", edgecolor="none", framealpha=0.95)
    return ax


def frontier(frontier: Frontier, *, ax: "Axes | None" = None) -> "Axes":
    """The best equivalent benefit at each solvency floor, with the policy that attains it.

    Parameters
    ----------
    frontier : Frontier
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table = checks.instance("frontier", frontier, Frontier).to_frame()
    ax = axes(
        ax,
        f"Floor that at most {percent(frontier.probability)} of paths may touch",
        "Equivalent benefit",
    )
    label_amounts(ax.yaxis)
    errors = 2 * table.standard_error
    ax.errorbar(
        table.index,
        table.equivalent_benefit,
        errors,
        marker="o",
        capsize=3,
        label="best policy found, ± 2 standard errors",
        **line(0),
    )
    ruin = {}
    for floor, optimum in zip(frontier.floors, frontier.optima, strict=True):
        if optimum is None:
            ax.axvline(floor, label=f"no policy found at {floor:g}", **line(1))
        else:
            ruin[f"best at {floor:g}"] = optimum.validation.ruin_probability
            policy, welfare = optimum.policy, optimum.welfare
            words = [*policy_text(policy).split(", "), f"ruin {percent(welfare.ruin_probability)}"]
            ax.annotate(
                "\n".join(words),
                (floor, welfare.equivalent_benefit),
                (7, 5),
                textcoords="offset points",
                fontsize="x-small",
            )
    ax.margins(0.16)
    title_with_ruin(ax, ruin)
    return with_legend(ax)
