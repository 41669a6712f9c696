"""Sweeps: here, on executors and on a Dask cluster; killed, resumed and partly failing."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import irsdc
from irsdc import Policy, Solvency

POLICIES = [Policy(pi, 0.1) for pi in (0.1, 0.3, 0.5)]
GRID = {"markets": ["M1", "M2"], "gammas": [2, 4], "policies": POLICIES, "paths": 300}


def test_rows_are_the_separate_runs_in_grid_order():
    rules = [Solvency(), Solvency(0.6, 0.01)]
    table = irsdc.sweep(**GRID, solvencies=rules, seed=3)
    assert table.market.tolist() == ["M1"] * 12 + ["M2"] * 12
    assert set(table.solvent) == {True, False}
    for row in table.itertuples():
        rule, policy = Solvency(row.floor, row.probability), Policy(row.pi, row.theta)
        fund = irsdc.simulate_fund(
            row.market, policy, gamma=row.gamma, solvency=rule, paths=300, seed=3
        )
        assert row.equivalent_benefit == fund.welfare.equivalent_benefit
        assert (row.solvent, row.breach_probability) == (
            fund.solvency_check.solvent,
            fund.solvency_check.breach_probability,
        )


def test_without_policies_it_optimises():
    options = {"paths": 200, "evaluations": 12}
    table = irsdc.sweep(
        {"mine": irsdc.MARKETS["M2"]}, solvencies=[Solvency(), Solvency(2)], **options
    )
    best = irsdc.optimize("M2", **options)
    assert table.status.tolist() == ["ok", "no solvent policy"]
    assert (table.market[0], table.pi[0]) == ("mine", best.policy.pi)
    assert table.fresh_ruin_probability[0] == best.validation.ruin_probability


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_an_executor_gives_the_local_result(kind):
    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(3) if kind == "threads" else ProcessPoolExecutor(2, spawn) as executor:
        assert_frame_equal(
            irsdc.sweep(**GRID, executor=executor), irsdc.sweep(**GRID), check_exact=True
        )


def test_a_failed_setting_is_reported_and_the_rest_go_on(tmp_path):
    short = irsdc.Scenarios(np.cos(np.arange(50.0)).reshape(5, 10) / 5, 0.01)
    with pytest.warns(irsdc.SweepWarning, match="1 of 2 settings failed.*too short"):
        table = irsdc.sweep([short, "M1"], policies=POLICIES[0], checkpoint=tmp_path)
    assert table.status.tolist() == ["failed", "ok"]
    assert [file.name for file in tmp_path.glob("setting-*")] == ["setting-1.json"]


def test_a_killed_sweep_resumes_with_nothing_lost(tmp_path):
    code = f"""
import os, irsdc
from irsdc import Policy
def die(done, total):
    if done == 5:
        os._exit(9)
irsdc.sweep(**{GRID!r}, checkpoint={str(tmp_path)!r}, progress=die)
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 9
    reports = []
    table = irsdc.sweep(
        **GRID,
        checkpoint=tmp_path,
        seed=0,
        threads=1,
        progress=lambda done, _: reports.append(done),
    )
    assert reports == list(range(5, 13))
    assert_frame_equal(table, irsdc.sweep(**GRID), check_exact=True)


@pytest.mark.parametrize(
    "change", [{"seed": 1}, {"gammas": [4, 2]}, {"paths": 301}, {"plan": irsdc.Plan(horizon=79)}]
)
def test_other_inputs_cannot_resume(tmp_path, change):
    irsdc.sweep(**GRID, checkpoint=tmp_path)
    with pytest.raises(irsdc.InputError, match=rf"other inputs \({next(iter(change))}\)"):
        irsdc.sweep(**GRID | change, checkpoint=tmp_path)


def test_shocks_are_never_sent():
    with pytest.raises(irsdc.InputError, match="got 'shocks'"):
        irsdc.sweep(**GRID, shocks=np.zeros((300, 960)))


def test_a_dask_cluster_that_loses_a_worker_gives_the_local_result():
    distributed = pytest.importorskip("distributed")
    grid = GRID | {"gammas": range(2, 8), "paths": 20_000}
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster:
        victim = cluster.workers[0].process.process
        unfinished_at_loss = []

        def lose_a_worker(done, total):
            if done == 4:
                unfinished_at_loss.append(
                    sum(task.state == "processing" for task in cluster.scheduler.tasks.values())
                )
                victim._process.kill()

        table = irsdc.sweep(**grid, scheduler=cluster.scheduler_address, progress=lose_a_worker)
        assert victim.exitcode not in (0, None)
    assert unfinished_at_loss[0] > 0
    assert_frame_equal(table, irsdc.sweep(**grid), check_exact=True)


def test_an_optimising_sweep_goes_over_what_is_listed_and_not_searched(run, tmp_path):
    study = "[market]\nname = 'M2'\n[run]\npaths = 100\n[search]\nevaluations = 10\n"
    (tmp_path / "study.toml").write_text(study + "[sweep]\na = [0, 0.2, 0.5]\npi = [0.1, 0.2]\n")
    for flags, thetas in {"": None, "--theta 0.1,0.3": [0.1, 0.3] * 3}.items():
        run(f"sweep study.toml --optimize --checkpoint kept{len(flags)} --out table.csv {flags}")
        table = pd.read_csv(tmp_path / "table.csv")
        assert table.a.tolist() == sorted([0, 0.2, 0.5] * (2 if thetas else 1))
        assert thetas is None or table.theta.tolist() == thetas
    alone = irsdc.optimize("M2", paths=100, evaluations=10, fixed={"a": 0.5, "theta": 0.3})
    assert table.equivalent_benefit.iloc[-1] == pytest.approx(alone.welfare.equivalent_benefit)


def test_several_plans_and_discount_factors(run, tmp_path):
    plans = [irsdc.Plan(initial_funding_ratio=ratio) for ratio in (0.9, 1.0)]
    policy, options = irsdc.Policy(0.3, 0.1), {"paths": 100, "checkpoint": tmp_path / "kept"}
    table = irsdc.sweep("M2", policies=policy, plans=plans, betas=[0.9, 1], **options)
    assert table.plan.tolist() == [f"initial_funding_ratio={r}" for r in (0.9, 0.9, 1.0, 1.0)]
    for row, plan in zip(table.itertuples(), [plans[0]] * 2 + [plans[1]] * 2, strict=True):
        welfare = irsdc.Objective("M2", plan=plan, beta=row.beta, paths=100)(policy)
        assert row.equivalent_benefit == welfare.equivalent_benefit
    with pytest.raises(irsdc.InputError, match="other inputs"):
        irsdc.sweep("M2", policies=policy, betas=[0.9, 1], **options)
    with pytest.raises(irsdc.InputError, match="plan and plans cannot both"):
        irsdc.sweep("M2", policies=policy, plan=plans[0], plans=plans)
    flags = "--initial-funding-ratio 0.9,1 --beta 0.9,1 --paths 100 --out table.csv"
    run(f"sweep --market M2 --pi 0.3 --theta 0.1 {flags}")
    printed = pd.read_csv(tmp_path / "table.csv").equivalent_benefit
    assert printed.tolist() == pytest.approx(table.equivalent_benefit.tolist())
