"""The command line. Results go to standard output, and all else to standard error."""

import contextlib
import io
import os
import sys
import warnings
from typing import Any, NoReturn

FAILURE, USAGE, INTERRUPTED = 1, 2, 130


def main() -> NoReturn:
    try:
        sys.exit(_run())
    except KeyboardInterrupt:
        _leave_interrupted()


def _run() -> int:
    import typer  # here, so that Ctrl-C during the imports is caught too

    from hallmc.cli.app import app

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # not every terminal has Greek letters
    warnings.showwarning = _show_warning
    try:
        status = app(sys.argv[1:] or ["--help"], prog_name="hallmc", standalone_mode=False) or 0
    except typer.Abort:
        status = INTERRUPTED
    except (ValueError, TypeError) as error:
        return _fail(error, USAGE)
    except (OSError, FloatingPointError, MemoryError) as error:
        return _fail(error, FAILURE)
    except Exception as error:
        # The parser's own errors, whose class depends on the version of Typer.
        if not hasattr(error, "format_message"):
            raise
        return _fail(error.format_message(), USAGE)
    if status == INTERRUPTED:
        _leave_interrupted()
    return int(status)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def _fail(message: object, status: int) -> int:
    print(f"Error: {message}", file=sys.stderr)
    return status


def _leave_interrupted() -> NoReturn:
    """At once, without waiting for a thread that is deep in a matrix. Stored files are already whole."""
    with contextlib.suppress(OSError):
        print("Interrupted.", file=sys.stderr, flush=True)
        sys.stdout.flush()
    os._exit(INTERRUPTED)
