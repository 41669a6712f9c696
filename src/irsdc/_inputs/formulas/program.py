"""A rule's graph as two short lists of operations on rows, each row a value for every path.

What depends only on numbers, parameters and the increase is in the first list, which runs once. So
constants are folded by the kernel's own arithmetic, and one program serves every parameter value.
The second list runs every year, and reuses a row as soon as its value is no longer needed.
"""

import functools
from typing import NamedTuple

import numpy as np

from ..checks import IntArray
from .graph import INPUTS, YEARLY_INPUTS, Applied, Graph, Operation
from .parser import parse


class Program(NamedTuple):
    """The rows are the inputs, the memory, the parameters, the `numbers`, and then results."""

    numbers: tuple[float, ...]
    rows: int
    # A line for each step: the operation, the row that it writes, and three rows that it may read.
    # No step writes a row that it reads.
    once: IntArray
    yearly: IntArray
    # The row of each output that the rule sets.
    adjustment: int
    stock: int | None
    # The inputs that it reads. The fund need not work out the others.
    reads: frozenset[str]


@functools.lru_cache(maxsize=64)
def compiled(text: str, parameters: tuple[str, ...], memory: tuple[str, ...]) -> Program:
    graph, results = parse(text, parameters, memory)
    # The memory's rows are overwritten at the end, so a result cannot stay in one of them.
    results = {
        name: graph.apply(Operation.COPY, place) if graph.nodes[place] in memory else place
        for name, place in results.items()
    }
    needed = {place: graph.nodes[place] for place in sorted(graph.behind(results.values()))}
    numbers = [node for node in needed.values() if isinstance(node, float)]
    given: list[str | float] = [*INPUTS, *memory, *parameters, *numbers]
    rows = _Rows({graph.node(leaf): row for row, leaf in enumerate(given)})

    changing = _changing(graph, (*YEARLY_INPUTS, *memory))
    steps = {place: node for place, node in needed.items() if isinstance(node, Applied)}
    once = [rows.step(place, node) for place, node in steps.items() if place not in changing]
    passing = changing.intersection(steps).difference(results.values())
    last_reader = {operand: place for place, node in steps.items() for operand in node.operands}
    yearly = []
    for place, node in steps.items():
        if place in changing:
            yearly.append(rows.step(place, node))
            rows.release({o for o in node.operands if o in passing and last_reader[o] == place})
    for name in memory:
        yearly.append(rows.step(graph.node(name), Applied(Operation.COPY, (results[name],))))

    return Program(
        tuple(numbers),
        rows.count,
        _table(once),
        _table(yearly),
        rows.of[results["adjustment"]],
        rows.of[results["stock"]] if "stock" in results else None,
        frozenset(name for name in INPUTS if graph.node(name) in needed),
    )


def _changing(graph: Graph, names: tuple[str, ...]) -> set[int]:
    """The nodes that depend on any of these names."""
    found = {graph.node(name) for name in names}
    for place, node in enumerate(graph.nodes):
        if isinstance(node, Applied) and found.intersection(node.operands):
            found.add(place)
    return found


class _Rows:
    """Gives each node a row, and takes rows back."""

    def __init__(self, given: dict[int, int]) -> None:
        self.of, self.count = given, len(given)
        self._free: list[int] = []

    def step(self, place: int, node: Applied) -> list[int]:
        if place not in self.of:
            self.of[place] = self._free.pop() if self._free else self.count
            self.count = max(self.count, self.of[place] + 1)
        operands = [self.of[operand] for operand in node.operands]
        return [node.operation, self.of[place], *(operands * 3)[:3]]

    def release(self, places: set[int]) -> None:
        self._free += sorted(self.of[place] for place in places)


def _table(steps: list[list[int]]) -> IntArray:
    table = np.array(steps, dtype=np.int64).reshape(-1, 5)
    table.flags.writeable = False
    return table
