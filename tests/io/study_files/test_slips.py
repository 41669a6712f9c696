"""Slips in a study get the same help as in flags or in Python, and say where they are."""

import warnings
from pathlib import Path

import pytest

import irsdc
from irsdc._cli.main import main

FILES = Path(__file__).parent / "files"
FUND = "--market M2 --pi 0.3 --theta 0.1"


@pytest.fixture
def complaints(capsys):
    def simulate(*arguments):
        with pytest.raises(SystemExit):
            main(["simulate", *map(str, arguments), "--paths", "16"])
        return capsys.readouterr().err

    return simulate


def test_a_funding_ratio_in_percent_gets_a_hint(complaints, tmp_path):
    (floor := tmp_path / "floor.toml").write_text("solvency.floor = 105")
    for arguments in (
        [FILES / "funding_ratio_in_percent.toml"],
        [floor, *FUND.split()],
        f"{FUND} --initial-funding-ratio 105".split(),
        f"{FUND} --floor 105".split(),
    ):
        assert complaints(*arguments).count("105% is 1.05") == 1
    with pytest.warns(irsdc.EstimateWarning, match="initial_funding_ratio is 105, .* 105% is 1.05"):
        assert irsdc.Plan(initial_funding_ratio=105).initial_funding_ratio == 105
    with pytest.warns(irsdc.EstimateWarning, match="floor is 90, .* 90% is 0.9"):
        irsdc.Solvency(90)


def test_an_entry_threshold_tries_no_ratio_that_draws_the_hint():
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "initial_funding_ratio")
        irsdc.entry_threshold("M2", irsdc.Policy(0.3, 0.1), paths=64)


def test_a_bad_value_is_blamed_on_the_file_only_if_it_is_there(complaints, tmp_path):
    study = FILES / "misspelt_choice.toml"
    assert f"{study}: sampling in [run] must be one of" in complaints(study)
    assert study.name not in complaints(study, "--sampling", "quasi")
    (study := tmp_path / "pay.toml").write_text("pay.growth = 3")
    assert f"{study}: growth in [pay] must be" in complaints(study, *FUND.split())
