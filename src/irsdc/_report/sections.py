"""The report's sections, and what their templates may use.

To add a section, put its findings in `Review`, write templates/sections/NAME.html, and name it in
`SECTIONS`. Its <h2> heading joins the page's navigation.
"""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from markupsafe import Markup

from .. import plots
from .._analysis.risk import share_of_years
from .._errors import InputError
from .._inputs import designs, markets
from .._inputs.checks import FloatArray
from .._inputs.idle import ends_without_wind_up, outlasts_horizon
from .._inputs.membership import plan as plans
from .._inputs.membership import valuation
from .._inputs.membership.cohorts import cohorts
from .._inputs.membership.ending import last_year
from .._inputs.membership.headcounts import FEWEST_MEMBERS
from .._inputs.membership.life_table import LifeTable
from .._inputs.setting import surprise_of
from .._io.notes import NOTES
from .._simulation import fairness, verdicts
from .._simulation.solvency import opens_under_floor
from .._text import inputs
from .._text.pensions import year_text
from .._text.searches import unseen_paths
from . import appendix, charts, groups, prospects, sensitivity, terms
from .appraisal import Review
from .page import TEMPLATES, Page, one_line, render
from .surprises import cut_years

if TYPE_CHECKING:
    import pandas as pd

# The first three make the first page, and all of these together hold at most 1,200 words of prose.
BODY = ("opening", "cautions", "key_figures", "who_pays", "wrong", "expectations", "money")
APPENDIX = ("by_age", "long_run", "sensitivity", "cuts", "sources", "appendix")
SECTIONS = BODY + APPENDIX
# Charts before the appendix look this many years ahead.
_NEAR_YEARS = 40


def _stacked(findings: Iterable[object], attribute: str) -> FloatArray:
    """One array, with a row for each finding."""
    return np.array(list(map(attrgetter(attribute), findings)))


def _measured(findings: Mapping[str, verdicts.Conclusion]) -> dict[str, verdicts.Conclusion]:
    return {name: found for name, found in findings.items() if found.is_measured}


def _by_name(*things: Any) -> dict[str, Any]:
    return {thing.__name__.rpartition(".")[2]: thing for thing in things}


TEMPLATES.filters |= dict(inspect.getmembers(terms, inspect.isfunction))
TEMPLATES.filters |= {"fmt": format, "measured": _measured, "stacked": _stacked}
TEMPLATES.filters |= _by_name(verdicts.too_often_ruined)
TEMPLATES.tests |= {"a": isinstance, "refused": lambda finding: isinstance(finding, InputError)}
TEMPLATES.globals |= _by_name(appendix, charts, designs, inputs, markets, math, plots, sensitivity)
TEMPLATES.globals |= _by_name(LifeTable, fairness.ruin_of, terms.file_name, unseen_paths, verdicts)
TEMPLATES.globals |= _by_name(cohorts, groups, prospects, share_of_years, valuation)
TEMPLATES.globals |= _by_name(ends_without_wind_up, opens_under_floor, outlasts_horizon)
TEMPLATES.globals |= {"plans": plans, "NOTES": NOTES, "NEAR_YEARS": _NEAR_YEARS}
TEMPLATES.globals |= {"FEWEST_MEMBERS": FEWEST_MEMBERS}


