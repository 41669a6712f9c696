"""The result of a comparison, and its verdicts in words."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._inputs.checks import BoolArray, FloatArray
from .._inputs.designs.indexation import Policy, SolvencyCheck
from .._inputs.markets.market import BlackScholes
from .._inputs.savers import SAVER_LABELS, GlidePath
from .._search.optimum import Optimum
from .._simulation.outcomes import QUANTILES
from .._simulation.result import Result, frame, labelled, paragraphs, table_text
from .._simulation.welfare import Welfare

if TYPE_CHECKING:
    import pandas as pd

LABELS = {"fund": "fund", **SAVER_LABELS}
# A gain within this many standard errors of zero is too close to call.
_DECISIVE = 2


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Result):
    """The fund beside ways of saving alone, generation by generation, on the same paths.

    The dicts are keyed by "fund", "dc", "life_cycle" and, if asked for, "no_borrowing" and
    "glide_path"; gains have no "fund". Arrays have shape (T,), and quantiles (3, T) for 5%, 50%
    and 95%. A gain is the percentage by which the fund's certainty equivalent is higher.
    `unreliable` names the plans in which a few paths carry some generation's expected utility.
    `optimum` is the search that chose the policy, if none was given.
    """

    policy: Policy
    glide_path: GlidePath | None
    welfare: Welfare
    solvency_check: SolvencyCheck
    optimum: Optimum | None
    certainty_equivalents: dict[str, FloatArray]
    standard_errors: dict[str, FloatArray]
    gains: dict[str, FloatArray]
    gain_errors: dict[str, FloatArray]
    benefit_quantiles: dict[str, FloatArray]
    unreliable: tuple[str, ...]

    def to_frame(self) -> "pd.DataFrame":
        """Everything, by generation."""
        columns: dict[str, object] = {"generation": np.arange(1, self.setting.plan.horizon + 1)}
        for name, values in self.certainty_equivalents.items():
            columns |= {f"ce_{name}": values, f"ce_{name}_se": self.standard_errors[name]}
        for name, gains in self.gains.items():
            columns |= {f"gain_vs_{name}": gains, f"gain_vs_{name}_se": self.gain_errors[name]}
        for name, rows in self.benefit_quantiles.items():
            columns |= {f"{name}_{level}": row for level, row in zip(QUANTILES, rows, strict=True)}
        return frame(columns, "generation")

    def summary(self) -> str:
        findings = {
            "Policy": self.policy._describe(),
            "Welfare": self.welfare.summary(),
            "Solvency": self.solvency_check._describe(),
        }
        return paragraphs(
            labelled(self.optimum._findings() if self.optimum else findings),
            self._table(),
            *self._verdicts(),
            self._entry_note(),
            *self._notes(),
            self._inputs(),
        )

    def _table(self) -> str:
        columns: dict[str, Iterable[object]] = {
            "generation": range(1, self.setting.plan.horizon + 1),
            **{f"CE {name}": values for name, values in self.certainty_equivalents.items()},
        }
        for name, gains in self.gains.items():
            columns[f"gain % vs {name}"] = [
                f"{gain:+.2f} ({error:.2f})".replace("+nan", "-").replace("nan", "-")
                for gain, error in zip(gains, self.gain_errors[name], strict=True)
            ]
        columns["fund 5%"], _, columns["fund 95%"] = self.benefit_quantiles["fund"]
        legend = (
            "CE: certainty equivalent. Standard errors in brackets. 5%, 95%: benefit quantiles."
        )
        return f"{table_text(frame(columns, 'generation'))}\n{legend}"

    def _verdicts(self) -> list[str]:
        verdicts = []
        for name, gains in self.gains.items():
            margin = _DECISIVE * self.gain_errors[name]
            better, worse = gains > margin, gains < -margin
            undecided = np.count_nonzero(~better & ~worse)
            verdicts.append(
                f"Against {self._benchmark(name)}, the fund is better for {better.sum()} of "
                f"{len(gains)} generations{_ranges(better)} and worse for {worse.sum()}"
                f"{_ranges(worse)}"
                + (f"; {undecided} are too close to call." if undecided else ".")
            )
        return verdicts

    def _benchmark(self, name: str) -> str:
        if name == "dc":
            return "pure DC with the same stock share"
        optimal = name == "life_cycle" and isinstance(self.setting.market, BlackScholes)
        return f"the {'optimal ' if optimal else ''}{LABELS[name]}"

    def _entry_note(self) -> str:
        plan = self.setting.plan
        if not plan._enters_from_life_cycle or plan.generations == 1:
            return ""
        return (
            f"Generations before no. {plan.generations} enter with any life-cycle debt forgiven. "
            f"A saver who stays in the life cycle gets no such gift, so it is part of their gain."
        )

    def _notes(self) -> list[str]:
        notes = self.optimum._notes() if self.optimum else []
        if self.welfare.ruin_probability == 1:
            notes.append(self.welfare._caveat())
        elif self.welfare.ruin_probability:
            notes.append(
                "The fund's figures leave out every path that is ever ruined, and the benchmarks' "
                "do not. That can tilt a gain either way, so read it beside the chance of ruin."
            )
        if self.unreliable:
            notes.append(
                f"For some generations a few paths carry most of the expected utility, so those "
                f"certainty equivalents and their errors cannot be trusted; this affects: "
                f"{', '.join(LABELS[name] for name in self.unreliable)}. Use more paths."
            )
        return notes

    def _headline(self) -> str:
        ahead = np.count_nonzero(self.gains["life_cycle"] > 0)
        return (
            f"{self.policy._describe()}; ahead of the life cycle for {ahead} of "
            f"{self.setting.plan.horizon} generations"
        )


def _ranges(chosen: BoolArray) -> str:
    """Such as " (1-3, 41-80)". All, none or a ragged set gives nothing."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    runs = [f"{start + 1}-{stop}" if stop > start + 1 else f"no. {stop}" for start, stop in edges]
    return f" ({', '.join(runs)})" if 0 < len(runs) <= 3 and not chosen.all() else ""
