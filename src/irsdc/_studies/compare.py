"""Who is better off in the fund than saving alone."""

import math
import warnings
from typing import Any, Unpack

import numpy as np

from .._engine.outputs import plan_rows
from .._engine.paths import entry_accounts
from .._errors import EstimateWarning, InputError
from .._inputs import checks
from .._inputs.checks import BoolArray, FloatArray
from .._inputs.designs.indexation import Policy, Solvency, checked_solvency
from .._inputs.markets.market import BlackScholes, Market
from .._inputs.savers import GlidePath, Saver, future_contributions, merton_share
from .._inputs.setting import Setting, resolve
from .._progress import Progress, reporting
from .._search.optimize import Search, SearchOptions, without_search
from .._search.optimum import Optimum
from .._simulation.outcomes import FundResult, Outcome, survivor_quantiles
from .._simulation.simulate import run_fund, run_saver
from .._simulation.welfare import certainty_equivalent
from .comparison import Comparison

_LARGEST_LOG_GROWTH = 500


class CompareOptions(SearchOptions, total=False):
    """The keywords of `compare`, which `report` takes too."""

    solvency: Solvency | None
    no_borrowing: bool
    glide_path: GlidePath | None
    progress: Progress


def compare(
    market: Market | str, policy: Policy | None = None, **options: Unpack[CompareOptions]
) -> Comparison:
    """Compare the fund with pure DC at the same `pi`, and with Merton's life cycle.

    In Black-Scholes the life cycle's certainty equivalents are its closed form; elsewhere they
    are simulated. `no_borrowing=True` and `glide_path=GlidePath(...)` add benchmarks that real
    savers can have. The other keywords are those of `simulate_fund`. Without a policy the best one
    is found first, and the keywords of `optimize` apply too.
    """
    _, comparison = simulate_and_compare(market, policy, **options)
    if comparison.unreliable or not comparison.welfare.reliable:
        message = comparison.welfare._caveat() or comparison._notes()[-1]
        warnings.warn(message, EstimateWarning, stacklevel=2)
    return comparison


def simulate_and_compare(
    market: Market | str,
    policy: Policy | None,
    *,
    solvency: Solvency | None = None,
    no_borrowing: bool = False,
    glide_path: GlidePath | None = None,
    progress: Progress = None,
    **options: Any,
) -> tuple[FundResult, Comparison]:
    extras = [Saver("no_borrowing")] if checks.flag("no_borrowing", no_borrowing) else []
    rule, optimum = checked_solvency(solvency), None
    setting, threads = resolve(market, without_search(options, policy is None), CompareOptions)
    if glide_path is not None:
        # Refuse now, not after a search, one that does not suit the plan.
        checks.instance("glide_path", glide_path, GlidePath)._by_service(setting.plan)
        extras.append(Saver("glide_path", glide_path=glide_path))
    plan_rows(setting, setting.paths, ["benefits", "funding_ratio", "benefits"])
    with reporting(progress, "optimize" if policy is None else "compare") as report:
        if policy is None:
            optimum, _ = Search(market, **options).run(rule, report)
            policy = optimum.policy
        fund = run_fund(setting, threads, policy, rule)
        return fund, _compare_fund(fund, threads, extras, optimum)


def _compare_fund(
    fund: FundResult, threads: int, extras: list[Saver], optimum: Optimum | None
) -> Comparison:
    setting = fund.setting
    savers = [Saver("dc", fund.policy.pi), Saver("life_cycle"), *extras]
    values, errors, unreliable = {}, {}, []
    gain_errors, quantiles = {}, {}

    def add(name: str, outcome: Outcome) -> None:
        quantiles[name] = survivor_quantiles(outcome.benefits, outcome.ruined)
        if name == "life_cycle" and isinstance(setting.market, BlackScholes):
            values[name] = life_cycle_closed_form(setting)
            errors[name] = np.zeros(setting.plan.horizon)
            gain_errors[name] = errors["fund"] / values["fund"]
            return
        rows = [
            (
                theirs.value,
                theirs.standard_error,
                _paired_error(ours.influence, fund.ruined, theirs.influence, outcome.ruined),
                theirs.reliable or outcome.ruined.all(),
            )
            for ours, theirs in zip(fund._estimates(), outcome._estimates(), strict=True)
        ]
        values[name], errors[name], gain_errors[name], reliable = np.array(rows).T
        if not reliable.all():
            unreliable.append(name)

    add("fund", fund)
    for saver in savers:
        add(saver.kind, run_saver(setting, threads, saver))
    ratios = {saver.kind: values["fund"] / values[saver.kind] for saver in savers}
    return Comparison(
        setting=setting,
        policy=fund.policy,
        glide_path=savers[-1].glide_path,
        welfare=fund.welfare,
        solvency_check=fund.solvency_check,
        optimum=optimum,
        certainty_equivalents=values,
        standard_errors=errors,
        gains={name: 100 * (ratio - 1) for name, ratio in ratios.items()},
        gain_errors={name: 100 * ratio * gain_errors[name] for name, ratio in ratios.items()},
        benefit_quantiles=quantiles,
        unreliable=tuple(unreliable),
    )


def life_cycle_closed_form(setting: Setting) -> FloatArray:
    """Total wealth grows, in certainty equivalent, at r + λ²/2γ for as long as it is invested."""
    plan, market = setting.plan, setting.market
    wealth = np.full(plan.horizon, future_contributions(setting)[0])
    years = np.full(plan.horizon, plan.generations)
    if not plan._enters_from_life_cycle:
        # The first N generations take up the life cycle at t = 0, with the accounts given.
        paths = np.arange(setting.paths if plan._has_entry_by_path else 1)
        oldest_first = entry_accounts(setting, paths, total_wealth=True)[::-1][: plan.horizon]
        for index, opening in enumerate(oldest_first):
            wealth[index] = certainty_equivalent(np.log(opening), setting.gamma).value
            years[index] = index + 1
    rate = market.r + merton_share(setting) * (market.mu - market.r) / 2
    if rate * years.max() > _LARGEST_LOG_GROWTH:
        raise InputError(
            f"the life cycle's certainty equivalent overflows, since its stock share "
            f"(mu - r) / (gamma x sigma^2) is {merton_share(setting):.3g}; check sigma and gamma"
        )
    return np.asarray(plan.contribution * wealth * np.exp(rate * years))


def _paired_error(
    ours: FloatArray, we_are_ruined: BoolArray, theirs: FloatArray, they_are_ruined: BoolArray
) -> float:
    """The standard error of a log ratio of certainty equivalents that share their paths."""
    if min(len(ours), len(theirs)) < 2:
        return math.nan
    effects = np.zeros(len(we_are_ruined))
    effects[~we_are_ruined] = ours / len(ours)
    effects[~they_are_ruined] -= theirs / len(theirs)
    return math.sqrt(np.square(effects).sum() * len(effects) / (len(effects) - 1))
