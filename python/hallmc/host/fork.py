"""Polars's threads do not survive a fork, and a child that needs them hangs, or now and then crashes."""

import contextlib
import functools
import io
import os
import signal
import warnings
from pathlib import Path

import hallmc

PATIENCE_SECONDS = 3.0
_FORKED_WITHOUT_EXEC = 0x40  # Linux's flag PF_FORKNOEXEC


def require_polars(feature: str) -> None:
    if not _polars_works(os.getpid()):
        raise RuntimeError(
            f"{feature} needs Polars, which hangs in a process forked after its parent has used it; "
            "start the process with multiprocessing.get_context('spawn')"
        )


@functools.cache
def _polars_works(process: int) -> bool:
    if process == hallmc._IMPORTED_IN and not _forked():
        return True
    return _has_its_own_threads() or _works_in_a_copy()


def _has_its_own_threads() -> bool:
    """Polars starts them once, so then the parent had not."""
    for name in Path("/proc/self/task").glob("*/comm"):
        with contextlib.suppress(OSError):  # the thread has ended
            if name.read_bytes().startswith(b"polars-"):
                return True
    return False


def _works_in_a_copy() -> bool:
    """Tries it in a further fork, where neither a hang nor a crash does harm."""
    import polars as pl

    reader, writer = os.pipe()
    with warnings.catch_warnings(action="ignore"):  # of forking with threads
        copy = os.fork()
    if copy == 0:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.setitimer(signal.ITIMER_REAL, PATIENCE_SECONDS)
            frame, parquet = pl.read_csv(pl.DataFrame({"x": [1, 2]}).write_csv().encode()), io.BytesIO()
            frame.write_parquet(parquet)
            pl.read_parquet(parquet.getvalue()).lazy().group_by("x").len().collect().to_numpy()
            os.write(writer, b"!")
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader, "rb") as answer, contextlib.suppress(ChildProcessError):
        worked = bool(answer.read())
        os.waitpid(copy, 0)
    return worked


def _forked() -> bool:
    """Linux can tell even of a fork that came before hallmc was imported."""
    try:
        flags = Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()[6]
    except OSError:
        return False
    return bool(int(flags) & _FORKED_WITHOUT_EXEC)
