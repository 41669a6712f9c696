"""A seed's random numbers for some paths."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._inputs.checks import FloatArray, IntArray
from . import kernel
from .tiles import empty_tiles, from_tiles

_DRAWS_PER_COUNTER = 4


@dataclass(frozen=True)
class SeededDraws:
    """The random numbers that a market may ask for."""

    seed: int
    path_ids: IntArray

    def normal_tiles(self, stream: int, count: int) -> NDArray[np.float32]:
        tiles = empty_tiles(len(self.path_ids), count + -count % _DRAWS_PER_COUNTER, np.float32)
        kernel.build.Generator(self.seed, stream, self.path_ids).normals(tiles)
        return tiles

    def normal(self, stream: int, count: int) -> FloatArray:
        return from_tiles(self.normal_tiles(stream, count), count, len(self.path_ids))

    def uniform(self, stream: int, count: int) -> FloatArray:
        tiles = empty_tiles(len(self.path_ids), count + -count % _DRAWS_PER_COUNTER, np.uint32)
        kernel.build.Generator(self.seed, stream, self.path_ids).words(tiles)
        return (from_tiles(tiles, count, len(self.path_ids)) + 0.5) * 2.0**-32
