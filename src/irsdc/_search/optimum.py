"""The result of a search, and what a trustee should be told about it."""

from collections import Counter
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from .._inputs.designs.indexation import Policy, Solvency
from .._simulation.result import Result, labelled, paragraphs, percent
from .._simulation.welfare import Welfare
from .trials import Evaluation
from .validation import Validation

if TYPE_CHECKING:
    import pandas as pd

# A fund that sinks under this ratio on one path in a hundred is called close to ruin.
_PERILOUS_RATIO = 0.25


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Optimum(Result):
    """The best solvent policy found.

    welfare: on the search's own paths, those that `Objective` draws for the same setting.
    validation: on paths that the search never saw.
    history: every evaluation, in order.
    bounds: the range of pi, theta and a; equal ends mean that the parameter was held there.
    constraint_binds: whether policies right beside this one are insolvent.
    """

    policy: Policy
    welfare: Welfare
    validation: Validation
    history: tuple[Evaluation, ...]
    solvency: Solvency
    method: str
    bounds: dict[str, tuple[float, float]]
    constraint_binds: bool

    @property
    def close_to_ruin(self) -> bool:
        """Whether any fresh path is ruined, or one in a hundred sinks under a ratio of 0.25."""
        return self.validation.ruin_probability > 0 or self._worst_percent < _PERILOUS_RATIO

    @property
    def _worst_percent(self) -> float:
        return self.validation.lowest_ratio_quantiles[self.validation.quantile_levels.index(0.01)]

    def to_frame(self) -> "pd.DataFrame":
        """The history, a row for each evaluation."""
        import pandas as pd

        rows = [
            {
                "stage": evaluation.stage,
                **asdict(evaluation.policy),
                **evaluation.welfare._figures(),
                "breach_probability": evaluation.breach_probability,
                "solvent": evaluation.solvent,
            }
            for evaluation in self.history
        ]
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="evaluation"))

    def summary(self) -> str:
        return paragraphs(labelled(self._findings()), *self._notes(), self._inputs())

    def _headline(self) -> str:
        return f"{self.policy._describe()}; {self.welfare.summary()}"

    def _findings(self) -> dict[str, str]:
        fresh = self.validation
        where = "scenarios held out" if fresh.held_out else "fresh paths"
        stages = Counter(evaluation.stage for evaluation in self.history)
        rows = {
            "Best policy": self.policy._describe(),
            "Welfare": self.welfare.summary(),
            "Constraint": self.solvency._describe(),
            "Search": f"{self.method}, {len(self.history)} evaluations "
            f"({', '.join(f'{count} {stage}' for stage, count in stages.items())})",
            "Validation": f"on {fresh.paths:,} {where}: {fresh.summary()}",
            "  chance of ruin": _with_interval(fresh.ruin_probability, fresh.ruin_interval),
        }
        if self.solvency.floor:
            rows["  chance of breach"] = _with_interval(
                fresh.breach_probability, fresh.breach_interval
            )
        for name, ratios in (
            ("lowest", fresh.lowest_ratio_quantiles),
            ("final", fresh.final_ratio_quantiles),
        ):
            rows[f"  {name} ratio"] = ", ".join(
                f"{percent(level)} of paths under {ratio:.3f}"
                for level, ratio in zip(fresh.quantile_levels, ratios, strict=True)
            )
        return rows

    def _notes(self) -> list[str]:
        notes = [self.welfare._caveat() or self.validation._caveat()]
        if self.constraint_binds:
            notes.append(
                "The solvency constraint binds: policies right beside this one break it, so the "
                "constraint, not welfare alone, decides the answer."
            )
        if self.validation.breach_interval[0] > self.solvency.probability:
            notes.append(
                f"On paths that the search did not see, "
                f"{percent(self.validation.breach_probability)} break the constraint, where "
                f"{percent(self.solvency.probability)} is allowed."
            )
        if self.close_to_ruin:
            notes.append(
                f"The fund runs close to ruin: on one path in a hundred its funding ratio falls to "
                f"{self._worst_percent:.2f} or less. For a safer policy set a higher floor, such "
                f"as solvency=Solvency(floor=0.5, probability=0.01) in Python or --floor 0.5 "
                f"--probability 0.01 on the command line."
            )
        for name, (low, high) in self.bounds.items():
            if low < high == getattr(self.policy, name) and (name, high) != ("pi", 1):
                notes.append(f"The bound {name} <= {high:g} binds; a wider one may do better.")
        return [note for note in notes if note]


def _with_interval(probability: float, interval: tuple[float, float]) -> str:
    return f"{percent(probability)} (95% interval {percent(interval[0])} to {percent(interval[1])})"
