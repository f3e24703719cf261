"""The command line. Results go to standard output, and all else to standard error."""

import contextlib
import io
import logging
import os
import sys
import traceback
import warnings
from typing import Any, NoReturn, TextIO

FAILURE, USAGE, INTERRUPTED = 1, 2, 130


def main() -> NoReturn:
    try:
        sys.exit(_run())
    except KeyboardInterrupt:
        _leave_interrupted()


def _run() -> int:
    import typer  # here, so that Ctrl-C during the imports is caught too

    from hallmc.cli.app import app, warn_of_repeats
    from hallmc.cli.interactions import with_depletion
    from hallmc.errors import InputError

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # not every terminal has Greek letters
    warnings.showwarning = _show_warning
    log = logging.getLogger("hallmc")
    log.handlers = [_Notices()]
    log.setLevel(logging.INFO)
    try:
        warn_of_repeats(sys.argv[1:])
        status = (
            app(with_depletion(sys.argv[1:]) or ["--help"], prog_name="hallmc", standalone_mode=False) or 0
        )
    except typer.Abort:
        status = INTERRUPTED
    except InputError as error:
        return _fail(error, USAGE)
    except (OSError, FloatingPointError, MemoryError) as error:
        return _fail(error, FAILURE)
    except Exception as error:
        # The parser's own errors, whose class depends on the version of Typer.
        if hasattr(error, "format_message"):
            return _fail(error.format_message(), USAGE)
        say(traceback.format_exc().rstrip(), sys.stderr)
        return _fail("this is an internal error of hallmc, not a mistake in the command", FAILURE)
    if status == INTERRUPTED:
        _leave_interrupted()
    return int(status)


def say(text: str, stream: TextIO | None) -> None:
    """Prints a line. If its reader has gone, as `head` does, the command still goes on to write its files."""
    if stream is None or stream.closed:
        return
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage(), sys.stderr)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    say(f"Warning: {message}", sys.stderr)


def _fail(message: object, status: int) -> int:
    say(f"Error: {message}", sys.stderr)
    return status


def _leave_interrupted() -> NoReturn:
    """At once, without waiting for a thread that is deep in a matrix. Stored files are already whole."""
    with contextlib.suppress(OSError):
        print("Interrupted.", file=sys.stderr, flush=True)
        sys.stdout.flush()
    os._exit(INTERRUPTED)
