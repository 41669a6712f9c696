"""Evaluating or optimising over a grid of markets, risk aversions, policies and constraints."""

import itertools
import math
import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from .._errors import InputError, SweepWarning
from .._inputs import checks, limits
from .._inputs.constraints import CutLimit, Fairness, Solvency, constraints_of
from .._inputs.designs import DEFAULT_DESIGN, DESIGNS, Design, design_name
from .._inputs.markets import MARKETS, GivenReturns, Market, as_market
from .._inputs.membership.plan import Plan
from .._inputs.setting import (
    DEFAULT_PATHS,
    DEFAULT_STEPS_PER_YEAR,
    KEYWORDS,
    checked_keywords,
    thread_count,
)
from .._io.files import PathLike
from .._progress import Progress, reporting
from .._search.options import SearchOptions, search_options
from .._search.space import by_name
from .._simulation.calls import public_call
from .._text.sweeps import plan_labels
from .sweep_rows import Cell, run_cell, sweep_table

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import pandas as pd


@public_call
def sweep(
    markets: Market | str | Iterable[Market | str] | Mapping[str, Market],
    *,
    gammas: float | Iterable[float] = 3.0,
    policies: Design | Iterable[Design] | None = None,
    solvencies: Solvency | Iterable[Solvency] | None = None,
    fairness: Fairness | None = None,
    cuts: CutLimit | None = None,
    plans: Plan | Iterable[Plan] | Mapping[str, Plan] | None = None,
    betas: float | Iterable[float] | None = None,
    executor: "Executor | None" = None,
    scheduler: str | None = None,
    checkpoint: PathLike | None = None,
    design: str = "indexation",
    search: Iterable[str] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    fixed: Mapping[str, float | Iterable[float]] | None = None,
    method: str = "robust",
    evaluations: int = 100,
    margin: float = 0.0,
    shuffle: bool = False,
    memory_budget: float = 512e6,
    progress: Progress = None,
    beta: float = 0.98,
    plan: Plan | None = None,
    paths: int | float | None = None,
    seed: int = 0,
    steps_per_year: int | None = None,
    scheme: str | None = None,
    sampling: str = "random",
    threads: int | None = None,
) -> "pd.DataFrame":
    """Evaluate or optimise every combination of some settings.

    Parameters
    ----------
    markets : Market, str, or several
        A dict gives them labels of your own.
    gammas : float or several, default 3
    policies : Design or several, optional
        Each is evaluated. Without any, each setting is optimised.
    solvencies : Solvency or several, optional
    fairness : Fairness, optional
        A rule for every setting. It adds the worst loss and a verdict to the table.
    cuts : CutLimit, optional
        A limit on the chance of a cut in the first years.
    plans, betas : optional
        Several in place of one `plan` or `beta`. A dict gives the plans labels of your own.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where to run the settings, each on one thread unless `threads` says otherwise.
    scheduler : str, optional
        The address of a Dask scheduler, in place of an executor.
    checkpoint : path, optional
        A folder in which each finished setting is saved, and from which a sweep with the same
        inputs resumes. Failed settings are tried again.
    design, search, bounds, fixed, method, evaluations, margin, shuffle, memory_budget, progress
        See `optimize`. A value in `fixed` may be a list, which is then swept over.
    beta, plan, paths, seed, steps_per_year, scheme, sampling, threads
        See `simulate_fund`.

    Returns
    -------
    pandas.DataFrame
        A row for each setting, in the grid's order. Its `status` is "ok", "no solvent policy", "no
        fair policy" or "failed", with the cause in `message`.

    Examples
    --------
    >>> plans = [irsdc.Plan(initial_funding_ratio=ratio) for ratio in (0.9, 1)]
    >>> table = irsdc.sweep("M2", policies=irsdc.Policy(0.3, 0.1), plans=plans, paths=1000)
    >>> table.equivalent_benefit.is_monotonic_increasing
    True
    """
    arguments = dict(locals())
    from .._io.results.checkpoint import Checkpoint
    from .executors import running

    if _runs_elsewhere(executor, scheduler) and threads is None:
        threads = 1
    shared = checked_keywords(arguments) | {
        "threads": None if threads is None else thread_count(threads)
    }
    options = search_options(arguments, searching=policies is None)
    axes = _axes(arguments, options)
    size = math.prod(map(len, axes.values()))
    checks.integer("the number of settings", size, 1, limits.MAX_SWEEP_SETTINGS)
    inputs = _checkpoint_record(axes, shared, options if policies is None else None)
    inputs |= {
        k: rule
        for k, rule in constraints_of(arguments)._asdict().items()
        if k != "solvency" and rule
    }
    grid = [
        _cell(dict(zip(axes, values, strict=True)), arguments | shared, options)
        for values in itertools.product(*axes.values())
    ]

    with reporting(progress, "sweep") as report:
        saved = None if checkpoint is None else Checkpoint(checkpoint, inputs)
        rows = {i: row for i in range(size) if saved and (row := saved.load(i))}
        tasks = {i: task for i, task in enumerate(grid) if i not in rows}
        report(len(rows), size)
        with running(run_cell, tasks, executor, scheduler) as finished:
            for index, result in finished:
                if isinstance(result, Exception):
                    result = {"status": "failed", "message": f"{type(result).__name__}: {result}"}
                elif saved:
                    saved.save(index, result)
                rows[index] = result
                report(len(rows), size)

    table = sweep_table(grid, rows)
    if len(failed := table[table.status == "failed"]):
        message = f"{len(failed)} of {size} settings failed; the first: {failed.message.iloc[0]}"
        warnings.warn(message, SweepWarning, stacklevel=3)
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


