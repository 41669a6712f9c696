"""Colours and axes. No two series differ by colour alone."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._inputs import checks
from .._inputs.checks import BoolArray, IntArray
from .._inputs.membership.cohorts import retired_cohorts
from .._inputs.membership.headcounts import has_members
from .._inputs.membership.plan import Plan
from .._matplotlib import import_matplotlib
from .._simulation.verdicts import Evidence
from .._text.generations import goes_by_age
from .._text.standings import ruined_sides

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

T = TypeVar("T")

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_FUND_COLOURS = (COLOURS[0], COLOURS[6], COLOURS[4], COLOURS[5])
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_PLANS = ("fund", "dc", "life_cycle", "no_borrowing", "glide_path", "drawdown")
BAND_OPACITY = 0.16
BAND_TITLE = "bands: ± 2 standard errors"
QUANTILES_TITLE = "median and 5–95% band"
# For each standing that is a finding: its words, its marker, and its side of the line.
_MARKS = {"better": ("clearly gains", "^", 1), "worse": ("clearly loses", "v", -1)}
_MARKS_ON_A_LINE = 75
_LEGEND_ROW_INCHES = 0.175
_TITLE_LETTERS_PER_INCH = 14
# Matplotlib leaves a label out of the legend if it starts with "_", so this goes before it.
_ZERO_WIDTH_SPACE = "\u200b"


def line(series: int | str) -> dict[str, Any]:
    """The look of the nth series, or of a plan, which is the same in every plot."""
    index = _PLANS.index(series) if isinstance(series, str) else series
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def fund_line(index: int) -> dict[str, Any]:
    """The look of the nth of several funds. It keeps clear of the benchmarks' colours."""
    return {
        "color": _FUND_COLOURS[index % len(_FUND_COLOURS)],
        "linestyle": line(index)["linestyle"],
    }


def axes(ax: "Axes | None", xlabel: str, ylabel: str) -> "Axes":
    import_matplotlib()
    from matplotlib.axes import Axes

    if ax is None:
        import matplotlib.pyplot as plt

        try:
            _, ax = plt.subplots(layout="constrained")
        except ImportError as error:
            raise InputError(
                f"Matplotlib cannot load its backend ({error}); set MPLBACKEND=agg, or pass ax"
            ) from None
    checks.instance("ax", ax, Axes).set(xlabel=xlabel, ylabel=ylabel)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="0.92")
    ax.set_axisbelow(True)
    return ax


def generation_axes(ax: "Axes | None", plan: Plan, ylabel: str) -> "Axes":
    """The x values are generations' numbers. Real members are labelled by age, and then by year."""
    if not goes_by_age(plan):
        return axes(ax, "Generation", ylabel)
    ax = axes(ax, "Age today, and then years until joining", ylabel)
    first, newest = 1 - retired_cohorts(plan), plan.generations
    step = 10 * math.ceil((plan.horizon - first + 1) / 110)
    ticks = {plan.retirement_age - age: str(age) for age in range(step, 200, step)}
    ticks = {number: label for number, label in ticks.items() if first <= number <= newest}
    ticks |= {newest + year: f"+{year}" for year in range(step, plan.horizon - newest + 1, step)}
    ax.set_xticks(list(ticks), list(ticks.values()))
    for border in (0.5, newest + 0.5):
        ax.axvline(border, ymax=0.8, color="0.6", linewidth=0.8, linestyle=":")
    return ax


def require_members(plan: Plan, generation: int) -> None:
    if plan.members is not None and not has_members(plan)[generation - 1]:
        raise checks.refusal("generation", f"must have members, but no. {generation} has none")


class Judged(NamedTuple):
    """The points of a line, which stand for some `rows` of the evidence."""

    x: Any
    y: Any
    evidence: Evidence
    rows: IntArray | slice
    colour: str


def mark_standings(ax: "Axes", lines: Sequence[Judged], prefix: str = "") -> None:
    """Some generation's band nearly always misses zero by luck, so the verdict needs marks.

    Draw them last, since callers find the bands by their place in `ax.collections`.
    """
    from matplotlib.markers import MarkerStyle
    from matplotlib.transforms import Affine2D

    x, y = np.hstack([[one.x, one.y] for one in lines])
    standings = np.hstack([one.evidence.standings[one.rows] for one in lines])
    colours = np.hstack([[one.colour] * len(one.x) for one in lines])
    spaced = np.hstack([_spaced(one.evidence.standings[one.rows]) for one in lines])
    for standing, (words, shape, side) in _MARKS.items():
        if (found := spaced & (standings == standing)).any():
            # Beside the line, so that its dashes can still be seen.
            marker = MarkerStyle(shape, transform=Affine2D().translate(0, 1.4 * side))
            look: dict[str, Any] = {"marker": marker, "linewidth": 0, "zorder": 3}
            ax.scatter(x[found], y[found], 12, colours[found], label=f"_{standing}", **look)
            ax.scatter([], [], 25, "0.35", marker=shape, lw=0, label=prefix + words)
    if not np.isin(standings, [*_MARKS, "unknown"]).any():
        note_in_legend(ax, f"{prefix}no clear gain or loss")


