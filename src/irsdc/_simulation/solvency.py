"""Whether a fund keeps to a limit on insolvency or cuts: on the paths simulated, and in truth."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._engine.simulations import opening_ratio
from .._inputs.checks import FloatArray
from .._inputs.constraints import CutLimit, Solvency
from .._inputs.designs import Design
from .._inputs.membership.plan import opens_without_accounts
from .._inputs.setting import Setting
from .._public import public
from .verdicts import Verdict, limit_verdict


@public
@dataclass(frozen=True)
class SolvencyCheck:
    """How the simulated paths themselves keep to a rule. For a verdict, see `solvency_verdict`.

    Attributes
    ----------
    rule : Solvency
    breach_probability : float
        The share of paths that are ruined or touch the floor.
    solvent : bool
        Whether that share is within the rule's limit.
    """

    rule: Solvency
    breach_probability: float
    solvent: bool


class Judgement(NamedTuple):
    """What the `share` of `paths` in breach says about the true chance of a breach."""

    rule: Solvency
    share: float
    paths: int

    @property
    def interval(self) -> tuple[float, float]:
        return exact_interval(self.share, self.paths)

    @property
    def verdict(self) -> Verdict:
        return limit_verdict(self.interval, self.rule.probability)


@public
@dataclass(frozen=True)
class CutCheck:
    """How a policy keeps to a limit on cuts.

    Attributes
    ----------
    rule : CutLimit
    probability : float
        The share of the `paths` that see a cut, or ruin, within the rule's years.
    paths : int
    """

    rule: CutLimit
    probability: float
    paths: int

    @property
    def interval(self) -> tuple[float, float]:
        """An exact 95% interval for the chance of a cut."""
        return exact_interval(self.probability, self.paths)

    @property
    def verdict(self) -> Verdict:
        """One of "met", "not met" and "too few paths to tell", from that interval."""
        return limit_verdict(self.interval, self.rule.probability)


def exact_interval(share: float, paths: int) -> tuple[float, float]:
    """The 95% interval of Clopper and Pearson."""
    from scipy.special import betaincinv

    count = round(share * paths)
    return (
        float(betaincinv(count, paths - count + 1, 0.025)) if count else 0.0,
        float(betaincinv(count + 1, paths - count, 0.975)) if count < paths else 1.0,
    )


def allowed_breaches(probability: float, paths: int, margin: float = 0.0) -> int:
    """How many paths may be in breach, to stay `margin` standard errors inside the limit."""
    count = probability * paths - margin * math.sqrt(paths * probability * (1 - probability))
    # The allowance keeps 0.29 × 100 = 28.999... from costing a path.
    return min(math.floor(max(count, 0) + 1e-9), paths - 1)


def opens_under_floor(setting: Setting, policy: Design, rule: Solvency) -> bool:
    """The rule does not look at t = 0, so this is no breach."""
    return not opens_without_accounts(setting.plan) and opening_ratio(setting, policy) <= rule.floor


def check_solvency(rule: Solvency, lowest_ratios: FloatArray, margin: float = 0.0) -> SolvencyCheck:
    """Judge paths by their lowest funding ratios, which are 0 where they are ruined."""
    paths, breaches = len(lowest_ratios), int(np.count_nonzero(lowest_ratios <= rule.floor))
    allowed = allowed_breaches(rule.probability, paths, margin)
    return SolvencyCheck(rule, breaches / paths, breaches <= allowed)
