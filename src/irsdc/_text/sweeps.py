"""A sweep's table, narrowed to fit a terminal."""

from typing import TYPE_CHECKING

from .._simulation.result import paragraphs, table_text

if TYPE_CHECKING:
    import pandas as pd

_SETTING = ("market", "mu", "r", "sigma", "gamma", "floor", "probability", "a")
_PROVENANCE = ("paths", "seed", "version")
_DETAILS = ("fresh_standard_error", "breach_probability", "fresh_breach_probability")


def sweep_text(table: "pd.DataFrame") -> str:
    """Inputs that do not vary are said once, and messages stand apart."""
    same = {
        name: table[name].dropna().iloc[0]
        for name in _SETTING + _PROVENANCE
        if table[name].nunique() == 1
    }
    shown = table.drop(columns=[*same, *_DETAILS, "status", "message"], errors="ignore")
    shown["solvent"] = [{True: "yes", False: "no"}.get(met, "-") for met in table.solvent]
    facts = (f"{k} {v:.4g}" if isinstance(v, float) else f"{k} {v}" for k, v in same.items())
    return paragraphs(
        table_text(shown.rename_axis("row")),
        "In every row: " + ", ".join(facts),
        *(f"Row {row}: {message}" for row, message in table.message.items() if message),
    )
