"""The keywords that only a search takes. `optimize` describes them."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from .._errors import InputError
from .._inputs import checks
from .._inputs.designs import DEFAULT_DESIGN, Kind, Rule, kind_named
from .._simulation.objective import DEFAULT_MEMORY_BUDGET, checked_budget
from .space import Space, checked_bounds

METHODS = ("robust", "paper")


class SearchOptions(NamedTuple):
    design: str | Rule = DEFAULT_DESIGN
    search: Iterable[str] | None = None
    bounds: Mapping[str, tuple[float, float]] | None = None
    fixed: Mapping[str, float] | None = None
    method: str = "robust"
    evaluations: int = 100
    margin: float = 0.0
    shuffle: bool = False
    memory_budget: float = DEFAULT_MEMORY_BUDGET

    @property
    def kind(self) -> Kind:
        return kind_named(self.design)

    def space(self, steps_per_year: float) -> Space:
        bounds = checked_bounds(self.kind, self.search, self.bounds, self.fixed, steps_per_year)
        return Space(self.kind, bounds, stretched=self.method == "robust")

    def checked(self, searching: bool = True) -> "SearchOptions":
        """Without a search they must be left alone."""
        kind_named(self.design)
        options = self._replace(
            search=None if self.search is None else checks.several("search", self.search, str),
            method=checks.choice("method", self.method, METHODS),
            evaluations=checks.integer("evaluations", self.evaluations, 1, 1000),
            margin=checks.number("margin", self.margin, minimum=0, maximum=10),
            shuffle=checks.flag("shuffle", self.shuffle),
            memory_budget=checked_budget(self.memory_budget),
        )
        if not searching and (unused := sorted(options.changed)):
            raise InputError(
                f"{', '.join(unused)} would have no effect: a policy is given, so there is no "
                f"search",
                option=unused[0],
            )
        return options

    @property
    def changed(self) -> list[str]:
        """The names of those that are not at their defaults."""
        return [
            name for name, usual in self._field_defaults.items() if getattr(self, name) != usual
        ]
