"""What each generation of lone savers pays, in the unit of `_inputs/savers.py`."""

import math
from typing import NamedTuple

import numpy as np

from .._inputs.checks import FloatArray
from .._inputs.membership.contributions import contribution_levels
from .._inputs.membership.plan import last_contribution
from .._inputs.savers import career
from .._inputs.setting import Setting
from .members import has_like_careers


class Careers(NamedTuple):
    """By years of service k, with a row for each generation that is judged or at work at t = 0."""

    contributions: FloatArray
    # The value at r of the contributions from k on. It goes on to k = N, where it is 0.
    future: FloatArray


def careers(setting: Setting) -> Careers:
    plan, (profile, _, whole_future) = setting.plan, career(setting)
    workers, count = plan.generations, max(plan.horizon, plan.generations)
    if has_like_careers(plan):
        return Careers(
            np.broadcast_to(profile, (count, workers)),
            np.broadcast_to(whole_future, (count, workers + 1)),
        )
    generations = np.arange(1, count + 1)
    paid = np.outer(contribution_levels(plan, generations) / plan.contribution, profile)
    paid[generations[:, None] + np.arange(-workers, 0) > last_contribution(plan)] = 0
    future, discount = np.zeros((count, workers + 1)), math.exp(-setting.market.r)
    for service in reversed(range(workers)):
        future[:, service] = paid[:, service] + discount * future[:, service + 1]
    return Careers(paid, future)


def opening_future(setting: Setting) -> FloatArray:
    """(N,): by years of service at t = 0, the value of the contributions still to come."""
    service = np.arange(setting.plan.generations)
    return np.asarray(careers(setting).future[service[::-1], service])
