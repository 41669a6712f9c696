"""Evaluating or optimising over a grid of markets, risk aversions, policies and constraints."""

import itertools
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from .._errors import InputError, SweepWarning
from .._inputs import checks, limits
from .._inputs.constraints import Constraints, CutLimit, Fairness, Solvency, checked_constraints
from .._inputs.designs import DEFAULT_DESIGN, Design, Rule, design_argument, design_name
from .._inputs.markets import MARKETS, GivenReturns, Market, as_market
from .._inputs.membership.plan import Plan
from .._inputs.setting import (
    DEFAULT_PATHS,
    DEFAULT_STEPS_PER_YEAR,
    Keywords,
    default_weights,
    thread_count,
)
from .._inputs.surprise import Surprise
from .._io.files import PathLike
from .._progress import Progress, reporting
from .._search.options import SearchOptions
from .._search.space import by_name
from .._simulation.calls import public_call
from .sweep_rows import Cell, plan_labels, run_cell, sweep_table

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
    stresses: Surprise | Iterable[Surprise] | None = None,
    plans: Plan | Iterable[Plan] | Mapping[str, Plan] | None = None,
    betas: float | Iterable[float] | None = None,
    executor: "Executor | None" = None,
    scheduler: str | None = None,
    checkpoint: PathLike | None = None,
    design: str | Rule = "indexation",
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
    surprise: Surprise | None = None,
    weights: str | None = None,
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
    stresses : Surprise or several, optional
        Worlds in which the limits on solvency and on cuts must hold too. Welfare and fairness are
        judged in the assumed world alone.
    plans, betas : optional
        Several in place of one `plan` or `beta`. A dict gives the plans labels of your own.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where to run the settings, each on one thread unless `threads` says otherwise.
    scheduler : str, optional
        The address of a Dask scheduler, in place of an executor.
    checkpoint : path, optional
        A folder in which each finished setting is saved, and from which a sweep with the same
        inputs resumes. Failed settings are tried again. A sweep that began before there was a
        choice of `weights` goes on with equal ones.
    design, search, bounds, fixed, method, evaluations, margin, shuffle, memory_budget, progress
        See `optimize`. A value in `fixed` may be a list, which is then swept over.
    beta, plan, paths, seed, steps_per_year, scheme, sampling, surprise, weights, threads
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
    from .._io.results.checkpoint import Checkpoint, predates_weights
    from .executors import running

    if _runs_elsewhere(executor, scheduler) and threads is None:
        threads = 1
    threads = None if threads is None else thread_count(threads)
    if weights is None and checkpoint is not None and predates_weights(checkpoint):
        weights = "equal"
    shared = Keywords(
        1, beta, plan, paths, seed, steps_per_year, scheme, sampling, None, surprise, weights
    )
    shared = shared.checked()
    # Each setting gets its own gamma and fixed values.
    held: dict[str, float] | None = None if fixed is None else {}
    options = SearchOptions(
        design, search, bounds, held, method, evaluations, margin, shuffle, memory_budget
    )
    options = options.checked(searching=policies is None)
    rules = checked_constraints(None, fairness, cuts, stresses)
    axes = _Axes(
        _labelled_markets(markets),
        [shared._replace(gamma=g).checked().gamma for g in checks.several("gammas", gammas)],
        (None,) if policies is None else checks.several("policies", policies, Design),
        checks.several("solvencies", Solvency() if solvencies is None else solvencies, Solvency),
        _labelled_plans(plans, shared),
        _betas(betas, shared),
        _held_values(fixed, options),
    )
    size = math.prod(len(axis) for axis in axes if axis)
    checks.integer("the number of settings", size, 1, limits.MAX_SWEEP_SETTINGS)
    inputs = _checkpoint_record(axes, shared, rules, options if policies is None else None)
    grid = list(axes.cells(shared, threads, rules, options))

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


def _labelled_markets(markets: Any) -> list[tuple[str, Market]]:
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


def _labelled_plans(
    plans: Plan | Iterable[Plan] | Mapping[str, Plan] | None, shared: Keywords
) -> list[tuple[str, Plan]]:
    if plans is None:
        return []
    if shared.plan is not None:
        raise checks.refusal("plan", "and plans cannot both be given")
    if isinstance(plans, Mapping):
        return list(
            zip(map(str, plans), checks.several("plans", plans.values(), Plan), strict=True)
        )
    listed = checks.several("plans", plans, Plan)
    return list(zip(plan_labels(listed), listed, strict=True))


