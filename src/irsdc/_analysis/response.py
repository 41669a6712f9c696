"""How a design adjusts rights at each funding ratio."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .._engine.paths import PathSet
from .._engine.rules import evaluate
from .._inputs.checks import FloatArray
from .._inputs.designs import Design, RulePolicy
from .._inputs.markets import BlackScholes
from .._inputs.membership.pension import Pension
from .._inputs.membership.plan import Plan, simulated_years
from .._inputs.setting import Setting, checked_policy

LATER_YEAR = 10
_RULE_POINTS = 1001
_SIMULATED_POINTS = 200
# A year's cash flows and indexation draw the ratio towards 1, so funds open further out.
_REACH = 2.0
_MARKET = BlackScholes(0.07, 0.03, 0.17)
_STEPS_PER_YEAR = 12


class Response(NamedTuple):
    ratios: FloatArray
    # NaN where a rule gives no valid adjustment.
    first_year: FloatArray
    # In `LATER_YEAR`, had the ratio always been the same. It is None unless that differs.
    later: FloatArray | None = None


def response(design: Design, low: float, high: float, told: Mapping[str, float]) -> Response:
    """`told` has a rule's inputs other than F and the year. Every design uses its increase."""
    if not isinstance(design, RulePolicy):
        return _simulated(design, low, high, told["increase"])
    ratios, years = np.linspace(low, high, _RULE_POINTS), np.arange(1.0, LATER_YEAR + 1)
    adjustments, _ = evaluate(design, {**told, "F": ratios, "year": years[:, None]})
    adjustments[~((adjustments > 0) & (adjustments < np.inf))] = np.nan
    first, later = adjustments[0], adjustments[-1]
    return Response(ratios, first, None if np.allclose(first, later, equal_nan=True) else later)


def _simulated(design: Design, low: float, high: float, increase: float) -> Response:
    """The first year of pension funds that open at many ratios, and meet no shocks."""
    points = []
    for opening in np.geomspace(low / _REACH, high * _REACH, _SIMULATED_POINTS).tolist():
        pension = Pension(increase=increase)
        plan = Plan(horizon=1, initial_funding_ratio=opening, entry="risk-free", pension=pension)
        shocks = np.zeros((1, _STEPS_PER_YEAR * simulated_years(plan)))
        setting = Setting(_MARKET, plan=plan, shocks=shocks, steps_per_year=_STEPS_PER_YEAR)
        names = ["funding_ratio", "adjustments"]
        outputs = PathSet(setting, 1).run(checked_policy(setting, design), names)
        points.append([outputs["funding_ratio"][1, 0], outputs["adjustments"][0, 0]])
    ratios, adjustments = np.array(points).T
    shown = (ratios >= low) & (ratios <= high)
    return Response(ratios[shown], adjustments[shown])
