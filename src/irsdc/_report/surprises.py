"""If we are wrong: the same policy, in a world that differs from what everyone goes on assuming."""

from dataclasses import replace
from typing import NamedTuple

from .._errors import InputError
from .._inputs.constraints import Constraints, CutLimit
from .._inputs.membership.plan import Plan, simulated_years
from .._inputs.savers import GlidePath
from .._inputs.surprise import Surprise
from .._simulation.gains import gains_between, simulated_equivalents
from .._simulation.solvency import CutCheck, Judgement
from .._simulation.verdicts import Conclusion, conclude
from .._studies.comparison import Comparison
from .conclusion import against_benchmark
from .worlds import World

_POORER_RETURNS, _LONGER_LIVES = Surprise(drift=-0.02), Surprise(mortality=0.8)


class Mistake(NamedTuple):
    """One policy under one surprise."""

    # What each generation gains over the same fund in the assumed world, on the same shocks.
    effect: Conclusion
    # What it gains over savers who are just as wrong.
    conclusion: Conclusion
    solvency: Judgement
    # Without a limit on cuts, it is only the chance of one in the first `cut_years`.
    cuts: CutCheck


def cut_years(plan: Plan) -> int:
    return min(CutLimit().years, simulated_years(plan))


def mistakes(
    world: World, comparison: Comparison, against: str | GlidePath
) -> dict[Surprise, Mistake | InputError]:
    """The user's own surprises come first. One that the model cannot follow gives the reason."""
    setting = world.setting
    surprises = [*comparison.stresses, setting.surprise, _POORER_RETURNS]
    surprises += [_LONGER_LIVES] if setting.plan.pension else []
    found: dict[Surprise, Mistake | InputError] = {}
    for surprise in dict.fromkeys(filter(None, surprises)):
        try:
            found[surprise] = _mistake(world, surprise, comparison, against)
        except InputError as error:
            found[surprise] = error
    return found


def _mistake(
    world: World, surprise: Surprise, comparison: Comparison, against: str | GlidePath
) -> Mistake:
    actual, assumed = (world.varied(replace(world.setting, surprise=s)) for s in (surprise, None))
    ours, hoped = (simulated_equivalents(one.far, comparison.policy) for one in (actual, assumed))
    far = actual.far.setting
    return Mistake(
        conclude(far, gains_between(far, ours, hoped), hoped.values),
        against_benchmark(actual.long_run(comparison.policy, against)),
        *_limits(actual, comparison),
    )


def _limits(actual: World, comparison: Comparison) -> tuple[Judgement, CutCheck]:
    """A verdict that the comparison has stands, since after a search it comes from fresh paths."""
    setting, rule = actual.setting, comparison.solvency
    checked = {
        one.surprise: (one.solvency_judgement, one.cut_check) for one in comparison.stress_checks
    }
    if (own := comparison.setting.surprise) is not None:
        checked.setdefault(own, (comparison.solvency_judgement, comparison.cut_check))
    judged, cuts = checked.get(setting.surprise or Surprise(), (None, None))
    if judged is None or cuts is None:
        limit = comparison.cuts or CutLimit(years=cut_years(setting.plan))
        found = actual.examine(comparison.policy, Constraints(rule, cuts=limit))
        judged = judged or Judgement(rule, found.solvency.breach_probability, setting.paths)
        cuts = found.cuts
    assert cuts is not None
    return judged, cuts
