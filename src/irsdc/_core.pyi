from collections.abc import Callable
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from ._inputs.checks import FloatArray, IntArray

BLOCK_PATHS: int
STOCK_STREAM: int

class _MarketRules(TypedDict):
    mu: float
    r: float
    sigma: float
    steps_per_year: int
    years: int
    lognormal: bool

class Vigil:
    def keep(self, seconds: float) -> None: ...
    def end_within(self, seconds: float) -> None: ...

class Generator:
    def __init__(self, seed: int, stream: int, path_ids: IntArray, spare: int = 0) -> None: ...
    def normals(self, out: NDArray[np.float32]) -> None: ...
    def words(self, out: NDArray[np.uint32], first: int = 0) -> None: ...

class Draws:
    def __init__(self, seed: int, path_ids: IntArray, points: object) -> None: ...
    def history(self, out: NDArray[np.float32]) -> None: ...

class Feed:
    def record(self, empty_tiles: Callable[[Any], NDArray[Any]]) -> dict[str, Any]: ...

class StoredFeed(Feed):
    def __init__(
        self,
        market: _MarketRules,
        paths: int,
        shocks: NDArray[np.floating[Any]] | None = None,
        stock: FloatArray | None = None,
        cash: FloatArray | float | None = None,
        rate: FloatArray | None = None,
    ) -> None: ...

class GivenShocksFeed(Feed):
    def __init__(self, rules: _MarketRules, draws: Draws, shocks: FloatArray) -> None: ...

class Utility:
    def __init__(self, gamma: float, log_weights: FloatArray) -> None: ...

class Outputs:
    def __init__(
        self,
        arrays: dict[str, FloatArray],
        first: int,
        paths: int,
        contribution: float,
        pay_growth: float = 0.0,
    ) -> None: ...

class Lifetimes:
    def __init__(self, utility: Utility, years: int, drift: float) -> None: ...

class Members:
    def __init__(
        self,
        years: int,
        headcounts: FloatArray | None,
        contributions: FloatArray,
        accruals: FloatArray | None,
        survival: FloatArray,
        pay_growth: float,
    ) -> None: ...

# Each design has a subclass of its own name, which takes the design's parameters as keywords.
class Design:
    def __init__(
        self, feed: Feed, discount_rate: float, increase: float, **parameters: float
    ) -> None: ...

class Tickets:
    @property
    def taken(self) -> int: ...

class Simulation:
    def run(self, tickets: Tickets, backwards: bool) -> bool: ...

class Fund(Simulation):
    def __init__(
        self,
        feed: Feed,
        entry: FloatArray,
        utility: Utility,
        outputs: Outputs,
        design: Design,
        members: Members,
        lifetimes: Lifetimes | None,
        initial_ratio: float,
    ) -> None: ...

class FixedShareSavers(Simulation):
    def __init__(
        self,
        feed: Feed,
        entry: FloatArray,
        utility: Utility,
        outputs: Outputs,
        share: float,
        contribution: float,
        opening: float,
        lifetimes: Lifetimes | None,
        payout: float,
    ) -> None: ...

class AgeingSavers(Simulation):
    def __init__(
        self,
        feed: Feed,
        entry: FloatArray,
        utility: Utility,
        outputs: Outputs,
        shares: FloatArray,
        extra: FloatArray,
        contributions: FloatArray,
        log_costs: FloatArray,
        slopes: FloatArray,
    ) -> None: ...

class SelfFinancingSavers(Simulation):
    def __init__(
        self,
        feed: Feed,
        entry: FloatArray,
        utility: Utility,
        outputs: Outputs,
        share: float,
        contributions: FloatArray,
        future: FloatArray,
        lifetimes: Lifetimes | None,
        payout: float,
    ) -> None: ...

def life_cycle_entry(
    history: NDArray[np.float32],
    future_contributions: FloatArray,
    opening_wealth: float,
    drift: float,
    volatility: float,
    out: FloatArray,
) -> None: ...
def power_mean(
    log_values: FloatArray, marks: NDArray[np.bool_], exponent: float, groups: int
) -> tuple[int, float, FloatArray, float, list[float]]: ...
def bytes_to_cache_line(memory: NDArray[np.uint8]) -> int: ...
def tally_exponent(exponent: float) -> float: ...
def runnable_builds() -> list[str]: ...
def row_math(a: FloatArray, b: FloatArray) -> FloatArray: ...
