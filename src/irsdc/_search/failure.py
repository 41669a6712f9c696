"""A search that found no policy, and what may be concluded from that."""

from typing import Literal, NamedTuple

from .._errors import NoFairPolicyError, NoSolventPolicyError
from .._inputs.constraints import Constraints
from .._inputs.setting import Setting
from .._simulation.fairness import FairnessCheck, ruin_of
from .._wording import in_words
from .trials import Evaluation


class Failure(NamedTuple):
    setting: Setting
    constraints: Constraints
    margin: float
    tried: int
    nearest: Evaluation
    # How fair the nearest policy is on fresh paths, where fairness alone stood in the way.
    fresh: FairnessCheck | None = None

    @property
    def cause(
        self,
    ) -> Literal["solvency", "cuts", "stresses", "ruin", "margin", "noise", "unfairness"]:
        own = self.nearest.fairness_check
        if own is None or self.fresh is None:
            if not self.nearest.solvent:
                return "solvency"
            return "cuts" if "cuts" in self.nearest.broken else "stresses"
        if ruin_of(own).decides:
            return "ruin"
        if own.worst_loss <= own.rule.max_loss:
            return "margin"
        # Noise in the search's own paths can hide a fair policy, and fresh ones cannot show that.
        return "unfairness" if own.verdict == self.fresh.verdict == "not met" else "noise"

    def error(self) -> NoSolventPolicyError | NoFairPolicyError:
        own = self.nearest.fairness_check
        if own is None or self.fresh is None:
            return NoSolventPolicyError(in_words(self))
        policy = self.nearest.policy
        return NoFairPolicyError(in_words(self), own.worst_loss, policy, own.generation)
