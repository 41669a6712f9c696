"""From the columns of a table to its members, by single year of age."""

import datetime
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..._errors import Option
from ..._inputs.checks import BoolArray, FloatArray, IntArray
from .amounts import added, count_column, figures, yearly_means
from .columns import Panel, refuse_member_in_header
from .doubts import refuse_repeated_members, refuse_the_dead, unmet_totals
from .headings import ACTIVE, IGNORE, PENSIONER, STATUSES, multiple_of, says
from .rows import UNSTATED, member_rows, statuses_down, without_subtotals
from .years import Span, ages_from_births, years_down

_ACTIVE, _PENSIONER, _IGNORE = map(STATUSES.index, (ACTIVE, PENSIONER, IGNORE))
_WORKING_AGES = 14, 100


class Terms(NamedTuple):
    """What the user said of all the tables."""

    accrual: float | None
    valuation_date: datetime.date | None
    statuses: Mapping[str, str]


class Groups(NamedTuple):
    """The arrays have a row for each age of each of the table's rows."""

    ages: FloatArray
    counts: FloatArray
    pensions: FloatArray
    pay: FloatArray
    statuses: IntArray


class Reading:
    """Reads one panel, and keeps account of what it took, assumed and used."""

    def __init__(self, panel: Panel, terms: Terms) -> None:
        self.panel, self._table, self._terms = panel, panel.table, terms
        self.content: list[str] = []
        self.notes: list[str] = []
        self.used: set[str] = set()

        age_column, by_birth = self._age_column()
        refuse_member_in_header(panel, age_column)
        counted_in = count_column(panel, age_column, by_birth)
        self._grouped = counted_in is not None
        self._choose_rows(age_column)
        if not self._grouped:
            refuse_repeated_members(panel, self._rows, self._statuses)
            refuse_the_dead(panel, self._rows)
        self._counts = self._headcounts(counted_in)
        ages = self._ages(age_column, by_birth)
        pay = self._amounts("pay", self._statuses != _PENSIONER)
        pensions = self._pensions(pay, ages)
        self.groups = _spread(ages, self._counts, pensions, self._pay_at_work(pay), self._statuses)
        if not self._grouped:
            self._note_lone_members()

    def _note_lone_members(self) -> None:
        """Sums hide a member only among others."""
        kinds = self.groups.ages.astype(np.int64) * (len(STATUSES) + 1) + self.groups.statuses + 1
        if alone := np.count_nonzero(np.bincount(kinds) == 1):
            self.notes.append(
                f"members alone at their age and status: {alone}; saved results hold their amounts"
            )

    def _age_column(self) -> tuple[int, bool]:
        """The column, and whether it holds dates of birth."""
        panel, date = self.panel, self._terms.valuation_date
        prefers_birth = panel.is_given("birth") or (date is not None and not panel.is_given("age"))
        birth = panel.find("birth") if prefers_birth or panel.find("age") is None else None
        if birth is None:
            return panel.require("age", ", or dates of birth with ", Option("birth_column")), False
        if date is None:
            complaint = f"{self._table.title(birth)} has dates of birth; give the day to count "
            raise self._table.error(complaint, "ages on with ", Option("valuation_date"))
        return birth, True

    def _choose_rows(self, age_column: int) -> None:
        panel = self.panel
        rows = member_rows(panel, age_column, self._grouped)
        statuses, place = statuses_down(panel, rows, self._terms.statuses, self._grouped)
        kept = statuses != _IGNORE
        if self._grouped:
            self.notes += unmet_totals(panel, rows, statuses)
            kept &= without_subtotals(panel, rows, statuses)
        self._rows, self._statuses = rows[kept], statuses[kept]
        if left := len(self._table) - len(self._rows):
            self.notes.append(f"rows left out, as totals or as asked: {left:,}")
        if not kept.any():
            raise self._table.error("every row is left out; check ", Option("statuses"))
        if panel.find("status") is not None:
            self.used.add("statuses")
        self.content.append(place)

    def _headcounts(self, column: int | None) -> FloatArray:
        table, rows = self._table, self._rows
        if column is None:
            self.content.insert(0, f"{len(rows):,} row{'s' * (len(rows) > 1)} of one member")
            return np.ones(len(rows))
        columns = self.panel.addends("count")
        multiples = [multiple_of(self.panel.headings[c]) for c in columns]
        counts = added(figures(table, c, rows) * m for c, m in zip(columns, multiples, strict=True))
        # A group without members is often left blank.
        for amounts in (self.panel.find("pay"), self.panel.find("pension")):
            if amounts is not None and (blank := rows[np.isnan(counts)]).size:
                is_empty = ~(figures(table, amounts, blank) > 0)
                table.require(is_empty, [column], "leaves a gap", rows=blank)
        places = " plus ".join(
            table.title(c) + f" times {multiple:,.0f}" * (multiple != 1)
            for c, multiple in zip(columns, multiples, strict=True)
        )
        self.content.insert(0, f"{len(rows):,} groups, counted in {places}")
        return np.nan_to_num(counts)

    def _ages(self, column: int, by_birth: bool) -> Span:
        table, rows, date = self._table, self._rows, self._terms.valuation_date
        if by_birth and date:
            self.used |= {"valuation_date", "date_order"}
            self.content.append(f"ages on {date} from {table.title(column)}")
            ages = ages_from_births(table, column, rows, date)
        else:
            self.content.append(f"ages in {table.title(column)}")
            # An age may head several groups, each for a band of service or a sex.
            divides = (says("service|sex|gender", heading) for heading in self.panel.headings)
            merged = self._grouped and any(divides)
            ages = years_down(table, column, rows, self._statuses, "age", merged)
        self._require(~np.isnan(ages.first), column, "leaves a gap")
        youngest, oldest = _WORKING_AGES
        if not self.panel.is_given(role := "birth" if by_birth else "age"):
            is_odd = (self._statuses == _ACTIVE) & ((ages.last < youngest) | (ages.first > oldest))
            vouch = Option(f"{role}_column", str(column + 1))
            self._require(~is_odd, column, "gives no working age; correct it, or pass ", vouch)
        self.notes += ages.notes
        return ages

    def _require(self, valid: BoolArray, column: int, *complaint: str | Option) -> None:
        self._table.require(valid | (self._counts == 0), [column], *complaint, rows=self._rows)

    def _amounts(self, role: str, wanted: BoolArray) -> FloatArray:
        """NaN where the table gives none."""
        amounts, columns = np.full(len(self._rows), np.nan), self.panel.addends(role)
        if columns and wanted.any():
            rows, counts = self._rows[wanted], self._counts[wanted] if self._grouped else None
            read = [yearly_means(self.panel, role, column, rows, counts) for column in columns]
            amounts[wanted] = added(means for means, _ in read)
            self.content.append(" plus ".join(content for _, content in read))
            self.used |= {f"{role}_values", f"{role}_unit"}
        return amounts

    def _pay_at_work(self, pay: FloatArray) -> FloatArray:
        at_work = (self._statuses == _ACTIVE) & (self._counts > 0)
        if at_work.any():
            self._require(~(at_work & np.isnan(pay)), self.panel.require("pay"), "leaves a gap")
        if unpaid := self._counts[at_work & (pay == 0)].sum():
            self.notes.append(f"active members with a pay of 0 count as deferred: {unpaid:,.0f}")
        earns = at_work | (self._statuses == UNSTATED)
        if (pay[~earns] > 0).any():
            self.notes.append("the pay of deferred members is left out, as they no longer earn it")
        return np.where(earns, np.nan_to_num(pay), 0)

    def _pensions(self, pay: FloatArray, ages: Span) -> FloatArray:
        panel, accrual = self.panel, self._terms.accrual
        pensions = self._amounts("pension", np.ones(len(pay), dtype=bool))
        # A table for all statuses may write 0 for the pensions that are not yet paid.
        has_pay = pay > 0
        if (
            has_pay.any()
            and not (pensions[has_pay] > 0).any()
            and panel.find("service") is not None
        ):
            pensions[has_pay] = np.nan
        lacking = np.isnan(pensions) & (self._counts > 0)
        earned = lacking & ~np.isnan(pay)
        if earned.any() and (accrual is not None or panel.find("service") is not None):
            if accrual is None:
                raise self._table.error(
                    "there is service but no pension; give the share of pay that each year has "
                    "earned, such as ",
                    Option("accrual", "0.0125"),
                    ", or name the pensions with ",
                    Option("pension_column"),
                    row=self._rows[earned.argmax()],
                )
            pensions[earned] = accrual * self._service(earned, ages) * pay[earned]
            self.used.add("accrual")
            lacking &= ~earned
        if lacking.any():
            remedy = (", or of service with ", Option("service_column")) * bool(earned.any())
            self._require(~lacking, panel.require("pension", *remedy), "leaves a gap")
        return np.nan_to_num(pensions)

    def _service(self, wanted: BoolArray, ages: Span) -> FloatArray:
        table, rows, column = self._table, self._rows[wanted], self.panel.require("service")
        heading = self.panel.headings[column]
        in_months = says("months", heading) and not says("years", heading)
        if in_months:
            years = figures(table, column, rows) / 12
            least = years
        else:
            span = years_down(table, column, rows, self._statuses[wanted], "service", False)
            least, years = span.first, (span.first + span.last) / 2
            self.notes += span.notes
        table.require(~np.isnan(years), [column], "leaves a gap", rows=rows)
        table.require(least <= ages.last[wanted], [column], "is more years than the age", rows=rows)
        self.content.append(
            f"pensions not given are {self._terms.accrual:.4g} of pay for each year in "
            f"{table.title(column)}{', read as months' * in_months}"
        )
        return years


def _spread(
    ages: Span, counts: FloatArray, pensions: FloatArray, pay: FloatArray, statuses: IntArray
) -> Groups:
    widths = np.where(counts > 0, ages.last - ages.first + 1, 0).astype(np.int64)
    rows = np.repeat(np.arange(len(counts)), widths)
    within = np.arange(len(rows)) - (np.cumsum(widths) - widths)[rows]
    shares = counts[rows] / widths[rows]
    return Groups(ages.first[rows] + within, shares, pensions[rows], pay[rows], statuses[rows])
