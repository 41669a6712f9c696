"""The kernel's exp and log against libm, and its random numbers against their definition."""

import decimal
import hashlib
import sys

import numpy as np
import pytest
import reference
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import irsdc
from irsdc._engine.kernel import BLOCK_PATHS, Draws


def row_math(build, a, b=1.0):
    """The kernel's exp(a), ln(a) and ln(a / b)."""
    shape = (len(a) // BLOCK_PATHS + 1, BLOCK_PATHS)
    rows = (np.resize(np.asarray(values, float), shape) for values in (a, b))
    return build.row_math(*rows).reshape(3, -1)[:, : len(a)]


def test_exp_matches_libm_over_its_range(build):
    x = np.concatenate([np.linspace(-708, 709.4, 100_001), np.linspace(-1, 1, 100_001)])
    assert_allclose(row_math(build, x)[0], np.exp(x), rtol=5e-16)


@pytest.mark.parametrize("reach", [0.3459, 0.3466, 0.35, 708.9])
@pytest.mark.parametrize("neighbour", [5, -1e4, np.nan])
def test_exps_shortcuts_change_no_bit(build, reach, neighbour):
    rows = np.linspace(-reach, reach, 100 * BLOCK_PATHS).reshape(100, -1)
    alone = build.row_math(rows, np.ones_like(rows))[0]
    rows[:, 7] = neighbour
    beside = build.row_math(rows, np.ones_like(rows))[0]
    assert_array_equal(np.delete(beside, 7, axis=1), np.delete(alone, 7, axis=1))


def test_exp_at_the_edges(build):
    exp = row_math(build, [0, -0.0, 5e-324, -746, -1e9, 710, 1e9, np.nan])[0]
    assert_array_equal(exp, [1, 1, 1, 0, 0, np.inf, np.inf, np.nan])
    absurd = row_math(build, np.geomspace(1e3, 1e308, 999) * np.resize([1, -1], 999))[0]
    assert not ((abs(absurd) > 0) & np.isfinite(absurd)).any()


def test_log_matches_libm_over_its_range(build):
    near_one = 1 + np.geomspace(1e-16, 0.9, 10_000) * [[1], [-1]]
    x = np.concatenate(
        [np.geomspace(2e-250, 5e249, 100_001), near_one.ravel(), np.arange(1, 200) / 40]
    )
    assert_allclose(row_math(build, x)[1], np.log(x), rtol=7e-16)


def test_log_on_both_sides_of_each_step_in_its_exponent(build):
    steps = np.ldexp(1.5, np.arange(-800, 800))
    x = np.concatenate([np.nextafter(steps, 0), steps, np.nextafter(steps, np.inf)])
    assert_allclose(row_math(build, x)[1], np.log(x), rtol=7e-16)


def test_log_of_a_ratio_matches_libm(build):
    rng = np.random.default_rng(0)
    b = np.exp(rng.uniform(-300, 300, 100_000))
    a = b * np.exp(rng.normal(size=b.size))
    assert_allclose(row_math(build, a, b)[2], np.log(a / b), rtol=7e-16, atol=3e-16)


def test_log_at_the_edges(build):
    assert np.isnan(row_math(build, [0, -0.0, -1, -np.inf, np.nan])[1:]).all()
    assert not np.isfinite(row_math(build, [np.inf])[1:]).any()
    # Past its range it may give up, but never gives a wrong finite number.
    x = np.array([5e-324, 1e-251, 1e251, sys.float_info.max])
    logs = row_math(build, x)[1]
    assert (~np.isfinite(logs) | np.isclose(logs, np.log(x), rtol=1e-15)).all()


@pytest.mark.parametrize("exponent", [-999, -4, -0.01, -1e-4, -1e-12, 0, 1e-7, 0.5])
@pytest.mark.parametrize("paths", [1, 63, 64, 700])
def test_the_power_mean_over_paths_matches_exact_arithmetic(build, paths, exponent):
    rng = np.random.default_rng(paths)
    logs, counts = rng.normal(300, 2, paths), rng.random(paths) < 0.8
    counts[0] = True
    logs[~counts] = np.resize([np.nan, np.inf, -np.inf, -1e9], np.count_nonzero(~counts))
    with decimal.localcontext(prec=60):
        power = decimal.Decimal(exponent or 1e-30)
        utilities = np.array([(power * decimal.Decimal(x)).exp() for x in logs[counts]])
        expected = np.zeros(paths)
        expected[counts] = (utilities / utilities.mean() - 1) / power / len(utilities)
        expected_log = float(utilities.mean().ln() / power)

    count, log_value, effects, squares, groups = build.power_mean(logs, counts, exponent, 4)
    assert count == counts.sum()
    assert log_value == pytest.approx(expected_log, rel=1e-15)
    assert_allclose(effects, expected, rtol=1e-11, atol=1e-15)
    assert squares == pytest.approx(expected @ expected, rel=1e-11)
    group = np.arange(paths) // BLOCK_PATHS % 4
    assert_allclose(groups, np.bincount(group, expected, 4), rtol=1e-10, atol=1e-13)


def test_the_power_mean_does_not_pass_over_a_missing_number(build):
    with pytest.raises(ValueError, match="a number for each path that counts"):
        build.power_mean(np.array([1, np.nan]), np.array([True, True]), -2, 4)


@pytest.mark.parametrize(
    ("counter", "key", "expected"),
    [  # The known-answer vectors published with Random123.
        ((0, 0, 0, 0), (0, 0), (0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8)),
        ((2**32 - 1,) * 4, (2**32 - 1,) * 2, (0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD)),
        (
            (0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344),
            (0xA4093822, 0x299F31D0),
            (0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1),
        ),
    ],
)
def test_philox_known_answers(build, counter, key, expected):
    index, stream, path, spare = counter
    draws = Draws(key[0] | key[1] << 32, np.array([path], np.int64))
    assert (expected == build.philox_words(draws, index, stream, spare).T).all()
    assert reference.philox(counter, key) == expected


def test_shocks_follow_their_definition(build):
    seed = 2**63 + 12345
    expected = [reference.normals(seed, 0, path, 23) for path in range(131)]
    assert_allclose(irsdc.draw_shocks(131, 23, seed), expected, rtol=0, atol=5e-6)


def test_a_seed_keeps_its_shocks_bit_for_bit(build):
    """A promise to users. If this fails, mend the code and leave the digest alone."""
    digest = hashlib.sha256(irsdc.draw_shocks(300, 960, seed=2026).astype("<f8").tobytes())
    assert digest.hexdigest()[:16] == "cd39bc4be2592693"


def test_shocks_are_independent_standard_normals():
    shocks = irsdc.draw_shocks(4000, 960, seed=1)
    four_errors = 4 / np.sqrt(shocks.size)
    assert stats.kstest(shocks[:500].ravel(), "norm").pvalue > 1e-3
    assert abs(shocks.mean()) < four_errors
    assert abs(shocks.var() - 1) < four_errors * np.sqrt(2)
    assert abs((shocks**4).mean() - 3) < four_errors * np.sqrt(96)
    assert stats.binomtest((abs(shocks) > 4).sum(), shocks.size, 2 * stats.norm.sf(4)).pvalue > 1e-3
    other_seed = irsdc.draw_shocks(4000, 960, seed=2)
    for other in (np.roll(shocks, 1, 0), np.roll(shocks, 1, 1), np.roll(shocks, 4, 1), other_seed):
        assert abs((shocks * other).mean()) < four_errors
        assert abs((shocks**2 * other**2).mean() - 1) < four_errors * 4


def test_loading_a_kernel_leaves_subnormal_numbers_intact(build):
    smallest_normal = sys.float_info.min
    assert smallest_normal / 4 * 4 == smallest_normal
