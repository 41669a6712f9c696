"""The design that a study describes, and its policies."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..._errors import InputError, Option, joined
from ..._inputs import checks
from ..._inputs.designs import DESIGNS, Design, searched_by_default
from ..._inputs.parameters import defaults_of, key_names
from .keys import POLICY_KEYS, Sections, naming_keys


def policy_values(sections: Sections) -> dict[str, Any]:
    return {key: value for key, value in sections["policy"].items() if key != "design"}


def design_keys(design: str) -> list[str]:
    return list(key_names(DESIGNS[design]).values())


def keys_mentioned(sections: Sections) -> Iterator[tuple[str, str, str]]:
    """The section, key and parameter of each value, list or bounds of a policy's parameter."""
    for section in ("policy", "sweep", "search"):
        for key in sections[section]:
            if (parameter := key.removesuffix("_bounds")) in POLICY_KEYS:
                yield section, key, parameter


def design_of(sections: Sections) -> str:
    """The design that the study names, or else the first that has all of its parameters."""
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
    kind = DESIGNS[design_of(sections)]
    usual = [key_names(kind)[name] for name in searched_by_default(kind)]
    return checks.several("parameters", sections["search"].get("parameters", usual))


def by_field(sections: Sections, values: Mapping[str, Any]) -> dict[str, Any]:
    """Values by study key, renamed for the fields of the study's design."""
    fields = {key: name for name, key in key_names(DESIGNS[design_of(sections)]).items()}
    return {fields[key]: value for key, value in values.items()}


def example_policy(sections: Sections) -> list[Option | str]:
    """The parts of a message that show a policy of the study's design."""
    kind = DESIGNS[design_of(sections)]
    needed = (key for name, key in key_names(kind).items() if name not in defaults_of(kind))
    return joined((Option(key, str(POLICY_KEYS[key].example)) for key in needed), " ")


def build_policy(sections: Sections, values: Mapping[str, Any]) -> Design:
    kind, given = DESIGNS[design_of(sections)], by_field(sections, values)
    keys = key_names(kind)
    if missing := [key for name, key in keys.items() if name not in given | defaults_of(kind)]:
        remedy = "; or search for it, with irsdc optimize or --optimize"
        raise InputError("a policy needs ", *joined(map(Option, missing)), remedy)
    with naming_keys({name: key for name, key in keys.items() if name != key}):
        return kind(**given)


def changed_policy(sections: Sections, name: str, changes: object) -> Design:
    """The study's policy with some values changed. One of another design inherits none."""
    if not isinstance(changes, dict):
        raise InputError(f"the policy {name!r} must be a table, such as {{ pi = 0.4 }}")
    design = design_of(sections)
    try:
        keys = {checks.choice("a key", key, ["design", *POLICY_KEYS]) for key in changes}
        if changes.get("design", design) == design and keys <= {"design", *design_keys(design)}:
            changes = {"design": design, **sections["policy"], **changes}
        alone = {"policy": changes, "sweep": {}, "search": {}}
        return build_policy(alone, policy_values(alone))
    except InputError as error:
        # The remedy lies inside this policy, so its keys are not to be shown as flags.
        parts = (part.name if isinstance(part, Option) else part for part in error.parts)
        raise InputError(f"in the policy {name!r}, ", *parts) from None
