"""Plots of what members are paid, and of how often it is cut."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .._analysis.finances import Finances
from .._analysis.risk import Risk, cut_measures
from .._errors import InputError
from .._inputs import checks
from .._inputs.membership.headcounts import has_members
from .._inputs.membership.plan import contribution_rate, start_year, years_from
from .._inputs.setting import first_full_generation, is_papers_fund
from .._simulation.outcomes import QUANTILES, FundResult, Outcome, SaverResult
from .._studies.comparison import Comparison
from .._text.inputs import STRATEGY_LABELS
from .._text.pensions import payment_name, year_text
from .paths import survivors
from .style import (
    BAND_OPACITY,
    QUANTILES_TITLE,
    axes,
    by_label,
    draw_band,
    fund_line,
    label_amounts,
    line,
    require_members,
    title_with_ruin,
    with_legend,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def pension_fan(
    fund: FundResult, *, generation: int | None = None, ax: "Axes | None" = None
) -> "Axes":
    """One generation's pension by age, in today's money, on the paths that survive.

    Parameters
    ----------
    fund : FundResult
        Its plan must have a pension.
    generation : int, optional
        By default, the first that joins after t = 0.
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    rows, plan = survivors(fund), fund.setting.plan
    if plan.pension is None:
        raise checks.refusal(
            "fund", "pays a lump sum, which has no course by age; give its Plan a pension"
        )
    if generation is None:
        generation = first_full_generation(fund.setting)
    generation = checks.integer("generation", generation, 1, plan.horizon)
    require_members(plan, generation)
    levels = np.quantile(fund.real_pensions(generation)[rows], [0.05, 0.25, 0.5, 0.75, 0.95], 0)
    ages = plan.entry_age + plan.generations + np.arange(levels.shape[1])
    ax = axes(ax, "Age", "Yearly pension in today's money")
    look = line("fund")
    ax.plot(ages, levels[2], linewidth=2, label="median", **look)
    for edges, label, opacity in (((1, 3), "25–75%", 2), ((0, 4), "5–95%", 1)):
        shade = {"color": look["color"], "alpha": opacity * BAND_OPACITY, "linewidth": 0}
        ax.fill_between(ages, levels[edges[0]], levels[edges[1]], label=label, **shade)
    ax.set_ylim(bottom=0)
    label_amounts(ax.yaxis)
    title_with_ruin(ax, {"fund": fund.welfare.ruin_probability})
    return with_legend(ax, f"retiring in {year_text(plan, generation)}")


def replacement_rates(
    results: Comparison | Outcome | Mapping[str, Outcome], *, ax: "Axes | None" = None
) -> "Axes":
    """First pensions as a percentage of final pay, by year of retirement, on surviving paths.

    Unless every plan has a contribution rate, they are drawn as amounts in today's money.

    Parameters
    ----------
    results : Comparison, FundResult, SaverResult or dict
        A comparison shows the fund and each lone saver. A dict holds simulations by label.
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if isinstance(results, Comparison):
        plans, names = [results.setting.plan], results.benefit_quantiles
        series = [(STRATEGY_LABELS[n], results.first_pension_table(n), line(n)) for n in names]
        ruin = {"fund": results.welfare.ruin_probability} | (results.ruin_probabilities or {})
    elif not isinstance(results, Outcome | Mapping):
        raise checks.refusal(
            "results", "must be a Comparison, a FundResult, a SaverResult or a dict of simulations"
        )
    else:
        name = results.strategy if isinstance(results, SaverResult) else "fund"
        given = by_label("results", results, Outcome, STRATEGY_LABELS[name])
        plans = [outcome.setting.plan for outcome in given.values()]
        series = [
            (label, outcome.first_pension_table(), fund_line(index))
            for index, (label, outcome) in enumerate(given.items())
        ]
        ruin = {label: outcome.welfare.ruin_probability for label, outcome in given.items()}
    if len({(payment_name(plan), start_year(plan) is None) for plan in plans}) > 1:
        raise InputError(
            "results must share their axes: all pensions or all lump sums, and calendar years in "
            "all or in none"
        )
    series = [entry for entry in series if entry[1]["first_pension_p50"].notna().any()]
    if not any(has_members(plan).any() for plan in plans):
        raise InputError("results must have members who are yet to retire, but all are pensioners")
    if not series:
        raise InputError("results must have a path that survives, but every one is ruined")
    rates = all(contribution_rate(plan) is not None for plan in plans)
    measure, scale = ("replacement_rate", 100) if rates else ("real_first_pension", 1)
    unit = "(% of final pay)" if rates else "in today's money"
    ax = axes(ax, "Year of retirement", f"{payment_name(plans[0]).capitalize()} {unit}")
    for label, table, look in series:
        rows = [scale * table[f"{measure}_{level}"].to_numpy() for level in QUANTILES]
        draw_band(ax, table["retirement_year"].to_numpy(), rows, label, look)
    ax.set_ylim(bottom=0)
    if not rates:
        label_amounts(ax.yaxis)
    title_with_ruin(ax, ruin)
    return with_legend(ax, QUANTILES_TITLE)


def cuts(risks: Risk, *, ax: "Axes | None" = None) -> "Axes":
    """By year: the chance of a cut, the chance of one so far, and how deep a cut is on average.

    With inflation it adds the chance that rights rise by less than prices. For the paper's fund it
    shows instead the years in which accounts lose value.

    Parameters
    ----------
    risks : Risk
        What `irsdc.risk` returns.
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    so_far, depths = cut_measures(checks.instance("risks", risks, Risk, ", from irsdc.risk(fund)"))
    plan = risks.setting.plan
    fall = "a loss of value" if is_papers_fund(risks.policy, plan) else "a cut"
    series = {
        f"chance of {fall} in the year": risks.cut_probability,
        f"chance of {fall} so far": so_far,
        f"mean depth of {fall}": np.where(risks.cut_probability > 0, depths, np.nan),
    }
    if plan.inflation and risks.below_inflation_probability is not None:
        series["chance of a year below inflation"] = risks.below_inflation_probability
    ax = axes(ax, "Year", "Percent")
    for index, (label, values) in enumerate(series.items()):
        ax.plot(years_from(plan, 1, len(values)), 100 * values, label=label, **line(index))
    ax.set_ylim(bottom=0)
    with_legend(ax)
    # The room for the legend may reach past 100%, which no chance does.
    ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick <= min(100, ax.get_ylim()[1])])
    return ax


def finances(money: Finances, *, ax: "Axes | None" = None) -> "Axes":
    """What all members pay in and are paid in each year, in today's money.

    Parameters
    ----------
    money : Finances
    ax : matplotlib.axes.Axes, optional
        Where to draw, by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    flows = checks.instance("money", money, Finances).to_frame()
    ax = axes(ax, "Year", "Yearly total, in today's money")
    label_amounts(ax.yaxis)
    paid_out = flows.filter(like="real_pensions").to_numpy().T
    draw_band(ax, flows.index, paid_out, "paid out", line(0))
    ax.plot(flows.index, flows.real_contributions, label="paid in", **line(1))
    ax.set_ylim(bottom=0)
    return with_legend(ax, QUANTILES_TITLE)
