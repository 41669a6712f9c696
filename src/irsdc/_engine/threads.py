"""A thread pool that survives fork and Ctrl-C.

OpenMP does neither. Nor does `concurrent.futures`: it takes locks in Python code, so an interrupt
can leave one held and a worker waiting for ever. Here threads share only queues, each operation on
which is a single call into C. The calling thread works too, so it sees a signal after at most one
short task, and a busy pool can never leave it waiting.

A busy virtual machine can take as long to wake a thread as a search takes to try a policy. So a
thread stays awake briefly before it blocks on a queue, and is called only when the GIL is about to
be free, since waiting for that is a sleep too. This only saves time: the queues decide the rest.
"""

import _thread
import atexit
import contextlib
import os
from collections import deque
from collections.abc import Callable, Iterator
from queue import SimpleQueue
from typing import TypeVar

from .._machine import affordable_threads
from .kernel import Vigil

T = TypeVar("T")

# In seconds: how long a thread stays awake, and how long another may still need the GIL when it
# starts a task, or when it is about to release it.
_AWAKE, _TO_SET_UP, _TO_RELEASE = 5e-3, 5e-4, 4e-5

_idle_workers = Vigil()
_jobs: SimpleQueue[Callable[[], None]]
# For each worker, the queue on which it says that it has left.
_workers: list[SimpleQueue[None]]


def _start_pool() -> None:
    """Threads start on demand. A forked child has none of its parent's, so it starts afresh."""
    global _jobs, _workers
    _jobs, _workers = SimpleQueue(), []


@atexit.register
def _stop_pool() -> None:
    """After an interrupt a worker may still be in a task, and must not be killed there."""

    def leave() -> None:
        _jobs.put(leave)
        raise SystemExit

    _jobs.put(leave)
    for left in _workers:
        left.get()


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
    helpers = _start_workers(min(threads, count) - 1)
    waiting, open_places = deque(range(count)), deque(range(helpers))
    outcomes: SimpleQueue[BaseException | None] = SimpleQueue()
    idle_caller = Vigil()

    def work() -> None:
        for index in _take_all(waiting):
            task(index)
        when_idle()

    def help_if_still_wanted() -> None:
        if next(_take_all(open_places), None) is None:
            return
        try:
            work()
        except BaseException as error:
            waiting.clear()
            outcomes.put(error)
        else:
            outcomes.put(None)
        idle_caller.end_within(_TO_RELEASE)

    try:
        for _ in range(helpers):
            _jobs.put(help_if_still_wanted)
            _idle_workers.end_within(_TO_SET_UP)
        work()
    finally:
        waiting.clear()
    for _ in range(helpers - len(list(_take_all(open_places)))):
        if (failure := _next(outcomes, idle_caller)) is not None:
            raise failure


def call_workers() -> None:
    """For a task that is about to release the GIL."""
    if not _jobs.empty():
        _idle_workers.end_within(_TO_RELEASE)


def _next(queue: SimpleQueue[T], vigil: Vigil) -> T:
    if queue.empty():
        vigil.keep(_AWAKE)
    return queue.get()


def _take_all(items: deque[T]) -> Iterator[T]:
    """Each item goes to one thread only."""
    try:
        while True:
            yield items.popleft()
    except IndexError:
        return


def _start_workers(wanted: int) -> int:
    """Return how many of the `wanted` workers now run, since the system may allow fewer."""
    with contextlib.suppress(RuntimeError):
        while len(_workers) < wanted and len(_workers) + 2 <= affordable_threads():
            left: SimpleQueue[None] = SimpleQueue()
            # Not threading.Thread, whose start takes a lock in Python code too.
            _thread.start_new_thread(_serve, (_jobs, left))
            _workers.append(left)
    return min(wanted, len(_workers))


def _serve(jobs: SimpleQueue[Callable[[], None]], left: SimpleQueue[None]) -> None:
    try:
        while True:
            _next(jobs, _idle_workers)()
    finally:
        left.put(None)
