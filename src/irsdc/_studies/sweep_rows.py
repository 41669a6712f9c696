"""One setting of a sweep, and the table that the finished settings make."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, NamedTuple

from .._engine.paths import PathSet
from .._errors import NoFairPolicyError, NoSolventPolicyError
from .._inputs.constraints import Constraints
from .._inputs.designs import DEFAULT_DESIGN, Design, kind_of
from .._inputs.markets import Market
from .._inputs.markets.market import MOMENTS
from .._inputs.membership.plan import Plan
from .._inputs.parameters import key_names, values_by_key
from .._inputs.setting import Keywords, checked_policy, thread_count
from .._inputs.value import fields_of
from .._search.optimize import Search
from .._search.options import SearchOptions
from .._search.validation import fresh_count
from .._simulation.examiner import Examiner, check_columns
from .._simulation.solvency import Judgement
from .._simulation.verdicts import too_often_ruined
from .._simulation.welfare import Doubt, welfare_columns
from .._version import __version__
from .._wording import in_words

if TYPE_CHECKING:
    import pandas as pd

_RESULTS = ["equivalent_benefit", "standard_error", "ruin_probability", "breach_probability"]


class Cell(NamedTuple):
    """All that a worker needs besides the market. It draws the shocks itself, from the seed."""

    keywords: Keywords
    threads: int | None
    constraints: Constraints
    policy: Design | None
    search: SearchOptions
    # The columns that tell this setting from the others.
    labels: dict[str, Any]


def plan_labels(plans: Sequence[Plan]) -> list[str]:
    """Plans are named by the numbers and words in which they differ, or else by their place."""
    plain = [
        [f"{k}={v}" for k, v in fields_of(plan).items() if isinstance(v, float | int | str)]
        for plan in plans
    ]
    common = set(plain[0]).intersection(*plain)
    labels = [" ".join(word for word in words if word not in common) for words in plain]
    distinct = all(labels) and len(set(labels)) == len(labels)
    # A closure cuts the horizon, which would then pass for the difference.
    distinct &= len({plan.closure for plan in plans}) == 1
    return labels if distinct else [f"plan {number}" for number in range(1, len(plans) + 1)]


def run_cell(market: Market, cell: Cell) -> dict[str, Any]:
    row: dict[str, Any] = {"status": "ok", "version": __version__}
    setting, threads = cell.keywords.setting(market), thread_count(cell.threads)
    if cell.policy is not None:
        examiner = Examiner(PathSet(setting, threads), cell.constraints)
        seen = examiner.examine(checked_policy(setting, cell.policy))
        welfare, check = seen.welfare, seen.solvency
        row |= check_columns(seen.fairness, seen.cuts, seen.stress_checks)
        row |= {"breach_probability": check.breach_probability, "solvent": check.solvent}
    else:
        problem = Search(setting, threads, cell.search, cell.keywords.paths is not None)
        try:
            best, _ = problem.run(cell.constraints, look_ahead=False)
        except NoSolventPolicyError as error:
            return row | {"status": "no solvent policy", "message": str(error), "solvent": False}
        except NoFairPolicyError as error:
            row |= {"worst_loss": error.worst_loss, "worst_generation": error.generation}
            return row | {"status": "no fair policy", "message": str(error)}
        welfare = best.welfare
        found = next(tried for tried in best.history if tried.welfare is welfare)
        row |= {f"fresh_{name}": getattr(best.validation, name) for name in _RESULTS}
        row |= values_by_key(best.policy) | check_columns(
            best.fairness_check, best.cut_check, best.stress_checks
        )
        row |= {"breach_probability": found.breach_probability, "solvent": True}
    caveat = in_words(Doubt(setting, welfare))
    return row | welfare_columns(welfare) | {"paths": welfare.paths, "message": caveat}


def sweep_table(grid: Sequence[tuple[Market, Cell]], rows: dict[int, Any]) -> "pd.DataFrame":
    import pandas as pd

    cells = [cell for _, cell in grid]
    kinds = dict.fromkeys(kind_of(c.policy) if c.policy else c.search.kind for c in cells)
    numbers = list(dict.fromkeys(key for kind in kinds for key in key_names(kind).values()))
    numbers += _RESULTS + [f"fresh_{name}" for name in _RESULTS if cells[0].policy is None]
    records = [_record(market, cell, rows[index]) for index, (market, cell) in enumerate(grid)]
    inputs = ["market", *MOMENTS, "gamma", "floor", "probability"]
    columns = [*inputs, *numbers, "solvent", "status", "message", "paths", "seed", "version"]
    columns += [
        name for name in dict.fromkeys(k for r in records for k in r) if name not in columns
    ]
    types = dict.fromkeys(numbers, "float64") | {"solvent": "boolean", "paths": "Int64"}
    return pd.DataFrame(records, columns=columns).astype(types).fillna({"design": DEFAULT_DESIGN})


def _record(market: Market, cell: Cell, row: dict[str, Any]) -> dict[str, Any]:
    rule, verdict = cell.constraints.solvency, None
    if row["status"] == "ok" and cell.policy:
        verdict = Judgement(rule, row["breach_probability"], row["paths"]).verdict
    elif row["status"] == "ok":
        unseen = fresh_count(market, row["paths"])
        verdict = Judgement(rule, row["fresh_breach_probability"], unseen).verdict
    # A checkpoint may hold a verdict that was reached without the ruin.
    ruin = row.get("fresh_ruin_probability", row.get("ruin_probability", 0))
    if "fairness_verdict" in row and too_often_ruined(ruin):
        row = row | {"fairness_verdict": "not met"}
    keys = key_names(cell.search.kind)
    held = {keys[name]: value for name, value in (cell.search.fixed or {}).items()}
    return {
        **cell.labels,
        **{name: getattr(market, name) for name in MOMENTS},
        "gamma": cell.keywords.gamma,
        "seed": cell.keywords.seed,
        **asdict(rule),
        **(values_by_key(cell.policy) if cell.policy else held),
        "solvency_verdict": verdict,
        **row,
    }
