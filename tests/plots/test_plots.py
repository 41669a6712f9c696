"""Plots draw the results' own numbers, on the axes given, with labels."""

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import irsdc
from irsdc import plots

POLICY, SMALL = irsdc.Policy(0.4, 0.1, 0.2), {"paths": 200}


@pytest.fixture(scope="module")
def subjects():
    fund, comparison = (
        irsdc.simulate_fund("M2", POLICY, **SMALL),
        irsdc.compare("M2", POLICY, **SMALL),
    )
    frontier = irsdc.frontier("M2", floors=[0.3, 2], evaluations=12, **SMALL)
    return dict.fromkeys(plots.__all__, fund) | {
        "certainty_equivalents": comparison,
        "gains": comparison,
        "cuts": irsdc.risk(fund),
        "finances": irsdc.finances(fund),
        "pension_fan": irsdc.simulate_fund(fund, plan=irsdc.Plan(pension=irsdc.Pension())),
        "long_run": irsdc.long_run(fund),
        "transfers": irsdc.transfers(fund),
        "entry_threshold": irsdc.entry_threshold(fund),
        "frontier": frontier,
        "rule": POLICY,
        "search": frontier.optima[0],
        "population": irsdc.Population(np.arange(1.0, 7).reshape(3, 2), start_year=2030),
    }


def drawn(ax, label):
    (line,) = (line for line in ax.lines if line.get_label() == label)
    return line.get_ydata()


@pytest.mark.parametrize("name", plots.__all__)
def test_draws_on_the_axes_given_or_on_new_ones(name, subjects):
    ax = Figure().add_subplot()
    assert getattr(plots, name)(subjects[name], ax=ax) is ax
    assert ax.get_xlabel()
    assert ax.get_ylabel()
    assert ax.get_legend().get_texts()
    named = [line for line in ax.lines if not line.get_label().startswith("_")]
    assert len(
        {(line._unscaled_dash_pattern.__repr__(), line.get_marker()) for line in named}
    ) == len(named)
    assert not pyplot.get_fignums()
    pyplot.close(getattr(plots, name)(subjects[name]).figure.number)
    with pytest.raises(irsdc.InputError):
        getattr(plots, name)("a result", ax=ax)


def test_a_plot_shows_the_path_and_the_generations_that_are_asked_for(subjects):
    def plot(name, **options):
        return getattr(plots, name)(subjects[name], ax=Figure().add_subplot(), **options)

    fund, comparison = subjects["accounts"], subjects["gains"]
    assert_allclose(
        drawn(plot("accounts", path=7, generation=50), "fund")[-1], fund.benefits[7, 49]
    )
    later = plot("certainty_equivalents", generations=range(41, 81))
    assert_array_equal(drawn(later, "pure DC"), comparison.certainty_equivalents["dc"][40:])


def test_large_amounts_get_short_labels(subjects):
    ax = plots.population(subjects["population"], ax=Figure().add_subplot())
    labels = ax.yaxis.get_major_formatter().format_ticks([0, 0.5, 999, 2500, 1.4e6, 3e9, 2e15])
    assert labels == ["0", "0.5", "999", "2.5k", "1.4M", "3bn", "2e+15"]


def test_a_label_is_not_parsed_as_mathematics(subjects):
    ax = plots.funding_ratio({r"$\oops$": subjects["accounts"]}, ax=Figure().add_subplot())
    ax.figure.draw_without_rendering()
    assert ax.get_legend().get_texts()[0].get_text() == r"$\oops$"
