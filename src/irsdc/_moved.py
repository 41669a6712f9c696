"""Keeps the pickles of irsdc's first release loading, wherever their classes live now.

A pickle names each class by its module. Public classes now give `irsdc` as theirs, but that release
gave private modules. Each of those stays importable, even if its file has gone, and hands out the
public classes that it no longer defines. So moving a class needs no change here.
"""

from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

import irsdc

_RELEASED = {
    "_analysis": "monthly risk theory",
    "_inputs": "jump_diffusion markets plan policy population savers scenarios setting vasicek",
    "_readers": "calibration_result",
    "_search": "frontier optimum trials validation",
    "_simulation": "objective outcomes welfare",
    "_studies": "comparison",
    "_study_files": "study",
}
_PATHS = {f"irsdc.{part}" for part in (*_RELEASED, "_errors")} | {
    f"irsdc.{part}.{module}" for part, modules in _RELEASED.items() for module in modules.split()
}


class ReleasedPathFinder:
    """An import hook that acts on the released paths alone."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if name not in _PATHS:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _Loader(name, ""), is_package=True)
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(name, spec.origin)
        return spec


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)
        vars(module)["__getattr__"] = _released_class


def _released_class(name: str) -> object:
    if name == "SeriesReading":  # The one private class that pickles hold.
        return irsdc.Calibration.__annotations__["prices"]
    if name[:1].isupper():
        return getattr(irsdc, name)
    raise AttributeError(name)
