"""How a public call's arguments become a setting."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypeAlias, TypeVar

from .._inputs import checks
from .._inputs.designs import design_name
from .._inputs.markets import Market
from .._inputs.setting import KEYWORDS, Setting, thread_count
from .result import Result

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
MarketOrResult: TypeAlias = Market | str | Result

# Beside its setting, a result hands these on to the next call, if it has them.
_HANDED_ON = ("policy", "solvency", "fairness", "cuts", "glide_path")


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
            own = {name: getattr(result.setting, name) for name in KEYWORDS}
            own |= {name: getattr(result, name) for name in _HANDED_ON if hasattr(result, name)}
            if "policy" in own and "policy" not in names:
                own["design"] = design_name(own["policy"])
            keywords.update({name: own[name] for name in own.keys() & names - given.keys()})
        return function(*positional, **keywords)

    return call


def resolve(arguments: Mapping[str, Any]) -> tuple[Setting, int]:
    """The setting and the thread count that a call's arguments stand for."""
    market = arguments["market"]
    keywords = {name: arguments[name] for name in KEYWORDS if name in arguments}
    return (
        Setting(market.setting.market if isinstance(market, Result) else market, **keywords),
        thread_count(arguments.get("threads")),
    )
