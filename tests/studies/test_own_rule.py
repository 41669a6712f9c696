"""A rule of one's own goes wherever a built-in design does, and the corridor shows it."""

import html
import json
import pickle
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from formulas import CORRIDOR, SMOOTH
from numpy.testing import assert_allclose

import irsdc
from irsdc import Corridor, InputError, Rule

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")

PLAN = irsdc.Plan(10, 20, entry_age=80, inflation=0.02, pension=irsdc.Pension())
RUN = {"plan": PLAN, "paths": 200, "steps_per_year": 1, "gamma": 5}
BUILT_IN, WRITTEN = Corridor(0.4, 0.9, 1.1, 3), CORRIDOR(0.4, lower=0.9, upper=1.1, spread=3)
GRADUAL = Rule("adjustment = exp(increase) * F ** k", {"k": (0.05, 1)})


@pytest.mark.parametrize(
    "analysis",
    [
        irsdc.compare,
        irsdc.transfers,
        lambda *given, **run: irsdc.finances(irsdc.simulate_fund(*given, **run)),
        irsdc.entry_threshold,
        lambda *given, **run: irsdc.long_run(*given, years=40, **run),
        lambda *given, **run: irsdc.risk(irsdc.simulate_fund(*given, **run)),
    ],
)
def test_analyses_of_a_written_corridor_are_the_corridors(analysis):
    ours, theirs = (analysis("M2", design, **RUN) for design in (WRITTEN, BUILT_IN))
    tables = (result.to_frame().select_dtypes("number") for result in (ours, theirs))
    assert_allclose(*tables, rtol=1e-8, atol=1e-9)
    assert "rule, pi 0.4, lower 0.9, upper 1.1, spread 3" in ours.summary()


def test_the_final_deficit_is_what_the_last_adjustment_leaves():
    def final(design):
        risks = irsdc.risk(irsdc.simulate_fund("M2", design, **RUN))
        return risks.horizon_deficit, risks.horizon_deficit_share

    assert final(WRITTEN) == pytest.approx(final(BUILT_IN), rel=1e-9)
    assert min(final(WRITTEN)) > 0
    assert final(GRADUAL(0.4, k=1)) == (0, 0)


def test_a_search_of_a_rule_finds_the_corridors_best():
    limits = {"solvency": irsdc.Solvency(0.7, 0.05), "cuts": irsdc.CutLimit(0.5, 5)}
    limits["stresses"] = [irsdc.Surprise(drift=-0.01, mortality=0.9)]
    options = RUN | limits | {"fixed": {"spread": 3}, "evaluations": 20}
    ours, theirs = (irsdc.optimize("M2", design=d, **options) for d in (CORRIDOR, "corridor"))
    assert ours.welfare.equivalent_benefit == pytest.approx(theirs.welfare.equivalent_benefit, 2e-3)
    assert (ours.design, ours.policy.spread, ours.bounds) == (CORRIDOR, 3, theirs.bounds)
    assert list(ours.to_frame()) == list(theirs.to_frame())


def test_a_result_hands_its_rule_to_a_search_and_is_stored_whole(tmp_path):
    fund = irsdc.simulate_fund("M2", SMOOTH(0.4, k=0.05, s=3), **RUN)
    best = irsdc.optimize(fund, evaluations=10, bounds={"k": (0.1, 0.3)})
    assert best.policy.rule == SMOOTH
    assert all(0.1 <= tried.policy.k <= 0.3 for tried in best.history)
    costs = irsdc.frontier(fund, floors=[0, 0.5], evaluations=5, fixed={"s": 2, "k": 0.1})
    assert costs.to_frame().s.tolist() == [2, 2]
    for result in (fund, best, costs):
        irsdc.save(result, tmp_path / "result.json")
        assert irsdc.load(tmp_path / "result.json") == result == pickle.loads(pickle.dumps(result))


def test_nothing_in_a_saved_rule_is_run(tmp_path):
    file, mark = tmp_path / "fund.json", tmp_path / "mark"
    irsdc.save(irsdc.simulate_fund("M2", GRADUAL(0.4, k=0.1), **RUN), file)
    code = json.dumps(f"adjustment = open({str(mark)!r}, 'w')")
    file.write_text(file.read_text().replace(json.dumps(GRADUAL.formulas), code))
    with pytest.raises(InputError, match="line 1 of the rule"):
        irsdc.load(file)
    assert not mark.exists()


