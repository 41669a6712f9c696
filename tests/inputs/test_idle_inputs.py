"""An input that cannot have an effect draws a warning, and one that has an effect draws none."""

import dataclasses

import numpy as np
import pytest

import irsdc
from irsdc import Corridor, GlidePath, Pay, Pension, Plan, Policy, SustainableIncrease

pytestmark = pytest.mark.filterwarnings("error", "ignore::irsdc.EstimateWarning")
SMALL = {"plan": Plan(3, 5), "paths": 8}
DESIGNS = [Policy(0.4, 0.1), Corridor(0.4, 0.8, 1.2), SustainableIncrease(0.4)]


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("entry", ["empty", np.zeros(40), "risk-free"])
@pytest.mark.parametrize("accrual", [None, 1 / 80])
def test_an_increase_either_changes_pensions_or_draws_a_warning(design, entry, accrual, recwarn):
    def benefits(increase):
        pension = Pension(increase=increase, accrual=accrual)
        plan = Plan(horizon=3, entry=entry, pay=Pay(0.15), pension=pension)
        return irsdc.simulate_fund("M1", design, plan=plan, paths=8).benefits

    idle = np.allclose(benefits(0), benefits(0.03), rtol=1e-9, equal_nan=True)
    assert idle == any("increase has no effect" in str(each.message) for each in recwarn)


def test_a_search_warns_too():
    plan = Plan(2, 2, entry="empty", entry_age=63, initial_funding_ratio=1.2)
    with pytest.warns(UserWarning, match="initial_funding_ratio has no effect"):
        irsdc.optimize("M1", plan=plan, paths=8, evaluations=3)


def test_jumps_that_never_come():
    market = irsdc.Vasicek(0.06, 0.01, 0.2, 0.2, 0.01, jump_mean=-0.2)
    with pytest.warns(UserWarning, match="while jump_rate is 0"):
        irsdc.simulate_fund(market, DESIGNS[0], **SMALL)


@pytest.mark.parametrize("given", [*DESIGNS, irsdc.MARKETS["M1"]])
def test_a_subclass_runs_and_is_saved_as_the_class_that_it_extends(given, tmp_path):
    def fund(value):
        pair = ("M1", value) if isinstance(value, irsdc.Design) else (value, DESIGNS[0])
        return irsdc.simulate_fund(*pair, **SMALL)

    fee = ("fee", float, dataclasses.field(default=0.0, metadata={"unit": "a year"}))
    mine = dataclasses.make_dataclass("Mine", [fee], bases=(type(given),), frozen=True)
    with pytest.warns(UserWarning, match="the fields that Mine adds: fee"):
        result = fund(mine(**vars(given), fee=0.01))
    with pytest.warns(UserWarning, match=f"saved as a {type(given).__name__}, without fee"):
        irsdc.save(result, tmp_path / "fund.json")
    assert irsdc.load(tmp_path / "fund.json") == fund(given)


def test_a_subclass_without_fields_loses_nothing(tmp_path):
    class Named(Policy):
        pass

    irsdc.save(irsdc.simulate_fund("M1", Named(0.4, 0.1), **SMALL), tmp_path / "fund.json")
    assert irsdc.load(tmp_path / "fund.json").policy == Policy(0.4, 0.1)


def test_a_design_that_the_kernel_lacks_is_refused():
    mine = dataclasses.make_dataclass("Mine", ["pi"], bases=(irsdc.Design,))
    with pytest.raises(irsdc.InputError, match="one of irsdc's designs, got a Mine"):
        irsdc.simulate_fund("M1", mine(0.4))


def test_shares_that_a_saver_never_holds():
    def benefits(shares):
        return irsdc.simulate_glide_path("M1", GlidePath(shares), paths=8).benefits.tolist()

    expected = benefits({25: 0.9, 65: 0.4})
    assert benefits({20: 0.9, 25: 0.9, 65: 0.4, 90: 0.4}) == expected
    with pytest.warns(UserWarning, match="retiring at 65, so never holds .* age 18, 80"):
        assert benefits({18: 1, 25: 0.9, 65: 0.4, 80: 0.1}) == expected
