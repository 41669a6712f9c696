"""The figures behind each verdict, against plain arithmetic on small runs."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binomtest

import irsdc
from irsdc import CutLimit, Fairness, Plan, Policy, Scenarios, Solvency
from irsdc._simulation.fairness import check_fairness
from irsdc._simulation.solvency import allowed_breaches, check_solvency
from irsdc._simulation.verdicts import Evidence

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
SMALL = {"plan": Plan(3, 4), "paths": 60, "steps_per_year": 1}
SEARCH = {"evaluations": 3, "method": "paper", "bounds": {"pi": (0.3, 0.5), "theta": (0.1, 0.2)}}
POLICY = Policy(0.3, 0.2)


def test_a_gain_is_clear_only_beyond_its_margin():
    gains = np.array([1.1, 0.9, -0.9, -1.1, 1e-9, np.nan, 5])
    assert Evidence(gains, np.full(7, 0.1), np.ones(7), np.arange(7) < 6).standings.tolist() == [
        "better",
        *["too close to call"] * 2,
        "worse",
        "equal",
        "unknown",
        "no members",
    ]


@pytest.mark.parametrize(
    ("gain", "error", "loss", "verdict"),
    [
        (3, 0.5, -0.03, "met"),
        (-0.9, 0.5, 0.009, "met"),
        (-1.1, 0.5, 0.011, "too few paths to tell"),
        (-2.9, 0.5, 0.029, "too few paths to tell"),
        (-3.1, 0.5, 0.031, "not met"),
        (-2 - 1e-9, 0, 0.02, "met"),
        (-2 - 1e-5, 0, 0.0200001, "not met"),
        (3, np.nan, -0.03, "too few paths to tell"),
        (np.nan, np.nan, 1, "not met"),
    ],
)
def test_fairness_follows_the_worst_off_generation_that_has_members(gain, error, loss, verdict):
    gains, errors = np.array([-50, gain, 9]), np.array([0.1, error, 0.1])
    check = check_fairness(Fairness(0.02), Evidence(gains, errors, 2 * errors, np.arange(3) > 0))
    assert (check.generation, check.verdict) == (2, verdict)
    expected = [loss, 0 if loss == 1 else error / 100]
    assert_allclose([check.worst_loss, check.standard_error], expected)


def test_a_path_on_the_floor_is_in_breach_and_a_share_on_the_limit_is_within_it():
    lowest = np.array([0, 0.5, *[0.51] * 8])
    for limit, solvent in ((0.2, True), (0.19, False)):
        check = check_solvency(Solvency(0.5, limit), lowest)
        assert (check.breach_probability, check.solvent) == (0.2, solvent)
    # The count has a standard error of 4.
    assert [allowed_breaches(0.2, 100, margin) for margin in (0, 2, 9)] == [20, 12, 0]
    assert (allowed_breaches(0.29, 100), allowed_breaches(1, 100)) == (29, 99)
    for count in (0, 3, 10):
        interval = irsdc.CutCheck(CutLimit(), count / 10, 10).interval
        assert_allclose(interval, binomtest(count, 10).proportion_ci(method="exact"))


def sure_amounts(outcome):
    """Certainty equivalents at a risk aversion of 3, and each path's effect on their logs."""
    utility = np.where(outcome.ruined[:, None], np.nan, outcome.benefits) ** -2.0
    mean = np.nanmean(utility, axis=0)
    return mean**-0.5, np.nan_to_num(1 - utility / mean) / 2 / np.sum(~outcome.ruined)


def spread(effects):
    return np.sqrt((effects**2).sum(axis=0) * len(effects) / (len(effects) - 1))


