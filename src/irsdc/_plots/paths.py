"""Plots against time."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._analysis.monthly import has_monthly_accounts, monthly_paths
from .._analysis.risk import representative_scenarios
from .._errors import InputError
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.membership.population import Population
from .._inputs.savers import merton_share
from .._inputs.setting import first_full_generation
from .._simulation.outcomes import FundResult, survivor_quantiles
from .._text.inputs import STRATEGY_LABELS
from .style import (
    QUANTILES_TITLE,
    axes,
    by_label,
    draw_band,
    fund_line,
    label_amounts,
    line,
    reference_line,
    title_with_ruin,
    with_legend,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BANDS = {"quantiles": QUANTILES_TITLE, "deviation": "mean ± standard deviation"}
# More paths would not change a band that the eye can see.
_BAND_PATHS = 10_000
_SHARE_TICKS = (-1000, -100, -10, -1, -0.5, 0, 0.25, 0.5, 1, 2, 5, 10, 20, 100, 1000)


def funding_ratio(
    funds: FundResult | Mapping[str, FundResult],
    *,
    band: str = "quantiles",
    ax: "Axes | None" = None,
) -> "Axes":
    """The funding ratio of the surviving paths, as "quantiles" or as mean and "deviation".

    Parameters
    ----------
    funds : FundResult or dict
        One fund, or several by label.
    band : {"quantiles", "deviation"}, default "quantiles"
        The median and the 5% to 95% band, or the mean and a standard deviation either way.
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    labelled = by_label("funds", funds, FundResult, "fund")
    checks.choice("band", band, _BANDS)
    ax = axes(ax, "Year", "Funding ratio A/L")
    reference_line(ax, 1)
    for index, (label, fund) in enumerate(labelled.items()):
        years = np.arange(fund.funding_ratio.shape[1], dtype=float)
        _draw_band(ax, years, fund.funding_ratio[survivors(fund)], band, label, fund_line(index))
    title_with_ruin(ax, {label: fund.welfare.ruin_probability for label, fund in labelled.items()})
    return with_legend(ax, _BANDS[band])


def funding_scenarios(fund: FundResult, *, ax: "Axes | None" = None) -> "Axes":
    """The funding ratio on the paths at the 10th, 50th and 90th percentile of planner utility.

    It is drawn at every step for a `Policy` that pays level lump sums, and otherwise once a year.

    Parameters
    ----------
    fund : FundResult
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax = _draw_scenarios(fund, "funding_ratio", "Funding ratio A/L", ax)
    reference_line(ax, 1)
    return ax


def stock_share(fund: FundResult, *, scenarios: bool = False, ax: "Axes | None" = None) -> "Axes":
    """The fund's stock share, as a band or on the representative `scenarios`.

    Parameters
    ----------
    fund : FundResult
    scenarios : bool, default False
        Whether to draw three representative paths in place of a band.
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if checks.flag("scenarios", scenarios):
        return _draw_scenarios(fund, "stock_share", "Stock share", ax)
    traced = monthly_paths(fund, paths=survivors(fund)[:_BAND_PATHS], series="stock_share")
    assert traced.stock_share is not None
    ax = axes(ax, "Year", "Stock share")
    _draw_band(ax, traced.times()[:-1], traced.stock_share, "deviation", "fund", line("fund"))
    ax.axhline(fund.policy.pi, label="π, the share when fully funded", **line(1))
    title_with_ruin(ax, {"fund": fund.welfare.ruin_probability})
    return with_legend(ax, _BANDS["deviation"])


