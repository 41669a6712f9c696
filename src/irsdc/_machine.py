"""The processors and memory that this process may use, container limits included."""

import functools
import math
import os
import sys
from collections.abc import Iterator

from ._errors import InputError

# Paths are strings here, since importing pathlib would add a sixth to the package's import time.
_CGROUP_ROOT = "/sys/fs/cgroup"
_OWN_CGROUPS = "/proc/self/cgroup"
# Smaller requests skip the look-up, which would cost more than a small simulation.
_ALWAYS_FITS = 64 * 10**6
# The address space that a thread reserves, for its stack and for an arena of malloc's.
_THREAD_BYTES = 72 * 2**20
# In each version of cgroups: the limit, the use, and the prefix of the totals in memory.stat.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)


def available_threads() -> int:
    """Processors in this process's affinity mask, capped by its CPU quota."""
    if hasattr(os, "sched_getaffinity"):
        processors = len(os.sched_getaffinity(0))
    else:
        processors = os.cpu_count() or 1
    return math.ceil(min(processors, _cpu_quota()))


def affordable_threads() -> float:
    """As many threads as take a quarter of the memory that `ulimit` allows."""
    return max(1, min(_ulimits()) / 4 / _THREAD_BYTES)


def available_memory() -> float:
    """Bytes that can be allocated without swapping or meeting a limit of `ulimit` or a cgroup."""
    import psutil

    own, (address_space, data) = psutil.Process().memory_info(), _ulimits()
    free = [psutil.virtual_memory().available, address_space - own.vms]
    free.append(data - getattr(own, "data", 0))
    for folder in _cgroup_folders("memory"):
        for limit_file, use_file, prefix in _MEMORY_FILES:
            for limit in _read_limits(folder, limit_file):
                # Other processes share the limit. Cached files give way, so they do not count.
                used = sum(_read_limits(folder, use_file)) - _cached_files(folder, prefix)
                free.append(limit - max(used, own.rss))
    return float(max(min(free), 0))


def fits_in_memory(size: int) -> bool:
    return size <= _ALWAYS_FITS or size <= available_memory()


def require_memory(size: int, what: str, remedy: str) -> None:
    """Refuse now an allocation that the system would grant lazily and kill us for later."""
    if not fits_in_memory(size):
        raise InputError(
            f"{what} would take {size / 1e9:,.1f} GB of memory and "
            f"{available_memory() / 1e9:,.1f} GB is available; {remedy}"
        )


def _ulimits() -> list[float]:
    """This process's limits on its address space and on its data, in bytes."""
    if sys.platform == "win32":
        return [math.inf, math.inf]
    import resource

    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return [math.inf if limit == resource.RLIM_INFINITY else limit for limit in limits]


def _cached_files(folder: str, prefix: str) -> int:
    sizes = dict(map(str.split, _read(f"{folder}/memory.stat").splitlines()))
    return sum(int(sizes.get(f"{prefix}{kind}_file", 0)) for kind in ("active", "inactive"))


@functools.cache
def _cpu_quota() -> float:
    quotas = [math.inf]
    for folder in _cgroup_folders("cpu"):
        version_1 = _read_limits(folder, "cpu.cfs_quota_us", "cpu.cfs_period_us")
        for limits in (_read_limits(folder, "cpu.max"), version_1):
            if len(limits) == 2:
                quotas.append(limits[0] / limits[1])
    return min(quotas)


def _cgroup_folders(controller: str) -> Iterator[str]:
    """This process's control groups and their ancestors, any of which may set a limit."""
    for line in _read(_OWN_CGROUPS).splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            parts = [part for part in group.split("/") if part]
            for depth in range(len(parts) + 1):
                yield f"{_CGROUP_ROOT}/{controllers}/{'/'.join(parts[:depth])}"


def _read_limits(folder: str, *files: str) -> list[int]:
    """The numbers in the files; "max", -1 and a missing file all mean no limit."""
    words = " ".join(_read(f"{folder}/{file}") for file in files).split()
    return [int(word) for word in words if word.isdigit()]


def _read(path: str) -> str:
    """A file's text, or nothing if this system has no such file."""
    try:
        with open(path, encoding="utf-8", errors="surrogateescape") as file:  # noqa: PTH123
            return file.read()
    except OSError:
        return ""
