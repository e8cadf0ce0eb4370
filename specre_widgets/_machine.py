"""The cores and the memory that this process may use."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath


def core_count() -> int:
    """The cores that this process may run on, or its container's quota if that is less."""
    if hasattr(os, "process_cpu_count"):
        cores = os.process_cpu_count()
    else:
        affinity = getattr(os, "sched_getaffinity", None)
        cores = len(affinity(0)) if affinity else os.cpu_count()
    return max(1, math.ceil(min(cores or 1, cpu_quota())))


@cache
def cpu_quota(root: Path = Path("/")) -> float:
    """The least quota, in cores, of this process's Linux control group and of those above it."""
    quotas = [math.inf]
    for text in _settings(root, "cpu", ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(ValueError, ZeroDivisionError):  # "max"
            quota, period = text.split()
            quotas.append(int(quota) / int(period))
    return min(quota for quota in quotas if quota > 0)


def available_memory(root: Path = Path("/")) -> float:
    """Bytes: the cap of a container such as Binder's, or what ``ulimit -v`` has left."""
    caps = _settings(root, "memory", ["memory.max"], ["memory.limit_in_bytes"])
    least = min((float(cap) for cap in caps if cap.strip().isdigit()), default=math.inf)
    if sys.platform == "linux":
        import resource

        if (cap := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            with suppress(OSError, ValueError):
                pages = int((root / "proc/self/statm").read_text().split()[0])
                least = min(least, cap - pages * resource.getpagesize())
    return least


def _settings(root: Path, controller: str, new: list[str], old: list[str]) -> Iterator[str]:
    """Some files of each control group round this process, named as in either version."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except (OSError, ValueError):
        return
    for line in lines:
        controllers, _, group = line.partition(":")[2].partition(":")
        if controllers and controller not in controllers.split(","):
            continue
        own = PurePosixPath(group.lstrip("/"))
        for level in (own, *own.parents):  # a container sees its own group at the top
            folder = root / "sys/fs/cgroup" / (controller if controllers else "") / level
            with suppress(OSError, ValueError):
                yield " ".join(
                    (folder / name).read_text() for name in (old if controllers else new)
                )
