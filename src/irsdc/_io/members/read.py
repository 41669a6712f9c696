"""A scheme's members from its files."""

import datetime
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from ..._inputs import checks
from ..._inputs.membership.members import Membership
from ..tables.options import FileOptions, Rows, Tabular

Places: TypeAlias = str | int | Sequence[str | int | None] | None
Texts: TypeAlias = str | Sequence[str | None] | None
Units: TypeAlias = float | Sequence[float | None] | None


def read_membership(
    path: "Tabular | Sequence[Tabular]",
    assets: float | None = None,
    *,
    accrual: float | None = None,
    entrants: float | None = None,
    entrant_pay: float | None = None,
    valuation_date: str | datetime.date | None = None,
    statuses: Mapping[str, str] | str | Sequence[str] | None = None,
    select: str | Sequence[str] | None = None,
    status: Texts = None,
    age_column: Places = None,
    birth_column: Places = None,
    status_column: Places = None,
    count_column: Places = None,
    service_column: Places = None,
    pay_column: Places = None,
    pension_column: Places = None,
    pay_values: Texts = None,
    pension_values: Texts = None,
    pay_unit: Units = None,
    pension_unit: Units = None,
    sheet: Places = None,
    rows: Rows | Sequence[Rows | None] | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
) -> Membership:
    """Read a scheme's members, from tables with a row for each member or group.

    Start without options: a refusal names the one that it needs. Then check the result's
    `summary()` against the valuation. No message quotes a member's cell, and only sums by age and
    status are kept. Each option from `status` to `rows` is one value for all tables, or a list with
    one for each.

    Parameters
    ----------
    path : path or DataFrame, or a list of them
        The tables. Of a workbook with a sheet for each status, all those sheets are read.
    assets : float, optional
        The scheme's assets, in the money of the pay and pensions.
    accrual : float, optional
        The share of today's pay that each year of service has earned, such as 1/80. It gives the
        pension of members who have none in the table.
    entrants, entrant_pay : float, optional
        How many join each year, and their pay, as for `Membership`.
    valuation_date : date or str, optional
        The day on which ages are counted from dates of birth, such as "2025-03-31".
    statuses : mapping or sequence of str, optional
        What the table's own labels mean, as {"W": "pensioner"} or ["W=pensioner"]. Each is
        "active", "deferred", "pensioner", or "ignore" to leave its rows out.
    select : str or sequence of str, optional
        The rows to keep, each as "column=label".
    status : {"active", "deferred", "pensioner"}, optional
        The status of everyone in a table that has no column for it.
    age_column, birth_column, status_column, count_column : str or int, optional
        A column by name or by number from 1, or "none" if there is none. Without headcounts, each
        row is one member.
    service_column, pay_column, pension_column : str or int, optional
        Likewise. Headcounts, pay and pensions may be a sum of columns, as in "Pre-97+Post-97".
    pay_values, pension_values : {"means", "totals"}, optional
        Whether a group's amount is for each head or for all of them.
    pay_unit, pension_unit : float, optional
        What 1 in the column is worth a year: 1000 for thousands, or 12 for monthly amounts.
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 1.
    rows : tuple of int or str, optional
        The first and last line to read, counted from 1: (5, 104) or "5-104".
    decimal : {".", ","}, optional
        The decimal mark.
    date_order : {"day-first", "month-first"}, optional
        How to read a date such as 01/02/1970.
    encoding : str, optional
        The code page of a text file that is not Unicode.

    Returns
    -------
    Membership
        The members, for `Plan(members=...)`. Its `sources` say what was read and assumed.

    Warns
    -----
    EstimateWarning
        If pensions and pay seem to be in different units, or groups fall short of their total.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("members.csv").write_text(
    ...     "Status,Age,Number,Mean pay,Mean pension\\n"
    ...     "Active,40-44,50,30000,6000\\n"
    ...     "Retired,70-74,20,,12000\\n"
    ... )
    >>> irsdc.read_membership("members.csv", assets=7e6)
    <Membership: 70 members aged 40 to 74, pay 1,500,000, pensions 540,000 a year, assets 7,000,000>
    """
    from .assembly import assemble
    from .groups import Terms
    from .parts import read_parts
    from .rows import checked_statuses
    from .years import checked_date

    if accrual is not None:
        hint = "; it is a fraction of pay, so 2.5% is 0.025"
        accrual = checks.number("accrual", accrual, minimum=0, maximum=0.2, hint=hint)
    terms = Terms(accrual, checked_date(valuation_date), checked_statuses(statuses))
    options = FileOptions(decimal=decimal, date_order=date_order, encoding=encoding, select=select)
    by_table = {
        "status": status,
        "age_column": age_column,
        "birth_column": birth_column,
        "status_column": status_column,
        "count_column": count_column,
        "service_column": service_column,
        "pay_column": pay_column,
        "pension_column": pension_column,
        "pay_values": pay_values,
        "pension_values": pension_values,
        "pay_unit": pay_unit,
        "pension_unit": pension_unit,
        "sheet": sheet,
        "rows": rows,
    }
    every = by_table | terms._asdict() | {"statuses": statuses, "date_order": date_order}
    given = {name for name, value in every.items() if value is not None}

    groups, retired, sources = assemble(read_parts(path, options, by_table), terms, given)
    columns = groups.ages, groups.counts, groups.pensions, groups.pay
    return Membership(*columns, assets, entrants, entrant_pay, retired, sources=sources)
