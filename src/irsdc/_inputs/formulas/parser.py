"""From a rule's text to its graph. Python's parser gives a tree, which is read and never run."""

import ast
import functools
import itertools
import sys
from collections.abc import Collection
from typing import NamedTuple

from ..._errors import InputError
from .. import checks, limits
from .graph import INPUTS, OUTPUTS, Graph, Operation
from .text import mistake, screened, shortened, too_deep

_ARITHMETIC = {
    ast.Add: Operation.ADD,
    ast.Sub: Operation.SUBTRACT,
    ast.Mult: Operation.MULTIPLY,
    ast.Div: Operation.DIVIDE,
}
_OF_ONE_VALUE = {
    "exp": Operation.EXP,
    "log": Operation.LOG,
    "sqrt": Operation.SQRT,
    "tanh": Operation.TANH,
    "abs": Operation.ABS,
}
_OF_SEVERAL = {"min": Operation.MIN, "max": Operation.MAX}
_CALLS = {
    **{name: f"{name}(x)" for name in _OF_ONE_VALUE},
    **{name: f"{name}(x, y, ...)" for name in _OF_SEVERAL},
    "clip": "clip(x, low, high)",
}
FUNCTIONS = tuple(_CALLS)
_ALLOWED = (
    "formulas have numbers, names, + - * / **, comparisons, and, or, not, x if condition else y, "
    f"and the functions {', '.join(FUNCTIONS)}"
)


class Parsed(NamedTuple):
    graph: Graph
    # The node of the last value that each output and each memory is given.
    results: dict[str, int]


def parse(text: str, parameters: Collection[str], memory: Collection[str]) -> Parsed:
    """`parameters` includes pi."""
    try:
        statements = ast.parse(screened(text)).body
    except SyntaxError as error:
        # Python's own advice may be about forms that a rule does not have.
        cause = error.msg.split(". ")[0].split(";")[0].split(" (")[0]
        hint = "a formula looks like adjustment = 1 + k * (F - 1)"
        raise mistake(text, error.lineno or 1, f"{cause}; {hint}") from None
    except (RecursionError, MemoryError):
        raise checks.refusal("formulas", "are nested too deeply; split them up") from None
    return _Reader(text, parameters, memory).read(statements)


