"""The kinds of value that a key can have, as a study file gives them and as a flag does."""

import datetime
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple


class Kind(NamedTuple):
    # In a study file: the types that TOML may give, and how an error describes them.
    types: Any
    description: str
    # After a flag: how help shows the text, and a parser for it that raises ValueError.
    shape: str
    parse: Callable[[str], Any]
    # Whether a flag that is repeated gives a list, with one value each time.
    repeats: bool = False


def _either(first: Callable[[str], Any], otherwise: Callable[[str], Any]) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            return first(text)
        except ValueError:
            return otherwise(text)

    return parse


# Whole numbers stay whole, since a seed has more digits than a float.
_number = _either(int, float)


def _numbers(text: str) -> list[int | float]:
    return [_number(part) for part in text.split(",")]


def _texts(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")]


def _ages(text: str) -> dict[float, float]:
    pairs = (point.split(":") for point in text.split(","))
    return {_number(age): float(share) for age, share in pairs}


def _shares(text: str) -> float | list[float]:
    """One share or several, each written as 0.0125 or as 1/80."""
    shares = []
    for part in text.split(","):
        top, slash, bottom = part.partition("/")
        if (divisor := float(bottom) if slash else 1) == 0:
            raise ValueError(text)
        shares.append(float(top) / divisor)
    return shares if len(shares) > 1 else shares[0]


def _by_name(text: str) -> dict[str, Any]:
    """Such as k=0.05,s=1,10, where a name may have one number or several."""
    before, *parts = re.split(r"(?:^|,)\s*(\w+)\s*=", text)
    lists = dict(zip(parts[::2], map(_numbers, parts[1::2]), strict=True))
    if before or not lists or 2 * len(lists) < len(parts):
        raise ValueError(text)
    return {name: values if len(values) > 1 else values[0] for name, values in lists.items()}


def _named_policy(text: str) -> tuple[str, dict[str, Any]]:
    name, _, settings = text.partition(":")
    if "=" in name:
        raise ValueError(text)
    pairs = (setting.split("=") for setting in settings.split(",") if settings)
    return name, {k.strip().replace("-", "_"): _either(_number, str.strip)(v) for k, v in pairs}


def _settings(text: str) -> dict[str, float]:
    pairs = (setting.split("=") for setting in text.split(","))
    return {name.strip(): float(value) for name, value in pairs}


_SURPRISE = "drift=X,mortality=Y"
KINDS = {
    "number": Kind(int | float, "a number, without quotes", "NUMBER", _number),
    "text": Kind(str, "text in quotes", "TEXT", str),
    "file": Kind(str, "a path in quotes", "PATH", Path),
    "switch": Kind(bool, "true or false", "", bool),
    "numbers": Kind(list | int | float, "a list of numbers", "X,Y,...", _numbers),
    "texts": Kind(list | str, "a list of names", "A,B,...", _texts),
    "ages": Kind(dict, "a table of shares by age", "AGE:SHARE,...", _ages),
    "named": Kind(dict, "a table of numbers by name", "NAME=X,...", _by_name),
    "place": Kind(object, "a value", "TEXT", _either(int, str)),
    "span": Kind(object, "a value", "FIRST-LAST", str),
    "entry": Kind(object, "a value", "TEXT", _either(_numbers, str)),
    "rate": Kind(int | float | str, "a number or a path", "NUMBER|PATH", _either(float, Path)),
    "shares": Kind(
        int | float | str | list,
        "a number, a fraction in quotes or a list of numbers",
        "X|1/N[,...]",
        _shares,
    ),
    "share": Kind(int | float | str, "a number or a fraction in quotes", "X|1/N", _shares),
    "date": Kind(datetime.date | str, "a date", "YYYY-MM-DD", str),
    "surprise": Kind(dict, "a table of drift and mortality", _SURPRISE, _settings),
    "surprises": Kind(list | dict, "a list of tables", _SURPRISE, _settings, repeats=True),
    "labels": Kind(dict | list | str, "a table or a list", "NAME=VALUE", str, repeats=True),
    # These have one value for all of a membership's tables, or one for each.
    "files": Kind(list | str, "a path in quotes, or a list of them", "PATH", Path, repeats=True),
    "places": Kind(object, "a value", "TEXT", _either(int, str), repeats=True),
    "spans": Kind(object, "a value", "FIRST-LAST", str, repeats=True),
    "sizes": Kind(list | int | float, "a number or a list", "NUMBER", _number, repeats=True),
    "policies": Kind(dict, "a table of policies by name", "NAME[:KEY=VALUE,...]", _named_policy),
}
