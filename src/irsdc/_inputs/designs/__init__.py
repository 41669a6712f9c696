"""The fund's designs. Each has a file here, and one of the same name in `_kernel/designs`."""

from ..parameters import defaults_of, parameters_of
from .design import Design
from .indexation import Policy

__all__ = ["DEFAULT_DESIGN", "DESIGNS", "Design", "Policy", "design_name", "searched_by_default"]

DESIGNS: dict[str, type[Design]] = {"indexation": Policy}
DEFAULT_DESIGN = "indexation"


def searched_by_default(kind: type[Design]) -> list[str]:
    """The parameters that have no default value."""
    return [name for name in parameters_of(kind) if name not in defaults_of(kind)]


def design_name(design: Design) -> str:
    return next(name for name, kind in DESIGNS.items() if isinstance(design, kind))
