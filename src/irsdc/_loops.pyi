import numpy as np
from numpy.typing import NDArray

from ._core import Draws, Members, Outputs, Recording, Rules, Tickets, Utility
from ._inputs.checks import FloatArray
from ._inputs.markets import Market

# Each market has a subclass, named after it and then `Feed`.
class Feed:
    @property
    def constant_cash(self) -> float | None: ...
    @property
    def rate_moves(self) -> bool: ...
    def __init__(self, rules: Rules, draws: Draws, market: Market, /) -> None: ...
    def record(self, recording: Recording, /) -> None: ...

class StoredFeed(Feed):
    def __init__(self, rules: Rules, draws: Draws, recording: Recording, /) -> None: ...

class GivenShocksFeed(Feed):
    def __init__(self, rules: Rules, draws: Draws, shocks: FloatArray, /) -> None: ...

# Each kind of design has a subclass of its own name, which reads the attributes of `design`.
class Design:
    def __init__(
        self, rules: Rules, design: object, discount_rate: float, increase: float, /
    ) -> None: ...

class Ledger: ...
class Rights(Ledger): ...
class EqualCohorts(Ledger): ...
class EqualPensions(Ledger): ...
class UnequalCohorts(Ledger): ...

class Lifetimes:
    def __init__(
        self,
        utilities: tuple[Utility, ...],
        retired: int,
        horizon: int,
        years: int,
        drift: float,
        /,
    ) -> None: ...

class Simulation:
    def run(self, tickets: Tickets, backwards: bool, /) -> bool: ...
    def fault(self) -> tuple[int, float, float] | None: ...

class Fund(Simulation):
    def __init__(
        self,
        feed: Feed,
        entry: FloatArray,
        utility: Utility,
        outputs: Outputs,
        design: Design,
        extra_rates: FloatArray | None,
        members: Members,
        quickest: Ledger,
        lifetimes: Lifetimes | None,
        initial_ratio: float,
        winding_up: Design | None,
        wind_up: int,
        /,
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
        sizes: FloatArray,
        lifetimes: Lifetimes | None,
        payouts: FloatArray,
        /,
    ) -> None: ...

class PureDC(Simulation):
    def __init__(
        self,
        feed: Feed,
        entry: FloatArray,
        utility: Utility,
        outputs: Outputs,
        share: float,
        contributions: FloatArray,
        lifetimes: Lifetimes | None,
        payouts: FloatArray,
        /,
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
        /,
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
        payouts: FloatArray,
        /,
    ) -> None: ...

def life_cycle_entry(
    history: NDArray[np.float32],
    future_contributions: FloatArray,
    opening_wealth: float,
    drift: float,
    volatility: float,
    out: FloatArray,
    /,
) -> None: ...
def power_mean(
    log_values: FloatArray, marks: NDArray[np.bool_], exponent: float, groups: int, /
) -> tuple[int, float, FloatArray, float, list[float]]: ...
def run_steps(steps: NDArray[np.int64], values: FloatArray, /) -> None: ...
def tally_exponent(exponent: float) -> float: ...
def random_normals(draws: Draws, stream: int, out: NDArray[np.float32], /) -> None: ...
def history_shocks(draws: Draws, out: NDArray[np.float32], /) -> None: ...
