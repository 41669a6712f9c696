"""From a survey on a share of the paths to the best policy on all of them.

Each promising basin is climbed on a `Model`. The policy at which a climb ends is then run on all
the paths, which checks it and anchors a better model. Only such runs can give the answer.
"""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from .._engine.kernel import BLOCK_PATHS
from .._engine.paths import PathSet
from .._engine.sobol import SCRAMBLES
from .._inputs.checks import FloatArray
from .._inputs.constraints import Constraints
from .._simulation.examiner import Examiner
from .._simulation.objective import DEFAULT_MEMORY_BUDGET
from .climb import SMALLEST_GAIN, climb_finely, climb_roughly, evolve, follow_slopes
from .model import Model
from .space import Space
from .trials import LOSS_SPREAD, Evaluation, Score, Trial, Trials

# A survey takes about this share of the paths, in whole rounds of Sobol's scrambles.
_SURVEY_SHARE, _SURVEY_UNIT = 1 / 16, SCRAMBLES * BLOCK_PATHS
# The survey's paths and a model's may each take this share of the memory budget.
SAMPLE_MEMORY = 1 / 8
_GRID_POINTS = 25
# Distances are in the unit cube, and losses in log welfare.
_BASINS = 3
_BASIN_RADIUS = 0.25
_RIVAL_IN_SURVEY, _RIVAL_IN_MODEL = 0.05, 0.001
_MAX_ROUNDS = 10
# With this many parameters, a hundred points are too few to tell the basins apart.
_MANY_PARAMETERS = 4
# A constraint binds if a policy this near the optimum breaks it.
_BINDING_DISTANCE = 0.01


def survey_of(trials: Trials, budget: float, on_trial: Callable[[Evaluation], None]) -> Trials:
    """Trials of the same problem on a share of its paths."""
    examiner = trials.examiner
    setting, ids = examiner.paths.setting, np.asarray(examiner.paths.ids)
    count = _SURVEY_UNIT * max(round(len(ids) * _SURVEY_SHARE / _SURVEY_UNIT), 1)
    if len(ids) < 2 * count:
        return Trials(examiner, trials.space, on_trial)
    # The first Sobol points are evenly spread. Other paths may come from a file that is sorted or
    # has a period, and steps of the golden ratio fall in with neither.
    turns = ids if setting.sampling == "sobol" else ids * (math.sqrt(5) - 1) / 2 % 1
    paths = PathSet(setting, examiner.paths.threads, np.sort(ids[np.argsort(turns)[:count]]))
    # Fewer paths have larger errors. This keeps the survey as far inside each limit as the search.
    margin = examiner.margin * math.sqrt(count / len(ids))
    hasty = Examiner(paths, examiner.constraints, margin, hasty=True)
    hasty.store(budget * SAMPLE_MEMORY)
    return Trials(hasty, trials.space, on_trial)


def best_nearby(
    paths: PathSet,
    space: Space,
    constraints: Constraints,
    margin: float = 0.0,
    known: Sequence[FloatArray] = (),
) -> Trial:
    """A short search, for a problem next to one whose answers are `known`.

    A coarse grid takes the place of the Bayesian loop, in case another peak has become the higher.
    """
    trials = Trials(Examiner(paths, constraints, margin), space)
    trials.examiner.store(DEFAULT_MEMORY_BUDGET * (1 - 2 * SAMPLE_MEMORY))
    survey, dimensions = survey_of(trials, DEFAULT_MEMORY_BUDGET, lambda _: None), len(space.free)
    ticks = np.linspace(0, 1, min(round(_GRID_POINTS ** (1 / dimensions)), 6) + 1)
    for point in itertools.product((ticks[1:] + ticks[:-1]) / 2, repeat=dimensions):
        survey.evaluate(np.array(point), "design")
    polish(trials, survey, DEFAULT_MEMORY_BUDGET, known, brief=True)
    return trials.best


