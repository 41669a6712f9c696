"""A report's findings, without the work of writing its page."""

from unittest import mock

import numpy as np
import pytest

import irsdc
from irsdc._inputs.membership.headcounts import has_members
from irsdc._simulation import verdicts


class _ReviewedError(Exception):
    pass


def review(arguments):
    def stop(page, found):
        raise _ReviewedError(found)

    with mock.patch("irsdc._report.report.Writer", stop), pytest.raises(_ReviewedError) as stopped:
        irsdc.report(**arguments, out="unwritten.html")
    return stopped.value.args[0]


def conclude(setting, ours, theirs, errors, ruin, their_ruin=0):
    """The conclusion from certainty equivalents, where a margin is two standard errors."""
    members = has_members(setting.plan.with_horizon(len(ours)))
    gains, errors = 100 * (ours / theirs - 1), np.asarray(errors, float)
    both = verdicts.Ruin(ruin, their_ruin)
    return verdicts.conclude(
        setting, verdicts.Evidence(gains, errors, 2 * errors, members, both), theirs
    )
