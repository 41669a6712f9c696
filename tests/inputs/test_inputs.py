"""Bad input names its cause; what is merely unusual works; nothing crashes the interpreter."""

import contextlib
import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import irsdc
from irsdc import BlackScholes, InputError, Plan, Policy, Scenarios, Solvency, _machine

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
POLICY, RETURNS = Policy(0.4, 0.1), np.cos(np.arange(800.0)).reshape(10, 80) / 5


def fund(market="M2", policy=POLICY, **options):
    return irsdc.simulate_fund(market, policy, **options)


REFUSALS = {
    r"^mu must be a finite number.*got nan": lambda: BlackScholes(np.nan, 0, 0.2),
    r"^mu .*5% is 0.05": lambda: BlackScholes(6.5, 0, 0.2),
    r"^sigma .*above 0": lambda: BlackScholes(0.05, 0, 0),
    r"^r .*got '0.01'": lambda: BlackScholes(0.05, "0.01", 0.2),
    r"^pi .*at least 0 and at most 1.*got 1.2": lambda: Policy(1.2, 0),
    r"^pi .*got True": lambda: Policy(True, 0),
    r"^theta .*at least 0": lambda: Policy(0.5, -1),
    r"^a .*got inf": lambda: Policy(0.5, 0, np.inf),
    r"^probability .*below 1": lambda: Solvency(0.5, 1),
    r"^generations .*whole number from 1 to 1,000": lambda: Plan(generations=2.5),
    r"^horizon .*10,000": lambda: Plan(horizon=10**9),
    r"^entry .*did you mean 'life-cycle'": lambda: Plan(entry="lifecycle"),
    r"^entry must have shape \(40,\)": lambda: Plan(entry=np.ones(39)),
    r"^entry .*at least 0.*index \[0\]": lambda: Plan(entry=-np.ones(40)),
    r"^population .*\(80, 40\), got \(40, 80\)": lambda: Plan(population=np.ones((40, 80))),
    r"^population must have members": lambda: Plan(population=np.zeros((80, 40))),
    r"^entry_age .*population's": lambda: Plan(
        population=irsdc.Population(np.ones((80, 40))), entry_age=20
    ),
    r"^market .*'M1', 'M2', 'M3'": lambda: fund("M4"),
    r"^policy must be a Design such as Policy": lambda: fund(policy=(0.4, 0.1)),
    r"^theta .*overshoots": lambda: fund(policy=Policy(0.4, 13)),
    r"^gamma .*above 0": lambda: fund(gamma=0),
    r"^beta .*got nan": lambda: fund(beta=np.nan),
    r"^paths .*from 1 to": lambda: fund(paths=0),
    r"^seed .*got -1": lambda: fund(seed=-1),
    r"^threads .*got 0": lambda: fund(threads=0),
    r"^scheme .*did you mean 'euler'": lambda: fund(scheme="Euler"),
    r"keyword .*did you mean 'gamma'": lambda: fund(gama=3),
    r"^shocks must have shape .*\(paths, 960\)": lambda: fund(shocks=np.zeros((3, 959))),
    r"^shocks must hold finite.*index \[0, 0\]": lambda: fund(shocks=np.full((1, 960), -np.inf)),
    r"^shocks must be a rectangular array": lambda: fund(shocks=np.zeros((1, 960), complex)),
    r"^shocks must have no masked": lambda: fund(shocks=np.ma.masked_equal(np.zeros((1, 960)), 0)),
    r"^paths \(5\) and rows of shocks \(3\)": lambda: fund(shocks=np.zeros((3, 960)), paths=5),
    r"^horizon x steps_per_year .*1,000,000": lambda: fund(
        plan=Plan(horizon=9999), steps_per_year=365
    ),
    r"GB of memory.*irsdc.Objective": lambda: fund(paths=1e8, plan=Plan(horizon=9999)),
    r"^a copy of shocks would take": lambda: fund(shocks=np.broadcast_to(0.0, (10**10, 960))),
    r"depends on their age": lambda: irsdc.simulate_life_cycle(
        "M2", borrowing=False, steps_per_year=9999
    ),
    r"^borrowing must be True or False": lambda: irsdc.simulate_life_cycle("M2", borrowing="no"),
    r"^share at 25": lambda: irsdc.GlidePath({25: 90}),
    r"^stock_returns .*above -1": lambda: Scenarios(RETURNS - 1, 0),
    r"^cash_returns .*shape": lambda: Scenarios(RETURNS, np.zeros(3)),
    r"^steps_per_year must be given": lambda: Scenarios(RETURNS.reshape(1, -1), 0),
    r"too short.*80 years.*81": lambda: fund(Scenarios(RETURNS, 0), plan=Plan(horizon=81)),
    r"^steps_per_year .*market's own": lambda: fund(Scenarios(RETURNS, 0), steps_per_year=12),
    r"^scheme must be 'euler' in a Scenarios market": lambda: fund(
        Scenarios(RETURNS, 0), scheme="lognormal"
    ),
    r"^paths .*10 scenarios": lambda: fund(Scenarios(RETURNS, 0), paths=11),
    r"^sigma is the total": lambda: irsdc.JumpDiffusion(0.05, 0, 0.1, 1, -0.2, 0.1),
    r"^correlation": lambda: irsdc.Vasicek(0.05, 0, 0.2, 0.1, 0.01, correlation=2),
    r"^block_years": lambda: irsdc.Bootstrap(RETURNS[0], 0, block_years=50),
    r"^method .*'robust', 'paper'": lambda: irsdc.optimize("M2", method="grid"),
    r"^search .*did you mean 'theta'": lambda: irsdc.optimize("M2", search=["pi", "teta"]),
    r"^theta is not in search": lambda: irsdc.optimize("M2", search="pi"),
    r"^a is not in search": lambda: irsdc.optimize("M2", bounds={"a": (0, 1)}),
    r"^the bounds of pi .*low <= high": lambda: irsdc.optimize("M2", bounds={"pi": (1, 0)}),
    r"^progress must be": lambda: irsdc.optimize("M2", progress="yes"),
    r"^evaluations would have no effect": lambda: irsdc.compare("M2", POLICY, evaluations=5),
    r"^a must be 0": lambda: irsdc.log_ratio_moments("M2", Policy(0.4, 0.1, 0.1), 0),
    r"^generation must have no entry account": lambda: irsdc.benefit_terms(fund(paths=1), 39),
    r"^paths .*from 0 to 2": lambda: irsdc.monthly_paths(fund(paths=3), paths=[3]),
    r"^paths must have 3 or more points": lambda: irsdc.roughness([1, 2]),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_bad_input_is_refused_in_one_line(message):
    with pytest.raises(InputError, match=message) as caught:
        REFUSALS[message]()
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("market", "options"),
    [
        (BlackScholes(0.05, -0.02, 0.2), {}),
        (BlackScholes(0.05, 0, 0.2), {"gamma": 1}),
        (BlackScholes(0.01, 0.03, 0.2), {"gamma": 0.5}),
        ("M1", {"paths": 1}),
        ("M1", {"paths": np.float32(1e3), "seed": np.uint64(2**64 - 1), "beta": 1}),
        ("M1", {"plan": Plan(generations=1, horizon=1)}),
        ("M1", {"plan": Plan(generations=60, horizon=5), "steps_per_year": 1}),
    ],
)
def test_the_unusual_works(market, options):
    comparison = irsdc.compare(market, POLICY, no_borrowing=True, **{"paths": 200, **options})
    assert all((values > 0).all() for values in comparison.certainty_equivalents.values())
    assert "nan" not in comparison.summary()


