"""Pickles that the first release made still load, with the values that they had."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from examples_of_results import inputs

import irsdc

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
STORED = Path(__file__).parents[2] / "stored"
# Never make these again. The results are the very ones that format-1 holds as JSON.
PICKLES = STORED / "pickles-0.1.0"


def released(name):
    return pickle.loads((PICKLES / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("file", sorted(STORED.glob("format-1/*.json")), ids=lambda file: file.stem)
def test_a_result_has_the_values_that_the_release_saved(file, tmp_path):
    result, saved = released("results")[file.stem], irsdc.load(file)
    assert result == saved == pickle.loads(pickle.dumps(result))
    assert result.summary() == saved.summary()
    assert result.to_frame().equals(saved.to_frame())
    irsdc.save(result, tmp_path / "again.json")
    assert irsdc.load(tmp_path / "again.json") == saved


@pytest.mark.parametrize("name", inputs())
def test_an_input_equals_one_built_today(name):
    old, new = released("inputs")[name], inputs()[name]
    assert (old, hash(old), repr(old)) == (new, hash(new), repr(new))


def test_inputs_still_simulate_and_stay_frozen():
    def benefits(given):
        fund = irsdc.simulate_fund(given["vasicek"], given["policy"], plan=given["plan"], paths=4)
        return fund.benefits.tobytes()

    old = released("inputs")
    assert benefits(old) == benefits(inputs())
    assert not old["population"].headcounts.flags.writeable


def test_an_objective_gives_the_welfare_that_it_gave():
    objective = released("objective")
    assert (objective.memory_budget, objective.setting.gamma) == (1e6, 5)
    welfare = objective(irsdc.Policy(0.3, 0.1))
    assert welfare.equivalent_benefit == pytest.approx(3.132573263335381, rel=1e-12)


@pytest.mark.skipif(os.name != "posix", reason="the pickle holds a PosixPath")
@pytest.mark.parametrize("place", [0, 1], ids=["fresh", "with its market and plan built"])
def test_a_study_gives_the_arguments_that_its_file_gives(place, monkeypatch):
    monkeypatch.chdir(STORED / "format-1")
    old, new = released("studies")[place], irsdc.read_study("study.toml")
    assert old.market == irsdc.JumpDiffusion(0.065, 0.01, 0.25, 0.3, -0.2, 0.1)
    assert (old.policy, old.solvency) == (irsdc.Policy(0.33, 0.05), irsdc.Solvency(0.5, 0.01))
    for name in ("plan", "options", "search_options", "compare_options"):
        assert getattr(old, name) == getattr(new, name)
    assert old.sweep_options() == new.sweep_options()


def test_errors_keep_their_class_and_message():
    kinds = ("InputError", "NoSolventPolicyError", "EstimateWarning", "SweepWarning")
    assert [(type(error), str(error)) for error in released("errors")] == [
        (getattr(irsdc, kind), "the message") for kind in kinds
    ]


def test_pickles_load_in_a_new_process_after_a_class_has_moved(tmp_path):
    package = shutil.copytree(Path(irsdc.__file__).parent, tmp_path / "irsdc")
    old = package / "_simulation/objective.py"
    # The old module stays, without the class.
    shutil.copy(old, old.with_name("moved.py"))
    old.write_text(old.read_text("utf-8").replace("class Objective", "class Other"), "utf-8")
    stub = package / "__init__.pyi"
    stub.write_text(stub.read_text("utf-8").replace(".objective import", ".moved import"), "utf-8")
    code = f"""
import pickle
for name in ("objective", "results", "inputs"):
    print(type(pickle.load(open({str(PICKLES)!r} + f"/{{name}}.pickle", "rb"))).__name__)
import irsdc
print(irsdc.__file__.startswith({str(tmp_path)!r}))
"""
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert printed.split() == ["Objective", "dict", "dict", "True"]
