"""The search against a dense one, its promises about seeds, and what it tells the user."""

import subprocess
import sys

import numpy as np
import pytest
import threadpoolctl
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import irsdc
from irsdc import Policy, Solvency
from irsdc._search.bayes import _FeasibleImprovement, _FittedSurrogate, _latin_hypercube, _Surrogate

SMALL = {"paths": 256, "evaluations": 25}


def dense_best(market, gamma, solvency, paths):
    """A grid that zooms in on its best solvent point."""

    def value(pi, log_theta):
        policy = Policy(np.clip(pi, 0, 1), np.exp(min(log_theta, 0)))
        fund = irsdc.simulate_fund(market, policy, gamma=gamma, paths=paths)
        breached = fund.ruined | (fund.funding_ratio[:, 1:] <= solvency.floor).any(axis=1)
        return fund.welfare.equivalent_benefit if breached.mean() <= solvency.probability else 0

    centre, reach = np.array([0.5, -3.5]), np.array([0.5, 3.5])
    for points in (21, 9, 9, 9):
        steps = np.linspace(-1, 1, points)
        grid = [centre + reach * (x, y) for x in steps for y in steps]
        centre, reach = max(grid, key=lambda point: value(*point)), reach * 3 / points
    return value(*centre)


@pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
@pytest.mark.parametrize(
    ("market", "gamma", "solvency"),
    [("M1", 10, Solvency()), ("M3", 10, Solvency()), ("M2", 5, Solvency(0.5, 0.01))],
    ids=["two basins", "cliff of ruin", "floor"],
)
def test_ends_within_a_tenth_of_a_percent_of_a_dense_search(market, gamma, solvency):
    best = irsdc.optimize(market, gamma=gamma, solvency=solvency, paths=500)
    assert best.welfare.equivalent_benefit > 0.999 * dense_best(market, gamma, solvency, 500)
    again = irsdc.simulate_fund(market, best.policy, gamma=gamma, paths=500, solvency=solvency)
    assert again.welfare == best.welfare
    assert again.solvency_check.solvent


@pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
@pytest.mark.parametrize("seed", [28, 50, 56])
def test_a_broad_peak_does_not_hide_a_higher_one_beside_the_cliff(seed):
    options = {"gamma": 10, "plan": irsdc.Plan(horizon=300), "paths": 512, "seed": seed}
    objective, best = irsdc.Objective("M1", **options), irsdc.optimize("M1", **options)
    broad = max(objective(Policy(pi, 1)).equivalent_benefit for pi in np.linspace(0.1, 0.4, 61))
    assert best.policy.theta < 0.1
    assert best.welfare.equivalent_benefit > 1.004 * broad


def test_the_walk_along_an_edge_copes_with_lines_steeper_than_its_first():
    """It starts where welfare is nearly flat in pi, far from the best policy, where it is not."""
    options = {"gamma": 10, "solvency": Solvency(0.5, 0.01)}
    known = irsdc.simulate_fund("M3", Policy(0.0715, 0.0159), **options)
    assert known.solvency_check.solvent
    best = irsdc.optimize("M3", **options)
    assert best.welfare.equivalent_benefit > 0.9995 * known.welfare.equivalent_benefit


def test_one_seed_gives_one_optimum_and_global_state_is_left_alone():
    first = irsdc.optimize("M2", seed=7, threads=1, **SMALL)
    np.random.seed(1)  # noqa: NPY002
    state, blas = np.random.get_state()[1].copy(), threadpoolctl.threadpool_info()  # noqa: NPY002
    assert irsdc.optimize("M2", seed=7, threads=3, memory_budget=0, **SMALL) == first
    assert irsdc.optimize("M2", seed=8, **SMALL).policy != first.policy
    assert_array_equal(np.random.get_state()[1], state)  # noqa: NPY002
    assert np.random.get_state()[2] == 624  # noqa: NPY002
    assert threadpoolctl.threadpool_info() == blas


def test_history_starts_with_a_latin_hypercube_and_counts_every_evaluation():
    reports = []
    best = irsdc.optimize("M2", progress=lambda *report: reports.append(report), **SMALL)
    history = best.to_frame()
    assert history.stage[:25].tolist() == ["design"] * 10 + ["bayes"] * 15
    assert set(history.stage[25:]) == {"polish"}
    assert sorted((10 * history.pi[:10]).astype(int)) == list(range(10))
    assert [done for done, _ in reports] == history.index.tolist()
    assert best.welfare.equivalent_benefit == history.equivalent_benefit[history.solvent].max()


