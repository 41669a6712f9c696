"""The fund's designs. Each has a file here, and one of the same name in `_kernel/designs`."""

from ..parameters import axes_of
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
    return [name for name, axis in axes_of(kind).items() if axis.searched_by_default]


def design_name(design: Design) -> str:
    return next(name for name, kind in DESIGNS.items() if isinstance(design, kind))
