"""The result of a comparison."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .._analysis.by_age import age_table
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.constraints import CutLimit, Fairness, Solvency
from .._inputs.designs import Design
from .._inputs.membership.plan import is_plain
from .._inputs.savers import GlidePath
from .._inputs.surprise import Surprise
from .._public import public
from .._search.optimum import Optimum
from .._simulation.fairness import FairnessCheck
from .._simulation.gains import stored_evidence
from .._simulation.noise import separate_margins
from .._simulation.outcomes import QUANTILES, first_pension_frame
from .._simulation.result import Result, frame
from .._simulation.solvency import CutCheck, Judgement, SolvencyCheck
from .._simulation.stresses import StressCheck
from .._simulation.verdicts import Evidence, Ruin, Verdict
from .._simulation.welfare import Welfare

if TYPE_CHECKING:
    import pandas as pd


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Result):
    """The fund beside ways of saving alone, generation by generation, on the same paths.

    The dicts are keyed by "fund", "dc", "life_cycle" and, if asked for, "no_borrowing",
    "drawdown" and "glide_path". Their arrays have shape (T,), and are NaN for a generation of a
    `Membership` that has nobody in it.

    Attributes
    ----------
    certainty_equivalents, standard_errors : dict of ndarray
        Each is taken over the paths on which that way of saving is never ruined.
    gains, gain_errors : dict of ndarray
        The percentage by which the fund's certainty equivalent is higher. They have no "fund".
    gain_margins : dict of ndarray
        How far from zero a gain must be to count, so that 19 times in 20 no generation at all is
        called better or worse by luck. It is None if stored before format version 3.
    pensioner_equivalents, pensioner_gains, pensioner_gain_errors, pensioner_gain_margins : dict
        The same for those retired at t = 0, of shape (M,) by years since retirement, and NaN where
        there is nobody. They are None for lump sums.
    stress_checks : tuple of StressCheck
        The limits under each stress, on paths that no search saw.
    benefit_quantiles : dict of ndarray
        Of shape (3, T), for 5%, 50% and 95%.
    first_pension_quantiles : dict of ndarray, or None
        The same for first pensions, in money of the day. It is None for lump sums out of level
        contributions, which are the benefits themselves.
    ruin_probabilities : dict of float
        It is None in a comparison that was stored in format version 1.
    unreliable : tuple of str
        Those in which a few paths carry some generation's expected utility.
    fairness_check, cut_check : FairnessCheck, CutCheck or None
        The verdicts on fairness and on cuts, on paths that no search saw.
    optimum : Optimum or None
        The search that chose the policy.
    policy, glide_path, welfare, solvency_check
        The fund's policy and results, as for `FundResult`, and the glide path if there is one.
    """

    policy: Design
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
    ruin_probabilities: dict[str, float] | None = None
    fairness_check: FairnessCheck | None = None
    cut_check: CutCheck | None = None
    first_pension_quantiles: dict[str, FloatArray] | None = None
    gain_margins: dict[str, FloatArray] | None = None
    pensioner_equivalents: dict[str, FloatArray] | None = None
    pensioner_gains: dict[str, FloatArray] | None = None
    pensioner_gain_errors: dict[str, FloatArray] | None = None
    pensioner_gain_margins: dict[str, FloatArray] | None = None
    stress_checks: tuple[StressCheck, ...] = ()

    @property
    def stresses(self) -> tuple[Surprise, ...]:
        """The surprises under which the limits were checked."""
        return tuple(check.surprise for check in self.stress_checks)

    @property
    def cuts(self) -> CutLimit | None:
        """The limit on cuts that the fund was checked against, if any."""
        return self.cut_check.rule if self.cut_check else None

    @property
    def fairness(self) -> Fairness | None:
        """The fairness rule that the fund was checked against, if any."""
        return self.fairness_check.rule if self.fairness_check else None

    @property
    def standings(self) -> dict[str, NDArray[np.str_]]:
        """Where each generation stands in the fund, by benchmark.

        It is "better" or "worse" by more than its margin, or else "too close to call", "equal" or
        "no members". Where either side is ruined on over 0.5% of paths it is "unknown", unless the
        fund alone is, and is worse even on the paths that survive.
        """
        horizon = self.setting.plan.horizon
        return {name: comparison_evidence(self, name).standings[-horizon:] for name in self.gains}

    @property
    def solvency(self) -> Solvency:
        """The rule that the fund was checked against."""
        return self.solvency_check.rule

    @property
    def solvency_verdict(self) -> Verdict:
        """One of "met", "not met" and "too few paths to tell", on paths that no search saw."""
        return self.solvency_judgement.verdict

    @property
    def solvency_judgement(self) -> Judgement:
        """The evidence for the verdict: the `share` of `paths` in breach, and its `interval`."""
        if self.optimum is not None:
            return self.optimum.solvency_judgement
        return Judgement(self.solvency, self.solvency_check.breach_probability, self.setting.paths)

    def first_pension_table(self, plan: str = "fund") -> "pd.DataFrame":
        """First pensions and replacement rates in one way of saving, as `FundResult` gives them.

        Parameters
        ----------
        plan : str, default "fund"
            The fund, or a benchmark of this comparison, such as "dc" or "life_cycle".

        Returns
        -------
        pandas.DataFrame
        """
        quantiles = self.first_pension_quantiles or self.benefit_quantiles
        chosen = quantiles[checks.choice("plan", plan, quantiles)]
        return first_pension_frame(self.setting.plan, chosen)

    def by_age(self) -> "pd.DataFrame":
        """Who gains and who loses by age today, pensioners included, and then by year of joining.

        Returns
        -------
        pandas.DataFrame
            A row for each generation that has members, oldest first, with its `age_today` or else
            its `year_of_joining`, its `members`, and each figure's standard error and standing.
        """
        evidence = {f"gain_vs_{name}": comparison_evidence(self, name) for name in self.gains}
        return age_table(self.setting.plan, evidence)

    def to_frame(self) -> "pd.DataFrame":
        """Everything, by generation."""
        columns: dict[str, object] = {"generation": np.arange(1, self.setting.plan.horizon + 1)}
        for name, values in self.certainty_equivalents.items():
            columns |= {f"ce_{name}": values, f"ce_{name}_se": self.standard_errors[name]}
        for name, gains in self.gains.items():
            columns |= {f"gain_vs_{name}": gains, f"gain_vs_{name}_se": self.gain_errors[name]}
        for name, rows in self.benefit_quantiles.items():
            columns |= {f"{name}_{level}": row for level, row in zip(QUANTILES, rows, strict=True)}
        for name in () if is_plain(self.setting.plan) else self.benefit_quantiles:
            table = self.first_pension_table(name)
            columns["retirement_year"] = table.pop("retirement_year").to_numpy()
            columns |= {f"{name}_{label}": column.to_numpy() for label, column in table.items()}
        return frame(columns, "generation")


def comparison_evidence(comparison: Comparison, benchmark: str) -> Evidence:
    setting, errors = comparison.setting, comparison.gain_errors[benchmark]
    margins, ruin = comparison.gain_margins, comparison.ruin_probabilities or {}
    own = margins[benchmark] if margins else separate_margins(setting, errors)
    pensioners = (
        comparison.pensioner_gains,
        comparison.pensioner_gain_errors,
        comparison.pensioner_gain_margins,
    )
    return stored_evidence(
        setting,
        [None if by_name is None else by_name[benchmark] for by_name in pensioners],
        [comparison.gains[benchmark], errors, own],
        Ruin(comparison.welfare.ruin_probability, ruin.get(benchmark, 0.0)),
    )
