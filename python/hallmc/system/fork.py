"""Polars's threads do not survive a fork, and a child that needs them waits for ever."""

import os
import threading

import polars as pl

_working_in = {os.getpid()}


def require_polars(feature: str) -> None:
    """In a forked child, tries Polars where a hang does no harm, and explains one."""
    if os.getpid() in _working_in:
        return
    frame = pl.LazyFrame({"x": [1, 2]})
    probe = threading.Thread(target=frame.group_by("x").len().collect, daemon=True)
    probe.start()
    probe.join(3.0)
    if probe.is_alive():
        raise RuntimeError(
            f"{feature} needs Polars, which hangs in a process forked after its parent has used it; "
            "start the process with multiprocessing.get_context('spawn')"
        )
    _working_in.add(os.getpid())