def _spaced(standings: NDArray[np.str_]) -> BoolArray:
    """Hundreds of marks would merge into a second line. The ends of each run always keep theirs."""
    changes = np.pad(standings[1:] != standings[:-1], 1, constant_values=True)
    regular = np.arange(len(standings)) % max(1, len(standings) // _MARKS_ON_A_LINE) == 0
    return np.asarray(regular | changes[1:] | changes[:-1])


def note_in_legend(ax: "Axes", text: str) -> None:
    ax.scatter([], [], marker="none", label=text)


def with_legend(ax: "Axes", title: str | None = None) -> "Axes":
    """Raise the top of the axes to make room, since any other place may cover a line."""
    entries = len(ax.get_legend_handles_labels()[1])
    columns = 1 if entries < 3 or ax.bbox.width < 5 * ax.figure.dpi else 2
    rows = math.ceil(entries / columns) + bool(title)
    room = min(0.4, (rows * _LEGEND_ROW_INCHES + 0.08) * ax.figure.dpi / ax.bbox.height)
    scale = ax.yaxis.get_transform()
    low, high = scale.transform(ax.get_ylim())
    top = scale.inverted().transform([low + (high - low) / (1 - room)])[0]
    ax.set_ylim(top=top, auto=None)
    legend = ax.legend(
        title=title,
        loc="upper left",
        ncols=columns,
        alignment="left",
        fontsize="small",
        title_fontsize="small",
        frameon=False,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)  # A user's label may hold dollar signs.
        text.set_text(text.get_text().removeprefix(_ZERO_WIDTH_SPACE))
    return ax


def label_amounts(axis: "Axis") -> None:
    """Money and headcounts as 250k or 1.4M, which stay narrow and need no offset in a corner."""
    axis.set_major_formatter(_short_amount)


def _short_amount(value: float, position: float) -> str:
    for unit, suffix in ((1e3, "k"), (1e6, "M"), (1e9, "bn")):
        if unit <= abs(value) < 1000 * unit:
            return f"{value / unit:.8g}{suffix}"
    return f"{value:.8g}"


def draw_with_errors(
    ax: "Axes", x: Any, values: Any, errors: Any, label: str, look: dict[str, Any]
) -> None:
    low, high = values - 2 * errors, values + 2 * errors
    ax.fill_between(x, low, high, color=look["color"], alpha=BAND_OPACITY, linewidth=0)
    # A line shows nothing of a value that has no neighbour.
    known = np.pad(np.isfinite(values), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    ax.plot(x, values, label=label, marker="o" if alone.any() else "", markevery=alone, **look)


def draw_band(ax: "Axes", x: Any, rows: Any, label: str, look: dict[str, Any]) -> None:
    """`rows` are the band's lower edge, its middle and its upper edge."""
    low, middle, high = rows
    ax.fill_between(x, low, high, color=look["color"], alpha=BAND_OPACITY / 2, linewidth=0)
    # Edges in the line's own pattern tell overlapping bands apart.
    marker = "o" if len(x) == 1 else ""
    ax.plot(x, low, x, high, linewidth=0.6, marker=marker and "_", **look)
    ax.plot(x, middle, linewidth=2, label=label, marker=marker, **look)


def title_with_ruin(ax: "Axes", ruin: Mapping[str, float]) -> None:
    """Lines over the paths that survive must not be seen without the ruin, where it is frequent."""
    by_name = {name.removeprefix(_ZERO_WIDTH_SPACE): chance for name, chance in ruin.items()}
    if sides := ruined_sides(by_name):
        warn_in_title(ax, f"Only survivors are shown: {sides}.")


def warn_in_title(ax: "Axes", text: str) -> None:
    letters = max(20, int(_TITLE_LETTERS_PER_INCH * ax.bbox.width / ax.figure.dpi))
    rows = textwrap.wrap(text, letters)
    if ax.get_subplotspec() is None and not ax.get_title():
        # No layout makes room above axes that were placed by hand, as a page's are.
        room = len(rows) * _LEGEND_ROW_INCHES * ax.figure.dpi / ax.bbox.height
        ax.set_position(ax.get_position().shrunk(1, 1 - min(0.4, room)))
    ax.set_title("\n".join(rows), color="#a63c00", fontsize="medium", parse_math=False)


def reference_line(ax: "Axes", level: float) -> None:
    ax.axhline(level, color="0.35", linewidth=0.8)


def by_label(name: str, results: T | Mapping[str, T], kind: type[T], label: str) -> dict[str, T]:
    """One result under `label`, or several under their own."""
    if isinstance(results, Mapping):
        given = results
    else:
        given = {label: checks.instance(name, results, kind, ", or a dict of them by label")}
    checks.several(name, given.values(), kind)
    return {legend_label(str(key)): result for key, result in given.items()}


def legend_label(text: str) -> str:
    return _ZERO_WIDTH_SPACE * text.startswith("_") + text
