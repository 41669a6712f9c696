"""A flag for each key of a study file, and how flags override the file."""

import contextlib
import inspect
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import click

from .._analysis.long_run import long_run
from .._errors import InputError, Option, joined, respelled
from .._inputs import checks
from .._inputs.constraints import Solvency
from .._inputs.designs import DESIGNS
from .._inputs.markets import parametric_markets
from .._inputs.markets.market import MOMENTS
from .._inputs.membership.members import Membership
from .._inputs.membership.plan import Plan
from .._inputs.parameters import defaults_of, key_names
from .._io.study_files.keys import (
    KEYS,
    POLICY_KEYS,
    SECTIONS,
    Key,
    Sections,
    blaming_file,
    option_name,
)
from .._io.study_files.kinds import KINDS
from .._io.study_files.plans import build_members
from .._io.study_files.policies import built_in_design, design_keys, keys_mentioned, searched_keys
from .._io.study_files.study import Study
from .._io.study_files.toml import read_sections
from .._search.optimize import optimize

# The flags that most people need, which help shows first.
_COMMON = (
    *("--market", "--mu", "--r", "--sigma", "--gamma", "--pi", "--theta", "--floor"),
    *("--probability", "--max-loss", "--horizon", "--initial-funding-ratio", "--paths"),
    *("--design", "--rule", "--pension", "--members", "--assets", "--stress"),
)
_SELDOM_NEEDED = [SECTIONS[name] for name in ("reading", "members_reading", "pricing")]
_DEFAULTS = {
    name: parameter.default
    for function in (Plan, Solvency, optimize, long_run)
    for name, parameter in inspect.signature(function).parameters.items()
    if isinstance(parameter.default, int | float | str)
} | {
    key_names(kind)[name]: value
    for kind in (*parametric_markets(), *DESIGNS.values())
    for name, value in defaults_of(kind).items()
}


class _KeyOption(click.Option):
    def __init__(self, key: Key) -> None:
        self.key = key
        name = f"{key.section}__{key.name}"
        if key.kind == "switch":
            super().__init__([key.flag, name], is_flag=True, default=None, help=key.help)
        else:
            # A key that takes text may share its name with one that takes a number.
            default = _DEFAULTS.get(key.name)
            if key.kind == "text" and not isinstance(default, str):
                default = None
            shown = f"{default:g}" if isinstance(default, float) else default
            text = key.help if default is None else f"{key.help}  [default: {shown}]"
            text += "; may be repeated" * KINDS[key.kind].repeats
            super().__init__(
                [key.flag, name], metavar=KINDS[key.kind].shape, multiple=True, help=text
            )

    def parsed(self, given: Any) -> Any:
        """None if the flag is absent. A list flag may be repeated; of any other the last counts."""
        if self.key.kind == "switch" or not given:
            return given or None
        if self.key.kind == "policies":
            policies = dict(parse_flag(self.key.flag, self.key.kind, text) for text in given)
            if len(policies) < len(given):
                raise InputError(f"each {self.key.flag} needs a name of its own")
            return policies
        if KINDS[self.key.kind].repeats:
            values = [parse_flag(self.key.flag, self.key.kind, text) for text in given]
            return values if len(values) > 1 else values[0]
        text = ",".join(given) if self.key.kind in ("numbers", "texts", "named") else given[-1]
        return parse_flag(self.key.flag, self.key.kind, text)


def parse_flag(flag: str, kind: str, text: str) -> Any:
    try:
        return KINDS[kind].parse(text)
    except ValueError:
        raise InputError(f"{flag} must have the form {KINDS[kind].shape}, got {text!r}") from None


