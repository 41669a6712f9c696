"""A set of paths in another setting borrows the stored shocks of the first."""

import tracemalloc
from dataclasses import replace

import pytest
from numpy.testing import assert_array_equal

import irsdc
from irsdc._engine.paths import PathSet
from irsdc._inputs.constraints import Constraints
from irsdc._inputs.savers import Saver
from irsdc._simulation.examiner import Examiner

POLICY = irsdc.Policy(0.4, 0.1)
PLAN = irsdc.Plan(horizon=10, pay=irsdc.Pay(0.15, 0.03), pension=irsdc.Pension())
WRONG = irsdc.Surprise(drift=-0.02, mortality=0.8)
MARKETS = [
    irsdc.BlackScholes(0.06, 0.01, 0.2),
    irsdc.Vasicek(0.06, 0.01, 0.2, 0.2, 0.01, jump_rate=1, jump_sigma=0.1),
]


def varied(setting, change):
    market = replace(setting.market, mu=0.05)
    return replace(setting, **{change: {"surprise": WRONG, "gamma": 7, "market": market}[change]})


@pytest.mark.parametrize("market", MARKETS, ids=["shocks", "returns"])
@pytest.mark.parametrize("change", ["surprise", "gamma", "market"])
def test_borrowing_changes_no_bit(market, change):
    first = PathSet(irsdc.Setting(market, plan=PLAN, paths=700), 2)
    second = first.under(varied(first.setting, change))
    assert first.store(1e9)
    assert second.store(1e9)
    for strategy in (POLICY, Saver("dc", 0.4)):
        found = second.run(strategy, ["benefits"])["benefits"]
        assert_array_equal(
            found, PathSet(second.setting, 1).run(strategy, ["benefits"])["benefits"]
        )
        assert (found != first.run(strategy, ["benefits"])["benefits"]).any()


@pytest.mark.parametrize(("change", "needs"), [("surprise", 0), ("gamma", 320), ("market", 320)])
def test_only_new_entry_accounts_count_against_the_budget(change, needs):
    first = PathSet(irsdc.Setting(MARKETS[0], plan=PLAN, paths=640), 1)
    second = first.under(varied(first.setting, change))
    assert not second.store(640 * needs)
    assert first.store(1e9)
    assert second.store(640 * needs)


def test_stresses_take_no_memory_of_their_own():
    def kept(*stresses):
        paths = PathSet(irsdc.Setting(MARKETS[0], plan=PLAN, paths=640), 1)
        examiner = Examiner(paths, Constraints(irsdc.Solvency(), stresses=stresses))
        tracemalloc.start()
        examiner.store(1e9)
        size, _ = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return size

    assert 1e6 < kept(WRONG, irsdc.Surprise(drift=0.01)) < 1.1 * kept()
