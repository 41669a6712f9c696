"""The fund's designs. Each has a file here, and one of the same name in `_kernel/designs`."""

from ..parameters import defaults_of, parameters_of
from .corridor import Corridor
from .design import Design
from .indexation import Policy
from .sustainable_increase import SustainableIncrease

__all__ = [
    "DEFAULT_DESIGN",
    "DESIGNS",
    "Corridor",
    "Design",
    "Policy",
    "SustainableIncrease",
    "design_name",
    "searched_by_default",
]

DESIGNS: dict[str, type[Design]] = {
    "indexation": Policy,
    "corridor": Corridor,
    "sustainable-increase": SustainableIncrease,
}
DEFAULT_DESIGN = "indexation"


def searched_by_default(kind: type[Design]) -> list[str]:
    """The parameters that have no default value."""
    return [name for name in parameters_of(kind) if name not in defaults_of(kind)]


def design_name(design: Design) -> str:
    return next(name for name, kind in DESIGNS.items() if isinstance(design, kind))
