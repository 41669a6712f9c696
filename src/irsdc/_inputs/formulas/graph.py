"""A rule as a graph of operations, in which equal parts are one node."""

import enum
from collections.abc import Iterable
from typing import NamedTuple

# What the fund tells a rule. The kernel has its rows in this order, and writes the first four
# every year.
YEARLY_INPUTS = ("F", "year", "asset_return", "retired_share")
INPUTS = (*YEARLY_INPUTS, "increase")
OUTPUTS = ("adjustment", "stock")

# Whole powers up to this are products, which are quicker than a general power and exact for
# small whole numbers.
_LARGEST_MULTIPLIED_POWER = 16


class Operation(enum.IntEnum):
    """In the order of `Operation` in _kernel/designs/rule_rows.pxi."""

    COPY = 0
    ADD = enum.auto()
    SUBTRACT = enum.auto()
    MULTIPLY = enum.auto()
    DIVIDE = enum.auto()
    POWER = enum.auto()
    LESS = enum.auto()
    AT_MOST = enum.auto()
    EQUAL = enum.auto()
    SELECT = enum.auto()
    EXP = enum.auto()
    LOG = enum.auto()
    SQRT = enum.auto()
    TANH = enum.auto()
    ABS = enum.auto()
    MIN = enum.auto()
    MAX = enum.auto()


class Applied(NamedTuple):
    operation: Operation
    # Places in `Graph.nodes`.
    operands: tuple[int, ...]


class Graph:
    """A node is a name, a number or an operation on earlier nodes, and is known by its place."""

    def __init__(self) -> None:
        self.nodes: list[str | float | Applied] = []
        self._places: dict[str, int] = {}

    def node(self, node: str | float | Applied) -> int:
        # Unlike equality, a repr tells 0.0 from -0.0.
        place = self._places.setdefault(repr(node), len(self.nodes))
        if place == len(self.nodes):
            self.nodes.append(node)
        return place

    def apply(self, operation: Operation, *operands: int) -> int:
        if operation in (Operation.ADD, Operation.MULTIPLY, Operation.EQUAL):
            operands = tuple(sorted(operands))
        return self.node(Applied(operation, operands))

    def negative(self, value: int) -> int:
        if isinstance(number := self.nodes[value], float):
            return self.node(-number)
        return self.apply(Operation.MULTIPLY, self.node(-1.0), value)

    def negation(self, condition: int) -> int:
        return self.apply(Operation.EQUAL, condition, self.node(0.0))

    def power(self, base: int, exponent: int) -> int:
        number = self.nodes[exponent]
        is_whole = isinstance(number, float) and number.is_integer()
        if isinstance(number, float) and is_whole and 1 <= number <= _LARGEST_MULTIPLIED_POWER:
            return self._multiplied(base, int(number))
        return self.apply(Operation.POWER, base, exponent)

    def _multiplied(self, base: int, times: int) -> int:
        if times == 1:
            return base
        half = self._multiplied(base, times // 2)
        square = self.apply(Operation.MULTIPLY, half, half)
        return self.apply(Operation.MULTIPLY, square, base) if times % 2 else square

    def behind(self, results: Iterable[int]) -> set[int]:
        """These nodes, and all that they are computed from."""
        found = set(results)
        for place in reversed(range(len(self.nodes))):
            if place in found and isinstance(node := self.nodes[place], Applied):
                found.update(node.operands)
        return found
