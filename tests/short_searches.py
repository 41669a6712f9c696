"""Saves time in a report whose best policies under other assumptions play no part."""

from types import SimpleNamespace

import numpy as np

from irsdc._search.trials import Trials
from irsdc._simulation.examiner import Examiner


def skip_searches(patch, policy=None):
    """Each search tries one policy, by default a cautious one. Returns what each was asked."""
    calls = []

    def try_one(paths, space, constraints, margin, known):
        calls.append((space, margin, known))
        only = SimpleNamespace(policy=lambda point: policy) if policy else space
        trials = Trials(Examiner(paths, constraints, margin), only)
        return trials.evaluate(np.full(len(space.free), 0.1), "polish")

    patch.setattr("irsdc._report.sensitivity.best_nearby", try_one)
    return calls
