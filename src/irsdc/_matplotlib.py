"""Importing Matplotlib, which refuses to load if MPLBACKEND names a backend that is not installed.

A notebook passes its own backend on to every program that it starts, in any environment.
"""

import contextlib
import os
import sys


def import_matplotlib() -> None:
    """An unknown backend is left unset. Searches and reports need none."""
    if "matplotlib" not in sys.modules and (backend := os.environ.pop("MPLBACKEND", None)):
        try:
            import matplotlib
        finally:
            os.environ["MPLBACKEND"] = backend
        with contextlib.suppress(ValueError):
            matplotlib.rcParams["backend"] = backend
