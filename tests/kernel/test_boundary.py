"""The loops read arrays through pointers, so what does not fit must be refused on the way in."""

import sys

import numpy as np
import pytest

from irsdc._engine import kernel

RULES = kernel.Rules(0.05, 0.01, 0.2, 2, 3, True)
DRAWS = kernel.Draws(0, np.arange(64))


@pytest.mark.parametrize(
    ("weights", "reason"),
    [
        (np.zeros(4, np.float32), "the right type"),
        (np.zeros(4, np.int64), "the right type"),
        (np.zeros(4, np.dtype(float).newbyteorder()), "the right type"),
        (np.zeros((4, 1)), "the right type"),
        (np.zeros(8)[::2], "contiguous"),
        (np.broadcast_to(0.0, 4), "contiguous"),
    ],
)
def test_an_array_of_another_layout_is_refused(weights, reason):
    with pytest.raises(ValueError, match=reason):
        kernel.Utility(3, weights)


def test_outputs_must_be_large_enough_and_writable():
    frozen = np.zeros((3, 64))
    frozen.flags.writeable = False
    for benefits, reason in [(np.zeros((3, 63)), "outputs that fit"), (frozen, "read-only")]:
        with pytest.raises(ValueError, match=reason):
            kernel.Outputs({"benefits": benefits}, 0, 64, RULES, 3, np.zeros(3, bool), 1.0, 0.0)


@pytest.mark.parametrize("shape", [(1, 5, 64), (2, 6, 64), (1, 6, 32)])
def test_a_recording_of_another_size_is_refused(build, shape):
    with pytest.raises(ValueError, match=r"a recording of this market|tiles of one shape"):
        build.StoredFeed(RULES, DRAWS, kernel.Recording(np.zeros(shape), None, 0.0, None))


def test_an_array_is_held_just_as_long_as_the_kernel_needs_it():
    weights = np.zeros(4)
    before = sys.getrefcount(weights)
    utility = kernel.Utility(3, weights)
    assert sys.getrefcount(weights) == before + 1
    del utility
    assert sys.getrefcount(weights) == before
