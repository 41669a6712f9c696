"""Taking paths a batch at a time, where a whole run's output would be too large to keep."""

from collections.abc import Iterator

from .kernel import BLOCK_PATHS

_VALUES = 250_000


def batches(paths: int, values_per_path: int) -> Iterator[slice]:
    """Whole blocks of paths, unless a single block would be too large."""
    size = max(1, _VALUES // values_per_path)
    size -= size % BLOCK_PATHS if size > BLOCK_PATHS else 0
    return (slice(first, first + size) for first in range(0, paths, size))
