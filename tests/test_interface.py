"""The public interface is a promise, and interface.txt is its record.

`python tests/test_interface.py` prints what the record lacks, to be added at its end.
"""

import dataclasses
import inspect
import re
import textwrap
from pathlib import Path

import click

import irsdc
from irsdc._cli.commands import irsdc as program
from irsdc._io.study_files.keys import SECTIONS, keys_of

HERE = Path(__file__).parent
# Users receive results and studies, and do not build them.
BUILT_BY_USERS = (
    *(irsdc.Market, irsdc.Design, irsdc.Source, irsdc.Plan, irsdc.Population, irsdc.Solvency),
    *(irsdc.GlidePath, irsdc.Setting, irsdc.Objective, irsdc.Pay, irsdc.Pension, irsdc.LifeTable),
    *(irsdc.Membership, irsdc.Closure, irsdc.Surprise),
    irsdc.Rule,
)


def arguments(function):
    """Such as "0:market" for the first positional argument, and "seed=0" for a keyword."""
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        assert parameter.kind is not parameter.VAR_KEYWORD, function
        place = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{position}:"
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield place + parameter.name + re.sub(r"\s", "_", default.replace(", ", ","))


def members(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    names = {*dir(kind), *(field.name for field in fields)}
    return sorted(name for name in names if not name.startswith("_"))


def interface():
    entries = {"irsdc": sorted(irsdc.__all__), "irsdc.plots": irsdc.plots.__all__}
    public = {name: getattr(irsdc, name) for name in sorted(irsdc.__all__)}
    public |= {f"plots.{name}": getattr(irsdc.plots, name) for name in irsdc.plots.__all__}
    for name, value in public.items():
        if not inspect.isclass(value):
            if callable(value):
                entries[f"{name}()"] = arguments(value)
        elif issubclass(value, Exception):
            entries[name] = [base.__name__ for base in value.__bases__]
        else:
            entries[name] = members(value)
            if issubclass(value, BUILT_BY_USERS):
                entries[f"{name}()"] = arguments(value)
            for member in members(value):
                if inspect.isfunction(method := getattr(value, member, None)):
                    entries[f"{name}.{member}()"] = list(arguments(method))[1:]
    for name, command in {"": program, **program.commands}.items():
        options = (option for option in command.params if isinstance(option, click.Option))
        entries[f"$ irsdc {name}".strip()] = sorted(option.opts[0] for option in options)
    entries |= {f"[{section}]": keys_of(section) for section in SECTIONS}
    return {name: words for name, items in entries.items() if (words := list(items))}


def pairs(entries):
    return {(name, word) for name, words in entries.items() for word in words}


def with_and_without_defaults(arguments):
    """An argument may gain a default, but may not lose or change one."""
    return arguments | {(name, word.split("=")[0]) for name, word in arguments}


def promised():
    text = (HERE / "interface.txt").read_text("utf-8")
    entries = {}
    for name, words in re.findall(r"^(\S.*)\n((?: .*\n)+)", text, re.M):
        entries.setdefault(name, []).extend(words.split())
    return entries


def test_everything_promised_is_still_there():
    assert not pairs(promised()) - with_and_without_defaults(pairs(interface()))


def test_nothing_is_public_by_accident():
    assert not pairs(interface()) - pairs(promised())
    assert [name for name in dir(irsdc) if name not in irsdc.__all__] == []


if __name__ == "__main__":
    recorded = promised()
    for heading, items in interface().items():
        words = " ".join(item for item in items if item not in recorded.get(heading, ()))
        if lines := textwrap.wrap(words, 96, break_on_hyphens=False, break_long_words=False):
            print(heading, *lines, sep="\n    ")
