"""Every rule by which figures become a verdict. Summaries, plots and reports only word these.

Two things can make a figure mislead. Gains leave out the paths that are ruined, so past a small
chance of ruin they count for nothing. And among many generations some stand out by luck, so a
claim about some generation needs the joint margins of `noise.py`. A claim about every generation
needs only each one's own standard error, since luck would have to favour them all.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._inputs.checks import BoolArray, FloatArray, IntArray
from .._inputs.membership.cohorts import retired_cohorts
from .._inputs.setting import Setting
from .._inputs.spending import log_power_mean
from .._inputs.stakes import planner_weights

# One in 200, as in insurance regulation.
TOLERABLE_RUIN = 0.005
# A single figure within this many standard errors of a limit is too close to call.
DECISIVE = 2
# In percent: a gain under the first is rounding, and one under the second would be shown as none.
ROUNDING, NEGLIGIBLE = 1e-7, 0.05

Verdict: TypeAlias = Literal["met", "not met", "too few paths to tell"]
Joining: TypeAlias = Literal[
    "joins above", "always joins", "never joins", "too often ruined", "too close to call"
]
Answer: TypeAlias = Literal[
    "yes",  # all generations together gain, and it is shown that none loses
    "on balance",  # together they gain, but some lose or may lose
    "mixed",  # some clearly gain or lose, but together they do neither
    "no",  # together they lose
    "no difference",
    "unsafe",  # ours is too often ruined, whatever the other is
    "other unsafe",  # the other alone is
    "ruined",  # ours is ruined on every path
    "unknown",  # the other is, or no generation has members
]


def too_often_ruined(probability: float) -> bool:
    return probability > TOLERABLE_RUIN


class Ruin(NamedTuple):
    """The share of paths on which each side of a comparison is ruined."""

    ours: float = 0.0
    theirs: float = 0.0

    @property
    def decides(self) -> bool:
        """Whether the ruin is the finding, whatever the paths that survive show."""
        return too_often_ruined(max(self))


class Evidence(NamedTuple):
    """What one way of saving gains over another, in percent and by generation."""

    gains: FloatArray
    errors: FloatArray
    margins: FloatArray
    members: BoolArray
    ruin: Ruin = Ruin()
    # The number of the first generation. Those who had retired at t = 0 have 0 or less.
    first: int = 1

    @property
    def standings(self) -> NDArray[np.str_]:
        """The first condition that holds decides."""
        margins = self._deciding_margins()
        loses = self.gains < -np.maximum(margins, ROUNDING)
        conditions = {
            "no members": ~self.members,
            # Ruin flatters a side, so one whose survivors lose to a sound rival is still worse.
            "worse": loses & (not too_often_ruined(self.ruin.theirs)),
            "unknown": np.isnan(self.gains) | self.ruin.decides,
            "equal": np.abs(self.gains) < ROUNDING,
            "better": self.gains > margins,
        }
        return np.select(list(conditions.values()), list(conditions), "too close to call")

    def _deciding_margins(self) -> FloatArray:
        """Where every generation is clear on its own, and on the same side, none is just lucky."""
        own = np.minimum(self.margins, np.maximum(DECISIVE * self.errors, NEGLIGIBLE))
        unanimous = any((sign * self.gains > own)[self.members].all() for sign in (1, -1))
        return own if unanimous else self.margins

    @property
    def losses(self) -> FloatArray:
        """As fractions. Where nothing is known all is lost, and absent members lose nothing."""
        return np.where(self.members, np.nan_to_num(-self.gains / 100, nan=1), -1)

    def among(self, rows: IntArray) -> "Evidence":
        """For some generations alone, which lose their numbers."""
        parts = self.gains[rows], self.errors[rows], self.margins[rows]
        return Evidence(*parts, self.members[rows], self.ruin)

    def excess_loss(self, max_loss: float, widths: FloatArray, times: float) -> float:
        """How far the worst loss is beyond a limit, once each has `times` its width added."""
        # A single path has no standard error, so its loss could be anything.
        widths = np.where(np.isnan(self.gains), 0, np.nan_to_num(widths / 100, nan=1))
        return float((self.losses + times * widths).max() - max_loss - ROUNDING / 100)

    def keeps_within(self, max_loss: float) -> Verdict:
        """Whether no generation loses more than a fraction."""
        if self.ruin.decides or self.excess_loss(max_loss, self.margins, -1) > 0:
            return "not met"
        shown = self.excess_loss(max_loss, self.errors, DECISIVE) <= 0
        return "met" if shown else "too few paths to tell"


def limit_verdict(interval: tuple[float, float], limit: float) -> Verdict:
    """Whether a chance is within a limit. No sample can show that it is zero, only small."""
    if interval[0] > limit:
        return "not met"
    return "met" if interval[1] <= (limit or TOLERABLE_RUIN) else "too few paths to tell"


def joining(
    gains: FloatArray, errors: FloatArray, ruin: FloatArray, their_ruin: float
) -> tuple[Joining, int]:
    """What a newcomer does, given the gain and the fund's ruin at some rising funding ratios.

    The number is the place of the ratio from which on joining is safe and no worse. Handing out a
    vast surplus can ruin a fund too, but that does not move a threshold far below it.
    """
    loses, unsafe = ~(gains > -ROUNDING), ruin > TOLERABLE_RUIN
    if unsafe[-1] and not unsafe.all():
        below = slice(np.flatnonzero(~unsafe)[-1] + 1)
        found = joining(gains[below], errors[below], ruin[below], their_ruin)
        if found[0] == "joins above":
            return found
    first = int(np.flatnonzero(loses | unsafe).max(initial=-1)) + 1
    if too_often_ruined(their_ruin):
        return "too often ruined", len(gains)
    if first and (not loses[first - 1] or np.isnan(gains[-1])):
        return "too often ruined", first
    surely_loses = np.isnan(gains) | (gains < -DECISIVE * errors - ROUNDING)
    surely_joins = gains > DECISIVE * errors - ROUNDING
    if first == 0:
        return "always joins" if surely_joins.all() else "too close to call", first
    if first == len(gains):
        return "never joins" if (surely_loses | unsafe).all() else "too close to call", first
    crosses = (surely_loses | unsafe)[:first].any() and surely_joins[first:].any()
    return "joins above" if crosses else "too close to call", first


def all_met(verdicts: Iterable[Verdict]) -> Verdict:
    found = set(verdicts)
    return (
        "not met" if "not met" in found else "met" if found <= {"met"} else "too few paths to tell"
    )


class Extreme(NamedTuple):
    """The largest or least of some gains, and the first and last generation that may have it."""

    gain: float
    margin: float
    earliest: int
    latest: int


def least(
    gains: FloatArray, margins: FloatArray, among: BoolArray, first: int = 1
) -> Extreme | None:
    """It may belong to any generation whose margin reaches that of the one that is quoted.

    Among clear losses that is the one surest to be large, and not the noisiest.
    """
    if not among.any():
        return None
    at_most = gains + margins
    lowest = np.where(among, at_most if (at_most[among] < 0).all() else gains, np.inf).argmin()
    is_above = gains - margins > at_most[lowest] + ROUNDING
    earliest, latest = (np.flatnonzero(among & ~is_above)[[0, -1]] + first).tolist()
    return Extreme(float(gains[lowest]), float(margins[lowest]), earliest, latest)


def largest(
    gains: FloatArray, margins: FloatArray, among: BoolArray, first: int = 1
) -> Extreme | None:
    found = least(-gains, margins, among, first)
    return found and found._replace(gain=-found.gain)


class Conclusion(NamedTuple):
    """Whether one way of saving pays against another. Generations without members have NaN."""

    answer: Answer
    # The gain of all generations together, weighted as in the planner's welfare.
    overall_gain: float
    overall_margin: float
    gains: FloatArray
    errors: FloatArray
    margins: FloatArray
    winners: BoolArray
    losers: BoolArray
    ruin: Ruin
    first: int = 1

    @property
    def counted(self) -> int:
        return int(np.isfinite(self.gains).sum())

    @property
    def is_measured(self) -> bool:
        """Whether the gains may be quoted."""
        return bool(self.counted) and not self.ruin.decides

    @property
    def worst_off(self) -> Extreme | None:
        return least(
            self.gains, self.margins, np.isfinite(self.gains) & self.is_measured, self.first
        )

    @property
    def largest_loss(self) -> Extreme | None:
        return least(self.gains, self.margins, self.losers, self.first)

    @property
    def largest_gain(self) -> Extreme | None:
        return largest(self.gains, self.margins, self.winners, self.first)


def conclude(setting: Setting, evidence: Evidence, theirs: FloatArray) -> Conclusion:
    """`theirs` are the certainty equivalents over which the gains are measured."""
    gains, standings = np.where(evidence.members, evidence.gains, np.nan), evidence.standings
    winners, losers = standings == "better", standings == "worse"
    overall, error = _together(setting, gains, evidence.errors, theirs)
    answer: Answer
    if np.isnan(gains).all():
        answer = "ruined" if evidence.ruin.ours == 1 else "unknown"
    elif evidence.ruin.decides:
        answer = "unsafe" if too_often_ruined(evidence.ruin.ours) else "other unsafe"
    elif not (winners | losers).any():
        answer = "no difference"
    elif overall < -DECISIVE * error:
        answer = "no"
    elif overall <= DECISIVE * error:
        answer = "mixed"
    else:
        # A loss that is too close to call is not shown to be none, so noise never earns a yes.
        nobody_loses = not losers.any() and evidence.keeps_within(NEGLIGIBLE / 100) == "met"
        answer = "yes" if nobody_loses else "on balance"
    errors, margins, ruin = evidence.errors, evidence.margins, evidence.ruin
    return Conclusion(
        answer,
        overall,
        DECISIVE * error,
        gains,
        errors,
        margins,
        winners,
        losers,
        ruin,
        evidence.first,
    )


class Contender(NamedTuple):
    """One of several policies. Its welfare is that of the paths that survive."""

    welfare: float
    ruin: float
    solvency: Verdict

    @property
    def safety(self) -> int:
        """2 if it is sound, 1 if it breaks its solvency rule, and 0 if it is too often ruined."""
        return 0 if too_often_ruined(self.ruin) else 1 if self.solvency == "not met" else 2

    @property
    def is_sound(self) -> bool:
        return self.safety == 2


def ranking(contenders: Mapping[str, Contender]) -> list[str]:
    """The safest first. Then welfare decides, or the chance of ruin where that is the finding."""

    def merit(name: str) -> tuple[int, float]:
        one = contenders[name]
        return one.safety, float(np.nan_to_num(one.welfare)) if one.safety else -one.ruin

    return sorted(contenders, key=merit, reverse=True)


def leader(contenders: Mapping[str, Contender], lead: Conclusion | None) -> str | None:
    """The best policy, if one is. `lead` sets the first of the `ranking` against the second."""
    first, second, *_ = ranking(contenders)
    is_safer = contenders[first].safety > contenders[second].safety
    is_ahead = lead is not None and lead.answer in ("yes", "on balance")
    return first if is_safer or is_ahead else None


def _together(
    setting: Setting, gains: FloatArray, errors: FloatArray, theirs: FloatArray
) -> tuple[float, float]:
    """The gain of all generations together, and its standard error."""
    if np.isnan(gains).all():
        return math.nan, math.nan
    plan = setting.plan.with_horizon(len(gains) - retired_cohorts(setting.plan))
    log_weights, yardsticks = planner_weights(replace(setting, plan=plan, shocks=None))
    known = np.isfinite(gains) & np.isfinite(log_weights)
    log_weights = log_weights[known] - np.logaddexp.reduce(log_weights[known])
    sides = (theirs * (1 + gains / 100) / yardsticks, theirs / yardsticks)
    ours, other = log_power_mean(np.log(np.array(sides)[:, known]), log_weights, 1 - setting.gamma)
    # Neighbouring generations meet the same markets, so their errors are taken not to cancel.
    return 100 * math.expm1(ours - other), float(np.exp(log_weights) @ errors[known])
