"""A fund's cohort sizes from a population table."""

from collections.abc import Sequence

from ..._inputs import checks, limits
from ..._inputs.membership.population import DEFAULT_ENTRY_AGE, EXTENSIONS, Population
from ..tables.options import FileOptions, Rows, Tabular, optional_choice


def read_population(
    path: Tabular,
    start_year: int | None = None,
    entry_age: int = DEFAULT_ENTRY_AGE,
    *,
    generations: int = 40,
    horizon: int = 80,
    country: str | None = None,
    select: str | Sequence[str] | None = None,
    extend: str | None = None,
    column: str | int | None = None,
    sheet: str | int | None = None,
    rows: Rows | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Population:
    """Read headcounts by year and age, from a long or a wide table.

    Sexes are summed, totals are not counted twice, a group is spread evenly over its ages, and
    years missing between others are interpolated linearly at each age.

    Parameters
    ----------
    path : path, DataFrame or Series
        The table. It needs a header, unless `column` is a number.
    start_year : int, optional
        The calendar year of t = 0. The default is the table's first year.
    entry_age : int, default 25
        The age at which members join.
    generations : int, default 40
        The number of working ages to read, as in the plan.
    horizon : int, default 80
        The number of years to read. It must cover all the years that the plan simulates.
    country : str, optional
        The name or code of the country to keep.
    select : str or sequence of str, optional
        Other labels of the rows to keep, each as "label" or "column=label".
    extend : {"constant", "cohort"}, optional
        What follows the table's last year. "constant" keeps that year's headcount at each age.
        "cohort" lets its cohorts age at their size, with as many entrants as in that year.
        A longer run, such as `long_run`, follows the same rule, or else "cohort".
    column : str or int, optional
        The column of headcounts, by name or by number from 1. "sum" adds all columns of figures up.
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 1.
    rows : tuple of int or str, optional
        The first and last line to read, counted from 1: (5, 104) or "5-104".
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The code page of a text file that is not Unicode.

    Returns
    -------
    Population
        The headcounts, in the table's own unit, for `Plan(population=...)`.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("members.csv").write_text("age,2030,2032\\n25,100,120\\n26,90,80\\n")
    >>> irsdc.read_population("members.csv", generations=2, horizon=3).headcounts.tolist()
    [[100.0, 90.0], [110.0, 85.0], [120.0, 80.0]]
    """
    from ..age_tables.ages import AgeGroup
    from ..age_tables.records import read_by_age
    from ..tables.loading import read_table
    from .columns import headcount_columns
    from .interpolation import project, with_later_years

    if start_year is not None:
        start_year = checks.integer("start_year", start_year, 0, 9999)
    entry_age = checks.integer("entry_age", entry_age, 0, limits.MAX_AGE)
    generations = checks.integer("generations", generations, 1, limits.MAX_AGE + 1 - entry_age)
    horizon = checks.integer("horizon", horizon, 1, limits.MAX_HORIZON)
    if country is not None:
        checks.instance("country", country, str)
    optional_choice("extend", extend, EXTENSIONS)
    options = FileOptions("", sheet, rows, column, None, decimal, None, encoding, select=select)

    by_age = read_by_age(read_table("path", path, options), headcount_columns, country, "country")
    ages = AgeGroup(entry_age, entry_age + generations - 1)
    return with_later_years(project(by_age, ages, start_year, horizon, extend), by_age, ages)
