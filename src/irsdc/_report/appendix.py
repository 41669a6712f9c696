"""Data for the technical appendix. A table comes as the rows to show, and the whole for its CSV."""

from typing import TYPE_CHECKING

from .._engine.kernel import kernel_name
from .._inputs.parameters import values_by_key
from .._search.optimum import Optimum
from .._studies.comparison import Comparison
from .._text.comparison import comparison_notes
from .._text.inputs import (
    STRATEGY_LABELS,
    glide_path_text,
    setting_facts,
    solvency_text,
    surprise_text,
)
from .._text.who_pays import past_the_horizon
from .appraisal import Review
from .page import fact_rows

if TYPE_CHECKING:
    import pandas as pd


def inputs(review: Review) -> tuple[list[dict[str, str]], "pd.DataFrame"]:
    import pandas as pd

    setting, first = review.setting, next(iter(review.appraisals.values())).comparison
    parameters = values_by_key(setting.market).items()
    facts = setting_facts(setting) | {
        "Market parameters": ", ".join(f"{k} {v:.4g}" for k, v in parameters if v is not None),
        "Solvency": solvency_text(first.solvency),
        **({"Stresses": "; ".join(map(surprise_text, first.stresses))} if first.stresses else {}),
        **({"Glide path": glide_path_text(first.glide_path)} if first.glide_path else {}),
        "Version": f"irsdc {first.version}, {kernel_name()} kernel",
    }
    exact = facts | {"Market in full": repr(setting.market)}
    for name, one in review.appraisals.items():
        exact[f"Policy in full {name}"] = repr(one.comparison.policy)
    return fact_rows(facts), pd.DataFrame(fact_rows(exact))


def notes(comparison: Comparison) -> list[str]:
    """The search's own long run is left out. It is on other paths, and so has other figures."""
    repeated = comparison.optimum and comparison.optimum.long_run
    left_out = past_the_horizon(repeated) if repeated else ""
    return [note for note in comparison_notes(comparison) if note != left_out]


def gain_headings(comparison: Comparison) -> dict[str, str]:
    return {f"gain_vs_{name}": f"gain over {STRATEGY_LABELS[name]}, %" for name in comparison.gains}


def stages(optimum: Optimum) -> tuple["pd.DataFrame", "pd.DataFrame"]:
    history = optimum.to_frame()
    by_stage = history.groupby("stage", sort=False)
    return by_stage.agg(evaluations=("solvent", "size"), solvent=("solvent", "sum")), history