def test_the_papers_recipe_has_a_linear_theta_and_no_polish():
    history = irsdc.optimize("M1", method="paper", **SMALL).to_frame()
    assert len(history) == 25
    assert sorted((10 * history.theta[:10]).astype(int)) == list(range(10))
    assert history.equivalent_benefit[10:].max() > history.equivalent_benefit[:10].max()


@pytest.mark.parametrize("kind", [_Surrogate, _FittedSurrogate])
def test_the_surrogate_predicts_as_gpy_does_and_only_the_papers_is_fitted(kind):
    import GPy

    points, queries = np.random.default_rng(0).random((2, 30, 2))
    surrogate = kind()
    surrogate.set_data(points, np.sin(5 * points[:, :1]) + points[:, 1:])

    def in_gpy():
        kernel = GPy.kern.Matern52(2, surrogate.variance, surrogate.lengthscale)
        return GPy.models.GPRegression(points, surrogate.Y, kernel, noise_var=surrogate.noise)

    before = in_gpy().log_likelihood()
    surrogate.optimize()
    assert (in_gpy().log_likelihood() > before) == (kind is _FittedSurrogate)
    assert_allclose(surrogate.predict(queries), in_gpy().predict_noiseless(queries), atol=1e-4)


def test_a_surrogate_that_grows_point_by_point_predicts_as_a_direct_solve_does():
    random = np.random.default_rng(0)
    # A search crowds its points together.
    points = np.concatenate([random.random((20, 2)), random.normal(0.3, 1e-3, (280, 2))])
    targets, queries, grown = np.sin(5 * points), random.random((30, 2)), _Surrogate()
    for count in range(10, 301):
        grown.set_data(points[:count], targets[:count])

    def matern(first, second):
        gaps = np.linalg.norm(first[:, None] - second, axis=2) * 5**0.5 / grown.lengthscale
        return (1 + gaps + gaps**2 / 3) * np.exp(-gaps)

    across = matern(points, queries)
    weights = np.linalg.solve(matern(points, points) + grown.noise * np.eye(300), across)
    means, variances = grown.predict(queries)
    assert_allclose(means, weights.T @ targets, atol=1e-9)
    assert_allclose(variances[:, 0], 1 - (weights * across).sum(axis=0), atol=1e-9)


@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.parametrize("jitter", [0, 0.05])
def test_the_acquisition_is_emukits_improvement_times_its_feasibility(constrained, jitter):
    from emukit.bayesian_optimization import acquisitions

    points, queries = np.random.default_rng(0).random((2, 30, 2))
    targets = np.sin(5 * points) + points[:, ::-1] - 0.5
    joint, loss, violation = _Surrogate(), _Surrogate(), _Surrogate()
    joint.set_data(points, targets[:, : 1 + constrained])
    loss.set_data(points, targets[:, :1])
    violation.set_data(points, targets[:, 1:])
    theirs = acquisitions.ExpectedImprovement(loss, jitter)
    if constrained:
        theirs *= acquisitions.ProbabilityOfFeasibility(violation)
    ours = _FeasibleImprovement(joint, jitter).evaluate(queries)
    assert_allclose(ours, theirs.evaluate(queries), rtol=1e-6, atol=1e-300)
    assert ours.max() > 1e-6


def test_the_first_points_fall_one_in_each_slice_of_every_axis():
    slices = (10 * _latin_hypercube(10, 3, np.random.default_rng(0))).astype(int)
    assert np.sort(slices.T).tolist() == 3 * [list(range(10))]
    assert len({tuple(axis) for axis in slices.T}) == 3


def test_the_default_search_loads_emukit_and_nothing_else_that_is_slow():
    code = """
import sys
from irsdc._cli.commands import irsdc
irsdc.main("optimize --market M2 --paths 64 --evaluations 12".split(), standalone_mode=False)
slow = {"GPy", "emukit", "jinja2", "matplotlib", "pandas", "scipy.stats"}
print("loaded:", *slow & set(sys.modules))
"""
    output = subprocess.check_output([sys.executable, "-c", code], timeout=120)
    assert output.splitlines()[-1] == b"loaded: emukit"


def test_bounds_fixed_values_and_a_third_parameter():
    bounds = {"pi": (0.1, 0.2), "a": (0, 0.5)}
    best = irsdc.optimize("M1", search=("pi", "a"), bounds=bounds, fixed={"theta": 0.3}, **SMALL)
    history = best.to_frame()
    assert history.pi.between(0.1, 0.2).all()
    assert history.a.between(0, 0.5).all()
    assert (history.theta == 0.3).all()
    assert "The bound pi <= " in best.summary()

    options = {"gamma": 5, "paths": 256, "solvency": Solvency(0.4, 0.02)}
    linked = irsdc.optimize("M2", search=("pi", "theta", "a"), **options)
    constant = irsdc.optimize("M2", **options)
    assert linked.welfare.equivalent_benefit > 0.999 * constant.welfare.equivalent_benefit