def test_array_layout_and_precision_make_no_difference():
    single = irsdc.draw_shocks(6, 1920).astype(np.float32)[::-2, ::2]
    expected = fund(shocks=np.array(single, float, order="C")).benefits
    frozen = np.asfortranarray(single, ">f8")
    frozen.flags.writeable = False
    for shocks in (single, frozen, single.tolist()):
        assert_array_equal(fund(shocks=shocks).benefits, expected)


def test_inputs_are_frozen_values():
    entry = np.arange(40.0)
    plan = Plan(entry=entry)
    entry[:] = 0
    assert plan == Plan(entry=np.arange(40)) != Plan()
    assert hash(plan) == hash(Plan(entry=np.arange(40)))
    assert dataclasses.replace(plan, horizon=5).entry[39] == 39
    assert BlackScholes(0.065, 0.01, 0.25) == irsdc.MARKETS["M2"]
    with pytest.raises(dataclasses.FrozenInstanceError):
        plan.horizon = 3
    with pytest.raises(ValueError, match="read-only"):
        plan.entry[0] = 1


EXTREMES = st.sampled_from([0, 5e-324, 1e-300, 1e-9, 0.3, 1, 3, 999, 1e300])
SHAPES = st.lists(st.sampled_from([0, 1, 2, 3, 6, 65]), max_size=3).map(tuple)


@settings(max_examples=400)
@given(st.data())
def test_any_call_gives_numbers_or_an_input_error(data):
    def sometimes(usual):
        return data.draw(EXTREMES) if data.draw(st.integers(0, 4)) == 4 else usual

    def array(*shape):
        shape = data.draw(SHAPES) if data.draw(st.integers(0, 9)) == 9 else shape
        return np.broadcast_to(sometimes(0.5), shape)

    with contextlib.suppress(InputError):
        arrays = {"entry": array(65, 2), "population": array(3, 2)}
        chosen = {name: values for name, values in arrays.items() if data.draw(st.booleans())}
        options = {
            "plan": Plan(2, 3, sometimes(1), sometimes(1), **chosen),
            "gamma": sometimes(3),
            "beta": sometimes(0.98),
            "paths": 65,
            "steps_per_year": 2,
            "scheme": "euler",
        }
        market = BlackScholes(sometimes(0.05), -sometimes(0.01), sometimes(0.2))
        if data.draw(st.booleans()):
            market = Scenarios(array(65, 6), array(65, 6), 2, market.mu, market.r, market.sigma)
        elif data.draw(st.booleans()):
            options |= {"shocks": array(65, 6), "scheme": "lognormal"}
        policy = Policy(sometimes(0.5), sometimes(0.1), sometimes(0))
        result = fund(market, policy, **options)
        assert np.isfinite(result.benefits[~result.ruined]).all()
        assert np.isfinite(result.funding_ratio[~result.ruined]).all()
        irsdc.monthly_paths(result)
        irsdc.risk(result)
        comparison = irsdc.compare(market, policy, no_borrowing=True, **options)
        assert not np.isinf(comparison.to_frame()).any(axis=None)


def test_container_limits_are_respected(tmp_path, monkeypatch):
    (tmp_path / "own").write_text("0::/jobs/this\n")
    (tmp_path / "jobs/this").mkdir(parents=True)
    (tmp_path / "jobs/this/cpu.max").write_text("max 100000\n")
    (tmp_path / "jobs/cpu.max").write_text("50000 100000\n")
    (tmp_path / "jobs/this/memory.max").write_text("100000000\n")
    monkeypatch.setattr(_machine, "_CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(_machine, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(_machine, "_cpu_quota", _machine._cpu_quota.__wrapped__)
    assert _machine.available_threads() == 1
    with pytest.raises(InputError, match="GB of memory"):
        fund(paths=200_000)