class Writer:
    """Renders sections for a page. Templates reach its other methods by `{% call %}`."""

    def __init__(self, page: Page, review: Review) -> None:
        self._page, self._review, plan = page, review, review.setting.plan
        self.context = {
            "review": review,
            "plan": plan,
            "market": review.setting.market,
            "policies": review.appraisals,
            "first": next(iter(review.appraisals.values())),
            "chosen": review.appraisals[review.challenger],
            "newcomer": prospects.newcomer(plan),
            "several": bool(review.changes),
            "year": partial(year_text, plan),
            "age": lambda generation: plan.retirement_age - generation,
            "start": plans.start_year(plan) or 0,
            "dated": plans.start_year(plan) is not None,
            "fund_years": last_year(plan, surprise_of(review.setting).mortality),
            "cut_years": cut_years(plan),
            **_by_name(self.each_policy, self.table, self.side_by_side, self.data_table),
            "page": page,
            **_by_name(self.chart, self.plot),
        }

    def section(self, name: str) -> Markup:
        return render(f"sections/{name}", **self.context)

    def each_policy(self, tag: str, caller: Callable[..., Markup]) -> Markup:
        """What is said of each policy, and said once where it holds for several."""
        groups: dict[object, list[str]] = {}
        for name, one in self._review.appraisals.items():
            groups.setdefault(one_line(caller(one)), []).append(name)
        sentences = []
        for text, names in groups.items():
            who = f"{terms.listed(map(terms.quoted, names))}: " if any(names) else ""
            if text:
                sentences.append(Markup("<{0}>{1}{2}</{0}>").format(tag, who, text))
        return Markup().join(sentences)

    def table(
        self,
        name: str,
        caption: str,
        headings: Sequence[str],
        caller: Callable[..., Markup],
        data: "pd.DataFrame | None" = None,
    ) -> Markup:
        """The block gives each line as `row(*cells)`."""
        rows = [dict(zip(headings, cells, strict=True)) for cells in _rows(caller)]
        return self._page.table_markup(name, _plain(caption), rows, data)

    def side_by_side(
        self, name: str, caption: str, columns: Mapping[str, object], caller: Callable[..., Markup]
    ) -> Markup:
        """The block runs for each column, and gives each line as `row(label, value, [meaning])`.

        A meaning is shown if all the columns share it.
        """
        headings, rows = [heading or "Result" for heading in columns], []
        for line in zip(*(_rows(caller, column) for column in columns.values()), strict=True):
            labels, values, *meanings = zip(*line, strict=True)
            shared = meanings and len(set(meanings[0])) == 1
            label = f"{labels[0]} ({meanings[0][0]})" if shared else labels[0]
            rows.append({"": label} | dict(zip(headings, values, strict=True)))
        return self._page.table_markup(name, caption, rows)

    def data_table(
        self, name: str, caption: str, data: "pd.DataFrame", decimals: int, **headings: str
    ) -> Markup:
        """Shows the columns that are given headings. The CSV file has them all."""
        shown = data[list(headings)].round(decimals).rename(columns=headings)
        return self._page.table_markup(name, caption, shown, data) if len(data) else Markup()

    def chart(self, name: str, caption: str, caller: Callable[..., Markup]) -> Markup:
        """The block gives each panel, if any, as `panel(...)` with the fields of a `Panel`."""
        panels: list[charts.Panel] = []

        def panel(title: str, xlabel: str, *series: charts.Series, **options: Any) -> str:
            panels.append(charts.Panel(_plain(title), _plain(xlabel), series, **options))
            return ""

        caller(panel)
        if not panels:
            return Markup()
        with charts.blank_panels([one.title for one in panels], left=0.6) as figures:
            for one, figure in zip(panels, figures, strict=True):
                charts.draw(one, figure.axes[0])
            return self._page.figure_markup(name, _plain(caption), figures)

    def plot(
        self, name: str, caption: str, draw: Callable[..., object], subject: object, **options: Any
    ) -> Markup:
        """A figure by one of `irsdc.plots`."""
        with charts.blank_panels([""]) as figures:
            draw(subject, ax=figures[0].axes[0], **options)
            return self._page.figure_markup(name, caption, figures)


def _rows(block: Callable[..., Markup], *arguments: object) -> list[list[str]]:
    rows = []

    def row(*cells: str) -> str:
        rows.append(list(map(_plain, cells)))
        return ""

    block(row, *arguments)
    return rows


def _plain(text: str) -> str:
    """Pictures and CSV files need a macro's words without their escapes."""
    return text.striptags() if isinstance(text, Markup) else text