class StudyCommand(click.Command):
    """Takes a study file and the flags of some sections, and gives its callback a `Request`.

    If there is a `file_key`, its files may stand in the study file's place.
    """

    def __init__(
        self, *args: Any, keys: Iterable[Key], file_key: Key | None = None, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self._options = [_KeyOption(key) for key in keys]
        self._file_key = file_key
        several: dict[str, Any] = {"nargs": -1, "metavar": "[STUDY | FILE...]"} if file_key else {}
        argument = click.Argument(["study"], required=False, type=Path, **several)
        self.params += [*self._options, argument]

    def invoke(self, context: click.Context) -> Any:
        values = {
            option.key: option.parsed(context.params.pop(option.name or ""))
            for option in self._options
        }
        flags = {key: value for key, value in values.items() if value is not None}
        file, from_file = context.params.pop("study"), []
        if self._file_key:
            file = _study_among(file, self._file_key, flags)
        try:
            context.params["request"] = request = Request(file, flags)
            from_file = request.keys_from_file()
            for name in ("save_to", "out"):
                request.refuse_to_overwrite(context.params.get(name))
            request.refuse_idle_benchmark({option.key.flag for option in self._options})
            return super().invoke(context)
        except InputError as error:
            raise respelled(blaming_file(error, file, from_file), self._as_flag) from None

    def _as_flag(self, option: Option) -> Option | str:
        """The library names an option as `sheet=2`. Here the remedy is `--sheet 2`."""
        for key in (own.key for own in self._options):
            if option.name == option_name(key):
                return f"{key.flag} {option.value}".rstrip()
        return option

    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {"Most used": [], "Output": []}
        for parameter in self.get_params(context):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(context)):
                title = "Output"
                if isinstance(parameter, _KeyOption):
                    common = parameter.key.flag in _COMMON
                    title = "Most used" if common else SECTIONS[parameter.key.section]
                groups.setdefault(title, []).append(row)
        for title in sorted(groups, key=lambda title: title in _SELDOM_NEEDED):
            if groups[title]:
                with formatter.section(title):
                    formatter.write_dl(groups[title])


def _study_among(files: tuple[Path, ...], key: Key, flags: dict[Key, Any]) -> Path | None:
    """The study file, if that is what `files` is. Any other files become the flag of `key`."""
    if len(files) == 1 and files[0].suffix.lower() == ".toml":
        return files[0]
    if files and key in flags:
        raise InputError(f"give the files either as arguments or with {key.flag}, not both")
    if files:
        flags[key] = list(files) if len(files) > 1 else files[0]
    return None


def keys_for(*sections: str, without: Iterable[str] = ()) -> list[Key]:
    """The keys of these sections. Of two with one flag the later wins, as a sweep's lists do."""
    chosen = (key for key in KEYS if key.section in sections and key.name not in without)
    return list({key.flag: key for key in chosen}.values())


class _TellingStudy(Study):
    """It says on standard error which members it has read, for the user to check their totals."""

    def __init__(self, sections: Sections) -> None:
        super().__init__(sections)
        self._given = sections

    @cached_property
    def members(self) -> Membership | None:
        if members := build_members(self._given):
            # A standard error that nobody reads must not stop the run.
            with contextlib.suppress(OSError):
                click.echo(f"Read {members.summary()}\n", err=True)
        return members


