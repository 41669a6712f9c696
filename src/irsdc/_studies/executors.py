"""Running independent tasks here, on a `concurrent.futures` executor, or on a Dask cluster."""

import contextlib
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, Future
from queue import Empty, SimpleQueue
from typing import Any, TypeAlias

from .._errors import InputError, SweepWarning

# A task is its large argument, which tasks may share, and its own small one.
Task: TypeAlias = tuple[Any, Any]
Finished: TypeAlias = Iterator[tuple[int, Any]]
_CONNECT_SECONDS = 10
# After this long without a result, we ask whether a cluster has any workers.
_PATIENCE_SECONDS = 3.0


@contextlib.contextmanager
def running(
    function: Callable[[Any, Any], Any],
    tasks: Mapping[int, Task],
    executor: Executor | None,
    scheduler: str | None,
) -> Iterator[Finished]:
    """Gives (key, result or exception) as tasks finish. Leaving cancels those still waiting."""
    if executor is None and scheduler is None:
        yield ((key, _attempt(function, task)) for key, task in tasks.items())
        return
    futures: dict[Future[Any], int] = {}
    with contextlib.ExitStack() as stack:
        # A Dask client has a `submit` too, but its futures are not those of the standard library.
        client: Any = executor if hasattr(executor, "get_executor") else None
        if executor is None:
            client = stack.enter_context(_connect(scheduler))
        elif client is not None and (client.asynchronous or client.status != "running"):
            raise InputError("executor must be a Dask client that is open and not asynchronous")
        if executor is None or client is not None:
            # Each large argument is sent once. As a task, unlike scattered data, it can be made
            # again if the worker that holds it is lost.
            large = {id(shared): shared for shared, _ in tasks.values()}
            sent = {key: client.submit(_same, value, pure=False) for key, value in large.items()}
            tasks = {key: (sent[id(shared)], own) for key, (shared, own) in tasks.items()}
            executor = client.get_executor(pure=False)
            stack.callback(executor.shutdown, wait=False)
        else:
            stack.callback(lambda: [future.cancel() for future in futures])
        try:
            for key, task in tasks.items():
                futures[executor.submit(function, *task)] = key
        except RuntimeError as error:
            raise InputError(f"executor takes no more work ({error}); start a new one") from None
        yield _as_finished(futures, client)


def _as_finished(futures: Mapping[Future[Any], int], client: Any) -> Finished:
    """A cluster without workers is only warned of, since a job queue may yet send some."""
    done: SimpleQueue[Future[Any]] = SimpleQueue()
    for future in futures:
        future.add_done_callback(done.put)
    left, warned = len(futures), False
    while left:
        try:
            future = done.get(timeout=_PATIENCE_SECONDS)
        except Empty:
            if client is not None and not warned and _attempt(client.nthreads, ()) == {}:
                message = "the Dask cluster has no workers; the sweep waits until one is started"
                warnings.warn(message, SweepWarning, stacklevel=3)
                warned = True
        else:
            left, warned = left - 1, False
            lost = ConnectionError("the cluster or executor closed before it ran this setting")
            yield futures[future], lost if future.cancelled() else _attempt(future.result, ())


def _attempt(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    try:
        return function(*arguments)
    except Exception as error:
        return error


def _same(value: Any) -> Any:
    return value


def _connect(scheduler: str | None) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "scheduler needs Dask distributed, which irsdc's dask extra installs: "
            "pip install '.[dask]' in irsdc's source folder"
        ) from None
    try:
        return Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler {scheduler} cannot be reached: {error}") from None