def test_a_search_varies_at_most_six_parameters():
    rule = Rule("adjustment = F ** ((a + b + c + d + e + f) / 6)", dict.fromkeys("abcdef", (0, 1)))
    with pytest.raises(InputError, match="at most 6 parameters"):
        irsdc.optimize("M2", design=rule, **RUN)
    assert irsdc.optimize("M2", design=rule, fixed={"f": 1}, evaluations=10, **RUN).policy.f == 1


def test_a_sweep_tells_rules_apart_and_resumes_only_its_own(tmp_path):
    policies = [BUILT_IN, WRITTEN, GRADUAL(0.4, k=0.1), GRADUAL(0.4, k=0.2)]
    options = {**RUN, "checkpoint": tmp_path}
    del options["gamma"]
    with ProcessPoolExecutor(1) as executor:
        table = irsdc.sweep("M2", policies=policies, executor=executor, **options)
    assert table.design.tolist() == ["corridor", "rule 1", "rule 2", "rule 2"]
    assert_allclose(table.k, [np.nan, np.nan, 0.1, 0.2])
    assert table.equivalent_benefit[1] == pytest.approx(table.equivalent_benefit[0], rel=1e-12)
    assert irsdc.sweep("M2", policies=policies, **options).equals(table)
    policies[-1] = replace(GRADUAL, formulas="adjustment = F ** k")(0.4, k=0.2)
    with pytest.raises(InputError, match="other inputs"):
        irsdc.sweep("M2", policies=policies, **options)


def test_a_sweep_searches_a_rule_on_dask(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"design": GRADUAL, "fixed": {"k": [0.1, 0.5]}, "evaluations": 5, "paths": 100}
    with distributed.LocalCluster(
        n_workers=1, processes=False, dashboard_address=None, host="127.0.0.1", protocol="tcp://"
    ) as cluster:
        address = cluster.scheduler_address
        table = irsdc.sweep("M2", scheduler=address, checkpoint=tmp_path, **options)
    assert table.equals(irsdc.sweep("M2", **options))
    assert table[["design", "k", "status"]].values.tolist() == [
        ["rule", k, "ok"] for k in (0.1, 0.5)
    ]
    other = replace(GRADUAL, formulas="adjustment = F ** k")
    with pytest.raises(InputError, match="design"):
        irsdc.sweep("M2", checkpoint=tmp_path, **options | {"design": other})


def test_no_parameter_can_take_another_columns_name():
    limits = {"fairness": irsdc.Fairness(0.9), "cuts": irsdc.CutLimit(0.99, 1), "evaluations": 3}
    limits["stresses"] = [irsdc.Surprise(drift=-0.01)]
    run = limits | {"design": GRADUAL, "fixed": {"k": 0.5}, "paths": 64, "steps_per_year": 1}
    tables = [
        irsdc.sweep("M2", plans=[PLAN, replace(PLAN, horizon=12)], betas=[0.97], **run),
        irsdc.optimize("M2", plan=PLAN, **run).to_frame().reset_index(),
        irsdc.frontier("M2", plan=PLAN, floors=[0], **run).to_frame().reset_index(),
    ]
    for name in {column for table in tables for column in table} - {"pi", "k"}:
        design = Rule(f"adjustment = F ** {name}", {name: (0, 1)})(0.4, **{name: 0.25})
        assert irsdc.sweep("M2", policies=design, paths=8)[f"rule_{name}"][0] == 0.25, name


def test_the_report_prints_the_formulas_as_text(tmp_path):
    text = "adjustment = F ** k if F<target else 1.02 * F ** 0.5  # </pre><script>&amp;\nstock = pi"
    design = Rule(text, {"k": (0.3, 0.3), "target": (1, 1)})(0.4, k=0.3, target=1)
    page = irsdc.report("M2", design, out=tmp_path / "r.html", **RUN).read_text("utf-8")
    shown = page.split("<pre>")[1].split("</pre>")[0]
    assert "<" not in shown
    assert "Held in stock at first" in page
    assert html.unescape(shown) == f"{text}\n\nParameters: pi = 0.4, k = 0.3, target = 1"
