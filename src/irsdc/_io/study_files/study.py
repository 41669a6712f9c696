"""A study: the sections of a study file, turned into the arguments of irsdc's functions."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from ..._errors import InputError, Option
from ..._inputs import checks
from ..._inputs.constraints import CutLimit, Fairness, Solvency
from ..._inputs.designs import DEFAULT_DESIGN, Design
from ..._inputs.markets import BlackScholes, GivenReturns, Market, Scenarios
from ..._inputs.markets.market import MOMENTS
from ..._inputs.membership.members import Membership
from ..._inputs.membership.plan import Plan
from ..._inputs.savers import GlidePath
from ..._inputs.surprise import Surprise
from ..._public import public
from ..files import PathLike, as_path
from .keys import POLICY_KEYS, SECTIONS, keys_of, naming_keys
from .markets import build_market, build_pricing
from .plans import build_members, build_plan
from .policies import build_policy, by_field, design_of, policy_values, searched_keys
from .rules import rule_values
from .toml import read_sections


@public
class Study:
    """What `read_study` gives. Each part is built, and its files read, when first asked for.

    `irsdc.optimize(study.market, solvency=study.solvency, **study.options, **study.search_options)`
    is what `irsdc optimize` runs.
    """

    def __init__(self, sections: Mapping[str, Mapping[str, Any]]) -> None:
        self._sections = {name: dict(sections.get(name, {})) for name in SECTIONS}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A study that was pickled by an older release lacks the newer sections.
        vars(self).update(state, _sections={name: {} for name in SECTIONS} | state["_sections"])

    @cached_property
    def market(self) -> Market:
        """The market that is named, given by its numbers or read from files."""
        return build_market(self._sections)

    @cached_property
    def members(self) -> Membership | None:
        """The scheme's own members, or None if the study names no file of them."""
        return build_members(self._sections)

    @cached_property
    def plan(self) -> Plan:
        """The plan, with its members, its life table and its population if files give them."""
        return build_plan(self._sections, self.members)

    @cached_property
    def pricing(self) -> Scenarios | None:
        """The risk-neutral scenarios for `transfers` and `report`, or None if there are none."""
        return build_pricing(self._sections)

    @property
    def policy(self) -> Design | None:
        """The policy, or None if the study gives none of its parameters."""
        values = policy_values(self._sections)
        return build_policy(self._sections, values) if values else None

    @property
    def solvency(self) -> Solvency:
        """The solvency rule, by default that no path is ruined."""
        return Solvency(**self._sections["solvency"])

    @property
    def fairness(self) -> Fairness | None:
        """The fairness rule, or None if the study gives no `max_loss`."""
        loss = self._sections["fairness"].get("max_loss")
        return None if loss is None else Fairness(loss, self.against)

    @property
    def cuts(self) -> CutLimit | None:
        """The limit on cuts, or None if the study has none."""
        given = {key.removeprefix("cut_"): value for key, value in self._sections["cuts"].items()}
        with naming_keys({name: f"cut_{name}" for name in given}):
            return CutLimit(**given) if given else None

    @property
    def against(self) -> str | GlidePath:
        """The benchmark of fairness, of the long run and of the entry threshold."""
        name: str = self._sections["fairness"].get("against", "life_cycle")
        if name != "glide_path":
            return name
        if "glide_path" not in self._sections["compare"]:
            raise InputError(
                "a glide path is needed to measure against: give ", Option("glide_path")
            )
        return GlidePath(self._sections["compare"]["glide_path"])

    @property
    def options(self) -> dict[str, Any]:
        """The keywords that every simulation takes."""
        options = {"plan": self.plan, **self._sections["run"]}
        if "surprise" in options:
            options["surprise"] = _surprise("surprise", options["surprise"])
        return options

    @property
    def search_options(self) -> dict[str, Any]:
        """The further keywords of `optimize`. What is not searched stays at the study's policy."""
        options = dict(self._sections["search"])
        options.pop("parameters", None)
        searched, policy = searched_keys(self._sections), policy_values(self._sections)
        bounds = {k: options.pop(f"{k}_bounds") for k in POLICY_KEYS if f"{k}_bounds" in options}
        fixed = {key: value for key, value in policy.items() if key not in searched}
        if (design := design_of(self._sections)) != DEFAULT_DESIGN:
            options["design"] = design
        return {
            "search": tuple(by_field(self._sections, dict.fromkeys(searched))),
            "bounds": by_field(self._sections, bounds),
            "fixed": by_field(self._sections, fixed),
            **self._further_constraints(),
            **options,
        }

    @property
    def compare_options(self) -> dict[str, Any]:
        """The further keywords of `compare`."""
        options = dict(self._sections["compare"])
        if "glide_path" in options:
            options["glide_path"] = GlidePath(options["glide_path"])
        return options | self._further_constraints()

    def _further_constraints(self) -> dict[str, Any]:
        cases = self._sections["stresses"].get("cases", [])
        stresses = [_surprise("cases", c) for c in (cases if isinstance(cases, list) else [cases])]
        rules = {"fairness": self.fairness, "cuts": self.cuts, "stresses": stresses}
        return {name: rule for name, rule in rules.items() if rule}

    def sweep_options(self, optimize: bool = False) -> dict[str, Any]:
        """All the arguments of `sweep`: with the study's policies, unless told to `optimize`.

        Parameters
        ----------
        optimize : bool, default False
            Whether to search in each setting. What is listed and not searched is swept over.

        Returns
        -------
        dict
        """
        grid = self._sections["sweep"]
        markets = {}
        for varied in self._grid(["market", *MOMENTS]):
            market = build_market(self._sections | {"market": self._sections["market"] | varied})
            name = (self._sections["market"] | varied).get("name")
            markets[_label(market, name, varied)] = market
        options = self.options | {
            name: grid[name] for name in ("scheduler", "checkpoint") if name in grid
        }
        if "gamma" in options or "gamma" in grid:
            options["gammas"] = grid.get("gamma", options.pop("gamma", None))
        ratios = self._grid(["initial_funding_ratio"])
        lists = {
            "plan": [replace(self.plan, **ratio) for ratio in ratios],
            "beta": [beta["beta"] for beta in self._grid(["beta"]) if beta],
        }
        for name, values in lists.items():
            if len(values) > 1:
                options.pop(name, None)
                options[f"{name}s"] = values
            elif values:
                options[name] = values[0]
        rules = self._grid(keys_of("solvency"))
        options["solvencies"] = [Solvency(**self._sections["solvency"] | rule) for rule in rules]
        listed = {k: v for k, v in rule_values(self._sections).items() if isinstance(v, list)}
        listed |= {key: grid[key] for key in POLICY_KEYS if key in grid}
        policies = [policy_values(self._sections) | varied for varied in _combinations(listed)]
        if optimize or policies == [{}]:
            held = listed.keys() - set(searched_keys(self._sections))
            options |= self.search_options
            options["fixed"] |= by_field(self._sections, {key: listed[key] for key in sorted(held)})
        else:
            options["policies"] = [build_policy(self._sections, values) for values in policies]
        return {"markets": markets, **options, **self._further_constraints()}

    def _grid(self, keys: Iterable[str]) -> list[dict[str, Any]]:
        """Every combination of the sweep's lists for these keys."""
        grid, renamed = self._sections["sweep"], {"market": "name"}
        return _combinations(
            {renamed.get(key, key): checks.several(key, grid[key]) for key in keys if key in grid}
        )

    def __repr__(self) -> str:
        return f"<Study: {', '.join(name for name, keys in self._sections.items() if keys)}>"


