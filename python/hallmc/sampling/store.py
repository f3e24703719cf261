"""A folder with a Parquet file for each unit of work. Files appear whole or not at all, and never change."""

import base64
import contextlib
import hashlib
import io
import json
import os
import uuid
from importlib.metadata import version
from pathlib import Path

import numpy as np
import polars as pl

from hallmc import backend
from hallmc.sampling import frames
from hallmc.sampling.chains import State
from hallmc.sampling.work import Job, Outcome
from hallmc.system.fork import require_polars
from hallmc.system.notices import warn

FORMAT = 1
# Polars reports some kinds of damage as a panic, which is no Exception.
_DAMAGE = (Exception, pl.exceptions.PanicException)


class NewerFormatError(ValueError):
    pass


class Store:
    def __init__(self, folder: Path) -> None:
        require_polars("a store")
        self._folder = folder
        self._versions = {name: version(name) for name in ("hallmc", "numpy", "polars")}
        self._leftovers = list(folder.glob("*.partial"))
        # By name up to the length, which differs where `sweeps` cut a unit short.
        self._units = {_start(path): path for path in folder.glob("*.parquet")}
        one_of_each_run = {path.name.partition(".")[0]: path for path in self._units.values()}
        for path in one_of_each_run.values():
            try:
                _metadata(path, path.read_bytes())
            except NewerFormatError:
                raise
            except _DAMAGE:
                continue  # named when it is needed

    def _path(self, job: Job) -> Path:
        if job.unit is None:
            piece = f"warm{job.state.sweep if job.state else 0:06}"
        else:
            piece = f"{job.unit.start:010}+{job.unit.records}"
        return self._folder / f"{job.point.name}.{job.team:02}.{piece}.parquet"

    def load(self, job: Job) -> Outcome | None:
        path = self._path(job)
        try:
            content = path.read_bytes()
            metadata = _metadata(path, content)
            frame = pl.read_parquet(io.BytesIO(content))
            outcome = Outcome(_decode(metadata["hallmc.state"]), frames.from_frame(job, frame))
            if metadata["hallmc.checksum"] == _checksum(path, outcome):
                return outcome
        except FileNotFoundError:
            return None
        except NewerFormatError:
            raise
        except _DAMAGE:
            pass
        warn(f"the stored file {path} is truncated or damaged, so it is being recomputed")
        return None

    def save(self, job: Job, outcome: Outcome) -> None:
        """Of two units with one start only the longer is kept, so that no record is stored twice."""
        path = self._path(job)
        rival = self._units.get(_start(path), path)
        if _length(rival) > _length(path):
            return
        provenance = {
            "parameters": job.point.parameters,
            "versions": self._versions,
            "instruction_set": backend.load(job.point.backend).instruction_set(),
        }
        metadata = {
            "hallmc.format": str(FORMAT),
            "hallmc.provenance": json.dumps(provenance),
            "hallmc.state": _encode(outcome.state),
            "hallmc.checksum": _checksum(path, outcome),
        }
        content = io.BytesIO()
        frames.to_frame(job, outcome.samples).write_parquet(content, metadata=metadata)
        try:
            self._write(path, content.getvalue())
        except OSError as error:
            message = f"cannot write to the store {self._folder}: {error.strerror}"
            raise OSError(
                error.errno, f"{message}. What it holds is intact, and the same call resumes"
            ) from None
        if rival != path:
            rival.unlink(missing_ok=True)

    def _write(self, path: Path, content: bytes) -> None:
        partial = path.with_name(f"{path.name}.{uuid.uuid4().hex}.partial")
        try:
            with partial.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            # Another process removes this file only after it has stored the same unit.
            with contextlib.suppress(FileNotFoundError):
                partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
        for leftover in self._leftovers:
            if leftover.name.startswith(path.name):
                leftover.unlink(missing_ok=True)


def _start(path: Path) -> str:
    return path.stem.partition("+")[0]


def _length(path: Path) -> int:
    return int(path.stem.partition("+")[2] or 0)


def _metadata(path: Path, content: bytes) -> dict[str, str]:
    metadata = pl.read_parquet_metadata(io.BytesIO(content))
    if (found := int(metadata["hallmc.format"])) > FORMAT:
        raise NewerFormatError(
            f"store holds {path}, which has the newer format version {found}; "
            f"this hallmc reads up to version {FORMAT}, so upgrade it"
        )
    return metadata


def _checksum(path: Path, outcome: Outcome) -> str:
    """It covers the file's name too, so a renamed file is never taken for another."""
    digest = hashlib.sha256((path.name + _encode(outcome.state)).encode())
    for name in sorted(outcome.samples):
        digest.update(name.encode() + outcome.samples[name].astype("<f8").tobytes())
    return digest.hexdigest()


def _encode(state: State) -> str:
    arrays = {"spinors": state.spinors.astype("<c16"), "memory": state.memory.astype("<f8")}
    packed = {name: [x.shape, base64.b64encode(x.tobytes()).decode()] for name, x in arrays.items()}
    return json.dumps(state._asdict() | packed)


def _decode(text: str) -> State:
    fields = json.loads(text)
    for name, kind in (("spinors", "<c16"), ("memory", "<f8")):
        shape, content = fields[name]
        fields[name] = np.frombuffer(base64.b64decode(content), kind).reshape(shape)
    return State(**fields)
