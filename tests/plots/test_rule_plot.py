"""`plots.rule` draws what each design's definition says."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from formulas import CORRIDOR, SMOOTH
from numpy.testing import assert_allclose

import irsdc
from irsdc import plots


def curves(design, **options):
    ax = plots.rule(design, **options)
    plt.close(ax.figure)
    lines, labels = ax.get_legend_handles_labels()
    return {label: line.get_data() for label, line in zip(labels, lines, strict=True)}, ax


def test_a_corridor_looks_the_same_built_in_or_written():
    designs = {
        "a": irsdc.Corridor(0.4, 0.8, 1.2, 2),
        "b": CORRIDOR(0, lower=0.8, upper=1.2, spread=2),
    }
    drawn, _ = curves(designs, increase=0.01)
    assert list(drawn) == ["a", "b"]
    for ratios, adjustments in drawn.values():
        assert_allclose([ratios[0], ratios[-1]], [0.5, 1.5], rtol=0.02)
        assert_allclose(adjustments, np.exp(0.01) * np.sqrt(ratios / ratios.clip(0.8, 1.2)))


def test_indexation_passes_on_part_of_the_gap():
    ratios, adjustments = curves(irsdc.Policy(0.4, 0.1))[0]["indexation"]
    assert_allclose(adjustments, np.exp(0.02) * ratios ** ((1 - 0.1 / 12) ** -12 - 1))


def test_a_sustainable_increase_is_gentle_until_it_meets_a_limit():
    ratios, adjustments = curves(irsdc.SustainableIncrease(0.4))[0]["sustainable-increase"]
    assert np.interp(1, ratios, adjustments) == pytest.approx(np.exp(0.02), rel=1e-4)
    assert 1 < np.interp(0.9, ratios, adjustments) < 1.02
    assert adjustments[0] < 0.9


def test_a_memory_shows_as_a_second_line():
    drawn, _ = curves(SMOOTH(0.4, k=0.05, s=3), ratios=(0.2, 2))
    for (ratios, adjustments), year in zip(drawn.values(), (1, 10), strict=True):
        gap = (1 - 0.8**year) * (ratios - 1)
        assert_allclose(adjustments, np.exp(0.02) * (1 + 0.05 * np.tanh(3 * gap)))


def test_an_invalid_adjustment_leaves_a_gap_that_is_explained():
    rule = irsdc.Rule("adjustment = F - retired_share + asset_return")
    drawn, ax = curves(rule(0.4), retired_share=0.9, asset_return=0.1005)
    ratios, adjustments = drawn["rule"]
    assert_allclose(adjustments, np.where(ratios > 0.7995, ratios - 0.7995, np.nan))
    assert "not finite and positive" in " ".join(ax.get_title().split())


@pytest.mark.parametrize("options", [{"ratios": (1, 1)}, {"ratios": 1}, {"increase": 2}])
def test_bad_options_are_refused(options):
    with pytest.raises(irsdc.InputError, match=next(iter(options))):
        plots.rule(irsdc.Policy(0.4, 0.1), **options)
