"""How many cores this process may use."""

import contextlib
import math
import os
from pathlib import Path

# What SLURM, Grid Engine, PBS and LSF grant a job, which they need not enforce, and Python's own override.
VARIABLES = ("SLURM_CPUS_PER_TASK", "NSLOTS", "NCPUS", "PBS_NUM_PPN", "LSB_DJOB_NUMPROC", "PYTHON_CPU_COUNT")
# A container's quota and its period, in the two versions of Linux's control groups.
QUOTAS = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))
CONTROL_GROUPS = Path("/sys/fs/cgroup")


def usable_cores() -> int:
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for name in VARIABLES:
        with contextlib.suppress(KeyError, ValueError):
            limits.append(int(os.environ[name]))
    for names in QUOTAS:
        with contextlib.suppress(OSError, ValueError):
            quota, period = b" ".join((CONTROL_GROUPS / name).read_bytes() for name in names).split()
            limits.append(math.ceil(int(quota) / int(period)))
    return min(limit for limit in limits if limit > 0)
