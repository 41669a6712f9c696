"""Results pickle, save and load whole, and what earlier releases stored still opens."""

import dataclasses
import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from examples_of_results import results
from pandas.testing import assert_frame_equal

import irsdc
from irsdc._io.results.saved import abridged_json

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
# Files as releases wrote them. Add a folder for a new format version, and never edit an old one.
STORED = Path(__file__).parents[2] / "stored"
KINDS = sorted(file.stem for file in (STORED / "format-1").glob("*.json"))


@pytest.mark.parametrize("kind", KINDS)
def test_results_pickle_save_and_describe_themselves(kind, tmp_path):
    result = results()[kind]
    irsdc.save(result, tmp_path / "result.json")
    json.loads((tmp_path / "result.json").read_text(), parse_constant=pytest.fail)
    for copy in (pickle.loads(pickle.dumps(result)), irsdc.load(tmp_path / "result.json")):
        assert copy == result
        assert copy.summary() == result.summary()
        assert_frame_equal(copy.to_frame(), result.to_frame(), check_exact=True)
    assert len(repr(result)) < 150


def test_large_arrays_are_saved_bit_for_bit(tmp_path):
    fund = irsdc.simulate_fund("M3", irsdc.Policy(0.5, 0.01), paths=1000)
    irsdc.save(fund, tmp_path / "fund.json")
    assert fund.ruined.any()
    assert (
        irsdc.load(tmp_path / "fund.json")
        == fund
        != irsdc.simulate_fund("M3", fund.policy, paths=1000, seed=1)
    )


def test_an_objective_pickles_without_its_shocks():
    objective, policy = irsdc.Objective("M2", paths=2000), irsdc.Policy(0.3, 0.1)
    assert len(pickle.dumps(objective)) < 2000
    assert pickle.loads(pickle.dumps(objective))(policy) == objective(policy)


@pytest.mark.parametrize("file", sorted(STORED.glob("format-*/*.json")), ids=lambda file: file.stem)
def test_stored_results_open_whole(file, tmp_path):
    def assert_contains(new, old):
        if isinstance(old, dict):
            for key, value in old.items():
                assert_contains(new[key], value)
        elif isinstance(old, list):
            for pair in zip(new, old, strict=True):
                assert_contains(*pair)
        else:
            assert new == old

    irsdc.save(irsdc.load(file), tmp_path / "again.json")
    assert_contains(
        *(json.loads(path.read_text())["result"] for path in (tmp_path / "again.json", file))
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 4', "format version 4"),
        ("irsdc-result", "other", "not an irsdc-result file"),
        ("}}\n", "", "not valid JSON"),
        ('"Policy"', '"Popen"', "damaged: 'Popen'"),
        ('"Policy"', '"Solvency"', "damaged: a Solvency stands where a Design belongs"),
        ('"Policy"', '"Objective"', "damaged: 'Objective'"),
        ('"pi": 0.9', '"pi": 9', "damaged: pi must be"),
        ('"paths": 8', '"paths": "8"', "damaged"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, old, new, message):
    text = (STORED / "format-1/fund.json").read_text()
    assert old in text
    (tmp_path / "fund.json").write_text(text.replace(old, new))
    with pytest.raises(irsdc.InputError, match=message):
        irsdc.load(tmp_path / "fund.json")


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError("no space left")

    (tmp_path / "result.json").write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match="no space"):
        irsdc.save(results()["fund"], tmp_path / "result.json")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_new_kind_of_result_needs_only_to_be_public(tmp_path, monkeypatch):
    @dataclasses.dataclass(frozen=True)
    class Novelty:
        market: irsdc.Market
        either: irsdc.Plan | irsdc.Solvency
        limits: tuple[float, float]
        added_later: int = 7

        def summary(self):
            return ""

    novelty = Novelty(irsdc.MARKETS["M1"], irsdc.Solvency(0.5), (-math.inf, math.inf), 8)
    file = tmp_path / "novelty.json"
    for refused in (novelty, irsdc.Policy(0.3, 0.1)):
        with pytest.raises(irsdc.InputError, match="must be a result"):
            irsdc.save(refused, file)
    monkeypatch.setattr(irsdc, "__all__", [*irsdc.__all__, "Novelty"])
    monkeypatch.setattr(irsdc, "Novelty", Novelty, raising=False)
    irsdc.save(novelty, file)
    assert irsdc.load(file) == novelty

    document = json.loads(file.read_text())
    assert document["format_version"] == 3
    del document["result"]["added_later"]
    file.write_text(json.dumps(document))
    assert irsdc.load(file) == dataclasses.replace(novelty, added_later=7)


def test_an_abridged_document_takes_further_keys():
    document = json.loads(abridged_json(results()["fund"], {"table": [{"x": np.nan}]}))
    assert document["table"] == [{"x": None}]
    assert "benefits" not in document["result"]
