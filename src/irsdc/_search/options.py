"""The keywords that only a search takes. `optimize` describes them."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from .._errors import InputError
from .._inputs import checks
from .._inputs.designs import DEFAULT_DESIGN, DESIGNS
from .._simulation.objective import DEFAULT_MEMORY_BUDGET, checked_budget
from .space import Space, checked_bounds

METHODS = ("robust", "paper")


class SearchOptions(NamedTuple):
    design: str = DEFAULT_DESIGN
    search: Iterable[str] | None = None
    bounds: Mapping[str, tuple[float, float]] | None = None
    fixed: Mapping[str, float] | None = None
    method: str = "robust"
    evaluations: int = 100
    margin: float = 0.0
    shuffle: bool = False
    memory_budget: float = DEFAULT_MEMORY_BUDGET

    def space(self, steps_per_year: float) -> Space:
        kind = DESIGNS[self.design]
        bounds = checked_bounds(kind, self.search, self.bounds, self.fixed, steps_per_year)
        return Space(kind, bounds, stretched=self.method == "robust")


def search_options(arguments: Mapping[str, Any], searching: bool = True) -> SearchOptions:
    """Those among a call's arguments, checked. Without a search they must be left alone."""
    given = {name: arguments[name] for name in SearchOptions._fields if name in arguments}
    options, defaults = SearchOptions(**given), SearchOptions._field_defaults
    options = options._replace(
        design=checks.choice("design", options.design, DESIGNS),
        search=None if options.search is None else checks.several("search", options.search, str),
        method=checks.choice("method", options.method, METHODS),
        evaluations=checks.integer("evaluations", options.evaluations, 1, 1000),
        margin=checks.number("margin", options.margin, minimum=0, maximum=10),
        shuffle=checks.flag("shuffle", options.shuffle),
        memory_budget=checked_budget(options.memory_budget),
    )
    unused = sorted(name for name in given if getattr(options, name) != defaults[name])
    if unused and not searching:
        raise InputError(
            f"{', '.join(unused)} would have no effect: a policy is given, so there is no search",
            option=unused[0],
        )
    return options
