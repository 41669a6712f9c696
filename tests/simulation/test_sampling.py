"""Sobol sampling as users meet it: its gain, and the honesty of what is reported with it.

The fund is small so that many seeds are quick. bench/test_sampling.py does the same at full size.
"""

import pickle

import numpy as np
import pytest
from scipy import stats

import irsdc
from irsdc import Plan, Policy
from irsdc._cli.main import main
from irsdc._simulation.noise import standard_error
from irsdc._simulation.welfare import certainty_equivalent

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")

POLICY = Policy(0.4, 0.2)
SMALL = {"plan": Plan(10, 20), "steps_per_year": 2, "gamma": 4, "threads": 1}
SOBOL = SMALL | {"sampling": "sobol"}
JUMPS = irsdc.JumpDiffusion(0.065, 0.01, 0.25, jump_rate=0.3, jump_mean=-0.2, jump_sigma=0.1)
RATES = irsdc.Vasicek(0.065, 0.01, 0.25, reversion=0.15, rate_sigma=0.01, correlation=-0.2)


def coverage(values, errors):
    """How often the mean over all the seeds is within 1.96 standard errors."""
    return (abs(values - np.mean(values, axis=0)) < 1.96 * np.asarray(errors)).mean()


@pytest.mark.parametrize(
    ("market", "policy", "changes", "least_gain"),
    [
        ("M2", POLICY, {}, 20),
        ("M2", POLICY, {"paths": 1400, "scheme": "euler"}, 10),
        ("M2", POLICY, {"plan": Plan(10, 300), "beta": 1, "steps_per_year": 1}, 5),
        (JUMPS, POLICY, {}, 4),
        (RATES, POLICY, {}, 15),
        ("M2", Policy(0.6, 0), {"plan": Plan(10, 40)}, 1),
    ],
    ids=["plain", "uneven scrambles", "300 years", "jumps", "moving rate", "much ruin"],
)
def test_welfare_is_more_precise_and_unbiased_with_an_honest_error(
    market, policy, changes, least_gain
):
    options = SOBOL | {"paths": 1024} | changes
    runs = [irsdc.Objective(market, seed=seed, **options)(policy) for seed in range(150)]
    values, errors = np.array([(run.equivalent_benefit, run.standard_error) for run in runs]).T
    large = irsdc.Objective(market, **options | {"sampling": "random", "paths": 100_000})(policy)
    assert (large.ruin_probability > 0.05) == (policy != POLICY)
    assert large.standard_error**2 * 100_000 / options["paths"] > least_gain * values.var()
    gap = values.mean() - large.equivalent_benefit
    assert abs(gap) < 3.5 * np.hypot(large.standard_error, stats.sem(values))
    assert 0.89 < coverage(values, errors) < 0.995
    # The allowance for four scrambles makes this 1.5 for a normal estimate.
    assert 1.15 < errors.mean() / values.std() < 1.8


def test_pure_dc_meets_its_closed_form_far_inside_the_error_of_random_paths():
    """One contribution, invested for a year, in a plan of one generation."""
    options = {"plan": Plan(1, 1), "gamma": 4, "paths": 2**17, "sampling": "sobol"}
    welfare = irsdc.simulate_dc("M2", 0.6, **options).welfare
    exact = np.exp(0.01 + 0.6 * 0.055 - 4 * (0.6 * 0.25) ** 2 / 2)
    assert abs(welfare.equivalent_benefit - exact) < 3 * welfare.standard_error
    assert welfare.standard_error < 0.15 / 2**8.5 / 10


def test_the_errors_of_generations_and_of_gains_are_honest():
    runs = [irsdc.compare("M2", POLICY, paths=1024, seed=seed, **SOBOL) for seed in range(80)]
    random = irsdc.compare("M2", POLICY, paths=1024, **SMALL)
    for values, errors, name in [
        ("certainty_equivalents", "standard_errors", "fund"),
        ("gains", "gain_errors", "dc"),
        ("gains", "gain_errors", "life_cycle"),
    ]:
        ours, reported = (np.array([getattr(r, n)[name] for r in runs]) for n in (values, errors))
        assert 0.9 < coverage(ours, reported) < 0.985
        assert reported.mean() < getattr(random, errors)[name].mean() / 2


@pytest.mark.parametrize("paths", [1024, 2500], ids=["by path", "by block"])
def test_the_errors_of_the_long_run_and_of_transfers_are_honest(paths):
    options = SOBOL | {"paths": paths, "steps_per_year": 1}
    later = [irsdc.long_run("M2", POLICY, years=60, seed=s, **options) for s in range(60)]
    assert 0.9 < coverage([run.gains for run in later], [run.gain_errors for run in later]) < 0.985
    first = irsdc.compare(later[0])
    assert later[0].gain_errors[:20] == pytest.approx(first.gain_errors["life_cycle"])
    priced = [irsdc.transfers("M2", POLICY, seed=seed, **options) for seed in range(60)]
    errors = [run.net_value_errors for run in priced]
    assert 0.9 < coverage([run.net_values for run in priced], errors) < 0.99


