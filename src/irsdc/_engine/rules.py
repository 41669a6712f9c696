"""A rule of one's own as the kernel takes it, and its formulas worked out away from any fund."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._inputs.checks import FloatArray
from .._inputs.designs import Design, RulePolicy
from .._inputs.designs.rule import program_of
from .._inputs.formulas.graph import INPUTS
from .._inputs.formulas.program import Program
from .._inputs.parameters import values_of
from . import kernel

# The year, the funding ratio and the adjustment where a rule's result was invalid.
Fault: TypeAlias = tuple[int, float, float]


class LaidOut(NamedTuple):
    pi: float
    program: Program
    # A value for each row. Those of the inputs and of the results are still 0.
    opening: FloatArray
    memories: int


def laid_out(design: RulePolicy) -> LaidOut:
    program, values = program_of(design.rule), design.values.values()
    given = [*design.rule.memory.values(), design.pi, *values, *program.numbers]
    opening = np.zeros(program.rows)
    opening[len(INPUTS) : len(INPUTS) + len(given)] = given
    return LaidOut(design.pi, program, opening, len(design.rule.memory))


def fault_error(design: Design, fault: Fault) -> InputError:
    year, ratio, adjustment = fault
    values = ", ".join(f"{name} {value:.4g}" for name, value in values_of(design).items())
    if 0 < adjustment < np.inf:
        result, remedy = "stock is nan", "it must be a number"
    else:
        result, remedy = f"adjustment is {adjustment:.4g}", "it must be finite and positive"
    return InputError(
        f"the rule's {result} in year {year}, at F = {ratio:.4g} with {values}; {remedy}, so "
        f"change the formulas or the parameters"
    )


def evaluate(
    design: RulePolicy, inputs: Mapping[str, ArrayLike]
) -> tuple[FloatArray, FloatArray | None]:
    """The adjustment, and any stock share before it is clipped, for a rule that is told `inputs`.

    Those broadcast to (years, paths), as do the results. The increase is the first year's.
    """
    program, lanes = program_of(design.rule), kernel.BLOCK_PATHS
    told = np.stack(np.broadcast_arrays(*(np.atleast_2d(inputs[name]) for name in INPUTS)), axis=-1)
    years, paths, _ = told.shape
    tiles = np.pad(told, [(0, 0), (0, -paths % lanes), (0, 0)], mode="edge")
    tiles = tiles.reshape(years, -1, lanes, len(INPUTS)).swapaxes(2, 3)
    rows = np.empty((tiles.shape[1], program.rows, lanes))
    rows[:] = laid_out(design).opening[:, None]
    rows[:, : len(INPUTS)] = tiles[0]
    kernel.build.run_steps(program.once, rows)
    outputs = np.empty((2, years, paths))
    for year in range(years):
        rows[:, : len(INPUTS)] = tiles[year]
        kernel.build.run_steps(program.yearly, rows)
        for output, row in zip(outputs, (program.adjustment, program.stock or 0), strict=True):
            output[year] = rows[:, row].ravel()[:paths]
    return outputs[0], None if program.stock is None else outputs[1]
