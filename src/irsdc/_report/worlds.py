"""A setting's paths, to its horizon and over the long run, on which nothing is simulated twice."""

from collections.abc import Collection

from .._analysis.long_run import DEFAULT_YEARS, LongRun, run_long
from .._engine.paths import PathSet
from .._engine.simulations import Strategy
from .._inputs.checks import FloatArray
from .._inputs.constraints import Constraints
from .._inputs.designs import Design
from .._inputs.savers import GlidePath, Saver
from .._inputs.setting import Setting, total_steps
from .._simulation.examiner import Examiner, Findings
from .._simulation.gains import generation_output
from .conclusion import long_paths


class _KeptRuns(PathSet):
    """One run of a strategy gives both its generations' utilities and its limits."""

    def __init__(self, setting: Setting, threads: int) -> None:
        super().__init__(setting, threads)
        self._runs: dict[Strategy, dict[str, FloatArray]] = {}

    def run(self, strategy: Strategy, names: Collection[str] = ()) -> dict[str, FloatArray]:
        kept = [generation_output(self)] + ["first_cut"] * (not isinstance(strategy, Saver))
        if not set(names) <= set(kept):
            return super().run(strategy, names)
        if strategy not in self._runs:
            self._runs[strategy] = super().run(strategy, kept)
        return self._runs[strategy]


class World:
    def __init__(self, setting: Setting, threads: int) -> None:
        self.setting, self.threads = setting, threads
        self.far: PathSet = _KeptRuns(long_paths(setting, threads).setting, threads)
        self.near = self.far if self.far.setting == setting else PathSet(setting, threads)
        self._others = {setting: self}

    def store(self, budget: float) -> None:
        """Keep the market's paths for this world and those varied from it, as far as they fit."""
        parts = {self.far, self.near}
        steps = sum(total_steps(paths.setting) for paths in parts)
        for paths in parts:
            paths.store(budget * total_steps(paths.setting) / steps)

    def varied(self, setting: Setting) -> "World":
        """The same shocks under other assumptions, or with a surprise."""
        if setting not in self._others:
            other = self._others[setting] = World(setting, self.threads)
            other.far.share_market(self.far)
            if other.near is not other.far:
                other.near.share_market(self.near)
        return self._others[setting]

    def long_run(self, policy: Design, against: str | GlidePath) -> LongRun:
        return run_long(self.setting, self.far, policy, against, DEFAULT_YEARS)

    def examine(self, policy: Design, limits: Constraints) -> Findings:
        """Up to the horizon."""
        return Examiner(self.near, limits).examine(policy)
