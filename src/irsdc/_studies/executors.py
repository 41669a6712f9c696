"""Running independent tasks here, on a `concurrent.futures` executor, or on a Dask cluster."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, Future, as_completed
from typing import Any, TypeAlias

from .._errors import InputError

# A task is its large argument, which tasks may share, and its own small one.
Task: TypeAlias = tuple[Any, Any]
Finished: TypeAlias = Iterator[tuple[int, Any]]
_CONNECT_SECONDS = 10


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
        if executor is None:
            client = stack.enter_context(_connect(scheduler))
            # Each large argument is sent once. As a task, unlike scattered data, it can be made
            # again if the worker that holds it is lost.
            large = {id(shared): shared for shared, _ in tasks.values()}
            sent = {key: client.submit(_same, value, pure=False) for key, value in large.items()}
            tasks = {key: (sent[id(shared)], own) for key, (shared, own) in tasks.items()}
            executor = client.get_executor(pure=False)
            stack.callback(executor.shutdown, wait=False)
        else:
            stack.callback(lambda: [future.cancel() for future in futures])
        for key, task in tasks.items():
            futures[executor.submit(function, *task)] = key
        yield ((futures[future], _attempt(future.result, ())) for future in as_completed(futures))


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