@pytest.mark.parametrize("paths", [60, 4096])
def test_gains_and_their_errors_leave_out_each_plans_own_ruin(paths):
    stock = np.expm1(np.random.default_rng(0).normal(0.05, 0.2, (paths, 4)))
    stock[: paths // 10, :2] = -0.99
    market = Scenarios(stock, 0.01, mu=0.3, sigma=0.3)
    fund = irsdc.simulate_fund(market, Policy(0.9, 0.05), plan=Plan(3, 4, 100, entry="risk-free"))
    assert 0.05 < fund.ruined.mean() < 0.2
    (ours, our_effects), (theirs, effects) = map(sure_amounts, (fund, irsdc.simulate_dc(fund, 0.9)))
    gains, errors = 100 * (ours / theirs - 1), 100 * ours / theirs * spread(our_effects - effects)
    compared = irsdc.compare(fund).to_frame()
    assert_allclose(compared[["ce_fund", "ce_dc", "gain_vs_dc"]].T, [ours, theirs, gains])
    assert_allclose(compared.ce_dc_se, theirs * spread(effects), atol=1e-12)
    assert_allclose(compared.gain_vs_dc_se, errors, atol=1e-12)
    assert_allclose(compared.fund_p05, np.quantile(fund.benefits[~fund.ruined], 0.05, axis=0))
    later = irsdc.long_run(fund, years=4, against="dc")
    table = later.to_frame()
    assert table.index.tolist() == compared.index.tolist() == [1, 2, 3, 4]
    columns = ["certainty_equivalent", "benchmark", "gain_percent"]
    assert_allclose(table[columns].T, [ours, theirs, gains])
    assert later.benchmark_ruin_probability == 0
    assert "retirement_year" not in compared
    if paths == 60:
        assert_allclose(table.gain_error, errors, atol=1e-12)
        assert_allclose(table.standard_error, ours * spread(our_effects), atol=1e-12)


def test_the_life_cycles_closed_form_has_no_error_of_its_own():
    plan = Plan(3, 4, 100, entry="risk-free")
    comparison = irsdc.compare(irsdc.BlackScholes(0.06, 0, 0.2), POLICY, **SMALL | {"plan": plan})
    exact = 300 * np.exp(0.3**2 / 6 * np.array([1, 2, 3, 3]))
    assert_allclose(comparison.certainty_equivalents["life_cycle"], exact)
    errors = 100 * comparison.standard_errors["fund"] / exact
    assert_allclose(comparison.gain_errors["life_cycle"], errors)
    later = irsdc.long_run(comparison, years=4)
    assert_allclose([later.benchmark_equivalents, later.gain_errors], [exact, errors])


@pytest.mark.parametrize(("ours", "theirs", "paths"), [(1, 0, 200), (0, 1, 200), (1, 0, 4096)])
def test_only_the_plan_that_a_few_paths_decide_is_called_unreliable(ours, theirs, paths):
    stock = np.random.default_rng(0).normal(0.05, 0.02, (paths, 4))
    stock[0, 3] = -0.9
    glide_path = irsdc.GlidePath({25: theirs})
    arguments = Scenarios(stock, 0.01, mu=0.01, sigma=0.2), irsdc.Corridor(ours, 1, 1)
    options = {"plan": Plan(3, 4, entry="risk-free"), "gamma": 5}
    with pytest.warns(irsdc.EstimateWarning, match="few paths"):
        later = irsdc.long_run(*arguments, 4, glide_path, **options)
    with pytest.warns(irsdc.EstimateWarning, match="few paths"):
        comparison = irsdc.compare(*arguments, glide_path=glide_path, **options)
    assert later.unreliable == (("fund",) if ours else ("glide_path",))
    assert comparison.unreliable == (("fund", "dc") if ours else ("glide_path",))


def test_the_first_generation_past_the_horizon_can_be_a_loser():
    later = irsdc.long_run("M2", POLICY, 7, **SMALL)
    later = replace(later, gains=np.array([1.0, 1, 1, -9, -3, 1, -5]), gain_errors=np.ones(7))
    assert later.losers_past_horizon == (7, 5)


def test_a_newcomers_gain_ruin_and_threshold_error():
    market, policy = irsdc.BlackScholes(0.3, 0.01, 0.5), Policy(0.5, 0.2)

    def newcomer(ratio):
        plan = Plan(3, 3, initial_funding_ratio=ratio)
        found = irsdc.compare(market, policy, **SMALL | {"plan": plan})
        return found.gains["dc"][2], found.gain_errors["dc"][2], found.welfare.ruin_probability

    door = irsdc.entry_threshold(market, policy, "dc", **SMALL)
    ratio = door.funding_ratio
    assert door.outcome == "joins above"
    for tried in (0.05, 2.2):
        assert_allclose(door.to_frame().loc[tried], newcomer(tried))
    (gain, error, _), (higher, _, _) = newcomer(ratio), newcomer(ratio + 1e-4)
    assert gain == pytest.approx(0, abs=1e-3)
    assert door.standard_error == pytest.approx(error * 1e-4 / (higher - gain), rel=0.01)
    ratios = irsdc.simulate_fund(door).funding_ratio[:, 1:]
    assert door.share_of_years_below == pytest.approx(1 - np.mean(ratios >= ratio))


def test_a_newcomer_shuns_certain_ruin_and_joins_where_it_makes_no_difference():
    flat, plan = irsdc.BlackScholes(0, 0, 0.2), Plan(3, 4, entry=[0, 50, 100])
    door = irsdc.entry_threshold(flat, Policy(0, 0), **SMALL | {"plan": plan})
    assert np.isnan(door.gains[0])
    assert door.outcome == "joins above"
    door = irsdc.entry_threshold(flat, irsdc.Corridor(0, 1, 1), **SMALL | {"plan": Plan(3, 4)})
    assert door.funding_ratio == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
def test_market_values_of_a_surplus_or_deficit_that_is_settled_at_once(sign):
    """Accounts of 100, 200 and 300 after the first contributions share 150 either way."""
    plan = Plan(3, 4, 100, 1 + sign / 2, "risk-free")
    flat, cash = irsdc.BlackScholes(0, 0, 0.2), irsdc.Corridor(0, 1, 1)
    value = irsdc.transfers(flat, cash, **SMALL | {"plan": plan})
    table, expected = value.to_frame(), sign * np.array([75, 50, 25, 0])
    assert table.index.tolist() == [1, 2, 3, 4]
    assert_allclose(table[["net_value", "net_percent"]].T, [expected, expected / 3], atol=1e-9)
    assert_allclose([value.total, value.opening_surplus], 150 * sign)
    assert_allclose(
        [value.remaining, value.remaining_percent, value.ruin_probability], 0, atol=1e-9
    )
    assert value.adds_up


def test_a_funds_risks_are_counts_over_its_paths():
    fund = irsdc.simulate_fund("M2", irsdc.Corridor(0.6, 0.9, 1.1, 2), **SMALL)
    risks, ratios, factors = irsdc.risk(fund), fund.funding_ratio[:, 1:], fund.adjustments
    depths = 1 - factors[factors < 1]
    assert_allclose(risks.underfunding_probability, np.mean(ratios < 1, axis=0))
    assert_allclose(risks.mean_underfunding_depth, np.mean(1 - ratios[ratios < 1]))
    assert_allclose(risks.cut_probability, np.mean(factors < 1, axis=0))
    assert_allclose(risks.cut_probability_within(2), np.mean(factors[:, :2].min(axis=1) < 1))
    assert_allclose(
        [risks.mean_cut_depth, risks.deep_cut], [depths.mean(), np.quantile(depths, 0.95)]
    )
    assert_allclose(risks.shortfall_probability, np.mean(fund.benefits < 3, axis=0))
    values = fund.certainty_equivalents
    assert_allclose(risks.certainty_equivalent_spread, values.max() / values.min() - 1)
    assert risks.ruin_probability == 0
    assert (
        replace(risks, shortfall_probability=np.array([0, 0, 0.2, 0])).most_exposed_generation == 3
    )
    assert risks.to_frame().index.tolist() == [1, 2, 3, 4]
    ranked = fund.path_equivalents.argsort()
    assert irsdc.representative_scenarios(fund, [0, 100]) == {0: ranked[0], 100: ranked[-1]}


RULES = {
    "solvency": Solvency(0.9, 0.85),
    "fairness": Fairness(0.2, "dc"),
    "cuts": CutLimit(0.9, 2),
}


def test_a_given_policy_is_checked_against_each_rule():
    policy = irsdc.Corridor(0.6, 0.9, 1.1)
    fund = irsdc.simulate_fund("M2", policy, **SMALL)
    comparison = irsdc.compare(fund, **RULES)
    gains, cuts = comparison.gains["dc"], np.mean(fund.adjustments[:, :2].min(axis=1) < 1)
    breaches = np.mean(fund.funding_ratio.min(axis=1) <= 0.9)
    expected = [breaches, cuts, -gains.min() / 100, gains.argmin() + 1]
    fairness = comparison.fairness_check
    found = [comparison.solvency_judgement.share, comparison.cut_check.probability]
    assert_allclose([*found, fairness.worst_loss, fairness.generation], expected)
    assert (comparison.cuts, comparison.fairness) == (RULES["cuts"], RULES["fairness"])
    rules = {"solvencies": RULES["solvency"], "fairness": RULES["fairness"], "cuts": RULES["cuts"]}
    row = irsdc.sweep("M2", policies=policy, **rules, **SMALL).iloc[0]
    columns = ["breach_probability", "cut_probability", "worst_loss", "worst_generation"]
    assert_allclose(row[columns].tolist(), expected)
    assert row.solvency_verdict == comparison.solvency_verdict == "met"
    assert (row.pi, row.upper) == (0.6, 1.1)
    assert "theta" not in row


@pytest.fixture(scope="module")
def optimum():
    return irsdc.optimize("M2", solvency=Solvency(0.9, 0.6), **SEARCH, **SMALL)


def test_validation_is_on_the_paths_after_the_searchs_own(optimum):
    ratios = irsdc.simulate_fund(optimum, paths=660).funding_ratio[60:, 1:]
    fresh, lowest, levels = optimum.validation, ratios.min(axis=1), [0.001, 0.01, 0.05]
    breaches = np.sum(lowest <= 0.9)
    assert optimum.solvency_judgement[1:] == (breaches / 600, 600)
    assert_allclose(fresh.breach_interval, binomtest(breaches, 600).proportion_ci(method="exact"))
    assert_allclose(fresh.ruin_interval, [0, 1 - 0.025 ** (1 / 600)])
    assert_allclose(fresh.lowest_ratio_quantiles, np.quantile(lowest, levels))
    assert_allclose(fresh.final_ratio_quantiles, np.quantile(ratios[:, -1], levels))
    assert (fresh.held_out, fresh.differs_from_search) == (False, False)
    assert (optimum.long_run.years, optimum.long_run.against) == (300, "life_cycle")
    assert irsdc.compare(optimum).solvency_judgement == optimum.solvency_judgement
    assert irsdc.compare(optimum, gamma=4).solvency_judgement.paths == 60
    shares = [tried.breach_probability for tried in optimum.history]
    assert optimum.to_frame().breach_probability.to_dict() == dict(enumerate(shares, 1))


def test_a_sweeps_row_is_its_search(optimum):
    rules = [optimum.solvency, Solvency(5, 0.6)]
    found, none = irsdc.sweep("M2", solvencies=rules, **SEARCH, **SMALL).itertuples()
    own = next(tried for tried in optimum.history if tried.policy == optimum.policy)
    assert (found.pi, found.breach_probability) == (optimum.policy.pi, own.breach_probability)
    assert found.equivalent_benefit == optimum.welfare.equivalent_benefit
    assert found.fresh_equivalent_benefit == optimum.validation.equivalent_benefit
    assert (found.solvent, found.solvency_verdict) == (True, "met")
    assert (none.solvent, none.status) == (False, "no solvent policy")
    assert "fails on 100% of paths; lower the floor, allow a higher probability" in none.message


@pytest.mark.parametrize(
    ("rules", "error", "phrases"),
    [
        (
            {"cuts": CutLimit(0.1, 2)},
            irsdc.NoSolventPolicyError,
            ["cuts on 100% of paths; allow a higher"],
        ),
        (
            {"fairness": Fairness(0.01)},
            irsdc.NoFairPolicyError,
            [
                "every solvent policy that was tried breaks it. The nearest is pi",
                ", loses ",
                "everyone better off here, so allow a larger max_loss",
            ],
        ),
    ],
)
def test_a_search_that_fails_says_why(rules, error, phrases):
    options = SMALL | {"plan": Plan(3, 4, initial_funding_ratio=0.2)}
    search = SEARCH | {"bounds": {"pi": (0, 0.01), "theta": (0.2, 0.3)}}
    with pytest.raises(error) as raised:
        irsdc.optimize("M2", **rules, **search, **options)
    assert not [phrase for phrase in phrases if phrase not in str(raised.value)]
    if error is irsdc.NoFairPolicyError:
        assert irsdc.sweep("M2", **rules, **search, **options).worst_loss[0] > 0.01


@pytest.mark.parametrize("against", ["no_borrowing", irsdc.GlidePath({25: 0.1})])
def test_a_comparison_keeps_its_searchs_verdicts_and_benchmark(against):
    rules = {"fairness": Fairness(0.5, against), "cuts": CutLimit(0.99, 2)}
    comparison = irsdc.compare("M2", **rules, **SEARCH, **SMALL)
    best, name = comparison.optimum, against if isinstance(against, str) else "glide_path"
    assert list(comparison.gains) == ["dc", "life_cycle", name]
    assert (comparison.policy, best.long_run.against) == (best.policy, against)
    assert (comparison.fairness_check, comparison.cut_check) == (
        best.fairness_check,
        best.cut_check,
    )
    assert comparison.glide_path == (None if name == against else against)


def test_a_comparison_gives_first_pensions_beside_benefits():
    plan = Plan(3, 4, entry_age=62, pay=irsdc.Pay(0.2, 0.03), pension=irsdc.Pension())
    fund = irsdc.simulate_fund("M2", POLICY, **SMALL | {"plan": plan})
    comparison, medians = irsdc.compare(fund), np.median(fund.first_pensions, axis=0)
    assert_allclose(comparison.to_frame().fund_first_pension_p50, medians)
    bad = np.quantile(fund.first_pensions[:, 3], 0.05)
    assert f"fund {bad:.3f} {medians[3]:.3f}" in " ".join(comparison.summary().split())
    simulated = sure_amounts(irsdc.simulate_life_cycle(fund, paths=2000))[0]
    assert_allclose(comparison.certainty_equivalents["life_cycle"][3], simulated[3], rtol=0.02)


def test_a_frontier_needs_a_policy_at_one_floor_at_least():
    costs = irsdc.frontier("M2", floors=[5, 0], probability=0.1, **SEARCH, **SMALL)
    assert (costs.floors, costs.probability, costs.optima[1]) == ((0, 5), 0.1, None)
    assert costs.optima[0].solvency == Solvency(0, 0.1)
    with pytest.raises(irsdc.NoSolventPolicyError, match="funding ratio of 4"):
        irsdc.frontier("M2", floors=[4, 5], **SEARCH, **SMALL)


@pytest.mark.parametrize("unlike", [None, "stock", "cash"])
def test_held_out_scenarios_decide_the_verdict_and_are_compared_with_the_rest(unlike):
    rng = np.random.default_rng(1)
    stock, cash = rng.normal(0.05, 0.02, (400, 4)), rng.uniform(0, 0.01, (400, 4))
    stock[300:, 2] -= 0.9 * (unlike == "stock")
    cash[300:] += 0.01 * (unlike == "cash")
    market, rule = Scenarios(stock, cash, mu=0.05, sigma=0.2), Solvency(0.8, 0.04)
    options = {"plan": Plan(3, 4, entry="risk-free"), **SEARCH}
    best = irsdc.optimize(market, solvency=rule, **options)
    assert (best.welfare.paths, best.validation.paths) == (300, 100)
    assert best.validation.differs_from_search == bool(unlike)
    verdict = irsdc.sweep(market, solvencies=rule, **options).solvency_verdict[0]
    assert verdict == best.solvency_verdict == ("not met" if unlike == "stock" else "met")


def test_a_shuffle_keeps_each_scenarios_cash_with_its_stock():
    stock = np.sort(np.random.default_rng(0).normal(0.05, 0.1, (40, 4)), axis=0)
    market, options = Scenarios(stock, stock / 10), {"plan": Plan(3, 4), **SEARCH}
    mixed = irsdc.optimize(market, shuffle=True, paths=35, **options)
    assert (mixed.welfare.paths, mixed.validation.paths) == (35, 5)
    assert_allclose(mixed.setting.market.cash_returns, mixed.setting.market.stock_returns / 10)
    with pytest.raises(irsdc.InputError, match="fewer than the set's 40"):
        irsdc.optimize(market, paths=40, **options)
    with pytest.raises(irsdc.InputError, match="only to a scenario set"):
        irsdc.optimize("M2", shuffle=True, **options)


def test_market_values_and_their_errors_are_means_over_the_pricing_paths():
    coin = 0.2 * (2 * (np.arange(64)[:, None] >> np.arange(4) & 1) - 1)
    plan, pricing = Plan(3, 4, 100, entry="risk-free"), Scenarios(coin, 0, mu=0.1, r=0, sigma=0.2)
    fund = irsdc.simulate_fund(pricing, POLICY, plan=plan)
    value = irsdc.transfers(irsdc.BlackScholes(0.1, 0, 0.2), POLICY, plan=plan, pricing=pricing)
    net = fund.benefits - 300
    errors = net.std(axis=0, ddof=1) / 8
    assert_allclose([value.net_values, value.net_value_errors], [net.mean(0), errors], atol=1e-9)
    assert_allclose(value.net_percent_errors, errors / 3, atol=1e-9)
    assert_allclose(value.remaining, -net.mean(0).sum())
    assert_allclose(
        value.remaining_percent / value.remaining_percent_error,
        value.remaining / value.remaining_error,
    )
    # The stock's premium creates no value, though the fund's rules count on it.
    market = irsdc.BlackScholes(0.6, 0, 0.3)
    value = irsdc.transfers(market, Policy(0.6, 0.05), plan=plan, paths=400, steps_per_year=1)
    assert 0.1 < value.ruin_probability <= 1
    assert abs(value.total) < 3 * value.total_error < 100
    with pytest.raises(irsdc.InputError, match="martingale"):
        irsdc.transfers(Scenarios(coin + 0.2, 0), POLICY, plan=plan)
    with pytest.raises(irsdc.InputError, match="prices of its risks"):
        irsdc.transfers(irsdc.JumpDiffusion(0.06, 0, 0.2, 0.1, -0.1, 0.1), POLICY, plan=plan)


def test_the_deficit_left_is_what_the_last_adjustment_does_not_remove():
    """Members pay in 300 to a fund that owes 300 and has 150. Half of the log gap is cut."""
    plan, flat = Plan(3, 1, 100, 0.5, [0, 100, 200]), irsdc.BlackScholes(0, 0, 0.2)
    fund = irsdc.simulate_fund(flat, irsdc.Corridor(0, 1, 1, 2), plan=plan, paths=2)
    risks, assets, owed = irsdc.risk(fund), 450, 600
    cut = (assets / owed) ** 0.5
    assert_allclose(
        [risks.horizon_deficit, risks.horizon_deficit_share], [owed * cut - assets, 1 - cut]
    )
    level = replace(fund, funding_ratio=np.full((2, 2), 1 - 1e-14))
    assert not irsdc.risk(level).underfunding_probability.any()


def test_the_life_cycle_starts_from_each_paths_own_entry_account():
    plan = Plan(2, 2, 100, entry=[[0, 100], [0, 300]])
    comparison = irsdc.compare(irsdc.BlackScholes(0, 0, 0.2), POLICY, plan=plan, paths=2)
    sure = np.mean(np.array([200.0, 400]) ** -2) ** -0.5
    assert_allclose(comparison.certainty_equivalents["life_cycle"], [sure, 200])


def test_a_plan_that_is_sometimes_ruined_can_still_be_unreliable():
    stock = np.random.default_rng(0).normal(0.05, 0.02, (200, 4))
    stock[0, :2], stock[1, 2] = -0.999, -0.6
    market, plan = Scenarios(stock, 0.01, mu=0.3, sigma=0.3), Plan(3, 4, entry="risk-free")
    comparison = irsdc.compare(market, Policy(1, 0.2), plan=plan, gamma=60)
    assert 0 < comparison.welfare.ruin_probability < 1
    assert "fund" in comparison.unreliable


@pytest.mark.parametrize(("crashes", "unreliable"), [(20, ("fund",)), (200, ())])
def test_a_large_run_is_reliable_if_enough_paths_share_the_worst_outcome(crashes, unreliable):
    stock = np.zeros((4096, 4))
    stock[:crashes, 3] = -0.9
    market, plan = Scenarios(stock, 0, mu=0, sigma=0.2), Plan(3, 4, entry="risk-free")
    later = irsdc.long_run(market, irsdc.Corridor(1, 1, 1), 4, plan=plan, gamma=8)
    assert later.unreliable == unreliable


def test_one_surviving_path_gives_a_gain_no_error_and_none_gives_no_gain():
    stock = np.zeros((3, 4))
    stock[1:, :2] = -0.999
    market, plan = Scenarios(stock, 0, mu=0.2, sigma=0.3), Plan(3, 4, entry="risk-free")
    comparison = irsdc.compare(market, Policy(1, 0), plan=plan)
    assert comparison.welfare.survivors == 1
    assert set(comparison.standings["dc"]) == {"unknown"}
    assert np.isnan(comparison.gain_errors["dc"]).all()
    market = Scenarios(stock[1:], 0, mu=0.2, sigma=0.3)
    later = irsdc.long_run(market, Policy(1, 0), 4, "dc", plan=plan)
    assert set(later.standings) == {"unknown"}
    assert np.isnan(irsdc.risk(later).horizon_deficit)
    with pytest.raises(irsdc.InputError, match="every one is ruined"):
        irsdc.representative_scenarios(irsdc.simulate_fund(later))


def test_a_sweep_names_the_held_parameters_and_the_margin_where_it_finds_no_policy():
    search = {"evaluations": 3, "method": "paper", "fixed": {"theta": 0.2}}
    for margin in (0, 2):
        table = irsdc.sweep("M2", solvencies=Solvency(5, 0.6), margin=margin, **search, **SMALL)
        assert table.theta[0] == 0.2
        assert ("by a margin of" in table.message[0]) == bool(margin)


def test_what_has_no_answer_is_refused(optimum):
    fund, glide_path = irsdc.simulate_fund(optimum), irsdc.GlidePath({25: 0.1})
    closing = Plan(3, 1, population=[[0, 1, 1]])
    steep, other = irsdc.BlackScholes(0.5, 0, 0.012), Fairness(0, irsdc.GlidePath({25: 0.2}))
    for call, refusal in (
        (lambda: irsdc.compare(fund, cuts=CutLimit(0.1, 5)), "no more than the fund's 4 years"),
        (lambda: irsdc.compare(fund, glide_path=glide_path, fairness=other), "measured against"),
        (lambda: irsdc.long_run(steep, POLICY, 4, plan=Plan(3, 4, entry="risk-free")), "overflows"),
        (lambda: irsdc.entry_threshold(fund, plan=closing), "until a newcomer is paid"),
        (lambda: optimum.validation.lowest_ratio_at(0.5), "must be one of"),
    ):
        with pytest.raises(irsdc.InputError, match=refusal):
            call()
