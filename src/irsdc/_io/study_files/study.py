"""A study: the sections of a study file, turned into the arguments of irsdc's functions."""

import itertools
import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from ..._errors import InputError
from ..._inputs import checks
from ..._inputs.designs.indexation import Policy, Solvency
from ..._inputs.markets.given_returns import GivenReturns
from ..._inputs.markets.market import BlackScholes, Market
from ..._inputs.membership.plan import Plan
from ..._inputs.savers import GlidePath
from ..._search.space import PARAMETERS
from ..files import PathLike, as_path
from ..populations.read import read_population
from .keys import SECTIONS, keys_of
from .markets import MOMENTS, build_market


class Study:
    """What `read_study` gives. Each part is built, and its files read, when first asked for.

    `irsdc.optimize(study.market, solvency=study.solvency, **study.options, **study.search_options)`
    is what `irsdc optimize` runs.
    """

    def __init__(self, sections: Mapping[str, Mapping[str, Any]]) -> None:
        self._sections = {name: dict(sections.get(name, {})) for name in SECTIONS}

    @cached_property
    def market(self) -> Market:
        return build_market(self._sections)

    @cached_property
    def plan(self) -> Plan:
        plan, reading = Plan(**self._sections["plan"]), dict(self._sections["population"])
        if not reading:
            return plan
        if "file" not in reading:
            raise InputError(f"{next(iter(reading))} has no use without a population file")
        shape = {name: getattr(plan, name) for name in ("entry_age", "generations", "horizon")}
        try:
            population = read_population(reading.pop("file"), **shape, **reading)
        except InputError as error:
            # The market's files have options of the same names, so say whose these are.
            keys = "|".join(keys_of("population"))
            raise InputError(re.sub(rf"\b({keys})=", r"population.\1=", str(error))) from None
        return Plan(**self._sections["plan"], population=population)

    @property
    def policy(self) -> Policy | None:
        """None if the study has none."""
        return _policy(self._sections["policy"]) if self._sections["policy"] else None

    @property
    def solvency(self) -> Solvency:
        return Solvency(**self._sections["solvency"])

    @property
    def options(self) -> dict[str, Any]:
        """The keywords that every simulation takes."""
        return {"plan": self.plan, **self._sections["run"]}

    @property
    def search_options(self) -> dict[str, Any]:
        """The further keywords of `optimize`. What is not searched stays at the study's policy."""
        options = dict(self._sections["search"])
        searched = checks.several("parameters", options.pop("parameters", ("pi", "theta")))
        bounds = {
            name: options.pop(f"{name}_bounds")
            for name in PARAMETERS
            if f"{name}_bounds" in options
        }
        fixed = {
            name: value for name, value in self._sections["policy"].items() if name not in searched
        }
        return {"search": searched, "bounds": bounds, "fixed": fixed, **options}

    @property
    def compare_options(self) -> dict[str, Any]:
        """The further keywords of `compare`."""
        options = dict(self._sections["compare"])
        if "glide_path" in options:
            options["glide_path"] = GlidePath(options["glide_path"])
        return options

    def sweep_options(self, optimize: bool = False) -> dict[str, Any]:
        """All the arguments of `sweep`: with the study's policies, unless told to `optimize`."""
        grid = self._sections["sweep"]
        markets = {}
        for varied in self._grid({"market": "name", **{name: name for name in MOMENTS}}):
            market = build_market(self._sections | {"market": self._sections["market"] | varied})
            name = (self._sections["market"] | varied).get("name")
            markets[_label(market, name, varied)] = market
        options = self.options | {
            name: grid[name] for name in ("scheduler", "checkpoint") if name in grid
        }
        if gammas := [
            value for value in (grid.get("gamma"), options.pop("gamma", None)) if value is not None
        ]:
            options["gammas"] = gammas[0]
        rules = self._grid({name: name for name in keys_of("solvency")})
        options["solvencies"] = [Solvency(**self._sections["solvency"] | rule) for rule in rules]
        policies = [
            self._sections["policy"] | varied
            for varied in self._grid({name: name for name in PARAMETERS})
        ]
        if optimize or policies == [{}]:
            return {"markets": markets, **options, **self.search_options}
        return {"markets": markets, **options, "policies": [_policy(values) for values in policies]}

    def _grid(self, names: dict[str, str]) -> list[dict[str, Any]]:
        """Every combination of the sweep's lists that `names` has as keys, renamed by it."""
        grid = self._sections["sweep"]
        axes = {names[key]: checks.several(key, grid[key]) for key in names if key in grid}
        return [
            dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())
        ]

    def __repr__(self) -> str:
        return f"<Study: {', '.join(name for name, keys in self._sections.items() if keys)}>"


def read_study(path: PathLike) -> Study:
    """Read a TOML study file, such as `irsdc init` writes. An unknown key is an error."""
    from .toml import read_sections

    return Study(read_sections(as_path("path", path)))


def _label(market: Market, name: str | None, varied: Mapping[str, Any]) -> str:
    """Such as "M2", "M2 JumpDiffusion r=0.02" or "Scenarios indexed at r=0.02"."""
    words = [name] if name else []
    if not (name and isinstance(market, BlackScholes)):
        words.append(type(market).__name__)
    moments = [f"{key}={value}" for key, value in varied.items() if key in MOMENTS]
    if moments and isinstance(market, GivenReturns):
        words.append("indexed at")
    return " ".join(words + moments)


def _policy(values: Mapping[str, Any]) -> Policy:
    if missing := [name for name in ("pi", "theta") if name not in values]:
        raise InputError(
            f"a policy needs {' and '.join(f'{name}=' for name in missing)}; or search for it, "
            f"with irsdc optimize or --optimize"
        )
    return Policy(**values)
