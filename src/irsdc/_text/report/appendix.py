"""The technical matter, for the actuary who checks the report."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..._errors import InputError
from ..._inputs.parameters import values_by_key
from ..comparison import comparison_notes
from ..inputs import STRATEGY_LABELS, glide_path_text, policy_text, setting_facts, solvency_text
from ..searches import unseen_paths
from ..who_pays import past_the_horizon
from . import terms
from .blocks import Block, Heading, Table, facts_table
from .terms import chance, money

if TYPE_CHECKING:
    import pandas as pd

    from ..._search.optimum import Optimum
    from ..._simulation.welfare import Welfare
    from ..._studies.appraisal import Appraisal, Review

SEARCH_CAPTION = "The policies that the search tried, over the welfare surface."
POPULATION_CAPTION = "The fund's members."


def inputs(review: Review, kernel: str) -> list[Block]:
    import pandas as pd

    setting, first = review.setting, next(iter(review.appraisals.values())).comparison
    parameters = values_by_key(setting.market).items()
    facts = setting_facts(setting) | {
        "Market parameters": ", ".join(f"{k} {v:.4g}" for k, v in parameters if v is not None),
        "Solvency": solvency_text(first.solvency),
        **({"Glide path": glide_path_text(first.glide_path)} if first.glide_path else {}),
        "Version": f"irsdc {first.version}, {kernel} kernel",
    }
    exact = facts | {"Market in full": repr(setting.market)}
    for name, one in review.appraisals.items():
        exact[f"Policy in full {name}".strip()] = repr(one.comparison.policy)
    table = facts_table("inputs", "The same inputs and seed give the same figures.", facts)
    return [
        Heading("Technical appendix"),
        "This part is for the actuary. A future is a simulated path, and running out of money is "
        "ruin. The fixed-mix account is pure defined contribution (DC), and the life cycle is "
        "Merton's. A gain is the ratio of two certainty equivalents, less 1, and is clear beyond "
        "two standard errors (s.e.). A certainty equivalent (CE) is the sure benefit that a member "
        "with relative risk aversion gamma would trade the uncertain one for. The equivalent "
        "benefit is the same for all generations together, each year discounted by beta. The "
        "stock's drift and volatility are mu and sigma, cash earns r, and pi is the stock share.",
        table._replace(data=pd.DataFrame({"item": exact.keys(), "value": exact.values()})),
    ]


def details(index: int, name: str, one: Appraisal) -> list[Block]:
    comparison, judged = one.comparison, one.comparison.solvency_judgement
    facts = {
        "Policy": policy_text(comparison.policy),
        "Up to the horizon": _welfare(comparison.welfare),
        f"Over {one.later.years} years": _welfare(one.later.welfare),
        "Solvency": f"{judged.verdict}: {round(judged.share * judged.paths):,} of {judged.paths:,} "
        f"paths in breach (95% interval {' to '.join(map(chance, judged.interval))})",
    }
    if comparison.optimum:
        facts |= _search_facts(comparison.optimum)

    def table(stem: str, caption: str, data: pd.DataFrame, decimals: int, **headings: str) -> Table:
        shown = data[list(headings)].round(decimals).rename(columns=headings)
        return Table(terms.file_name(stem, index), caption, shown, data)

    # The search's own long run is on other paths, and would give a second set of figures.
    repeated = comparison.optimum and comparison.optimum.long_run
    left_out = past_the_horizon(repeated) if repeated else ""
    by_benchmark = {"ce_fund": "CE in the fund"}
    for benchmark in comparison.gains:
        by_benchmark[f"gain_vs_{benchmark}"] = f"gain over {STRATEGY_LABELS[benchmark]}, %"
    blocks: list[Block] = [
        Heading(f"Results for {terms.quoted(name)}" if name else "Results", 3),
        facts_table(terms.file_name("validation", index), "Welfare and solvency.", facts),
        *(note for note in comparison_notes(comparison) if note != left_out),
        table("generations", "Up to the horizon.", comparison.to_frame(), 2, **by_benchmark),
        table(
            "long-run",
            "Over the long run, on the paths that survive all of it.",
            one.later.to_frame(),
            2,
            gain_percent="gain, %",
            gain_error="s.e.",
            standing="standing",
        ),
        table(
            "risks-by-year",
            "Chances by year. A ruined path counts against every measure.",
            one.risks.to_frame(),
            3,
            underfunding_probability="underfunding",
            cut_probability="cut",
        ),
    ]
    if one.transfers is not None and not isinstance(one.transfers, InputError):
        caption = "Net market values, as a percentage of what was put in."
        headings = {"net_percent": "net value, %", "net_percent_error": "s.e."}
        blocks.append(table("transfers", caption, one.transfers.to_frame(), 2, **headings))
    if comparison.optimum:
        history = comparison.optimum.to_frame()
        stages = history.groupby("stage", sort=False).agg(
            evaluations=("solvent", "size"), solvent=("solvent", "sum")
        )
        blocks.append(Table(terms.file_name("search", index), "The search.", stages, history))
    return blocks


def _welfare(welfare: Welfare) -> str:
    if not welfare.survivors:
        return "every path is ruined"
    return (
        f"equivalent benefit {money(welfare.equivalent_benefit)} "
        f"(s.e. {money(float(f'{welfare.standard_error:.2g}'))}), "
        f"ruin probability {chance(welfare.ruin_probability)}"
    )


def _search_facts(optimum: Optimum) -> dict[str, str]:
    fresh = optimum.validation
    return {
        "Search": f"{optimum.method}, {len(optimum.history)} evaluations",
        "Validation": f"on {fresh.paths:,} {unseen_paths(optimum)}, which also decide the verdicts "
        f"on the rules: {_welfare(fresh)}",
    }
