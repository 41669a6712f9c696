"""The planner's welfare as a function of the policy, on common random numbers."""

from typing import Any, Unpack

from .._engine.outputs import plan_rows
from .._engine.paths import PathSet
from .._inputs import checks
from .._inputs.designs.indexation import Policy
from .._inputs.markets.market import Market
from .._inputs.setting import Options, resolve
from .welfare import Welfare, planner_welfare

DEFAULT_MEMORY_BUDGET = 512_000_000


class Objective:
    """Call it with a `Policy` for the welfare that `simulate_fund` would give, bit for bit.

    It keeps no (paths, T) output. The paths' shocks and entry accounts are stored if they fit in
    `memory_budget` bytes, and otherwise drawn again at each call, with identical results;
    `stores_shocks` says which. The other keywords are those of `simulate_fund`.
    """

    def __init__(
        self,
        market: Market | str,
        *,
        memory_budget: float = DEFAULT_MEMORY_BUDGET,
        **options: Unpack[Options],
    ) -> None:
        self.setting, threads = resolve(market, options)
        self.memory_budget = checked_budget(memory_budget)
        plan_rows(self.setting, self.setting.paths, [])
        self._prepare(threads)

    def _prepare(self, threads: int) -> None:
        self._paths = PathSet(self.setting, threads)
        self.stores_shocks = self._paths.store(self.memory_budget)

    def __call__(self, policy: Policy) -> Welfare:
        welfare = planner_welfare(self.setting, self._paths.run(self.setting._check_policy(policy)))
        welfare._warn(stacklevel=2)
        return welfare

    def __getstate__(self) -> tuple[Any, ...]:
        # Drawing the shocks again is quicker than sending them.
        return self.setting, self.memory_budget, self._paths.threads

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.setting, self.memory_budget, threads = state
        self._prepare(threads)

    def __repr__(self) -> str:
        setting = self.setting
        return (
            f"<Objective: {setting.market._describe()}, gamma {setting.gamma:g}, "
            f"{setting.paths:,} paths, seed {setting.seed}>"
        )


def checked_budget(memory_budget: float) -> float:
    return checks.number("memory_budget", memory_budget, minimum=0, hint="; it counts bytes")
