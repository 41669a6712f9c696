"""The `irsdc` program: its exit codes and its one-line errors."""

import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

import click

from .._errors import InputError, NoSolventPolicyError
from .commands import irsdc

_NO_ANSWER, _BAD_INPUT, _INTERRUPTED = 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            status = irsdc.main(arguments, "irsdc", standalone_mode=False)
        sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        sys.exit(_BAD_INPUT)
    except click.ClickException as error:
        _fail(error.format_message(), _BAD_INPUT)
    except InputError as error:
        _fail(str(error), _BAD_INPUT)
    except (click.Abort, KeyboardInterrupt):
        _fail("interrupted", _INTERRUPTED)
    except (NoSolventPolicyError, OSError) as error:
        _fail(str(error), _NO_ANSWER)
    sys.exit(status or 0)


def _fail(message: str, status: int) -> NoReturn:
    click.echo(f"irsdc: error: {' '.join(message.splitlines())}", err=True)
    sys.exit(status)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    click.echo(f"irsdc: warning: {message}", err=True)