def test_intervals_for_a_breach_are_valid_and_claim_no_gain():
    rule = irsdc.Solvency(floor=0.7, probability=0.05)
    options = SOBOL | {"paths": 1024, "solvency": rule}
    funds = (irsdc.simulate_fund("M2", POLICY, seed=seed, **options) for seed in range(150))
    judged = [fund.solvency_judgement for fund in funds]
    chance = np.mean([one.share for one in judged])
    assert 0.01 < chance < 0.5
    assert np.mean([one.interval[0] <= chance <= one.interval[1] for one in judged]) >= 0.95
    binomial = stats.binomtest(round(judged[0].share * 1024), 1024).proportion_ci()
    assert judged[0].interval == pytest.approx(tuple(binomial))


def test_an_error_comes_from_the_spread_of_four_scrambles():
    values = np.random.default_rng(0).normal(size=2048)
    by_scramble = values.reshape(8, 4, 64).mean(axis=(0, 2))
    effects, setting = (values - values.mean()) / 2048, irsdc.Setting("M2", sampling="sobol")
    half_width = stats.t.ppf(0.975, 3) * stats.sem(by_scramble)
    for rows in (effects, effects.reshape(32, 64).sum(axis=1)):
        assert 1.96 * standard_error(setting, rows, 2048) == pytest.approx(half_width, rel=1e-4)
    # At gamma = 1 the log of a certainty equivalent is a plain mean too.
    setting = irsdc.Setting("M2", gamma=1, sampling="sobol")
    estimate = certainty_equivalent(setting, values, np.ones(2048, bool))
    assert 1.96 * estimate.standard_error / estimate.value == pytest.approx(half_width, rel=1e-4)


def test_two_survivors_in_one_scramble_do_not_pass_for_certainty():
    effects = np.append([0.1, -0.1], np.zeros(1022))
    assert standard_error(irsdc.Setting("M2", sampling="sobol"), effects, 1024) > 0.1
    setting = irsdc.Setting("M2", gamma=1, sampling="sobol")
    assert certainty_equivalent(setting, 2 * effects, effects != 0).standard_error > 0.1


@pytest.mark.parametrize("paths", [2, 64, 255])
def test_with_too_few_paths_for_the_scrambles_the_error_is_that_of_random_ones(paths):
    fund = irsdc.simulate_fund("M2", POLICY, paths=paths, **SOBOL | {"gamma": 1})
    expected = fund.welfare.equivalent_benefit * stats.sem(np.log(fund.path_equivalents))
    assert fund.welfare.standard_error == pytest.approx(expected)


@pytest.mark.parametrize(
    ("market", "options", "cause"),
    [
        (irsdc.Scenarios(np.full((4, 20), [0.1, -0.1] * 10), 0.0), {}, "in a Scenarios market"),
        (irsdc.Bootstrap([0.1, -0.1] * 10, 0.0, 1), {}, "in a Bootstrap market"),
        ("M2", {"shocks": np.zeros((3, 240))}, "where you give shocks"),
        ("M2", {"sampling": "halton"}, "sobol"),
    ],
)
def test_where_it_cannot_apply_it_is_refused(market, options, cause):
    with pytest.raises(irsdc.InputError, match=cause) as refusal:
        irsdc.simulate_fund(market, POLICY, plan=Plan(10, 20), **{"sampling": "sobol"} | options)
    assert refusal.value.option == "sampling"


def test_results_keep_their_sampling_and_say_so(tmp_path):
    fund = irsdc.simulate_fund("M2", POLICY, paths=600, **SOBOL)
    assert "600 Sobol paths" in fund.summary()
    irsdc.save(fund, tmp_path / "fund.json")
    assert irsdc.load(tmp_path / "fund.json") == pickle.loads(pickle.dumps(fund)) == fund
    assert irsdc.compare(fund).welfare == fund.welfare
    assert irsdc.simulate_fund(fund, sampling="random").welfare != fund.welfare
    traced = irsdc.monthly_paths(fund, paths=[599, 7], generations=15)
    assert traced.fund_accounts[15][:, -1] == pytest.approx(fund.benefits[[599, 7], 14])


def test_a_search_is_validated_on_fresh_sobol_paths():
    best = irsdc.optimize("M2", paths=1024, evaluations=15, progress=False, **SOBOL)
    assert best.welfare == irsdc.Objective(best)(best.policy)
    random = irsdc.Objective(best, sampling="random", paths=best.validation.paths)(best.policy)
    assert best.validation.standard_error < random.standard_error / 2


def test_a_sweep_uses_it_and_keeps_its_checkpoint_apart(tmp_path):
    options = {"policies": POLICY, "paths": 512, "checkpoint": tmp_path}
    table = irsdc.sweep("M2", sampling="sobol", **options)
    welfare = irsdc.Objective("M2", paths=512, sampling="sobol")(POLICY)
    assert table.standard_error.item() == welfare.standard_error
    with pytest.raises(irsdc.InputError, match=r"other inputs \(sampling\)"):
        irsdc.sweep("M2", **options)


def test_the_flag_and_the_study_key(tmp_path, capsys):
    study = tmp_path / "study.toml"
    study.write_text('[run]\nsampling = "sobol"\n')
    command = ["simulate", "--market", "M2", "--pi", "0.4", "--theta", "0.2", "--paths", "512"]
    for choice in (["--sampling", "sobol"], [str(study)]):
        with pytest.raises(SystemExit, match=r"^0$"):
            main([*command, *choice])
        assert "512 Sobol paths" in capsys.readouterr().out
