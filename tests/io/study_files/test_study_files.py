"""Study files: what they build, how they are read, and how mistakes are reported."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import irsdc
from irsdc._io.study_files.toml import template

TEXT = """
[market]
name = "M2"
sigma = 0.3   # wider than the paper's
reversion = 0.2
rate_sigma = 0.01
[plan]
generations = 2
horizon = 3
[population]
file = "Bevölkerung.csv"
[policy]
pi = 0.4
theta = 0.1
[run]
gamma = 5
[search]
parameters = ["pi"]
pi_bounds = [0.1, 0.6]
[compare]
glide_path = { 25 = 0.9, 26 = 0.3 }
"""


def study(folder, text, encoding="utf-8"):
    (folder / "study.toml").write_bytes(text.encode(encoding))
    return irsdc.read_study(folder / "study.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_study_builds_its_inputs_however_it_was_saved(tmp_path, encoding, line_end):
    rows = [f"{2030 + t},{25 + k},{10 * t + k + 1}" for t in range(3) for k in range(2)]
    (tmp_path / "Bevölkerung.csv").write_text("\n".join(["year,age,population", *rows]))
    read = study(tmp_path, TEXT.replace("\n", line_end), encoding)
    population = irsdc.Population([[1, 2], [11, 12], [21, 22]], start_year=2030)
    assert read.market == irsdc.Vasicek(0.065, 0.01, 0.3, 0.2, 0.01)
    assert read.options == {"plan": irsdc.Plan(2, 3, population=population), "gamma": 5}
    assert read.policy == irsdc.Policy(0.4, 0.1)
    assert read.search_options == {
        "search": ("pi",),
        "bounds": {"pi": [0.1, 0.6]},
        "fixed": {"theta": 0.1},
    }
    assert read.compare_options == {"glide_path": irsdc.GlidePath({25: 0.9, 26: 0.3})}


@pytest.mark.parametrize(("title", "code_page"), [("Фонд", "cp1251"), ("Zürich", "cp1252")])
def test_prose_is_never_read_in_a_guessed_code_page(tmp_path, title, code_page):
    text = f"[report]\ntitle = '{title}'"
    for encoding in ("utf-8", "utf-16"):
        assert study(tmp_path, text, encoding)._sections["report"] == {"title": title}
    with pytest.raises(irsdc.InputError, match=r"title in \[report\].*save as UTF-8"):
        study(tmp_path, text, code_page)


def test_a_code_page_that_breaks_the_syntax_is_named_as_the_cause(tmp_path):
    with pytest.raises(irsdc.InputError, match=r"line 2 is in an unknown code page.*UTF-8"):
        study(tmp_path, '[report]\ntitle = "予算表示"', "shift_jis")


def test_every_line_of_the_template_is_a_valid_key(tmp_path):
    uncommented = re.sub(r"^# (\w+ = )", r"\1", template(), flags=re.MULTILINE)
    everything = study(tmp_path, uncommented)
    assert everything.solvency == irsdc.Solvency()
    defaults = irsdc.Setting("M2", surprise=irsdc.Surprise())
    run = {key: value for key, value in everything._sections["run"].items() if key != "threads"}
    run["surprise"] = irsdc.Surprise(**run["surprise"])
    assert irsdc.Setting("M2", plan=irsdc.Plan(**everything._sections["plan"]), **run) == defaults


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[run]\ngama = 3", r"unknown key 'gama' in \[run\]; did you mean 'gamma'"),
        ("[plan]\ngamma = 3", r"it belongs in \[run\]"),
        ("seed = 3", r"outside any section; it belongs in \[run\]"),
        ("[markt]\nmu = 1", "unknown section 'markt'; did you mean 'market'"),
        ("[market]\nmu = '6.5%'", r"mu in \[market\] must be a number"),
        ("[market]\nmu = 0,065", r"not valid TOML.*line 2.*0,065"),
        ('[population]\nfile = "C:\\data\\p.csv"', "single quotes"),
        ('format_version = "1"', "format_version must be a number, without quotes"),
        ("format_version = 2", "reads format_version 1, got 2"),
        ("[market]\nmu = 0.05", "needs r= and sigma="),
        ("[market]\nname = 'M1'\njump_rate = 1", "needs jump_mean= and jump_sigma="),
        ("[market]\nname = 'M1'\n[market_data]\nprices = 'p.csv'", "got name and prices"),
        ("[market]\nname = 'M1'\n[reading]\nsheet = 2", "sheet has no use"),
        (
            "[market_data]\nscenarios = 's.csv'\nstart = 1990",
            "start cannot be used with a scenario set",
        ),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    with pytest.raises(irsdc.InputError, match=message):
        study(tmp_path, text).market  # noqa: B018


@pytest.mark.filterwarnings("ignore:calibrating the market")
def test_a_history_can_be_calibrated_or_bootstrapped(tmp_path):
    returns = np.sin(np.arange(119.0)) / 20
    prices = 100 * np.cumprod(np.append(1, 1 + returns))
    rows = [f"{2000 + i // 12}-{i % 12 + 1:02}-28,{price}" for i, price in enumerate(prices)]
    (tmp_path / "index.csv").write_text("\n".join(["Date,Close", *rows]))
    text = "[market_data]\nprices = 'index.csv'\nrates = 0.02\n"
    assert study(tmp_path, text).market == irsdc.calibrate(tmp_path / "index.csv", 0.02).market
    bootstrap = study(tmp_path, text + "block_years = 2").market
    assert bootstrap.block_years == 2
    np.testing.assert_allclose(bootstrap.stock_returns, returns, atol=1e-12)


@settings(max_examples=300)
@given(st.data())
def test_any_value_under_any_key_works_or_is_refused(tmp_path_factory, data):
    lines = template().splitlines()
    values = [
        "1",
        "-1",
        "nan",
        "'x'",
        "''",
        "true",
        "[]",
        "[[1]]",
        "['a', 1]",
        "{a = 1}",
        "2020-01-01",
        "1e99",
    ]
    for index in data.draw(
        st.lists(
            st.sampled_from([i for i, line in enumerate(lines) if " = " in line]),
            min_size=1,
            max_size=2,
        )
    ):
        lines[index] = (
            f"{lines[index].lstrip('# ').split(' = ')[0]} = {data.draw(st.sampled_from(values))}"
        )
    try:
        read = study(tmp_path_factory.getbasetemp(), "\n".join(lines))
        read.sweep_options(optimize=True)
        options = read.options | read.compare_options | {"paths": 1}
        comparison = irsdc.compare(read.market, read.policy, solvency=read.solvency, **options)
    except (irsdc.InputError, irsdc.EstimateWarning) as error:
        message = str(error)
    else:
        message = repr(comparison)
    assert "\n" not in message
