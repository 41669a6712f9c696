"""The compiled kernel: what it takes from Python, and the build of its loops for this processor."""

import functools
import importlib
import os
from typing import TYPE_CHECKING

from .._core import (
    BLOCK_PATHS,
    Draws,
    Members,
    Outputs,
    Recording,
    Rules,
    Tickets,
    Utility,
    Vigil,
    bytes_to_cache_line,
    runnable_builds,
)
from .._inputs import checks

__all__ = [
    "BLOCK_PATHS",
    "Draws",
    "Members",
    "Outputs",
    "Recording",
    "Rules",
    "Tickets",
    "Utility",
    "Vigil",
    "build",
    "bytes_to_cache_line",
    "kernel_name",
]


@functools.cache
def kernel_name() -> str:
    """The build of the kernel in use: "avx512", "avx2" or "baseline".

    It is the fastest that this processor runs, unless IRSDC_KERNEL names another.

    Returns
    -------
    str
    """
    runnable = runnable_builds()
    requested = os.environ.get("IRSDC_KERNEL") or runnable[-1]
    return checks.choice("IRSDC_KERNEL on this processor", requested, runnable)


if TYPE_CHECKING:
    from .. import _loops as build
else:

    class _ChosenBuild:
        """Loads the build on first use, so that a bad IRSDC_KERNEL is an ordinary error."""

        def __getattr__(self, attribute):
            value = getattr(importlib.import_module(f"irsdc._loops_{kernel_name()}"), attribute)
            setattr(self, attribute, value)
            return value

    build = _ChosenBuild()
