"""Progress of a long run, as a bar on standard error or through the caller's function."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import TypeAlias

from ._errors import InputError

Report: TypeAlias = Callable[[int, int], object]
Progress: TypeAlias = bool | Report | None
"""None shows a bar on a terminal, True anywhere and False never. A function gets (done, total)."""


@contextlib.contextmanager
def reporting(progress: Progress, label: str) -> Iterator[Report]:
    if callable(progress):
        yield progress
    elif not (progress is None or isinstance(progress, bool)):
        raise InputError(
            f"progress must be None, True, False or a function of (done, total), got {progress!r}"
        )
    elif sys.stderr is not None and (progress or (progress is None and sys.stderr.isatty())):
        from tqdm import tqdm

        with tqdm(desc=label, leave=False) as bar:

            def report(done: int, total: int) -> None:
                bar.total = total
                bar.update(done - bar.n)

            yield report
    else:
        yield lambda done, total: None