def test_validation_is_on_the_next_ten_times_as_many_paths():
    best = irsdc.optimize("M3", gamma=5, **SMALL)
    fund = irsdc.simulate_fund("M3", best.policy, gamma=5, paths=11 * 256)
    ruined, ratios = fund.ruined[256:], np.nan_to_num(fund.funding_ratio[256:, 1:])
    fresh, failures = best.validation, ruined.sum()
    assert (fresh.paths, fresh.held_out, failures > 0) == (2560, False, True)
    assert fresh.ruin_probability == ruined.mean()
    assert_allclose(
        fresh.equivalent_benefit, np.mean(fund.path_equivalents[256:][~ruined] ** -4) ** -0.25
    )
    low, high = fresh.ruin_interval
    assert_allclose(
        [stats.binom.sf(failures - 1, 2560, low), stats.binom.cdf(failures, 2560, high)],
        0.025,
        1e-6,
    )
    assert_allclose(
        fresh.lowest_ratio_quantiles, np.quantile(ratios.min(axis=1), fresh.quantile_levels)
    )
    assert_allclose(fresh.final_ratio_quantiles, np.quantile(ratios[:, -1], fresh.quantile_levels))
    summary = " ".join(best.summary().split())
    for words in ("limit on solvency", "close to ruin", "Solvency(floor=0.5", "--floor 0.5"):
        assert words in summary


def test_a_safe_optimum_raises_no_alarm():
    best = irsdc.optimize("M1", **SMALL)
    assert (best.policy.theta, best.constraint_binds, best.close_to_ruin) == (1, False, False)


def test_scenarios_are_validated_on_those_held_out():
    stock = np.expm1(np.random.default_rng(0).normal(0.04, 0.2, (200, 80)))
    market, plan = irsdc.Scenarios(stock, 0.01), irsdc.Plan(entry="risk-free")
    best = irsdc.optimize(market, plan=plan, evaluations=15)
    assert best.welfare == irsdc.Objective(market, plan=plan, paths=150)(best.policy)
    rest = irsdc.Scenarios(stock[150:], 0.01, 1, market.mu, market.r, market.sigma)
    expected = irsdc.simulate_fund(rest, best.policy, plan=plan).welfare
    assert best.validation.equivalent_benefit == expected.equivalent_benefit
    assert "50 scenarios held out" in best.summary()
    with pytest.raises(irsdc.InputError, match="held out"):
        irsdc.optimize(market, paths=200)


@pytest.mark.parametrize("method", ["robust", "paper"])
@pytest.mark.parametrize(
    "options",
    [
        {"solvency": Solvency(floor=1.5)},
        {"plan": irsdc.Plan(initial_funding_ratio=1e-3, entry=np.full(40, 1e4))},
    ],
)
def test_says_so_when_no_policy_is_solvent(method, options):
    with pytest.raises(irsdc.NoSolventPolicyError, match=r"no solvent policy.*The nearest"):
        irsdc.optimize("M2", method=method, bounds={"theta": (0, 0.01)}, **SMALL, **options)


def test_finds_a_sliver_of_solvent_policies():
    best = irsdc.optimize("M3", solvency=Solvency(floor=0.995), **SMALL)
    assert 0 < best.policy.pi < 0.01


def test_the_frontier_falls_as_the_floor_rises():
    frontier = irsdc.frontier("M2", gamma=5, floors=[0.7, 0, 0.4, 1.2], **SMALL)
    table = frontier.to_frame()
    assert table.solvent.to_dict() == {0: True, 0.4: True, 0.7: True, 1.2: False}
    assert (np.diff(table.equivalent_benefit[:0.7]) < 0).all()
    alone = irsdc.optimize("M2", gamma=5, solvency=Solvency(0.4, 0.01), **SMALL)
    assert table.equivalent_benefit[0.4] == pytest.approx(alone.welfare.equivalent_benefit, 1e-3)
    with pytest.raises(irsdc.NoSolventPolicyError):
        irsdc.frontier("M2", floors=[1.2], **SMALL)


def test_what_is_fixed_is_left_out_of_the_default_search():
    options = {"fixed": {"theta": 1}, "paths": 100, "evaluations": 11}
    assert irsdc.optimize("M1", **options) == irsdc.optimize("M1", search="pi", **options)
