import numpy as np
from numpy.typing import NDArray

from ._engine.sobol import SobolPoints
from ._inputs.checks import BoolArray, FloatArray, IntArray

BLOCK_PATHS: int

class Rules:
    def __init__(
        self,
        mu: float,
        r: float,
        sigma: float,
        steps_per_year: int,
        years: int,
        lognormal: bool,
        surprise: float = 0.0,
    ) -> None: ...

class Draws:
    def __init__(
        self, seed: int, path_ids: IntArray, points: SobolPoints | None = None
    ) -> None: ...

class Recording:
    def __init__(
        self,
        shocks: NDArray[np.float32] | FloatArray | None,
        stock: FloatArray | None,
        cash: FloatArray | float,
        rate: FloatArray | None,
    ) -> None: ...

class Utility:
    def __init__(self, gamma: float, log_weights: FloatArray, log_scale: float = 0.0) -> None: ...

class Members:
    def __init__(
        self,
        headcounts: FloatArray,
        contributions: FloatArray,
        accruals: FloatArray | None,
        survival: FloatArray,
        pay_growth: float,
        rights: FloatArray | None,
        assets: float,
        derisking: FloatArray | None,
        outliving: FloatArray | None,
        last_year: int,
    ) -> None: ...

class Outputs:
    def __init__(
        self,
        arrays: dict[str, FloatArray],
        first: int,
        paths: int,
        rules: Rules,
        horizon: int,
        vacant: BoolArray,
        contribution: float,
        pay_growth: float,
    ) -> None: ...

class Tickets:
    @property
    def taken(self) -> int: ...

class Vigil:
    def keep(self, seconds: float) -> None: ...
    def end_within(self, seconds: float) -> None: ...

def bytes_to_cache_line(memory: NDArray[np.uint8]) -> int: ...
def runnable_builds() -> list[str]: ...
