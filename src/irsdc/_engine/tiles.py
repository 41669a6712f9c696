"""Tiles, the kernel's layout: arrays of shape (blocks, rows, paths in a block)."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._inputs.checks import FloatArray
from .kernel import BLOCK_PATHS, bytes_to_cache_line


def empty_aligned(shape: tuple[int, ...], dtype: Any = np.float64) -> NDArray[Any]:
    """An uninitialised array that starts on a cache line, so that no vector straddles two."""
    raw = np.empty(math.prod(shape) * np.dtype(dtype).itemsize + 64, np.uint8)
    return np.ndarray(shape, dtype, raw, bytes_to_cache_line(raw))


def empty_tiles(paths: int, rows: int, dtype: Any = np.float64) -> NDArray[Any]:
    return empty_aligned((math.ceil(paths / BLOCK_PATHS), rows, BLOCK_PATHS), dtype)


def to_tiles(values: FloatArray) -> FloatArray:
    """Tiles from a (rows, paths) array. Spare lanes repeat the last path."""
    rows, paths = values.shape
    tiles = empty_tiles(paths, rows)
    full, rest = divmod(paths, BLOCK_PATHS)
    tiles[:full] = values[:, : paths - rest].reshape(rows, full, BLOCK_PATHS).swapaxes(0, 1)
    if rest:
        tiles[full] = values[:, -1:]
        tiles[full, :, :rest] = values[:, -rest:]
    return tiles


def from_tiles(tiles: NDArray[Any], rows: int, paths: int) -> FloatArray:
    values = tiles[:, :rows].swapaxes(0, 1).astype(np.float64, order="C")
    return values.reshape(rows, -1)[:, :paths]
