"""Running a command line: its exit codes and its one-line errors."""

import contextlib
import functools
import io
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

import click

from .._errors import InputError, NoFairPolicyError, NoSolventPolicyError
from .._interrupts import interrupts_kept
from .commands import irsdc

_NO_ANSWER, _BAD_INPUT = 1, 2
# Any other standard output may be unable to show a Greek letter or a file's name.
_LOSSLESS = ("utf-8", "surrogateescape")


def run(arguments: Sequence[str] | None) -> NoReturn:
    stdout = sys.stdout
    if isinstance(stdout, io.TextIOWrapper) and (stdout.encoding, stdout.errors) != _LOSSLESS:
        stdout.reconfigure(errors="backslashreplace")
    try:
        # An import that is interrupted can raise another error in its place, as NumPy's does.
        with warnings.catch_warnings(), interrupts_kept():
            warnings.showwarning = functools.partial(_show_once, set())
            # On Windows click would expand *, ? and %NAME% in every argument, titles included.
            status = irsdc.main(
                arguments, "irsdc", standalone_mode=False, windows_expand_args=False
            )
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        sys.exit(_BAD_INPUT)
    except click.ClickException as error:
        _fail(error.format_message(), _BAD_INPUT)
    except InputError as error:
        _fail(str(error), _BAD_INPUT)
    except click.Abort:
        raise KeyboardInterrupt from None
    except MemoryError:
        _fail("there is not enough memory; use fewer paths or threads", _BAD_INPUT)
    except (NoSolventPolicyError, NoFairPolicyError) as error:
        _fail(str(error), _NO_ANSWER)
    except OSError as error:
        _fail(str(error) if error.filename else error.strerror or str(error), _NO_ANSWER)
    sys.exit(status or 0)


def _fail(message: str, status: int) -> NoReturn:
    _tell(f"error: {message}")
    try:
        click.echo(nl=False)
    except OSError:
        # Python would try again to write what is left as it exits, and print a traceback.
        sys.stdout = None
    sys.exit(status)


def _show_once(shown: set[str], message: Warning | str, *_: Any, **__: Any) -> None:
    """Python forgets what it has shown whenever a library changes the filters."""
    if str(message) not in shown:
        shown.add(str(message))
        _tell(f"warning: {message}")


def _tell(message: str) -> None:
    # A standard error that nobody reads must not stop the run.
    with contextlib.suppress(OSError):
        click.echo(f"irsdc: {' '.join(message.splitlines())}", err=True)
