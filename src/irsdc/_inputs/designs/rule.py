"""A design that its user writes as formulas. `_inputs/formulas` has the language."""

import functools
import keyword
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..._errors import InputError
from ..._public import public
from .. import checks, limits
from ..formulas.graph import INPUTS, OUTPUTS
from ..formulas.parser import FUNCTIONS
from ..formulas.program import Program, compiled
from ..formulas.text import shortened, tidied
from ..parameters import Axis, Parameter, parameters_of
from ..value import Value, assign
from .design import STOCK_SHARE, Design

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,39}")
# A parameter is an attribute of its design, beside these.
_FIELDS = ("rule", "values")
# The tables of searches, frontiers and sweeps have these columns beside the parameters'.
_OTHER_COLUMNS = re.compile(
    "market|mu|r|sigma|gamma|beta|plan|design|floor|probability|stage|evaluation|solvent|status|"
    "message|paths|seed|version|row|equivalent_benefit|standard_error|cost_percent|"
    "(fresh|worst|stress|rule)_.*|.*_(probability|verdict)"
)


@public
@dataclass(frozen=True, eq=False, repr=False)
class Rule(Value):
    """A design of one's own, written as formulas that act once a year.

    Calling a rule with a value for each parameter gives a `Design`, and `optimize(design=rule)`
    searches for the best values. The formulas are data: they are never run as Python.

    Parameters
    ----------
    formulas : str
        Assignments, one a line. They must set `adjustment`, the factor by which every right is
        multiplied, and may set `stock`, next year's stock share. They may read the funding ratio
        `F`, `year`, `increase`, `asset_return`, `retired_share`, `pi`, the parameters and the
        memory. They are made of numbers, `+ - * / **`, comparisons, `and`, `or`, `not`,
        `x if c else y`, `exp`, `log`, `sqrt`, `tanh`, `abs`, `min`, `max` and `clip`.
    parameters : dict, optional
        Each parameter's range (low, high) in a search. The stock share `pi` is always a
        parameter, by default with the range (0, 1).
    memory : dict, optional
        The names whose values are kept from one year to the next, with their opening values.

    Examples
    --------
    >>> gradual = irsdc.Rule("adjustment = exp(increase) * F ** k", parameters={"k": (0, 1)})
    >>> design = gradual(pi=0.4, k=0.1)
    >>> design.k, irsdc.simulate_fund("M1", design, paths=100).adjustments.shape
    (0.1, (100, 80))
    """

    formulas: str
    parameters: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    memory: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        ranges = {"pi": (0, 1), **_named("parameters", self.parameters, (*OUTPUTS, *_FIELDS))}
        memory = _named("memory", self.memory, tuple(ranges))
        assign(
            self,
            formulas=tidied(self.formulas),
            parameters={name: _checked_range(name, ends) for name, ends in ranges.items()},
            memory={name: checks.number(f"the memory {name}", x) for name, x in memory.items()},
        )
        program_of(self)

    def __call__(self, /, pi: float | None = None, **values: float) -> "RulePolicy":
        """The design that has these values of the parameters, `pi` among them."""
        if pi is None:
            raise _lacking(self, "pi")
        return RulePolicy(self, pi, values)


@public
@dataclass(frozen=True, eq=False, repr=False)
class RulePolicy(Value, Design):
    """The design that calling a `Rule` gives. Each parameter is also an attribute.

    Attributes
    ----------
    rule : Rule
    pi : float
        The stock share in the first year, and in every year unless the rule sets `stock`.
    values : dict
        The other parameters. They may lie outside the rule's ranges, which are for searches.
    """

    rule: Rule
    pi: float
    values: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _, *names = checks.instance("rule", self.rule, Rule).parameters
        for name in checks.instance("values", self.values, dict):
            if name not in names:
                hint = checks.suggestion(str(name), names) or f"; it has {_listed(self.rule)}"
                raise InputError(f"the rule has no parameter {shortened(str(name))}{hint}")
        if missing := [name for name in names if name not in self.values]:
            raise _lacking(self.rule, ", ".join(missing))
        values = {name: checks.number(name, self.values[name]) for name in names}
        assign(self, pi=STOCK_SHARE.checked("pi", self.pi), values=values)

    def __getattr__(self, name: str) -> float:
        # While a pickle loads there are no values yet.
        values: dict[str, float] = vars(self).get("values", {})
        if name not in values:
            raise AttributeError(f"the rule has no parameter {name}")
        return values[name]

    def __hash__(self) -> int:
        return hash((self.rule, self.pi, frozenset(self.values.items())))

    def __repr__(self) -> str:
        values = {"pi": self.pi, **self.values}.items()
        return f"{self.rule!r}({', '.join(f'{name}={value!r}' for name, value in values)})"


def program_of(rule: Rule) -> Program:
    """It is made from the text on each machine, so no file or pickle can bring its own."""
    return compiled(rule.formulas, tuple(rule.parameters), tuple(rule.memory))


@parameters_of.register
def _of_rule(rule: Rule) -> Mapping[str, Parameter]:
    return {name: _declared(name, ends) for name, ends in rule.parameters.items()}


@parameters_of.register
def _of_policy(policy: RulePolicy) -> Mapping[str, Parameter]:
    return _of_rule(policy.rule)


@functools.lru_cache(maxsize=256)
def _declared(name: str, ends: tuple[float, float]) -> Parameter:
    if name == "pi":
        return STOCK_SHARE._replace(axis=(STOCK_SHARE.axis or Axis(name))._replace(bounds=ends))
    key = f"rule_{name}" if _OTHER_COLUMNS.fullmatch(name) else None
    return Parameter("a parameter of the rule", sum(ends) / 2, axis=Axis(name, ends), key=key)


def _named(argument: str, given: object, taken: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(given, Mapping | None):
        example = "{'k': (0, 1)}" if argument == "parameters" else "{'average': 1}"
        raise checks.refusal(argument, f"must be a dict such as {example}")
    if given and len(given) > limits.MAX_RULE_NAMES:
        raise checks.refusal(argument, f"must have at most {limits.MAX_RULE_NAMES} names")
    for name in given or ():
        if not (isinstance(name, str) and _NAME.fullmatch(name)):
            form = "a letter and then up to 39 letters, digits and underscores"
            raise checks.refusal(argument, f"has {shortened(repr(name))}, but a name is {form}")
        if keyword.iskeyword(name) or name in (*INPUTS, *FUNCTIONS, *taken):
            raise checks.refusal(argument, f"has {name}, which is taken; choose another name")
    return dict(given or {})


def _checked_range(name: str, ends: object) -> tuple[float, float]:
    label = f"the range of {name}"
    match checks.several(label, ends):
        case (low, high):
            declared = STOCK_SHARE if name == "pi" else Parameter("", 0, -1e100, 1e100)
            low, high = declared.checked(label, low), declared.checked(label, high)
            if low <= high:
                return low, high
    raise InputError(
        f"{label} must be a pair (low, high) with low <= high; its value is given when the rule "
        f"is called",
        option="parameters",
    )


def _listed(rule: Rule) -> str:
    return ", ".join(rule.parameters)


def _lacking(rule: Rule, names: str) -> InputError:
    return InputError(f"the rule needs a value for {names}; its parameters are {_listed(rule)}")