def accounts(
    fund: FundResult,
    *,
    generation: int | None = None,
    path: int | None = None,
    plans: Iterable[str] = ("fund", "dc", "life_cycle"),
    ax: "Axes | None" = None,
) -> "Axes":
    """One generation's account in each of `plans`, by default on the median path.

    Parameters
    ----------
    fund : FundResult
    generation : int, optional
        By default, the first that joins after t = 0.
    path : int, optional
        A row of the fund, by default the one of median utility among those that survive.
    plans : iterable of str, optional
        The ways of saving to show, such as "dc" and "life_cycle". By default, all.
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    names = [
        checks.choice("plans", n, ("fund", "dc", "life_cycle"))
        for n in checks.several("plans", plans)
    ]
    row, generation = _path_and_generation(fund, path, generation)
    traced = monthly_paths(
        fund, paths=[row], generations=generation, series=[f"{name}_accounts" for name in names]
    )
    ax = axes(ax, "Year", f"Account of generation {generation}")
    label_amounts(ax.yaxis)
    for name in names:
        values = getattr(traced, f"{name}_accounts")[generation][0]
        ax.plot(traced.times(generation), values, label=STRATEGY_LABELS[name], **line(name))
    if path is None:
        title_with_ruin(ax, {"fund": fund.welfare.ruin_probability})
    return with_legend(ax)


def life_cycle_shares(
    funds: FundResult | Mapping[str, FundResult],
    *,
    generation: int | None = None,
    path: int | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """The stock share of a life-cycle saver's account, on one path of each fund's setting.

    It is far above 1 at first, when the saver borrows, and negative while the account is.

    Parameters
    ----------
    funds : FundResult or dict
        One fund, or several by label.
    generation : int, optional
        By default, the first that joins after t = 0.
    path : int, optional
        A row of the fund, by default the one of median utility among those that survive.
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    labelled = by_label("funds", funds, FundResult, "life cycle")
    first = next(iter(labelled.values()))
    row, generation = _path_and_generation(first, path, generation)
    ax = axes(ax, f"Year (generation {generation})", "Stock share of the account")
    limit = 1.0
    for index, (label, fund) in enumerate(labelled.items()):
        traced = monthly_paths(fund, paths=[row], generations=generation, series="life_cycle_share")
        assert traced.life_cycle_share is not None
        ax.plot(
            traced.times(generation),
            traced.life_cycle_share[generation][0],
            label=label,
            **line(index),
        )
        limit = max(limit, 2 * abs(merton_share(fund.setting)))
    ax.set_yscale("symlog", linthresh=limit)
    low, high = ax.get_ylim()
    ax.set_yticks([tick for tick in _SHARE_TICKS if low <= tick <= high])
    ax.yaxis.set_major_formatter("{x:g}")
    reference_line(ax, 1)
    if path is None:
        title_with_ruin(ax, {"fund": first.welfare.ruin_probability})
    return with_legend(ax, "above 1 the saver borrows")


def population(population: Population, *, ax: "Axes | None" = None) -> "Axes":
    """A population's ageing: each year's entrants and retirees, beside its average cohort.

    Parameters
    ----------
    population : Population
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    counts = checks.instance("population", population, Population).headcounts
    years = (population.start_year or 0) + np.arange(len(counts))
    last_age = population.entry_age + counts.shape[1] - 1
    ax = axes(ax, "Year", "Headcount")
    ax.plot(years, counts[:, 0], label=f"entrants, aged {population.entry_age}", **line(0))
    ax.plot(years, counts[:, -1], label=f"about to retire, aged {last_age}", **line(1))
    ax.plot(years, counts.mean(axis=1), label="average working cohort", **line(2))
    ax.set_ylim(bottom=0)
    label_amounts(ax.yaxis)
    return with_legend(ax)


def survivors(fund: FundResult) -> Any:
    if checks.instance("fund", fund, FundResult).ruined.all():
        raise InputError("fund must have a path that survives, but every one is ruined")
    return np.flatnonzero(~fund.ruined)


def _path_and_generation(
    fund: FundResult, path: int | None, generation: int | None
) -> tuple[int, int]:
    setting = checks.instance("fund", fund, FundResult).setting
    if path is None:
        path = representative_scenarios(fund, 50)[50]
    if generation is None:
        generation = first_full_generation(setting)
    return (
        checks.integer("path", path, 0, setting.paths - 1),
        checks.integer("generation", generation, 1, setting.plan.horizon),
    )


def _draw_band(
    ax: "Axes", times: FloatArray, values: FloatArray, band: str, label: str, look: dict[str, Any]
) -> None:
    if band == "quantiles":
        low, middle, high = survivor_quantiles(values, np.zeros(len(values), bool))
    else:
        middle, deviation = values.mean(axis=0), values.std(axis=0)
        low, high = middle - deviation, middle + deviation
    draw_band(ax, times, (low, middle, high), label, look)


def _draw_scenarios(fund: FundResult, series: str, ylabel: str, ax: "Axes | None") -> "Axes":
    scenarios = representative_scenarios(fund, (90, 50, 10))
    if series == "funding_ratio" and not has_monthly_accounts(fund):
        rows = fund.funding_ratio[list(scenarios.values())]
        times = np.arange(rows.shape[1], dtype=float)
    else:
        traced = monthly_paths(fund, paths=scenarios.values(), series=series)
        rows, times = getattr(traced, series), traced.times()
    ax = axes(ax, "Year", ylabel)
    for index, (level, values) in enumerate(zip(scenarios, rows, strict=True)):
        every = len(values) // 8 + 1
        look = {"color": line(index)["color"], "marker": "^ov"[index], "markevery": every}
        ax.plot(
            times[: len(values)], values, linewidth=0.9, markersize=7, label=f"{level:g}th", **look
        )
    title_with_ruin(ax, {"fund": fund.welfare.ruin_probability})
    return with_legend(ax, "percentile of the planner's utility")
