"""The fund's designs. Each has a file here, and one of the same name in `_kernel/designs`."""

from typing import TypeAlias

from .. import checks
from ..parameters import axes_of
from .corridor import Corridor
from .design import Design
from .indexation import Policy
from .rule import Rule, RulePolicy
from .sustainable_increase import SustainableIncrease

__all__ = [
    "DEFAULT_DESIGN",
    "DESIGNS",
    "Corridor",
    "Design",
    "Kind",
    "Policy",
    "Rule",
    "RulePolicy",
    "SustainableIncrease",
    "design_argument",
    "design_name",
    "kind_named",
    "kind_of",
    "searched_by_default",
]

# A kind of design declares its parameters, and gives a design when it is called with their values.
Kind: TypeAlias = type[Design] | Rule

DESIGNS: dict[str, type[Design]] = {
    "indexation": Policy,
    "corridor": Corridor,
    "sustainable-increase": SustainableIncrease,
}
DEFAULT_DESIGN = "indexation"


def searched_by_default(kind: Kind) -> list[str]:
    return [name for name, axis in axes_of(kind).items() if axis.searched_by_default]


def kind_named(design: object) -> Kind:
    """What the argument `design` stands for."""
    if isinstance(design, RulePolicy):
        raise checks.refusal("design", "must be the Rule itself, without values for its parameters")
    return design if isinstance(design, Rule) else DESIGNS[checks.choice("design", design, DESIGNS)]


def design_argument(design: Design) -> str | Rule:
    """The argument `design` with which a search looks for others of this one's kind."""
    if isinstance(design, RulePolicy):
        return design.rule
    return next(name for name, kind in DESIGNS.items() if isinstance(design, kind))


def kind_of(design: Design) -> Kind:
    return kind_named(design_argument(design))


def design_name(design: Design | Rule | str) -> str:
    """One word for tables and text."""
    argument = design_argument(design) if isinstance(design, Design) else design
    return argument if isinstance(argument, str) else "rule"
