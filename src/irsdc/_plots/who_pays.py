"""Plots of the long run, of market values and of voluntary entry."""

from typing import TYPE_CHECKING

import numpy as np

from .._analysis.entry_threshold import EntryThreshold
from .._analysis.long_run import LongRun, long_run_evidence
from .._analysis.transfers import Transfers, transfers_evidence
from .._inputs import checks
from .._inputs.savers import benchmark_name
from .._simulation.verdicts import too_often_ruined
from .._text.inputs import STRATEGY_LABELS
from .._text.standings import by_side
from .._text.who_pays import threshold_ruin
from .style import (
    BAND_TITLE,
    Judged,
    axes,
    draw_with_errors,
    generation_axes,
    line,
    mark_standings,
    note_in_legend,
    reference_line,
    title_with_ruin,
    warn_in_title,
    with_legend,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def long_run(later: LongRun, *, ax: "Axes | None" = None) -> "Axes":
    """Each generation's gain over the long run, with those past the horizon shaded.

    Triangles mark those who clearly gain or lose, as in `gains`. On a long line they are spaced
    out, but the first and last of each run has one.

    Parameters
    ----------
    later : LongRun
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    name = benchmark_name(checks.instance("later", later, LongRun).against)
    plan, evidence = later.setting.plan.with_horizon(later.years), long_run_evidence(later)
    ax = generation_axes(ax, plan, "Gain in certainty equivalent (%)")
    reference_line(ax, 0)
    numbers = np.arange(evidence.first, later.years + 1)
    label = f"fund against {STRATEGY_LABELS[name]}"
    draw_with_errors(ax, numbers, evidence.gains, evidence.errors, label, line(name))
    if (horizon := later.setting.plan.horizon) < later.years:
        ax.axvspan(horizon + 0.5, later.years, color="0.94", zorder=0, label="past the horizon")
    mark_standings(
        ax, [Judged(numbers, evidence.gains, evidence, slice(None), line(name)["color"])]
    )
    title_with_ruin(ax, by_side(evidence.ruin, later.against))
    return with_legend(ax, BAND_TITLE)


def transfers(value: Transfers, *, ax: "Axes | None" = None) -> "Axes":
    """Each generation's net value as a percentage of what it put in, and the remaining members'.

    Triangles mark those who clearly gain or lose, as in `gains`. Ruined paths count with the rest.

    Parameters
    ----------
    value : Transfers
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    horizon = len(checks.instance("value", value, Transfers).net_percent)
    ax = generation_axes(ax, value.setting.plan, "Net value (% of what was put in)")
    reference_line(ax, 0)
    evidence = transfers_evidence(value)
    x, y = np.append(np.arange(evidence.first, horizon + 1), 1.05 * horizon + 1), evidence.gains
    draw_with_errors(ax, x[:-1], y[:-1], evidence.errors[:-1], "each generation", line("fund"))
    ax.errorbar(
        x[-1:],
        [value.remaining_percent],
        2 * value.remaining_percent_error,
        fmt="D",
        color=line(1)["color"],
        label="members who remain at the end",
    )
    mark_standings(ax, [Judged(x, y, evidence, slice(None), line("fund")["color"])])
    return with_legend(ax, BAND_TITLE)


def entry_threshold(door: EntryThreshold, *, ax: "Axes | None" = None) -> "Axes":
    """A newcomer's gain from joining, by the funding ratio at that time.

    Parameters
    ----------
    door : EntryThreshold
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    name = benchmark_name(checks.instance("door", door, EntryThreshold).against)
    ax = axes(ax, "Funding ratio on joining", "Newcomer's gain (%)")
    reference_line(ax, 0)
    # Gains at the far ends are so large that they would flatten the part that matters.
    shown = np.abs(np.log(door.ratios / (door.funding_ratio or 1))) < 1.2
    label = f"fund against {STRATEGY_LABELS[name]}"
    series = (door.ratios[shown], door.gains[shown], door.gain_errors[shown])
    draw_with_errors(ax, *series, label, line(name))
    if door.funding_ratio is not None:
        # It stops short of the legend.
        label = f"threshold, {door.funding_ratio:.2f}"
        ax.axvline(door.funding_ratio, ymax=0.7, label=label, **line(1))
    if door.outcome == "too close to call":
        note_in_legend(ax, "whether to join is too close to call")
    ruin = door.ruin_probabilities[shown].max(initial=door.benchmark_ruin_probability)
    if door.outcome == "too often ruined" or too_often_ruined(ruin):
        warn_in_title(ax, f"{threshold_ruin(door)}. Only survivors are shown.")
    return with_legend(ax, BAND_TITLE)