class Request:
    """A study file's sections with the flags laid over them."""

    def __init__(self, study_file: Path | None, flags: dict[Key, Any]) -> None:
        self._study_file, self._flags = study_file, flags
        self.sections: Sections = {name: {} for name in SECTIONS}
        if study_file is not None:
            self.sections |= read_sections(study_file.expanduser())
        if {key.flag for key in flags} & {"--market", "--scenarios", "--prices"}:
            self._forget_market_source()
        flagged: Sections = {name: {} for name in SECTIONS}
        for key, value in flags.items():
            flagged[key.section][key.name] = value
        self._forget_other_designs(flagged)
        if "values" in flagged["rule"]:
            values = self.sections["rule"].get("values", {}) | flagged["rule"]["values"]
            flagged["rule"]["values"] = values
        for name, values in flagged.items():
            self.sections[name] |= values

    def _forget_other_designs(self, flagged: Sections) -> None:
        """Flags that choose a design replace what the study says of any other."""
        parameters = {parameter for *_, parameter in keys_mentioned(flagged)}
        if flagged["rule"].keys() & {"file", "formulas"}:
            self.sections["policy"].pop("design", None)
            own = ["pi"]
        elif "design" in flagged["policy"] or parameters - {"pi"}:
            if "design" not in flagged["policy"] and self.sections["rule"]:
                return  # The flag may be meant for the rule, and is refused with the remedy.
            self.sections["policy"]["design"] = design = built_in_design(flagged)
            own = design_keys(design)
        else:
            return
        if self.sections["rule"]:
            self.sections["search"].pop("parameters", None)
            self.sections["rule"] = {}
        for section, key, parameter in list(keys_mentioned(self.sections)):
            if parameter not in own:
                del self.sections[section][key]
        searched = checks.several("parameters", self.sections["search"].get("parameters", own))
        if any(name in searched and name not in own for name in POLICY_KEYS):
            del self.sections["search"]["parameters"]

    def _forget_market_source(self) -> None:
        """A flag that gives the market another source replaces the study's, options and all."""
        flagged = {key.name for key in self._flags if key.section == "market_data"}
        if not flagged & {"scenarios", "prices"} & self.sections["market_data"].keys():
            self.sections |= {"market_data": {}, "reading": {}}
            self.sections["sweep"].pop("market", None)
            for name in ("name", *MOMENTS):
                self.sections["market"].pop(name, None)

    def keys_from_file(self) -> list[Key]:
        """The keys that the file gives and no flag overrides."""
        flagged = {key.flag for key in self._flags}
        return [k for k in KEYS if k.name in self.sections[k.section] and k.flag not in flagged]

    @cached_property
    def study(self) -> Study:
        return _TellingStudy(self.sections)

    def hold_flagged_parameters(self) -> None:
        """In a search, a parameter given as a flag is held at that value, or at each in turn."""
        held = [key.name for key in self._flags if key.name in POLICY_KEYS]
        options = [Option(name) for name in held]
        for key, values in self._flags.items():
            if key.flag == "--rule-values":
                held += values
                options.append(Option(option_name(key)))
        search, searched = self.sections["search"], list(searched_keys(self.sections))
        free = [name for name in searched if name not in held]
        if not free or ("--search" in self._given("search") and free != searched):
            raise InputError(*joined(options), " would hold what is to be searched")
        search["parameters"] = free
        for name in held:
            if f"--{name.replace('_', '-')}-bounds" not in self._given("search"):
                search.pop(f"{name}_bounds", None)
        vars(self).pop("study", None)  # It holds a copy of the sections as they were.

    def refuse_to_overwrite(self, output: Path | None) -> None:
        if output is None or not (output := output.expanduser()).is_file():
            return
        values = [value for section in self.sections.values() for value in section.values()]
        listed = [each for value in values if isinstance(value, list) for each in value]
        for value in (self._study_file, *values, *listed):
            given = value.expanduser() if isinstance(value, Path) else None
            if given and given.exists() and given.samefile(output):
                raise InputError(f"{output} is an input of this run; write the result elsewhere")

    def refuse_idle_benchmark(self, offered: set[str]) -> None:
        """A command with --max-loss needs no other benchmark, and one without it has only one."""
        if "--max-loss" in offered:
            if "--against" in self._given("fairness") and self.study.fairness is None:
                raise InputError("--against has no effect here without --max-loss")
        elif "--glide-path" in self._given("compare") and isinstance(self.study.against, str):
            raise InputError("--glide-path has no effect here without --against glide_path")

    def refuse_search_flags(self) -> None:
        if unused := self._given("search"):
            raise InputError(
                f"{unused[0]} has no effect where a policy is given; add --optimize to search"
            )

    def _given(self, section: str) -> list[str]:
        return [key.flag for key in self._flags if key.section == section]
