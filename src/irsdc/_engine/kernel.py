"""Loads the build of the compiled kernel that suits this processor."""

import functools
import importlib
import os
from typing import TYPE_CHECKING

from .. import _core
from .._inputs import checks

BLOCK_PATHS = _core.BLOCK_PATHS
Vigil = _core.Vigil
bytes_to_cache_line = _core.bytes_to_cache_line


@functools.cache
def kernel_name() -> str:
    """The build of the kernel in use: "avx512", "avx2" or "baseline".

    It is the fastest that this processor runs, unless IRSDC_KERNEL names another.

    Returns
    -------
    str
    """
    runnable = _core.runnable_builds()
    requested = os.environ.get("IRSDC_KERNEL") or runnable[-1]
    return checks.choice("IRSDC_KERNEL on this processor", requested, runnable)


if TYPE_CHECKING:
    build = _core
else:

    class _ChosenBuild:
        """Loads the build on first use, so that a bad IRSDC_KERNEL is an ordinary error."""

        def __getattr__(self, attribute):
            suffix = "" if kernel_name() == "baseline" else f"_{kernel_name()}"
            value = getattr(importlib.import_module(_core.__name__ + suffix), attribute)
            setattr(self, attribute, value)
            return value

    build = _ChosenBuild()
