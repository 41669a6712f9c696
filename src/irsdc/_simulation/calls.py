"""How a public call's arguments become a setting."""

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeAlias, TypeVar

from .._inputs import checks
from .._inputs.designs import Design, design_argument
from .._inputs.markets import Market, Scenarios
from .._inputs.setting import Keywords, Setting, default_weights
from .result import Result

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
MarketOrResult: TypeAlias = Market | str | Result

# Beside its setting, a result hands these on to the next call, if it has them.
_HANDED_ON = ("policy", "solvency", "fairness", "cuts", "stresses", "glide_path")


def public_call(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Refuse a misspelt keyword with a suggestion, and let a result stand in for the market.

    The result then supplies every argument that it has and that the caller left out.
    """
    names = list(inspect.signature(function).parameters)

    @functools.wraps(function)
    def call(*positional: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        for name in keywords.keys() - names:
            checks.choice("a keyword", name, sorted(names))
        given = dict(zip(names, positional, strict=False)) | keywords
        if isinstance(result := given.get("market"), Result):
            own = _inputs_of(result)
            if "policy" in own and "policy" not in names:
                own["design"] = design_argument(checks.instance("policy", own["policy"], Design))
            keywords.update({name: own[name] for name in own.keys() & names - given.keys()})
        return function(*positional, **keywords)

    return call


def _inputs_of(result: Result) -> dict[str, object]:
    setting = result.setting
    inputs = {name: getattr(setting, name) for name in Keywords._fields}
    if setting.weights == default_weights(setting.plan):
        # Another plan then gets its own default.
        inputs["weights"] = None
    if isinstance(setting.market, Scenarios) and setting.paths == len(setting.market.stock_returns):
        # All of a set is the default, from which a search may hold some scenarios out.
        inputs["paths"] = None
    return inputs | {name: getattr(result, name) for name in _HANDED_ON if hasattr(result, name)}


def setting_of(market: MarketOrResult, keywords: Keywords) -> Setting:
    return keywords.setting(market.setting.market if isinstance(market, Result) else market)
