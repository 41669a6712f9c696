"""Ctrl-C: getting it out of code that would swallow it, and keeping it from code it would harm."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from types import FrameType


@contextlib.contextmanager
def interrupts_kept() -> Iterator[None]:
    """Raise again, on leaving, an interrupt that a bare `except` or a C callback dropped."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or not _on_main_thread():
        yield
        return
    raised: list[BaseException] = []

    def recording(number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except BaseException as interrupt:
            raised.append(interrupt)
            raise

    try:
        signal.signal(signal.SIGINT, recording)
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if raised:
            raise raised[0]


@contextlib.contextmanager
def interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C, or a request to terminate, until a short piece of work is done."""
    received: list[int] = []

    def deliver() -> None:
        for number in dict.fromkeys(received):
            signal.raise_signal(number)

    with contextlib.ExitStack() as on_leaving:
        on_leaving.callback(deliver)
        for number in (signal.SIGINT, signal.SIGTERM):
            # A handler that was not set from Python shows as None, and could not be put back.
            if _on_main_thread() and (handler := signal.getsignal(number)) is not None:
                on_leaving.callback(signal.signal, number, handler)
                signal.signal(number, lambda number, _: received.append(number))
        yield


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
