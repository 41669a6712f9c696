"""Each sample file gives its right value, at once or by the options that the refusals offer."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest
from reader_files import CLOSES, MONTH_ENDS, RETURNS, life_expectancy, moments, write

import irsdc
from irsdc._errors import InputError, Option

HERE = Path(__file__).parent
QUOTED = r"'[^']*'|\"[^\"]*\""

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")


def life(path, **options):
    return life_expectancy(irsdc.read_life_table(path, **options))


def members(path, **options):
    return irsdc.read_population(path, **options).headcounts[0].sum()


def aged_25(path, **options):
    return irsdc.read_population(path, **options).headcounts[0, 0]


def pay_and_pensions(path, **options):
    found = irsdc.read_membership(path, **options)
    return found.counts @ found.pay, found.counts @ found.pensions


def drift(path, **options):
    return irsdc.calibrate(path, 0.02, **options).market.mu


def months(path, **options):
    return len(irsdc.calibrate(path, 0.02, **options).stock_returns)


def rate(path, **options):
    return irsdc.calibrate(HERE / "histories/files/prices.csv", path, **options).market.r


def own_rate(path, **options):
    return irsdc.calibrate(path, path, **options).market.r


def drift_and_rate(path, **options):
    market = irsdc.calibrate(path, path, **options).market
    return market.mu, market.r


def shape(path, **options):
    return irsdc.read_scenarios(path, cash_returns=0.002, **options).stock_returns.shape


# What is measured, what the user knows to ask for, and the right value.
SAMPLES = {
    "years_of_birth.csv": (life, {"cohort": 1960}, 20.8225),
    "stops_at_85.csv": (life, {}, 16.8779),
    "age_intervals.csv": (life, {}, 20.8225),
    "key_value_preamble.csv": (life, {}, 20.8225),
    "base_year_in_names.csv": (life, {}, 22.1605),
    "third_block_both_sexes.csv": (life, {}, 23.7789),
    "long_names.csv": (life, {}, 20.8225),
    "blank_before_first_age.csv": (life, {}, 20.8225),
    "two_panels.csv": (life, {}, 20.8225),
    "periods_as_heading_rows.csv": (life, {}, 24.2077),
    "blend_60_percent_male.xml": (life, {"sex": "total"}, 20.8225),
    "change_of_borders.txt": (members, {"start_year": 2014}, 43_960),
    "age_by_service.csv": (members, {}, 1520),
    "age_by_pay.csv": (members, {}, 2040),
    "year_plus_minus.txt": (aged_25, {"start_year": 2012}, 2022.2),
    "keys_and_flags.tsv": (aged_25, {"start_year": 2023}, 7870),
    "age_999.csv": (aged_25, {}, 8042),
    "open_age_class.csv": (aged_25, {}, 8808),
    "unlabelled_amounts.csv": (pay_and_pensions, {}, (1_100_000, 190_000)),
    "own_status_codes.csv": (pay_and_pensions, {}, (1_100_000, 190_000)),
    "foreign_headings.csv": (pay_and_pensions, {}, (1_100_000, 190_000)),
    "thousands_in_title.csv": (pay_and_pensions, {}, (1_100_000, 190_000)),
    "two_kinds_of_pay.csv": (pay_and_pensions, {}, (1_100_000, 190_000)),
    "monthly_cash_named_rate.csv": (drift_and_rate, {}, (0.03405, 0.02996)),
    "closed_over_month_end.csv": (drift, {}, 0.21609),
    "prices.csv": (drift, {}, -0.08901),
    "one_csv.zip": (drift, {}, -0.08901),
    "stacked_header.csv": (drift, {}, -0.08901),
    "excess_returns.csv": (drift, {}, -0.04577),
    "country_panel.csv": (drift, {}, 0.06977),
    "long_holiday.csv": (drift, {}, 0.02964),
    "unfinished_month.csv": (drift, {}, 0.02964),
    "styled_empty_cell.xlsx": (months, {}, 239),  # A far cell with only a style is nothing.
    "cash_per_month.csv": (own_rate, {}, 0.03556),
    "bad_cell_outside_period.csv": (own_rate, {"start": 2002}, 0.03674),
    "late_last_column.csv": (rate, {}, 0.0356),
    "sdmx.csv": (rate, {}, 0.0356),
    "numbered_both_ways.csv": (shape, {}, (12, 20)),
    "factors_from_time_0.csv": (shape, {"steps_per_year": 12}, (8, 24)),
    # These have lost numbers, so no option may get them through.
    "error_row.xlsx": (shape, {}, None),
    "error_year.xlsx": (shape, {}, None),
}
FILES = {path.name: path for path in HERE.glob("*/files/*") if path.suffix != ".toml"}


def offers(error):
    """Each option that a refusal names, with each value that it spells out for it."""
    for place, part in enumerate(error.parts):
        if not isinstance(part, Option):
            continue
        text = part.value
        for following in error.parts[place + 1 :]:
            if isinstance(following, Option):
                break
            text += following
        text = re.sub(rf"\(headed ({QUOTED})\)|column ({QUOTED}|\d+):", "", text)
        values = map(ast.literal_eval, re.findall(rf"{QUOTED}|\d+", text))
        if part.name.endswith("rows"):
            values = re.findall(r"lines (\d+-\d+)", str(error))
        yield from ((part.name, value) for value in values)


def outcomes(measure, path, options):
    """All that a user can come to who takes the offers. An offered value must be understood."""
    try:
        return [measure(path, **options)]
    except InputError as error:
        message, offered = str(error), list(offers(error))
    assert not re.search("no column '|no row has|no use|must be one|several columns are", message)
    choices = [options | {name: value} for name, value in offered if name not in options]
    return [found for choice in choices for found in outcomes(measure, path, choice)]


def is_right(value):
    return pytest.approx(value, abs=5e-5)


def test_every_sample_file_is_listed():
    assert FILES.keys() == SAMPLES.keys()


@pytest.mark.parametrize("name", SAMPLES)
def test_the_offered_options_lead_to_the_right_value(name):
    measure, options, right = SAMPLES[name]
    found = outcomes(measure, FILES[name], options)
    assert not found if right is None else is_right(right) in found


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("base_year_in_names.csv", {"column": 4}),
        ("base_year_in_names.csv", {"column": 4, "sex": "male"}),
        ("third_block_both_sexes.csv", {"sex": "female"}),
        ("blank_before_first_age.csv", {"column": "Pensioner"}),
        ("periods_as_heading_rows.csv", {"sex": "female", "select": "2019/21"}),
        ("periods_as_heading_rows.csv", {"sex": "female", "rows": (96, 187)}),
        ("key_value_preamble.csv", {"rows": (11, 56), "column": 2}),
        ("two_panels.csv", {"column": 2}),
        ("years_of_birth.csv", {"cohort": 1960}),
        ("age_by_service.csv", {"extend": "constant"}),
        ("age_by_pay.csv", {"extend": "constant"}),
    ],
)
def test_a_user_who_says_enough_is_not_asked(name, options):
    measure, _, right = SAMPLES[name]
    assert measure(FILES[name], **options) == is_right(right)


MISLEADING = ["Year", "Date", "Age", "Sex", "Month", "Step", "2020", "25-29", "Weight", "mx", "lx"]
CHANCES = [0.5, 0.9, 0.95, 1.0]


@pytest.mark.parametrize("name", [*MISLEADING, "Close", "Country", "Male", "Mkt-RF", "", None])
def test_explicit_options_get_a_table_through_whatever_its_labels_say(tmp_path, name):
    def table(keys, rows):
        header = [] if name is None else [[*keys, "Other", name]]
        return write(tmp_path, [*header, *([*row[:-1], 0.25, row[-1]] for row in rows)])

    path = table(["Age"], zip(range(65, 69), CHANCES, strict=True))
    found = irsdc.read_life_table(path, column=3, values="death-probabilities")
    assert found.death_probabilities.tolist() == CHANCES

    path = table(["Age"], zip(range(25, 29), [2020, 2021, 2022, 2023], strict=True))
    found = irsdc.read_population(path, column=3, generations=4, horizon=1)
    assert found.headcounts.tolist() == [[2020, 2021, 2022, 2023]]

    path = table(["A", "B", "C"], [[70, 3, 500, 4000], [71, 5, 600, 5000]])
    columns = {"age_column": 1, "count_column": 2, "pension_column": 3, "pay_column": 5}
    values = {"pay_values": "means", "pension_values": "totals", "pay_unit": 1, "status": "active"}
    assert pay_and_pensions(path, **columns, **values) == pytest.approx((37_000, 1100))

    path = table(["Date"], zip(MONTH_ENDS, CLOSES, strict=True))
    assert drift(path, column=3, values="prices") == pytest.approx(moments(CLOSES)[0])

    path = table(["Scenario", "Year"], ([*place, x] for place, x in np.ndenumerate(RETURNS)))
    found = irsdc.read_scenarios(path, cash_returns=0.02, column=4, values="returns")
    np.testing.assert_array_equal(found.stock_returns, RETURNS)


def test_rows_join_a_table_that_a_note_divides(tmp_path):
    rows = [["Date", "Close"], *zip(MONTH_ENDS, CLOSES, strict=True)]
    path = write(tmp_path, [*rows[:20], ["Revised from here on"], *rows[20:]])
    assert drift(path, rows=(2, 39)) == pytest.approx(moments(CLOSES)[0])


def test_rows_and_values_vouch_for_scenarios_of_two_volatilities(tmp_path):
    path = write(tmp_path, np.vstack([RETURNS, RETURNS / 10]).tolist())
    assert outcomes(shape, path, {}) == [(24, 12), (24, 12)]
    assert shape(path, rows=(1, 48), values="returns") == (48, 12)