def read_study(path: PathLike) -> Study:
    """Read a TOML study file, such as `irsdc init` writes. An unknown key is an error.

    Parameters
    ----------
    path : path

    Returns
    -------
    Study

    Examples
    --------
    >>> import pathlib
    >>> _ = pathlib.Path("study.toml").write_text("market.name = 'M2'\\nrun.gamma = 5")
    >>> irsdc.read_study("study.toml").options["gamma"]
    5
    """
    return Study(read_sections(as_path("path", path)))


def _surprise(key: str, given: object) -> Surprise:
    if not (isinstance(given, dict) and given and given.keys() <= {"drift", "mortality"}):
        raise InputError(Option(key), f" must give drift, mortality or both; got {given!r}")
    try:
        return Surprise(**given)
    except InputError as error:
        raise InputError(Option(key), ": ", *error.parts) from None


def _combinations(lists: Mapping[str, Any]) -> list[dict[str, Any]]:
    axes = (checks.several(key, values) for key, values in lists.items())
    return [dict(zip(lists, values, strict=True)) for values in itertools.product(*axes)]


def _label(market: Market, name: str | None, varied: Mapping[str, Any]) -> str:
    """Such as "M2", "M2 JumpDiffusion r=0.02" or "Scenarios indexed at r=0.02"."""
    words = [name] if name else []
    if not (name and isinstance(market, BlackScholes)):
        words.append(type(market).__name__)
    moments = [f"{key}={value}" for key, value in varied.items() if key in MOMENTS]
    if moments and isinstance(market, GivenReturns):
        words.append("indexed at")
    return " ".join(words + moments)
