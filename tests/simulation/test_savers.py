"""Pure DC, both life cycles and glide paths against the reference and closed forms."""

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import irsdc
from irsdc import MARKETS, GlidePath, Plan

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")


@settings(max_examples=40)
@given(
    generations=st.integers(1, 9),
    horizon=st.integers(1, 25),
    steps=st.sampled_from([1, 3, 12]),
    paths=st.sampled_from([1, 65]),
    mu=st.floats(-0.02, 0.08),
    r=st.floats(-0.02, 0.04),
    gamma=st.sampled_from([2, 5.5]),
    scheme=st.sampled_from(["lognormal", "euler"]),
    seed=st.integers(0, 1000),
)
def test_agree_with_the_reference(
    build, *, generations, horizon, steps, paths, mu, r, gamma, scheme, seed
):
    market, c = irsdc.BlackScholes(mu, r, 0.18), 250.0
    entry = np.random.default_rng(seed).uniform(0, 5 * c, (paths, generations))
    plan = Plan(generations, horizon, c, entry=entry, entry_age=30)
    options = dict(gamma=gamma, plan=plan, steps_per_year=steps, scheme=scheme, seed=seed)
    growth = reference.shock_growth(
        market, irsdc.draw_shocks(paths, horizon * steps, seed), steps, scheme
    )
    merton = (mu - r) / (gamma * 0.18**2)
    future = np.array([reference.annuity(r, generations - k, c) for k in range(generations + 1)])

    def check(result, share, entry=entry, contribution=c, opening=0.0):
        expected = reference.savers(plan, entry, growth, steps, share, contribution, opening)
        assert_allclose(result.benefits, expected, rtol=1e-10)
        assert_allclose(
            result.welfare.equivalent_benefit, reference.welfare(expected, gamma)[0], 1e-10
        )

    def unlevered(accounts, gone):
        return np.clip(merton * (1 + future[1:] * np.exp(-r * (1 - gone)) / accounts), 0, 1)

    by_age = np.interp(30 + np.arange(generations), [30, 36], [0.9, 0.2])
    glide_path = GlidePath({36: 0.2, 30: 0.9})
    check(irsdc.simulate_dc(market, 0.7, **options), lambda *_: 0.7)
    check(irsdc.simulate_glide_path(market, glide_path, **options), lambda *_: by_age)
    check(irsdc.simulate_life_cycle(market, borrowing=False, **options), unlevered)
    if scheme == "lognormal":
        merton_saver = irsdc.simulate_life_cycle(market, **options)
        check(merton_saver, lambda *_: merton, entry + future[:-1], 0, future[0])


@pytest.mark.parametrize("lucky", [0, 63])
def test_a_rally_takes_a_saver_off_the_limit_for_part_of_a_year(build, lucky):
    """All start and end the year wholly in stock, and in between only one path holds less."""
    market, gamma, entry = irsdc.BlackScholes(0.05, 0.0, 0.25), 2, np.zeros((64, 3))
    shocks = np.zeros((64, 36))
    shocks[lucky, :10] = [3] * 5 + [-3] * 5
    plan, held = Plan(3, 3, 1.0, entry=entry), []

    def unlevered(accounts, _):
        held.append(np.minimum(0.4 * (1 + np.array([2, 1, 0]) / accounts), 1))
        return held[-1]

    growth = reference.shock_growth(market, shocks, 12, "lognormal")
    expected = reference.savers(plan, entry, growth, 12, unlevered, 1.0, 0.0)
    youngest = np.array(held)[:12, :, 0]
    assert (youngest[[0, -1]] == 1).all()
    assert np.flatnonzero(youngest.min(axis=0) < 1).tolist() == [lucky]
    saver = irsdc.simulate_life_cycle(
        market, borrowing=False, gamma=gamma, plan=plan, shocks=shocks
    )
    assert_allclose(saver.benefits, expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("market", "gamma", "closed_form"),
    [("M1", 3, 112.7743), ("M2", 5, 59.9873), ("M3", 10, 50.6396)],
)
def test_the_life_cycle_meets_its_closed_form(market, gamma, closed_form):
    table = irsdc.simulate_life_cycle(market, gamma=gamma, paths=40_000).to_frame()
    assert (abs(table.certainty_equivalent - closed_form) < 4 * table.standard_error).all()
    assert (table.standard_error < 0.01 * closed_form).all()


def test_borrowing_is_worth_something_and_timing_beats_a_constant_mix():
    def welfare(result):
        return result.certainty_equivalents[40:].mean()

    merton = welfare(irsdc.simulate_life_cycle("M1"))
    unlevered = welfare(irsdc.simulate_life_cycle("M1", borrowing=False))
    assert merton > unlevered > max(welfare(irsdc.simulate_dc("M1", pi)) for pi in (0.7, 0.85, 1))


def test_a_levered_euler_step_can_ruin_a_saver():
    shocks = np.zeros((2, 960))
    shocks[1, 30] = -40
    saver = irsdc.simulate_life_cycle(MARKETS["M1"], gamma=1, scheme="euler", shocks=shocks)
    assert saver.ruined.tolist() == [False, True]
    assert np.isnan(saver.benefits[1]).tolist() == [False] * 2 + [True] * 78


@pytest.mark.parametrize("shares", [{0: 1, 39: 0}, {1: 1, 40: 0}, {70: 1, 90: 0}])
def test_a_glide_path_that_is_not_by_the_members_ages_is_refused(shares):
    with pytest.raises(irsdc.InputError, match="members are 25 to 64"):
        irsdc.simulate_glide_path("M2", irsdc.GlidePath(shares), paths=9)


def test_a_glide_path_may_reach_past_the_working_ages():
    wide, exact = (
        irsdc.simulate_glide_path("M2", irsdc.GlidePath(shares), paths=9, gamma=1).benefits
        for shares in ({0: 1, 100: 0}, {25: 0.75, 64: 0.36})
    )
    assert_allclose(wide, exact, rtol=1e-12)
