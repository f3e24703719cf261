"""Polars's threads do not survive a fork, and a child that needs them waits for ever."""

import functools
import io
import os
import threading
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
    """In a forked child, tries it where a hang does no harm."""
    if process == hallmc._IMPORTED_IN and not _forked():
        return True
    import polars as pl

    def use_every_pool() -> None:
        frame, parquet = pl.read_csv(pl.DataFrame({"x": [1, 2]}).write_csv().encode()), io.BytesIO()
        frame.write_parquet(parquet)
        pl.read_parquet(parquet.getvalue()).lazy().group_by("x").len().collect().to_numpy()

    probe = threading.Thread(target=use_every_pool, daemon=True)
    probe.start()
    probe.join(PATIENCE_SECONDS)
    return not probe.is_alive()


def _forked() -> bool:
    """Linux can tell even of a fork that came before hallmc was imported."""
    try:
        flags = Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()[6]
    except OSError:
        return False
    return bool(int(flags) & _FORKED_WITHOUT_EXEC)
