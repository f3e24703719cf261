"""What names a run in a store, and keys its random numbers.

It is written out field by field, and a later field enters only where it differs from its default. So no
addition renames a stored run. A walk that changes must get a new field for the same reason.
"""

import functools
import hashlib
import json
from typing import Any

from hallmc.sampling.point import Point

_KEYED = ("seed", "filling", "electrons", "alpha", "jastrow_f", "task", "rs", "time_step")


def parameters(point: Point) -> dict[str, Any]:
    own = point.algorithm.identity(point.measurement.name) | point.state.identity
    own |= point.state.fingerprint(point.electrons) | point.measurement.identity
    # Release 0.2 renamed the runs of populations, and those that scans make with the fast estimator.
    task = own.get("task", point.measurement.name)
    scanned = task in ("energy", "gap") and point.estimator == "fast" and not point.raw
    released = {
        "filling": str(point.state.filling),
        "electrons": point.electrons,
        "alpha": point.alpha,
        "jastrow_f": point.jastrow_f,
        "softenings": [interaction.identity for interaction in point.interactions],
        "estimator": point.estimator,
        "seed": point.seed,
        "backend": point.backend,
        "task": point.measurement.name,
        "raw": point.raw,
        "bins": point.measurement.bins,
        "moments": point.measurement.moments,
        "rs": 0.0,
        "time_step": 0.0,
        "chains": point.chains,
        "interval": point.interval,
        "revision": 2 if scanned or task.endswith("diffusion") else 1,
    }
    return released | own


@functools.lru_cache(4096)
def name(point: Point, **changes: Any) -> str:
    """Differs whenever the samples could."""
    fields = parameters(point) | changes
    return f"{fields['task']}-{fields['filling'].replace('/', '_')}-{point.electrons}-{_digest(fields).hex()}"


def key(point: Point) -> tuple[int, int]:
    """What is measured along the walk does not enter."""
    fields = parameters(point)
    digest = _digest([*(fields[field] for field in _KEYED), *sorted(point.state.identity.items())])
    return int.from_bytes(digest[:8]), int.from_bytes(digest[8:])


def _digest(value: Any) -> bytes:
    return hashlib.blake2b(json.dumps(value, sort_keys=True).encode(), digest_size=16).digest()
