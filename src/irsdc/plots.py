"""Plots of results. Each draws on `ax=`, or on a new figure, and returns the axes."""

from ._plots.designs import rule
from ._plots.paths import (
    accounts,
    funding_ratio,
    funding_scenarios,
    life_cycle_shares,
    population,
    stock_share,
)
from ._plots.pensions import cuts, finances, pension_fan, replacement_rates
from ._plots.searches import frontier, search
from ._plots.welfare import benefit_histogram, certainty_equivalents, gains
from ._plots.who_pays import entry_threshold, long_run, transfers

__all__ = [
    "accounts",
    "benefit_histogram",
    "certainty_equivalents",
    "cuts",
    "entry_threshold",
    "finances",
    "frontier",
    "funding_ratio",
    "funding_scenarios",
    "gains",
    "life_cycle_shares",
    "long_run",
    "pension_fan",
    "population",
    "replacement_rates",
    "rule",
    "search",
    "stock_share",
    "transfers",
]
