"""Evaluating or optimising over a grid of markets, risk aversions, policies and constraints."""

import itertools
import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Unpack

from .._engine.paths import PathSet
from .._errors import InputError, NoSolventPolicyError, SweepWarning
from .._inputs import checks, limits
from .._inputs.designs.indexation import Policy, Solvency
from .._inputs.markets.given_returns import GivenReturns
from .._inputs.markets.market import MARKETS, Market, as_market
from .._inputs.setting import SharedOptions, resolve
from .._io.files import PathLike
from .._progress import Progress, reporting
from .._search.optimize import Search, SearchKeywords, without_search
from .._simulation.welfare import planner_welfare
from .._version import __version__

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import pandas as pd

_NUMBERS = [
    "pi",
    "theta",
    "a",
    "equivalent_benefit",
    "standard_error",
    "ruin_probability",
    "breach_probability",
]
_FRESH_NUMBERS = [f"fresh_{name}" for name in _NUMBERS[3:]]


class SweepOptions(SharedOptions, SearchKeywords, total=False):
    """The keywords that all the settings of a sweep share."""


@dataclass(frozen=True)
class _Cell:
    """All that a worker needs besides the market. It draws the shocks itself, from the seed."""

    gamma: float
    policy: Policy | None
    solvency: Solvency
    options: dict[str, Any]


def sweep(
    markets: Market | str | Iterable[Market | str] | Mapping[str, Market],
    *,
    gammas: float | Iterable[float] = 3.0,
    policies: Policy | Iterable[Policy] | None = None,
    solvencies: Solvency | Iterable[Solvency] | None = None,
    executor: "Executor | None" = None,
    scheduler: str | None = None,
    checkpoint: PathLike | None = None,
    progress: Progress = None,
    **options: Unpack[SweepOptions],
) -> "pd.DataFrame":
    """Run every combination and return a table with a row for each, in the grid's order.

    With `policies` each is evaluated; without, each setting is optimised. `markets` may be a dict
    that labels them. The other keywords are those of `optimize`, less gamma and shocks.

    executor, scheduler: any `concurrent.futures` executor, or the address of a Dask scheduler.
        Each setting then gets one thread unless `threads` says otherwise. Results are the same.
    checkpoint: a folder in which each finished setting is saved, and from which a sweep with the
        same inputs resumes. Failed settings are tried again.

    `status` is "ok", "no solvent policy" or "failed", with the cause in `message`.
    """
    from .._io.results.checkpoint import Checkpoint
    from .executors import running

    shared: dict[str, Any] = dict(options)
    if _runs_elsewhere(executor, scheduler) and shared.get("threads") is None:
        shared["threads"] = 1
    labelled = _labelled(markets)
    axes: dict[str, Any] = {
        "markets": labelled,
        "gammas": [resolve("M1", {"gamma": g})[0].gamma for g in checks.several("gammas", gammas)],
        "policies": [None] if policies is None else checks.several("policies", policies, Policy),
        "solvencies": checks.several(
            "solvencies", Solvency() if solvencies is None else solvencies, Solvency
        ),
    }
    size = math.prod(map(len, axes.values()))
    checks.integer("the number of settings", size, 1, limits.MAX_SWEEP_SETTINGS)
    inputs = axes | _shared_inputs(shared, policies is None, [market for _, market in labelled])
    grid = [
        (label, market, _Cell(gamma, policy, solvency, shared))
        for (label, market), gamma, policy, solvency in itertools.product(*axes.values())
    ]

    with reporting(progress, "sweep") as report:
        saved = None if checkpoint is None else Checkpoint(checkpoint, inputs)
        rows = {i: row for i in range(size) if saved and (row := saved.load(i))}
        tasks = {i: (market, cell) for i, (_, market, cell) in enumerate(grid) if i not in rows}
        report(len(rows), size)
        with running(_run_cell, tasks, executor, scheduler) as finished:
            for index, result in finished:
                if isinstance(result, Exception):
                    result = {"status": "failed", "message": f"{type(result).__name__}: {result}"}
                elif saved:
                    saved.save(index, result)
                rows[index] = result
                report(len(rows), size)

    table = _table(grid, rows, inputs["seed"], policies is None)
    if len(failed := table[table.status == "failed"]):
        message = f"{len(failed)} of {size} settings failed; the first: {failed.message.iloc[0]}"
        warnings.warn(message, SweepWarning, stacklevel=2)
    return table