def _design_labels(
    policies: Iterable[Design | None], options: SearchOptions
) -> dict[Design | None, str]:
    """Different rules are told apart by a number."""
    designs = {policy: design_argument(policy) if policy else options.design for policy in policies}
    rules = list(dict.fromkeys(design for design in designs.values() if isinstance(design, Rule)))
    numbered: dict[str | Rule, str] = {
        rule: f"rule {number}" for number, rule in enumerate(rules, 1) if len(rules) > 1
    }
    return {policy: numbered.get(design, design_name(design)) for policy, design in designs.items()}


def _betas(betas: float | Iterable[float] | None, shared: Keywords) -> list[float]:
    if betas is None:
        return []
    if shared.beta != 0.98:
        raise checks.refusal("beta", "and betas cannot both be given")
    return [shared._replace(beta=beta).checked().beta for beta in checks.several("betas", betas)]


def _held_values(
    fixed: Mapping[str, float | Iterable[float]] | None, options: SearchOptions
) -> list[dict[str, float]]:
    held = by_name("fixed", fixed, options.kind)
    lists = [checks.several(f"fixed {name}", values) for name, values in held.items()]
    return [dict(zip(held, values, strict=True)) for values in itertools.product(*lists)]


class _Axes(NamedTuple):
    """The lists that span the grid. Plans and betas are empty unless several were asked for."""

    markets: list[tuple[str, Market]]
    gammas: list[float]
    policies: tuple[Design | None, ...]
    solvencies: tuple[Solvency, ...]
    plans: list[tuple[str, Plan]]
    betas: list[float]
    fixed: list[dict[str, float]]

    def cells(
        self, shared: Keywords, threads: int | None, rules: Constraints, options: SearchOptions
    ) -> Iterator[tuple[Market, Cell]]:
        plans: Iterable[tuple[str, Plan | None]] = self.plans or [("", shared.plan)]
        designs = _design_labels(self.policies, options)
        for (name, market), gamma, policy, solvency, (label, plan), beta, held in itertools.product(
            self.markets,
            self.gammas,
            self.policies,
            self.solvencies,
            plans,
            self.betas or [shared.beta],
            self.fixed,
        ):
            labels: dict[str, object] = {"market": name}
            if self.plans:
                labels["plan"] = label
            if self.betas:
                labels["beta"] = beta
            if (design := designs[policy]) != DEFAULT_DESIGN:
                labels["design"] = design
            keywords = shared._replace(gamma=gamma, beta=beta, plan=plan)
            own_rules, own_options = rules._replace(solvency=solvency), options._replace(fixed=held)
            yield market, Cell(keywords, threads, own_rules, policy, own_options, labels)


def _checkpoint_record(
    axes: _Axes, shared: Keywords, rules: Constraints, options: SearchOptions | None
) -> dict[str, Any]:
    """All that fixes a sweep's numbers, with defaults spelled out so that stating one is no change.

    What format version 1 did not have is recorded only where it is in use.
    """
    own_count = any(isinstance(market, GivenReturns) for _, market in axes.markets)
    plans = [plan for _, plan in axes.plans] or [shared.plan or Plan()]
    weights = {shared.weights or default_weights(plan) for plan in plans}
    spelled_out = shared._replace(
        weights=weights.pop() if len(weights) == 1 else None,
        plan=shared.plan or Plan(),
        paths=shared.paths or (None if own_count else DEFAULT_PATHS),
        steps_per_year=shared.steps_per_year or DEFAULT_STEPS_PER_YEAR,
        scheme=shared.scheme or "lognormal",
    )
    record = {name: value for name, value in (axes._asdict() | rules._asdict()).items() if value}
    record |= spelled_out._asdict()
    for name in ("fixed", "solvency", "gamma", "shocks"):
        del record[name]
    if options is not None:
        steps = shared.steps_per_year or math.inf
        bounds = [options._replace(fixed=held).space(steps).bounds for held in axes.fixed]
        record["bounds"] = bounds if len(bounds) > 1 else bounds[0]
        record |= {"method": options.method, "evaluations": options.evaluations}
        newer = {"design", "margin", "shuffle"}.intersection(options.changed)
        record |= {name: getattr(options, name) for name in sorted(newer)}
    return record
