"""The rule of one's own that a study gives, in its section [rule] or in a file that has one."""

from typing import Any

from ..._errors import InputError, Option
from ..._inputs.designs import Rule
from .keys import Sections, naming_keys, option_names
from .toml import read_sections

# The keys that define a rule, as against choosing values for its parameters.
_DEFINITION = ("formulas", "parameters", "memory")


def rule_of(sections: Sections) -> Rule | None:
    if not (section := _whole_section(sections)):
        return None
    if "formulas" not in section:
        raise InputError("a rule needs ", Option("rule.formulas"), " or ", Option("rule.file"))
    try:
        with naming_keys({} if "file" in section else option_names("rule")):
            return Rule(**{name: section[name] for name in _DEFINITION if name in section})
    except InputError as error:
        if "file" not in section:
            raise
        raise InputError(f"{section['file']}: {error}") from None


def rule_values(sections: Sections) -> dict[str, Any]:
    """The values of the parameters. Those of a rule's own file give way to the study's."""
    return dict(_whole_section(sections).get("values", {}))


def _whole_section(sections: Sections) -> dict[str, Any]:
    own = sections.get("rule", {})
    if "file" not in own:
        return own
    if doubled := [name for name in _DEFINITION if name in own]:
        raise InputError(Option("rule.file"), " gives the whole rule; leave out ", doubled[0])
    file = own["file"].expanduser()
    inner = read_sections(file)
    if list(inner) != ["rule"] or "formulas" not in inner["rule"] or "file" in inner["rule"]:
        raise InputError(f"{file} must have only the section [rule], with formulas and no file")
    values = inner["rule"].get("values", {}) | own.get("values", {})
    return {**inner["rule"], "file": file, "values": values}
