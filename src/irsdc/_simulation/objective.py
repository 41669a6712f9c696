"""The planner's welfare as a function of the policy, on common random numbers."""

from typing import Any

from numpy.typing import ArrayLike

from .._engine.outputs import require_room
from .._engine.paths import PathSet
from .._inputs import checks
from .._inputs.designs import Design
from .._inputs.membership.plan import Plan
from .._inputs.setting import Keywords, checked_policy, thread_count
from .._inputs.stakes import dominant_generation
from .._inputs.surprise import Surprise
from .._public import public
from .._wording import in_words
from .calls import MarketOrResult, public_call, setting_of
from .welfare import Doubt, Welfare, planner_welfare

DEFAULT_MEMORY_BUDGET = 512_000_000


@public
class Objective:
    """The welfare of any policy on one set of paths, exactly as `simulate_fund` would give it.

    It keeps no output by path and year, so it is the quick way to try many policies.

    Parameters
    ----------
    market : Market, str or result
        A market, a name such as "M2", or an earlier result, whose inputs are then the defaults.
    memory_budget : float, default 512e6
        The paths' shocks and entry accounts are stored if they fit in this many bytes. Otherwise
        they are drawn again at each call, with identical results.
    gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
        See `Setting`.
    threads : int, optional
        By default, all that this process may use. Results do not depend on it.

    Attributes
    ----------
    setting : Setting
    stores_shocks : bool

    Examples
    --------
    >>> welfare_of = irsdc.Objective("M2", gamma=5)
    >>> round(welfare_of(irsdc.Policy(pi=0.3, theta=0.1)).equivalent_benefit)
    61
    """

    @public_call
    def __init__(
        self,
        market: MarketOrResult,
        *,
        memory_budget: float = DEFAULT_MEMORY_BUDGET,
        gamma: float = 3.0,
        beta: float = 0.98,
        plan: Plan | None = None,
        paths: int | float | None = None,
        seed: int = 0,
        steps_per_year: int | None = None,
        scheme: str | None = None,
        sampling: str = "random",
        shocks: ArrayLike | None = None,
        surprise: Surprise | None = None,
        weights: str | None = None,
        threads: int | None = None,
    ) -> None:
        keywords = Keywords(
            gamma,
            beta,
            plan,
            paths,
            seed,
            steps_per_year,
            scheme,
            sampling,
            shocks,
            surprise,
            weights,
        )
        self.setting, threads = setting_of(market, keywords), thread_count(threads)
        self.memory_budget = checked_budget(memory_budget)
        require_room(self.setting, self.setting.paths)
        self._prepare(threads)

    def _prepare(self, threads: int) -> None:
        self._paths = PathSet(self.setting, threads)
        self.stores_shocks = self._paths.store(self.memory_budget)
        # It is the same for every policy, and can take as long to find as a run.
        self._dominant = dominant_generation(self.setting)

    def __call__(self, policy: Design) -> Welfare:
        outputs = self._paths.run(checked_policy(self.setting, policy))
        welfare = planner_welfare(self.setting, outputs)
        if self._dominant or not welfare.reliable:
            Doubt(self.setting, welfare).warn(stacklevel=2)
        return welfare

    def __getstate__(self) -> tuple[Any, ...]:
        # Drawing the shocks again is quicker than sending them.
        return self.setting, self.memory_budget, self._paths.threads

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.setting, self.memory_budget, threads = state
        self._prepare(threads)

    def __repr__(self) -> str:
        return f"<Objective: {in_words(self)}>"


def checked_budget(memory_budget: float) -> float:
    return checks.number("memory_budget", memory_budget, minimum=0, hint="; it counts bytes")
