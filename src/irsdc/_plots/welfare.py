"""Plots of benefits and of what they are worth."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import InputError
from .._inputs import checks
from .._inputs.checks import FloatArray, IntArray
from .._inputs.membership.cohorts import retired_cohorts
from .._inputs.setting import first_full_generation
from .._simulation.outcomes import Outcome, SaverResult
from .._simulation.roll import on_one_axis
from .._studies.comparison import Comparison, comparison_evidence
from .._text.inputs import STRATEGY_LABELS
from .style import (
    BAND_OPACITY,
    BAND_TITLE,
    Judged,
    axes,
    by_label,
    draw_with_errors,
    fund_line,
    generation_axes,
    label_amounts,
    line,
    mark_standings,
    reference_line,
    require_members,
    title_with_ruin,
    with_legend,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def benefit_histogram(
    outcomes: Outcome | Iterable[Outcome],
    *,
    generation: int | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """One generation's benefits on each plan's surviving paths. The axis leaves out the top 0.5%.

    Parameters
    ----------
    outcomes : FundResult or SaverResult, or several
    generation : int, optional
        By default, the first that joins after t = 0.
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    results = checks.several("outcomes", outcomes)
    if not all(isinstance(result, Outcome) for result in results):
        raise InputError("outcomes must be a FundResult or a SaverResult, or a list of them")
    if generation is None:
        generation = first_full_generation(results[0].setting)
    generation = checks.integer(
        "generation", generation, 1, min(result.setting.plan.horizon for result in results)
    )
    for result in results:
        require_members(result.setting.plan, generation)
    samples = [result.benefits[~result.ruined, generation - 1] for result in results]
    if not all(map(len, samples)):
        raise InputError("each of outcomes must have a path that survives")
    low, high = min(map(np.min, samples)), max(np.quantile(sample, 0.995) for sample in samples)
    edges = np.linspace(0.99 * low, 1.01 * high, 61)
    counted = "surviving paths" if any(result.ruined.any() for result in results) else "paths"
    ax = axes(ax, f"Benefit of generation {generation}", f"Share of {counted} (%)")
    label_amounts(ax.xaxis)
    ruin: dict[str, float] = {}
    for result, sample in zip(results, samples, strict=True):
        name = result.strategy if isinstance(result, SaverResult) else "fund"
        shares, look = 100 * np.histogram(sample, edges)[0] / len(sample), line(name)
        ax.stairs(shares, edges, fill=True, color=look["color"], alpha=BAND_OPACITY)
        ax.stairs(shares, edges, linewidth=1.5, label=STRATEGY_LABELS[name], **look)
        ruin[name] = max(ruin.get(name, 0), result.welfare.ruin_probability)
    title_with_ruin(ax, ruin)
    return with_legend(ax)


def certainty_equivalents(
    comparisons: Comparison | Mapping[str, Comparison],
    *,
    generations: Iterable[int] | None = None,
    plans: Iterable[str] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Certainty equivalents by generation: each fund, and the first one's benchmark `plans`.

    Triangles on a benchmark's line mark where the first fund clearly gains or loses against it.

    Parameters
    ----------
    comparisons : Comparison or dict
        One comparison, or several by label.
    generations : iterable of int, optional
        By default, all.
    plans : iterable of str, optional
        The ways of saving to show, such as "dc" and "life_cycle". By default, all.
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    labelled = by_label("comparisons", comparisons, Comparison, "fund")
    first_label, first = next(iter(labelled.items()))
    plans_shown = [comparison.setting.plan for comparison in labelled.values()]
    oldest = 1 - min(map(retired_cohorts, plans_shown))
    shown = _generations(generations, min(plan.horizon for plan in plans_shown), oldest)
    names = _benchmarks(first, plans)
    ax = generation_axes(ax, first.setting.plan, "Certainty equivalent")
    label_amounts(ax.yaxis)
    for index, (label, comparison) in enumerate(labelled.items()):
        _draw(ax, shown, comparison, "fund", label, fund_line(index))
    lines = []
    for name in names:
        values = _draw(ax, shown, first, name, STRATEGY_LABELS[name], line(name))
        evidence = comparison_evidence(first, name)
        lines.append(Judged(shown, values, evidence, shown - evidence.first, line(name)["color"]))
    mark_standings(ax, lines, f"{first_label}: ")
    ruin = {label: comparison.welfare.ruin_probability for label, comparison in labelled.items()}
    title_with_ruin(ax, ruin | _benchmark_ruin(first, names))
    return with_legend(ax, BAND_TITLE)


def gains(
    comparison: Comparison,
    *,
    generations: Iterable[int] | None = None,
    plans: Iterable[str] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """How much better off each generation is in the fund than in each benchmark of `plans`.

    Triangles mark the generations whose standing is "better" or "worse". A band alone cannot show
    that, since among many generations some band misses zero by luck.

    Parameters
    ----------
    comparison : Comparison
    generations : iterable of int, optional
        By default, all.
    plans : iterable of str, optional
        The ways of saving to show, such as "dc" and "life_cycle". By default, all.
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    plan = checks.instance("comparison", comparison, Comparison).setting.plan
    shown = _generations(generations, plan.horizon, first=1 - retired_cohorts(plan))
    names = _benchmarks(comparison, plans)
    ax = generation_axes(ax, plan, "Gain in certainty equivalent (%)")
    reference_line(ax, 0)
    lines = []
    for name in names:
        evidence = comparison_evidence(comparison, name)
        rows, label = shown - evidence.first, f"fund against {STRATEGY_LABELS[name]}"
        draw_with_errors(ax, shown, evidence.gains[rows], evidence.errors[rows], label, line(name))
        lines.append(Judged(shown, evidence.gains[rows], evidence, rows, line(name)["color"]))
    mark_standings(ax, lines)
    title_with_ruin(
        ax, {"fund": comparison.welfare.ruin_probability} | _benchmark_ruin(comparison, names)
    )
    return with_legend(ax, BAND_TITLE)


def _benchmark_ruin(comparison: Comparison, names: list[str]) -> dict[str, float]:
    return {name: comparison_evidence(comparison, name).ruin.theirs for name in names}


def _generations(generations: Iterable[int] | None, horizon: int, first: int = 1) -> IntArray:
    chosen = range(first, horizon + 1) if generations is None else generations
    return np.sort(checks.integers("generations", chosen, first, horizon))


def _benchmarks(comparison: Comparison, plans: Iterable[str] | None) -> list[str]:
    chosen = checks.several("plans", comparison.gains if plans is None else plans)
    return [checks.choice("plans", name, comparison.gains) for name in chosen]


def _draw(
    ax: "Axes",
    generations: IntArray,
    comparison: Comparison,
    name: str,
    label: str,
    look: dict[str, Any],
) -> FloatArray:
    """Return the values drawn. Pensioners' standard errors are not kept, so they have no band."""
    plan, retired = comparison.setting.plan, (comparison.pensioner_equivalents or {}).get(name)
    values = on_one_axis(plan, retired, comparison.certainty_equivalents[name])
    errors = on_one_axis(plan, None, comparison.standard_errors[name])
    rows = generations + retired_cohorts(plan) - 1
    draw_with_errors(ax, generations, values[rows], errors[rows], label, look)
    return values[rows]
