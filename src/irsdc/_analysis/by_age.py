"""Gains by age today, pensioners included, and then by year of joining."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .._inputs.membership.cohorts import generation_numbers
from .._inputs.membership.headcounts import generation_sizes
from .._inputs.membership.plan import Plan, start_year
from .._simulation.result import frame
from .._simulation.verdicts import Evidence

if TYPE_CHECKING:
    import pandas as pd


def age_table(plan: Plan, evidence: Mapping[str, Evidence]) -> "pd.DataFrame":
    """A row for each generation that is judged, and three columns for each name in `evidence`."""
    import pandas as pd

    numbers = generation_numbers(plan)
    joins = numbers - plan.generations
    columns = {
        "generation": numbers,
        "age_today": pd.Series(plan.retirement_age - numbers, dtype="Int64").where(joins <= 0),
        "year_of_joining": pd.Series(joins + (start_year(plan) or 0), dtype="Int64").where(
            joins > 0
        ),
        "members": generation_sizes(plan),
    }
    counted = np.zeros(len(numbers), bool)
    for name, found in evidence.items():
        parts = {name: found.gains, f"{name}_se": found.errors, f"{name}_standing": found.standings}
        columns |= {label: values[: len(numbers)] for label, values in parts.items()}
        counted |= found.members[: len(numbers)]
    return frame(columns, "generation")[counted]
