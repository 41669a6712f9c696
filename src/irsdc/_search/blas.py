"""Holding BLAS to one thread during a search.

The Gaussian process's matrices are too small to gain from threads. Idle BLAS threads spin against
the kernel's, and their number would change the rounding, and with it the optimum of a seed.
"""

import contextlib
import threading
from collections.abc import Iterator

from threadpoolctl import ThreadpoolController

from .._interrupts import interrupts_kept

_lock = threading.Lock()
_limit = contextlib.ExitStack()
_holders = 0


@contextlib.contextmanager
def single_threaded_blas() -> Iterator[None]:
    """The limit is process-wide, so of searches that overlap only the last restores it."""
    global _holders
    with _lock:
        if not _holders:
            with interrupts_kept():
                libraries = ThreadpoolController()
            _limit.enter_context(libraries.limit(limits=1, user_api="blas"))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limit.close()
