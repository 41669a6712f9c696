"""A checkpoint never gives one sweep the numbers of another."""

import dataclasses
import json
import os
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from examples_of_results import inputs as example_inputs
from pandas.testing import assert_frame_equal

import irsdc
from irsdc._io.results.checkpoint import Checkpoint

STORED = Path(__file__).parents[1] / "stored/format-1"
GRID = {"markets": "M2", "gammas": [2, 3, 4], "policies": irsdc.Policy(0.2, 0.3), "paths": 64}


def resumed(**options):
    """The table, and the number of rows that came from the checkpoint."""
    reports = []
    table = irsdc.sweep(**options, progress=lambda done, _: reports.append(done))
    return table, reports[0]


def test_of_two_sweeps_that_start_together_one_is_refused(tmp_path, monkeypatch):
    # Each has found the folder empty, and written its draft, before either goes on.
    both_ready, fsync = threading.Barrier(2, timeout=60), os.fsync
    monkeypatch.setattr(os, "fsync", lambda number: (both_ready.wait(), fsync(number)))
    with ThreadPoolExecutor(2) as pool:
        starts = [pool.submit(Checkpoint, tmp_path, {"seed": seed}) for seed in (1, 2)]
    winner = json.loads((tmp_path / "inputs.json").read_text())["inputs"]["seed"]
    assert starts[winner - 1].exception() is None
    assert "other inputs (seed)" in str(starts[2 - winner].exception())


def test_a_sweep_whose_folder_is_taken_over_finishes_and_leaves_it_alone(tmp_path):
    def take_over(done, _):
        if done == 1:
            shutil.rmtree(tmp_path)
            time.sleep(0.02)  # The clock that stamps files is coarse.
            irsdc.sweep(**GRID, seed=2, checkpoint=tmp_path)

    with pytest.warns(irsdc.SweepWarning, match="has been replaced") as caught:
        table = irsdc.sweep(**GRID, seed=1, checkpoint=tmp_path, progress=take_over)
    assert len(caught) == 1
    assert_frame_equal(table, irsdc.sweep(**GRID, seed=1))
    other, kept = resumed(**GRID, seed=2, checkpoint=tmp_path)
    assert_frame_equal(other, irsdc.sweep(**GRID, seed=2))
    assert kept == 3


def test_a_sweep_whose_folder_is_deleted_still_gives_its_table(tmp_path):
    with pytest.warns(irsdc.SweepWarning, match="cannot save"):
        table = irsdc.sweep(
            **GRID, checkpoint=tmp_path, progress=lambda *_: shutil.rmtree(tmp_path, True)
        )
    assert_frame_equal(table, irsdc.sweep(**GRID))


def test_rows_of_other_sweeps_are_run_again(tmp_path):
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    expected = irsdc.sweep(**GRID, seed=1, checkpoint=ours)
    irsdc.sweep(**GRID, seed=2, checkpoint=theirs)
    shutil.copy(theirs / "setting-1.json", ours)
    shutil.copy(STORED / "sweep/setting-0.json", ours)
    table, kept = resumed(**GRID, seed=1, checkpoint=ours)
    assert_frame_equal(table, expected)
    assert kept == 1


def test_a_released_checkpoint_resumes_twice_and_refuses_other_inputs(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "copy")
    options = irsdc.read_study(folder / "study.toml").sweep_options()
    (first, kept_first), (second, kept_second) = resumed(**options), resumed(**options)
    assert (kept_first, kept_second) == (1, 2)
    assert first.equivalent_benefit[0] == 3.214480814037156
    assert_frame_equal(first, second)
    afresh = irsdc.sweep(**options | {"checkpoint": None})
    np.testing.assert_allclose(first.equivalent_benefit, afresh.equivalent_benefit, rtol=1e-9)
    with pytest.raises(irsdc.InputError, match=r"other inputs \(seed\)"):
        irsdc.sweep(**options | {"seed": 0})


def search_sweep():
    given = example_inputs()
    return {
        "markets": [given[name] for name in ("vasicek", "scenarios", "bootstrap")],
        "solvencies": irsdc.Solvency(0.1, 0.2),
        "plan": given["plan"],
        "paths": 4,
        "evaluations": 3,
        "bounds": {"theta": (0.5, 1)},
    }


def test_a_released_checkpoint_of_searches_resumes(tmp_path):
    folder = shutil.copytree(STORED / "search-sweep", tmp_path / "copy")
    table, kept = resumed(**search_sweep(), checkpoint=folder)
    rows = [json.loads((folder / f"setting-{n}.json").read_text())["row"] for n in range(3)]
    assert kept == 3
    assert table.pi.tolist() == [row["pi"] for row in rows]
    assert table.equivalent_benefit.tolist() == [row["equivalent_benefit"] for row in rows]


def test_new_fields_at_their_defaults_change_no_fingerprint(tmp_path, monkeypatch):
    def fingerprint(folder, inputs):
        Checkpoint(tmp_path / folder, inputs).save(0, {"status": "ok"})
        return json.loads((tmp_path / folder / "setting-0.json").read_text())["fingerprint"]

    def extend(name, *fields):
        kind = dataclasses.make_dataclass(name, fields, bases=(getattr(irsdc, name),), frozen=True)
        monkeypatch.setattr(irsdc, name, kind)

    before = fingerprint("old", {"rules": [irsdc.Solvency(0.5)]})
    origin = ("origin", str, dataclasses.field(default="", compare=False))
    extend("Solvency", ("years", tuple[int, ...], (1, 2)), origin)
    extend("Setting", ("novelty", str, "off"))
    inputs = {"rules": [irsdc.Solvency(0.5, origin="a file")], "novelty": "off"}
    assert Checkpoint(tmp_path / "old", inputs).load(0) == {"status": "ok"}
    assert fingerprint("new", inputs) == before
    for name, value in {"rules": [irsdc.Solvency(0.5, years=(3,))], "novelty": "on"}.items():
        with pytest.raises(irsdc.InputError, match=rf"other inputs \({name}\)"):
            Checkpoint(tmp_path / "old", inputs | {name: value})
    # The other way round: the record has a value, and the sweep is at the default.
    Checkpoint(tmp_path / "on", inputs | {"novelty": "on"})
    with pytest.raises(irsdc.InputError, match=r"other inputs \(novelty\)"):
        Checkpoint(tmp_path / "on", inputs)