def _runs_elsewhere(executor: "Executor | None", scheduler: str | None) -> bool:
    if executor is not None and scheduler is not None:
        raise InputError("executor and scheduler cannot both be given")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures executor, got {executor!r}")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler):
        raise InputError(
            f"scheduler must be an address such as 'tcp://host:8786', got {scheduler!r}"
        )
    return executor is not None or scheduler is not None


def _labelled(markets: Any) -> list[tuple[str, Market]]:
    if isinstance(markets, Mapping):
        return [
            (str(label), as_market(markets[label])) for label in checks.several("markets", markets)
        ]
    names: dict[Market, str] = {market: name for name, market in MARKETS.items()}
    checked = [as_market(market) for market in checks.several("markets", markets)]
    kinds = [type(market).__name__ for market in checked]
    return [
        (names.get(market) or (kind if kinds.count(kind) == 1 else f"{kind} {number}"), market)
        for number, (kind, market) in enumerate(zip(kinds, checked, strict=True), 1)
    ]


def _shared_inputs(
    options: dict[str, Any], searching: bool, markets: list[Market]
) -> dict[str, Any]:
    """Check the shared keywords once, and spell out their defaults for the checkpoint's record."""
    setting, _ = resolve("M1", without_search(options, searching), SweepOptions)
    inputs = {
        name: getattr(setting, name) for name in SharedOptions.__optional_keys__ - {"threads"}
    }
    if any(isinstance(market, GivenReturns) for market in markets):
        # Here the default is the market's own, which differs from any stated number.
        inputs["paths"] = options.get("paths")
    if searching:
        search = Search("M1", **options)
        inputs |= {
            "bounds": search.space.bounds,
            "method": search.method,
            "evaluations": search.evaluations,
        }
    return inputs


def _run_cell(market: Market, cell: _Cell) -> dict[str, Any]:
    row: dict[str, Any] = {"status": "ok", "version": __version__}
    if cell.policy is not None:
        setting, threads = resolve(market, {"gamma": cell.gamma, **cell.options})
        outputs = PathSet(setting, threads).run(setting._check_policy(cell.policy))
        welfare, check = (
            planner_welfare(setting, outputs),
            cell.solvency._check(outputs["lowest"][0]),
        )
        row |= {"breach_probability": check.breach_probability, "solvent": check.solvent}
    else:
        try:
            best, _ = Search(market, gamma=cell.gamma, **cell.options).run(
                cell.solvency, lambda *_: None
            )
        except NoSolventPolicyError as error:
            return row | {"status": "no solvent policy", "message": str(error), "solvent": False}
        welfare = best.welfare
        found = next(tried for tried in best.history if tried.policy == best.policy)
        fresh = best.validation._figures() | {
            "breach_probability": best.validation.breach_probability
        }
        row |= asdict(best.policy) | {f"fresh_{name}": value for name, value in fresh.items()}
        row |= {"breach_probability": found.breach_probability, "solvent": True}
    return row | welfare._figures() | {"paths": welfare.paths, "message": welfare._caveat()}


def _table(
    grid: list[tuple[str, Market, _Cell]],
    rows: dict[int, dict[str, Any]],
    seed: int,
    searched: bool,
) -> "pd.DataFrame":
    import pandas as pd

    records = [
        {
            "market": label,
            **{name: getattr(market, name) for name in ("mu", "r", "sigma")},
            "gamma": cell.gamma,
            **asdict(cell.solvency),
            **(asdict(cell.policy) if cell.policy else {}),
            "seed": seed,
            **rows[index],
        }
        for index, (label, market, cell) in enumerate(grid)
    ]
    numbers = _NUMBERS + (_FRESH_NUMBERS if searched else [])
    inputs = ["market", "mu", "r", "sigma", "gamma", "floor", "probability"]
    columns = [*inputs, *numbers, "solvent", "status", "message", "paths", "seed", "version"]
    types = dict.fromkeys(numbers, "float64") | {"solvent": "boolean", "paths": "Int64"}
    return pd.DataFrame(records, columns=columns).astype(types)
