"""Simulating the fund and the ways of saving alone, all on the same market paths."""

from typing import Any, TypeVar, Unpack

import numpy as np

from .._engine.paths import PathSet, SeededDraws
from .._inputs import checks, limits
from .._inputs.checks import FloatArray
from .._inputs.designs.indexation import Policy, Solvency, checked_solvency, stock_share
from .._inputs.markets.market import Market, Stream
from .._inputs.savers import GlidePath, Saver
from .._inputs.setting import Options, Setting, resolve
from .._machine import require_memory
from .outcomes import FundResult, Outcome, SaverResult
from .welfare import planner_welfare

AnyOutcome = TypeVar("AnyOutcome", bound=Outcome)


def simulate_fund(
    market: Market | str,
    policy: Policy,
    *,
    solvency: Solvency | None = None,
    **options: Unpack[Options],
) -> FundResult:
    """Simulate the collective fund under `policy`, and check it against `solvency`.

    The other keywords are gamma, beta, plan, paths, seed, steps_per_year, scheme and shocks (see
    `Setting`), and threads, by default all that this process may use.
    """
    return _warned(run_fund(*resolve(market, options), policy, checked_solvency(solvency)))


def simulate_dc(market: Market | str, pi: float, **options: Unpack[Options]) -> SaverResult:
    """Simulate pure DC: each account earns the constant mix `pi`. Keywords as `simulate_fund`."""
    return _warned(run_saver(*resolve(market, options), Saver("dc", stock_share("pi", pi))))


def simulate_life_cycle(
    market: Market | str, *, borrowing: bool = True, **options: Unpack[Options]
) -> SaverResult:
    """Simulate Merton's life cycle; without `borrowing` its stock share is kept within [0, 1].

    With borrowing it is the best that a lone saver can do in Black-Scholes. In other markets it is
    the same rule applied to the market's mu, r and sigma. Keywords as `simulate_fund`.
    """
    saver = Saver("life_cycle" if checks.flag("borrowing", borrowing) else "no_borrowing")
    return _warned(run_saver(*resolve(market, options), saver))


def simulate_glide_path(
    market: Market | str, glide_path: GlidePath, **options: Unpack[Options]
) -> SaverResult:
    """Simulate savers whose stock share follows their age. Keywords as `simulate_fund`."""
    saver = Saver("glide_path", glide_path=checks.instance("glide_path", glide_path, GlidePath))
    return _warned(run_saver(*resolve(market, options), saver))


def draw_shocks(paths: int, steps: int, seed: int = 0) -> FloatArray:
    """The (paths, steps) standard normals that drive the stock under `seed`."""
    paths = checks.integer("paths", paths, 1, limits.MAX_PATHS)
    steps = checks.integer("steps", steps, 1, limits.MAX_STEPS)
    seed = checks.integer("seed", seed, 0, limits.MAX_SEED)
    require_memory(8 * paths * steps, f"{paths:,} x {steps:,} shocks", "use fewer paths")
    shocks = np.empty((paths, steps))
    batch = max(1, 500_000 // steps)
    for first in range(0, paths, batch):
        draws = SeededDraws(seed, np.arange(first, min(first + batch, paths)))
        shocks[first : first + batch] = draws.normal(Stream.STOCK, steps).T
    return shocks


def run_fund(setting: Setting, threads: int, policy: Policy, solvency: Solvency) -> FundResult:
    names = ["benefits", "funding_ratio"]
    outputs = PathSet(setting, threads).run(setting._check_policy(policy), names)
    return FundResult(
        policy=policy,
        funding_ratio=outputs["funding_ratio"].T,
        solvency_check=solvency._check(outputs["lowest"][0]),
        **_common_fields(setting, outputs),
    )


def run_saver(setting: Setting, threads: int, saver: Saver) -> SaverResult:
    outputs = PathSet(setting, threads).run(saver, ["benefits"])
    return SaverResult(
        strategy=saver.kind,
        pi=saver.pi if saver.kind == "dc" else None,
        glide_path=saver.glide_path,
        **_common_fields(setting, outputs),
    )


def _common_fields(setting: Setting, outputs: dict[str, FloatArray]) -> dict[str, Any]:
    return {
        "setting": setting,
        "welfare": planner_welfare(setting, outputs),
        "benefits": outputs["benefits"].T,
        "ruined": outputs["lowest"][0] == 0,
        "path_equivalents": setting.plan.contribution * np.exp(outputs["log_equivalent"][0]),
    }


def _warned(outcome: AnyOutcome) -> AnyOutcome:
    outcome.welfare._warn(stacklevel=3)
    return outcome
