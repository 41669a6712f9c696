"""A life table from a file."""

from collections.abc import Sequence

from ..._errors import InputError, Option
from ..._inputs import checks, limits
from ..._inputs.membership.life_table import LifeTable
from ..tables.options import FileOptions, Rows, Tabular, optional_choice

SEXES = ("male", "female", "total")
VALUES = ("death-probabilities", "survivors", "death-rates")


def read_life_table(
    path: Tabular,
    *,
    sex: str | None = None,
    year: int | None = None,
    cohort: int | None = None,
    extend: str | None = None,
    retirement_age: int = 65,
    select: str | Sequence[str] | None = None,
    column: str | int | None = None,
    values: str | None = None,
    sheet: str | int | None = None,
    rows: Rows | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    years: str | None = None,
    male_share: float | None = None,
) -> LifeTable:
    """Read death probabilities or survivors by age, from a table or an XTbML file.

    Start without options. Where a file holds several life tables, or can be read in more than one
    way, the refusal names the option to pass. Nobody outlives the table's last age.

    Parameters
    ----------
    path : path, DataFrame or Series
        The table. It needs a row or a column for every single age.
    sex : {"male", "female", "total"}, optional
        The sex to read. "total" is a table for both sexes together.
    year : int, optional
        The calendar year to read, which gives a period table.
    cohort : int, optional
        A year of birth, in place of `year`. Each age is then read from the calendar year in which
        that cohort reaches it, unless the table is by year of birth.
    extend : {"constant"}, optional
        Lets a cohort that outlives a projection keep the probabilities of its last year.
    retirement_age : int, default 65
        The age at which the plan's pensions begin. A table that starts later is refused.
    select : str or sequence of str, optional
        Other labels of the rows to keep, such as a country, each as "label" or "column=label".
    column : str or int, optional
        The column to read, by name or by number from 1.
    values : {"death-probabilities", "survivors", "death-rates"}, optional
        Whether the numbers are q(x), l(x), or central death rates m(x). A rate is taken as constant
        within its year of age, so that q = 1 - exp(-m).
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 1, or the number of a table in an XTbML file.
    rows : tuple of int or str, optional
        The first and last line to read, counted from 1: (5, 104) or "5-104".
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The code page of a text file that is not Unicode.
    years : {"calendar", "birth"}, optional
        Whether the table's years are calendar years or years of birth.
    male_share : float, optional
        In place of `sex`, blends the two sexes' tables. It is the share of men among those who
        reach `retirement_age`. The survivors are mixed, so the share falls as men die sooner.

    Returns
    -------
    LifeTable
        The table, for `Pension(table)`. The notes in its `sources` say what had to be assumed.

    Warns
    -----
    EstimateWarning
        If the table stops at an age that over 5% of pensioners reach, or if its mortality is far
        above that of any population.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("life.csv").write_text("age,male,female\\n65,0.7,0.6\\n66,0.95,0.9\\n67,1,1\\n")
    >>> table = irsdc.read_life_table("life.csv", sex="female")
    >>> table.first_age, table.death_probabilities.tolist()
    (65, [0.6, 0.9, 1.0])
    """
    from ..age_tables.records import read_by_age
    from ..tables.loading import read_table
    from .blend import blended
    from .choice import choose_sex, choose_years, mortality_columns
    from .probabilities import life_table
    from .xtbml import read_xtbml

    optional_choice("sex", sex, SEXES)
    optional_choice("values", values, VALUES)
    optional_choice("extend", extend, ("constant",))
    optional_choice("years", years, ("calendar", "birth"))
    year = None if year is None else checks.integer("year", year, 0, 9999)
    cohort = None if cohort is None else checks.integer("cohort", cohort, 0, 9999)
    retirement_age = checks.integer("retirement_age", retirement_age, 0, limits.MAX_AGE)
    if year is not None and cohort is not None:
        raise InputError("give ", Option("year"), " or ", Option("cohort"), ", not both")
    if male_share is not None:
        hint = "; it is a fraction, so 60% is 0.6"
        male_share = checks.number("male_share", male_share, minimum=0, maximum=1, hint=hint)
        if sex is not None:
            raise InputError("give ", Option("sex"), " or ", Option("male_share"), ", not both")
    if extend and cohort is None:
        raise InputError(Option("extend"), " has no use without ", Option("cohort"))
    options = FileOptions("", sheet, rows, column, None, decimal, None, encoding, values, select)

    table = read_xtbml(path, options) or read_table("path", path, options)
    by_age = read_by_age(table, mortality_columns)
    if male_share is None:
        chosen = choose_years(choose_sex(by_age, sex), year, cohort, extend, years)
        return life_table(chosen, retirement_age)
    if not {"male", "female"} <= set(by_age.records["sex"]):
        raise table.error(Option("male_share"), " needs a table for men and one for women")
    men, women = (
        choose_years(choose_sex(by_age, each), year, cohort, extend, years) for each in SEXES[:2]
    )
    tables = life_table(men, retirement_age), life_table(women, retirement_age)
    return blended(*tables, male_share, retirement_age)