def _axes(arguments: Mapping[str, Any], options: SearchOptions) -> dict[str, Any]:
    """The lists that span the grid. Plans and betas are there only if they were asked for."""

    def several(name: str, kind: type, default: object) -> tuple[Any, ...]:
        given = arguments[name]
        return (default,) if given is None else checks.several(name, given, kind)

    def numbers(name: str) -> list[float]:
        values = checks.several(f"{name}s", arguments[f"{name}s"])
        return [checked_keywords({name: value})[name] for value in values]

    axes: dict[str, Any] = {
        "markets": _labelled(arguments["markets"]),
        "gammas": numbers("gamma"),
        "policies": several("policies", Design, None),
        "solvencies": several("solvencies", Solvency, Solvency()),
    }
    for name, default in {"plan": None, "beta": 0.98}.items():
        if arguments[f"{name}s"] is not None and arguments[name] != default:
            raise checks.refusal(name, f"and {name}s cannot both be given")
    if isinstance(plans := arguments["plans"], Mapping):
        labelled = zip(map(str, plans), checks.several("plans", plans.values(), Plan), strict=True)
        axes["plans"] = list(labelled)
    elif plans is not None:
        plans = several("plans", Plan, None)
        axes["plans"] = list(zip(plan_labels(plans), plans, strict=True))
    if arguments["betas"] is not None:
        axes["betas"] = numbers("beta")
    held = by_name("fixed", options.fixed, DESIGNS[options.design])
    lists = [checks.several(f"fixed {name}", values) for name, values in held.items()]
    axes["fixed"] = [dict(zip(held, values, strict=True)) for values in itertools.product(*lists)]
    return axes


def _cell(
    chosen: dict[str, Any], arguments: dict[str, Any], options: SearchOptions
) -> tuple[Market, Cell]:
    label, market = chosen["markets"]
    labels, policy = {"market": label}, chosen["policies"]
    keywords = {name: arguments.get(name) for name in (*KEYWORDS, "threads")}
    keywords["gamma"] = chosen["gammas"]
    if "plans" in chosen:
        labels["plan"], keywords["plan"] = chosen["plans"]
    if "betas" in chosen:
        labels["beta"] = keywords["beta"] = chosen["betas"]
    if (design := design_name(policy) if policy else options.design) != DEFAULT_DESIGN:
        labels["design"] = design
    constraints = constraints_of(arguments | {"solvency": chosen["solvencies"]})
    return market, Cell(
        keywords, constraints, policy, options._replace(fixed=chosen["fixed"]), labels
    )


def _checkpoint_record(
    axes: dict[str, Any], shared: dict[str, Any], options: SearchOptions | None
) -> dict[str, Any]:
    """All that fixes a sweep's numbers, with defaults spelled out so that stating one is no change.

    What format version 1 did not have is recorded only where it is in use.
    """
    own_count = any(isinstance(market, GivenReturns) for _, market in axes["markets"])
    record = {name: values for name, values in axes.items() if name != "fixed"} | {
        "beta": shared["beta"],
        "plan": shared["plan"] or Plan(),
        "paths": shared["paths"] or (None if own_count else DEFAULT_PATHS),
        "seed": shared["seed"],
        "steps_per_year": shared["steps_per_year"] or DEFAULT_STEPS_PER_YEAR,
        "scheme": shared["scheme"] or "lognormal",
        "sampling": shared["sampling"],
    }
    if options is not None:
        steps = shared["steps_per_year"] or math.inf
        bounds = [options._replace(fixed=held).space(steps).bounds for held in axes["fixed"]]
        record["bounds"] = bounds if len(bounds) > 1 else bounds[0]
        record |= {"method": options.method, "evaluations": options.evaluations}
        for name in ("design", "margin", "shuffle"):
            if getattr(options, name) != SearchOptions._field_defaults[name]:
                record[name] = getattr(options, name)
    return record
