"""The processors and memory that this process may use, container limits included."""

import contextlib
import functools
import math
import os
from collections.abc import Iterator
from pathlib import Path

from ._errors import InputError

_CGROUP_ROOT = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")
# Smaller requests skip the look-up, which would cost more than a small simulation.
_ALWAYS_FITS = 64 * 10**6


def available_threads() -> int:
    """Processors in this process's affinity mask, capped by its CPU quota."""
    if hasattr(os, "sched_getaffinity"):
        processors = len(os.sched_getaffinity(0))
    else:
        processors = os.cpu_count() or 1
    return math.ceil(min(processors, _cpu_quota()))


def available_memory() -> float:
    """Bytes that can still be allocated without swapping or meeting a container's limit."""
    import psutil

    limits = [float(psutil.virtual_memory().available)]
    used = psutil.Process().memory_info().rss
    for folder in _cgroup_folders("memory"):
        for name in ("memory.max", "memory.limit_in_bytes"):
            limits += [limit - used for limit in _read_limits(folder / name)]
    return max(min(limits), 0)


def fits_in_memory(size: int) -> bool:
    return size <= _ALWAYS_FITS or size <= available_memory()


def require_memory(size: int, what: str, remedy: str) -> None:
    """Refuse now an allocation that the system would grant lazily and kill us for later."""
    if not fits_in_memory(size):
        raise InputError(
            f"{what} would take {size / 1e9:,.1f} GB of memory and "
            f"{available_memory() / 1e9:,.1f} GB is available; {remedy}"
        )


@functools.cache
def _cpu_quota() -> float:
    quotas = [math.inf]
    for folder in _cgroup_folders("cpu"):
        version_1 = _read_limits(folder / "cpu.cfs_quota_us", folder / "cpu.cfs_period_us")
        for limits in (_read_limits(folder / "cpu.max"), version_1):
            if len(limits) == 2:
                quotas.append(limits[0] / limits[1])
    return min(quotas)


def _cgroup_folders(controller: str) -> Iterator[Path]:
    """This process's control groups and their ancestors, any of which may set a limit."""
    with contextlib.suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                path = Path(group.lstrip("/"))
                yield from (_CGROUP_ROOT / controllers / part for part in (path, *path.parents))


def _read_limits(*files: Path) -> list[int]:
    """The numbers in the files; "max", -1 and a missing file all mean no limit."""
    try:
        return [int(word) for file in files for word in file.read_text().split() if word.isdigit()]
    except OSError:
        return []