class _Reader:
    def __init__(self, text: str, parameters: Collection[str], memory: Collection[str]) -> None:
        self._text, self._parameters, self._memory = text, parameters, memory
        self._graph = Graph()
        self._given = {name: self._graph.node(name) for name in (*INPUTS, *parameters, *memory)}
        self._values = dict(self._given)
        # The line that last set each name, and the names that nothing has read since.
        self._set_on: dict[str, ast.stmt] = {}
        self._unread: set[str] = set()
        self._ever_set: set[str] = set()

    def read(self, statements: list[ast.stmt]) -> Parsed:
        assignments = [(line, *self._sides(line)) for line in statements]
        self._ever_set = {name for _, name, _ in assignments}
        for line, name, formula in assignments:
            value = self._value(formula, depth=1)
            if name in self._unread:
                again = f"line {line.lineno} sets it again before it is used"
                raise self._mistake(self._set_on[name], f"{name} is lost, because {again}")
            self._values[name], self._set_on[name] = value, line
            self._unread.add(name)
        self._require_all_set_and_read()
        kept = (name for name in (*OUTPUTS, *self._memory) if name in self._set_on)
        results = {name: self._values[name] for name in kept}
        self._require_all_to_matter(results)
        return Parsed(self._graph, results)

    def _sides(self, line: ast.stmt) -> tuple[str, ast.expr]:
        match line:
            case ast.Assign(targets=[ast.Name(id=name)], value=formula):
                if name in INPUTS or name in self._parameters or name in FUNCTIONS:
                    kind = "a function" if name in FUNCTIONS else "given to the rule"
                    remedy = "set stock to change the share" if name == "pi" else "use a new name"
                    raise self._mistake(line, f"{name} is {kind}, and cannot be set; {remedy}")
                return name, formula
            case ast.AugAssign():
                raise self._mistake(line, "write it in full, as in x = x + 1")
        raise self._mistake(line, "each line must set one name, as in adjustment = F")

    def _require_all_set_and_read(self) -> None:
        wanted = [name for name in (*OUTPUTS, *self._memory) if name not in self._set_on]
        for name, line in self._set_on.items():
            if name in self._unread and name not in (*OUTPUTS, *self._memory):
                remedy = "; a rule acts through adjustment and stock"
                hint = checks.suggestion(shortened(name), wanted) or remedy
                raise self._mistake(line, f"{shortened(name)} is set but never used{hint}")
        if "adjustment" in wanted:
            raise checks.refusal(
                "formulas",
                "must set adjustment, the factor by which every right is multiplied, as in "
                "adjustment = exp(increase) * F ** 0.1",
            )
        for name in self._memory:
            if name in wanted:
                remedy = f"add a line {name} = ..., or make it a parameter"
                raise checks.refusal("memory", f"has {name}, which no line sets; {remedy}")

    def _require_all_to_matter(self, results: dict[str, int]) -> None:
        """Whatever is declared must reach an output, at once or through the memory."""
        reached: set[int] = set()
        needed = {results[name] for name in OUTPUTS if name in results}
        while not needed <= reached:
            reached = self._graph.behind(needed)
            needed |= {results[name] for name in self._memory if self._given[name] in reached}
        for argument, names in (("parameters", self._parameters), ("memory", self._memory)):
            for name in names:
                if name != "pi" and self._given[name] not in reached:
                    what = f"last year's {name}" if argument == "memory" else name
                    raise InputError(
                        f"{what} is never used for adjustment or stock; use it, or take {name} "
                        f"out of {argument}",
                        option=argument,
                    )

    def _value(self, tree: ast.expr, depth: int) -> int:
        if depth > limits.MAX_RULE_NESTING:
            raise too_deep(self._text, tree.lineno)
        graph, value = self._graph, functools.partial(self._value, depth=depth + 1)
        match tree:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                if number > sys.float_info.max:
                    raise self._mistake(tree, "a number must be under 1e308")
                return graph.node(float(number))
            case ast.Name():
                return self._named(tree)
            case ast.UnaryOp(ast.UAdd(), operand):
                return value(operand)
            case ast.UnaryOp(ast.USub(), operand):
                return graph.negative(value(operand))
            case ast.UnaryOp(ast.Not(), operand):
                return graph.negation(value(operand))
            case ast.BinOp(base, ast.Pow(), exponent):
                return graph.power(value(base), value(exponent))
            case ast.BinOp(left, sign, right) if type(sign) in _ARITHMETIC:
                return graph.apply(_ARITHMETIC[type(sign)], value(left), value(right))
            case ast.Compare(first, signs, others):
                pairs = itertools.pairwise([value(side) for side in (first, *others)])
                tests = (self._test(tree, s, *pair) for s, pair in zip(signs, pairs, strict=True))
                return functools.reduce(functools.partial(graph.apply, Operation.MULTIPLY), tests)
            case ast.BoolOp(word, terms):
                return self._joined(word, [value(term) for term in terms])
            case ast.IfExp(condition, if_so, if_not):
                return graph.apply(Operation.SELECT, value(condition), value(if_so), value(if_not))
            case ast.Call(ast.Name(id=name), arguments, keywords):
                self._require_function(tree, name, by_position=not keywords)
                return self._call(tree, name, [value(argument) for argument in arguments])
            case ast.Call(ast.Attribute(attr=name)) if name in FUNCTIONS:
                raise self._mistake(tree, f"write {name} with nothing before it")
            case ast.Tuple():
                raise self._mistake(tree, "a formula has one value; write decimals with a point")
        raise self._mistake(tree, f"this is not allowed; {_ALLOWED}")

    def _named(self, tree: ast.Name) -> int:
        name = shortened(tree.id)
        if tree.id in self._values:
            self._unread.discard(tree.id)
            return self._values[tree.id]
        if name in FUNCTIONS:
            raise self._mistake(tree, f"{name} is a function; write {_CALLS[name]}")
        if tree.id in self._ever_set:
            remedy = "set it on an earlier line, or put it in memory to read last year's value"
            raise self._mistake(tree, f"{name} is read before it is set; {remedy}")
        remedy = f"; add it to parameters or memory, or use one of {', '.join(INPUTS)}"
        hint = checks.suggestion(name, self._values) or remedy
        raise self._mistake(tree, f"{name} is unknown{hint}")

    def _test(self, tree: ast.expr, sign: ast.cmpop, left: int, right: int) -> int:
        if isinstance(sign, ast.Gt | ast.GtE):
            left, right = right, left
        match sign:
            case ast.Lt() | ast.Gt():
                return self._graph.apply(Operation.LESS, left, right)
            case ast.LtE() | ast.GtE():
                return self._graph.apply(Operation.AT_MOST, left, right)
            case ast.Eq():
                return self._graph.apply(Operation.EQUAL, left, right)
            case ast.NotEq():
                return self._graph.negation(self._graph.apply(Operation.EQUAL, left, right))
        raise self._mistake(tree, "the comparisons are < <= > >= == and !=")

    def _joined(self, word: ast.boolop, terms: list[int]) -> int:
        """As in Python, the value is that of the term that settles the matter."""
        result = terms[0]
        for term in terms[1:]:
            if_so, if_not = (term, result) if isinstance(word, ast.And) else (result, term)
            result = self._graph.apply(Operation.SELECT, result, if_so, if_not)
        return result

    def _require_function(self, tree: ast.expr, name: str, by_position: bool) -> None:
        if name in self._values:
            raise self._mistake(tree, f"{shortened(name)} is not a function; is a * missing?")
        if name not in FUNCTIONS:
            name, known = shortened(name), f"; the functions are {', '.join(FUNCTIONS)}"
            hint = checks.suggestion(name, FUNCTIONS) or known
            raise self._mistake(tree, f"there is no function {name}{hint}")
        if not by_position:
            raise self._mistake(tree, f"{name} takes no keywords; write {_CALLS[name]}")

    def _call(self, tree: ast.expr, name: str, arguments: list[int]) -> int:
        apply, count = self._graph.apply, len(arguments)
        if name in _OF_ONE_VALUE and count == 1:
            return apply(_OF_ONE_VALUE[name], *arguments)
        if name in _OF_SEVERAL and count > 1:
            return functools.reduce(functools.partial(apply, _OF_SEVERAL[name]), arguments)
        if name == "clip" and count == 3:
            value, low, high = arguments
            return apply(Operation.MIN, apply(Operation.MAX, value, low), high)
        given = f"{count} value{'s' * (count != 1)}"
        raise self._mistake(tree, f"{name} is given {given}; write {_CALLS[name]}")

    def _mistake(self, tree: ast.expr | ast.stmt, complaint: str) -> InputError:
        return mistake(self._text, tree.lineno, complaint)
