"""A thread pool that survives fork and lets Ctrl-C through.

OpenMP does neither. The calling thread works too, so it sees a signal after at most one short
task, and a busy pool can never leave it waiting.
"""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from .._inputs.limits import MAX_THREADS

_pool: ThreadPoolExecutor


def _start_pool() -> None:
    """Threads start on demand. A forked child has none of its parent's, so it starts afresh."""
    global _pool
    _pool = ThreadPoolExecutor(MAX_THREADS, thread_name_prefix="irsdc")


_start_pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_pool)


def for_each(
    task: Callable[[int], None],
    count: int,
    threads: int,
    when_idle: Callable[[], None] = lambda: None,
) -> None:
    """Run task(0), ..., task(count − 1) in any order. An exception stops the rest.

    A thread that finds no task left calls `when_idle` once.
    """
    waiting = deque(range(count))

    def work() -> None:
        try:
            while True:
                try:
                    index = waiting.popleft()
                except IndexError:
                    break
                task(index)
            when_idle()
        finally:
            waiting.clear()

    try:
        helpers = [_pool.submit(work) for _ in range(min(threads, count) - 1)]
        work()
    finally:
        waiting.clear()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
