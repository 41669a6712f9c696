"""The result of a search."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from .._analysis.long_run import LongRun
from .._inputs.constraints import CutLimit, Fairness, Solvency
from .._inputs.designs import Design, Rule, design_argument
from .._inputs.parameters import parameters_of, values_by_key
from .._inputs.surprise import Surprise
from .._public import public
from .._simulation.examiner import check_columns
from .._simulation.fairness import FairnessCheck
from .._simulation.result import Result
from .._simulation.solvency import CutCheck, Judgement
from .._simulation.stresses import StressCheck
from .._simulation.verdicts import Verdict
from .._simulation.welfare import Welfare, welfare_columns
from .trials import Evaluation
from .validation import Validation

if TYPE_CHECKING:
    import pandas as pd

# A fund that sinks under this ratio on one path in a hundred is called close to ruin.
_PERILOUS_RATIO = 0.25


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Optimum(Result):
    """The best policy that a search found.

    Attributes
    ----------
    policy : Design
    welfare : Welfare
        On the search's own paths, which are those that `Objective` draws for the same setting.
    validation : Validation
        On paths that the search never saw.
    history : tuple of Evaluation
        Every evaluation, in order. Each says in `welfare.paths` whether it had all the paths.
    long_run : LongRun or None
        The policy over 300 years, on fresh paths. It is None if stored in format version 1.
    fairness_check, cut_check : FairnessCheck, CutCheck or None
        The verdicts on fairness and on cuts, on the validation's paths.
    stress_checks : tuple of StressCheck
        The same limits under each of the `stresses`, on those paths. One that is plainly met takes
        only a tenth of them, as its `welfare.paths` says.
    solvency, fairness, cuts, method
        As they were asked for.
    bounds : dict
        Each parameter's range. Equal ends mean that it was held there.
    constraint_binds : bool
        Whether policies right beside this one are insolvent.
    others_binding : tuple of str
        The other constraints that policies right beside this one break.
    """

    policy: Design
    welfare: Welfare
    validation: Validation
    history: tuple[Evaluation, ...]
    solvency: Solvency
    method: str
    bounds: dict[str, tuple[float, float]]
    constraint_binds: bool
    others_binding: tuple[str, ...] = ()
    fairness: Fairness | None = None
    fairness_check: FairnessCheck | None = None
    cuts: CutLimit | None = None
    cut_check: CutCheck | None = None
    long_run: LongRun | None = None
    stress_checks: tuple[StressCheck, ...] = ()

    @property
    def stresses(self) -> tuple[Surprise, ...]:
        """The surprises under which the limits were checked."""
        return tuple(check.surprise for check in self.stress_checks)

    @property
    def binding_constraints(self) -> tuple[str, ...]:
        """The names of all the constraints that bind, such as ("solvency", "fairness")."""
        return ("solvency",) * self.constraint_binds + self.others_binding

    @property
    def close_to_ruin(self) -> bool:
        """Whether any fresh path is ruined, or one in a hundred sinks under a ratio of 0.25."""
        fresh = self.validation
        return fresh.ruin_probability > 0 or fresh.lowest_ratio_at(0.01) < _PERILOUS_RATIO

    @property
    def design(self) -> str | Rule:
        """The name of the design that was searched, or the `Rule`."""
        return design_argument(self.policy)

    @property
    def solvency_verdict(self) -> Verdict:
        """One of "met", "not met" and "too few paths to tell", on the validation's paths."""
        return self.solvency_judgement.verdict

    @property
    def solvency_judgement(self) -> Judgement:
        """The evidence for the verdict: the `share` of `paths` in breach, and its `interval`."""
        return Judgement(self.solvency, self.validation.breach_probability, self.validation.paths)

    @property
    def binding_bounds(self) -> dict[str, float]:
        """The searched parameters that ended on a bound that could be widened, with that bound."""
        return {
            name: value
            for name, declared in parameters_of(self.policy).items()
            if self.bounds[name].count(value := getattr(self.policy, name)) == 1
            and declared.minimum < value < declared.maximum
        }

    def to_frame(self) -> "pd.DataFrame":
        """The history, a row for each evaluation. Only rows with the same `paths` compare."""
        import pandas as pd

        rows = [
            {
                "stage": evaluation.stage,
                **values_by_key(evaluation.policy),
                **welfare_columns(evaluation.welfare),
                "breach_probability": evaluation.breach_probability,
                "solvent": evaluation.solvent,
                **check_columns(
                    evaluation.fairness_check, evaluation.cut_check, evaluation.stress_checks
                ),
                "paths": evaluation.welfare.paths,
            }
            for evaluation in self.history
        ]
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="evaluation"))
