"""The design that a study describes, and its policies."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..._errors import InputError, Option, joined
from ..._inputs import checks
from ..._inputs.designs import DESIGNS, Design, Kind, Rule, kind_named, searched_by_default
from ..._inputs.parameters import defaults_of, key_names, parameters_of
from .keys import POLICY_KEYS, Sections, naming_keys
from .rules import rule_of, rule_values


def policy_values(sections: Sections) -> dict[str, Any]:
    values = {key: value for key, value in sections["policy"].items() if key != "design"}
    if not (own := rule_values(sections)):
        return values
    known = design_keys(design_of(sections))
    return {checks.choice("a parameter of the rule", k, known): v for k, v in own.items()} | values


def design_keys(design: str | Rule) -> list[str]:
    return list(_keys(kind_named(design)).values())


def _keys(kind: Kind) -> dict[str, str]:
    """A rule's parameters have a table of their own, so they can take no other key's name."""
    return {name: name for name in kind.parameters} if isinstance(kind, Rule) else key_names(kind)


def _kind(sections: Sections) -> Kind:
    return kind_named(design_of(sections))


def keys_mentioned(sections: Sections) -> Iterator[tuple[str, str, str]]:
    """The section, key and parameter of each value, list or bounds of a policy's parameter."""
    for section in ("policy", "sweep", "search"):
        for key in sections[section]:
            if (parameter := key.removesuffix("_bounds")) in POLICY_KEYS:
                yield section, key, parameter


def design_of(sections: Sections) -> str | Rule:
    """The study's rule, the design that it names, or else the first with all of its parameters."""
    if (rule := rule_of(sections)) is None:
        return built_in_design(sections)
    others = [key for _, key, parameter in keys_mentioned(sections) if parameter != "pi"]
    if others := others + ["design"] * ("design" in sections["policy"]):
        remedy = " is for a built-in design, but a rule is in use; its parameters go in "
        raise InputError(Option(others[0]), remedy, Option("rule.values"))
    return rule


def built_in_design(sections: Sections) -> str:
    used = {parameter: Option(key) for _, key, parameter in keys_mentioned(sections)}
    if "parameters" in sections["search"]:
        for name in checks.several("parameters", sections["search"]["parameters"]):
            used.setdefault(
                checks.choice("parameters", name, POLICY_KEYS), Option("parameters", name)
            )
    if "design" in sections["policy"]:
        design = checks.choice("design", sections["policy"]["design"], DESIGNS)
    else:
        design = max(DESIGNS, key=lambda name: len(used.keys() & design_keys(name)))
    for parameter, option in used.items():
        if parameter not in design_keys(design):
            home = next(name for name in DESIGNS if parameter in design_keys(name))
            raise InputError(
                option,
                f" belongs to the {home} design, but the {design} design is in use, with "
                f"{', '.join(design_keys(design))}; keep to the parameters of one ",
                Option("design"),
            )
    return design


def searched_keys(sections: Sections) -> tuple[str, ...]:
    kind = _kind(sections)
    usual = [_keys(kind)[name] for name in searched_by_default(kind)]
    searched = checks.several("parameters", sections["search"].get("parameters", usual))
    return tuple(checks.choice("parameters", key, _keys(kind).values()) for key in searched)


def by_field(sections: Sections, values: Mapping[str, Any]) -> dict[str, Any]:
    """Values by study key, renamed for the fields of the study's design."""
    fields = {key: name for name, key in _keys(_kind(sections)).items()}
    return {fields[key]: value for key, value in values.items()}


def example_policy(sections: Sections) -> list[Option | str]:
    """The parts of a message that show a policy of the study's design."""
    kind = _kind(sections)
    declared = parameters_of(kind).items()
    needed = {name: f"{p.example:g}" for name, p in declared if name not in defaults_of(kind)}
    return joined(options_for(kind, needed), " ")


def options_for(kind: Kind, values: Mapping[str, str]) -> list[Option]:
    """The options that give a design's parameters these values, which may be blank."""
    own = {name: x for name, x in values.items() if isinstance(kind, Rule) and name != "pi"}
    options = [Option(_keys(kind)[name], x) for name, x in values.items() if name not in own]
    listed = ",".join(f"{name}={value or '...'}" for name, value in own.items())
    return [*options, Option("rule.values", listed)] if own else options


def build_policy(sections: Sections, values: Mapping[str, Any]) -> Design:
    kind, given = _kind(sections), by_field(sections, values)
    keys = _keys(kind)
    if missing := {name: "" for name in keys if name not in given | defaults_of(kind)}:
        remedy = "; or search for it, with irsdc optimize or --optimize"
        raise InputError("a policy needs ", *joined(options_for(kind, missing)), remedy)
    with naming_keys({name: key for name, key in keys.items() if name != key}):
        return kind(**given)


def changed_policy(sections: Sections, name: str, changes: object) -> Design:
    """The study's policy with some values changed. One of another design inherits none."""
    if not isinstance(changes, dict):
        raise InputError(f"the policy {name!r} must be a table, such as {{ pi = 0.4 }}")
    design = design_of(sections)
    try:
        known = dict.fromkeys(["design", *POLICY_KEYS, *design_keys(design)])
        keys = {checks.choice("a key", key, known) for key in changes}
        if changes.get("design", design) == design and keys <= {"design", *design_keys(design)}:
            changes = {key: value for key, value in changes.items() if key != "design"}
            return build_policy(sections, policy_values(sections) | changes)
        for key in changes:
            checks.choice("a key of a built-in design", key, ["design", *POLICY_KEYS])
        alone = {"policy": changes, "sweep": {}, "search": {}}
        return build_policy(alone, policy_values(alone))
    except InputError as error:
        # The remedy lies inside this policy, so its keys are not to be shown as flags.
        parts = (part.name if isinstance(part, Option) else part for part in error.parts)
        raise InputError(f"in the policy {name!r}, ", *parts) from None
