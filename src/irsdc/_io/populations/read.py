"""A fund's cohort sizes from a population table."""

from collections.abc import Sequence

from ..._inputs import checks, limits
from ..._inputs.membership.population import DEFAULT_ENTRY_AGE, Population
from ..tables.options import FileOptions, Rows, Source, optional_choice

EXTENSIONS = ("constant", "cohort")


def read_population(
    path: Source,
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

    Args:
        path: A file or a pandas object.
        start_year: The calendar year of t = 0; by default the table's first.
        entry_age, generations, horizon: Those of the plan.
        country: The name or code of the country to keep.
        select: Other labels of the rows to keep, each as "label" or "column=label".
        extend: What follows the table's last year. "constant" keeps its headcounts at each age;
            "cohort" lets its cohorts age at their size, with as many entrants as in that year.
        column: The column of headcounts, by name or by number from 1.
        sheet: A workbook's sheet, by name or by number from 1.
        rows: The first and last line to read, counted from 1.
        decimal: "." or ",".
        encoding: The code page of a text file that is not Unicode.
    """
    from ..tables.loading import read_table
    from .ages import AgeGroup
    from .interpolation import project
    from .layouts import read_census

    if start_year is not None:
        start_year = checks.integer("start_year", start_year, 0, 9999)
    entry_age = checks.integer("entry_age", entry_age, 0, limits.MAX_AGE)
    generations = checks.integer("generations", generations, 1, limits.MAX_AGE + 1 - entry_age)
    horizon = checks.integer("horizon", horizon, 1, limits.MAX_HORIZON)
    if country is not None:
        checks.instance("country", country, str)
    labels = () if select is None else checks.several("select", select, str)
    optional_choice("extend", extend, EXTENSIONS)
    options = FileOptions(sheet=sheet, rows=rows, column=column, decimal=decimal, encoding=encoding)

    census = read_census(read_table("path", path, options), country, labels)
    ages = AgeGroup(entry_age, entry_age + generations - 1)
    headcounts, first_year = project(census, ages, start_year, horizon, extend)
    return Population(headcounts, entry_age, first_year)
