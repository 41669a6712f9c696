"""The `irsdc` program. It imports the rest only once it is ready for Ctrl-C."""

import contextlib
import sys
from collections.abc import Sequence
from typing import NoReturn

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    try:
        from .._interrupts import interrupts_held

        with interrupts_held():
            from .running import run
        run(arguments)
    except KeyboardInterrupt:
        # Standard error may be closed, or have no reader.
        with contextlib.suppress(OSError, AttributeError):
            sys.stderr.write("irsdc: error: interrupted\n")
        sys.exit(_INTERRUPTED)