def polish(
    trials: Trials, survey: Trials, budget: float, known: Sequence[FloatArray], brief: bool = False
) -> list[Score]:
    """Leave in `trials.best` an answer that no `known` point beats. Return the models' scores."""
    for point in known:
        survey.evaluate(point, "polish")
    if not survey.best.feasible:
        survey.evaluate(trials.space.safest_point(), "polish")
    budget, seed = budget * SAMPLE_MEMORY, trials.examiner.paths.setting.seed
    evolves = len(trials.space.free) >= _MANY_PARAMETERS and not brief
    if evolves:
        evolve(lambda point: survey.evaluate(point, "polish"), survey.all, seed)
    models = [_roughly_climbed(trials, start.point, budget) for start in _basins(survey.all)]
    if evolves:
        # The top of a ridge on all the paths may be far from where the survey has it.
        first = models[0]
        evolve(lambda point: first.evaluate(point, thorough=True), [first.best, *survey.all], seed)
    scores: list[Score] = []
    for model in sorted(models, key=lambda model: model.best.rank):
        is_apart = np.linalg.norm(model.best.point - trials.best.point) > _BASIN_RADIUS / 2
        lead = trials.best.rank - model.best.rank
        if not scores or lead > (-_RIVAL_IN_MODEL if is_apart else _RIVAL_IN_MODEL):
            scores += _settle(trials, model, budget, brief)
    for point in [*known, *([] if trials.best.feasible else [trials.space.safest_point()])]:
        is_new = not any(np.array_equal(point, trial.point) for trial in trials.all)
        if is_new and trials.evaluate(point, "polish") is trials.best:
            scores += _settle(trials, _roughly_climbed(trials, point, budget), budget, brief)
    return scores


def binding(trials: Trials, scores: Sequence[Score]) -> set[str]:
    """The constraints that a policy right beside the best breaks on all the paths.

    The `scores` of models say where to look for one.
    """

    def beside(among: Sequence[Score]) -> list[Score]:
        best = trials.best.point
        return [one for one in among if np.linalg.norm(one.point - best) < _BINDING_DISTANCE]

    def broken() -> set[str]:
        return {name for one in beside(trials.all) for name, by in one.violations.items() if by > 0}

    for name in trials.best.violations:
        suspects = [one for one in beside(scores) if one.violations.get(name, 0) > 0]
        if suspects and name not in broken():
            trials.evaluate(max(suspects, key=lambda one: one.violations[name]).point, "polish")
    return broken()


def _basins(trials: Sequence[Score]) -> list[Score]:
    """Good trials that have no better one near them."""
    ranked = sorted(trials, key=lambda trial: trial.rank)
    points = np.array([trial.point for trial in ranked])
    peaks = [
        trial
        for index, trial in enumerate(ranked)
        if trial.rank <= ranked[0].rank + _RIVAL_IN_SURVEY
        and (np.linalg.norm(points[:index] - trial.point, axis=1) > _BASIN_RADIUS).all()
    ]
    return peaks[:_BASINS]


def _roughly_climbed(trials: Trials, start: FloatArray, budget: float) -> Model:
    model = Model(trials, start, budget)
    model.prepare()
    climb_roughly(model)
    return model


def _settle(trials: Trials, model: Model, budget: float, brief: bool) -> list[Score]:
    """Climb on from a rough climb, until all the paths bear a model out."""
    scores = list(model.all)
    for rounds in range(_MAX_ROUNDS):
        expected, model = model.best, Model(trials, model.best.point, budget, model)
        if rounds and _agree(expected, model.anchor):
            break
        # Where models keep failing, each takes twice the paths, so that the last have them all.
        model.prepare(detail=2 ** max(rounds - 2, 0))
        start = model.best
        if rounds and model.anchor.breach <= 0 and "fairness" in start.violations:
            # Only fairness was a little off, and its edge is smooth.
            follow_slopes(model)
        if not rounds or model.best is start or not model.best.feasible:
            climb_finely(model, brief)
        scores += model.all
        if model.best is start:
            break
        if rounds and start.rank - model.best.rank < SMALLEST_GAIN:
            break
    return scores


def _agree(expected: Score, found: Score) -> bool:
    """Whether a model's best policy is as good on all the paths as it said, and no better."""
    if abs(expected.rank - found.rank) > 2 * SMALLEST_GAIN:
        return False
    if not found.feasible:
        # A near miss may yet be mended.
        return found.violation * LOSS_SPREAD > 10 * SMALLEST_GAIN
    # Fairness to spare could be spent on welfare.
    fairness = [score.violations.get("fairness", -1) * LOSS_SPREAD for score in (expected, found)]
    return fairness[0] < -10 * SMALLEST_GAIN or fairness[0] - fairness[1] < SMALLEST_GAIN
