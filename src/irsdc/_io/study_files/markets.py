"""The market that a study describes."""

import inspect
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

from ..._errors import EstimateWarning, InputError, Option, joined
from ..._inputs.markets import Bootstrap, Market, Scenarios, as_market, parametric_markets
from ..._inputs.markets.market import MOMENTS
from ..._inputs.parameters import parameters_of
from ..._inputs.value import fields_of
from ..histories.calibrate import calibrate
from ..histories.calibration import Calibration
from ..scenarios.read import read_scenarios
from .keys import Sections, naming_keys, option_names

T = TypeVar("T")


def build_market(sections: Sections) -> Market:
    """A name, a scenario set or a history gives the moments, and mu, r and sigma override them."""
    given, data = dict(sections["market"]), {**sections["market_data"], **sections["reading"]}
    sources = [name for name in ("name", "scenarios", "prices") if name in given | data]
    if len(sources) > 1:
        raise InputError(
            f"the market comes from one of a name, scenarios and prices; got "
            f"{' and '.join(sources)}"
        )
    if "scenarios" in data:
        if "steps_per_year" in sections["run"]:
            data["steps_per_year"] = sections["run"]["steps_per_year"]
        return call(
            read_scenarios, "a scenario set", {"path": data.pop("scenarios")} | data | given
        )
    if "prices" in data:
        fitted = build_calibration(sections)
        for note in fitted.notes:
            warnings.warn(f"calibrating the market: {note}", EstimateWarning, stacklevel=1)
        if "block_years" in data:
            history = fields_of(fitted.bootstrap(data["block_years"]))
            estimated = dict.fromkeys(MOMENTS)
            return call(Bootstrap, "a bootstrap", history | estimated | given)
        given = fields_of(fitted.market) | given
    elif data:
        raise InputError(f"{next(iter(data))} has no use without scenarios or prices")
    elif "name" in given:
        given = fields_of(as_market(given.pop("name"))) | given
    elif not given:
        raise InputError(
            "a market is needed: name one, such as M2, or give mu, r and sigma, scenarios or prices"
        )
    # Of the markets that have most of the keys, the first is the simplest.
    kind = max(parametric_markets(), key=lambda kind: len(given.keys() & parameters_of(kind)))
    return call(kind, f"a {kind.__name__} market", given)


def build_calibration(sections: Sections) -> Calibration:
    data = {**sections["market_data"], **sections["reading"]}
    data.pop("block_years", None)
    return call(calibrate, "a calibration", data)


def build_pricing(sections: Sections) -> Scenarios | None:
    if not sections["pricing"]:
        return None
    with naming_keys(option_names("pricing")):
        return call(read_scenarios, "a pricing set", file_arguments(sections, "pricing"))


def file_arguments(sections: Sections, section: str) -> dict[str, Any]:
    options = dict(sections[section])
    if "file" not in options:
        raise InputError(
            Option(next(iter(options))),
            f" has no use without a {section.replace('_', ' ')} file; give ",
            Option("file"),
        )
    return {"path": options.pop("file"), **options}


def call(function: Callable[..., T], what: str, arguments: dict[str, Any]) -> T:
    """Call with a user's keys, and say in their terms which is missing or out of place."""
    parameters = inspect.signature(function).parameters
    if unused := [name for name in arguments if name not in parameters]:
        raise InputError(f"{' and '.join(unused)} cannot be used with {what}")
    required = [
        name for name, parameter in parameters.items() if parameter.default is parameter.empty
    ]
    if missing := [name for name in required if name not in arguments]:
        raise InputError(f"{what} needs ", *joined(map(Option, missing)))
    return function(**arguments)
