"""The kernel's operations on rows, against NumPy's evaluation of the same formulas."""

import random

import numpy as np
import pytest
from formulas import CORRIDOR, random_lines, twin
from numpy.testing import assert_allclose, assert_array_equal

from irsdc import Rule
from irsdc._engine.rules import evaluate
from irsdc._inputs.designs.rule import program_of
from irsdc._inputs.formulas.graph import INPUTS, Operation

SIZES = [0, 5e-324, 1e-300, 1e-240, 1e-9, 0.02, 0.04, 0.5, 1, 1.5, 2, 3, 19, 700, 709.7, 730, 746]
SIZES += [2.0**51 + 0.5, 2.0**52 + 1, 2.0**53, 1e240, 1.7e308, np.inf]
SPECIAL = np.array([*SIZES, *np.negative(np.array(SIZES)), np.nan])
ZEROS = dict.fromkeys(INPUTS, 0.0)


def both(formula, x, y=0.0):
    design = Rule(f"x = F\nadjustment = {formula}".replace("y", "year"))(0.5)
    inputs = ZEROS | {"F": x, "year": y}
    return evaluate(design, inputs)[0][0], twin(design)(**inputs)[0]


@pytest.mark.parametrize(
    "formula",
    [
        *(f"x {sign} y" for sign in ["+", "-", "*", "/", "**", "and", "or"]),
        *(f"x {sign} y" for sign in ["<", "<=", ">", ">=", "==", "!="]),
        *(f"{name}(x)" for name in ["exp", "log", "sqrt", "tanh", "abs", "-", "+", "not "]),
        *(f"x ** {power}" for power in [0, 1, 2, 3, 7, 17, -1, -2, 0.5]),
        *["min(x, y)", "max(x, y)", "clip(x, y, 2)", "y if x else 7", "0 < x <= y"],
    ],
)
def test_each_operation_is_numpys_on_its_whole_domain(build, formula):
    x, y = (grid.ravel() for grid in np.meshgrid(SPECIAL, SPECIAL))
    ours, theirs = both(formula, x, y)
    # A power near the end of the range has the error of a logarithm of 700.
    assert_allclose(ours, theirs, rtol=3e-13, atol=1e-322)
    if not formula.startswith(("min", "max", "clip")):
        assert_array_equal(np.signbit(ours[theirs == 0]), np.signbit(theirs[theirs == 0]))


@pytest.mark.parametrize("formula", ["exp(x)", "log(x)", "tanh(x)", "tanh(x / 30)", "x ** y"])
def test_functions_are_precise_and_owe_nothing_to_their_neighbours(build, formula):
    x, y = np.random.default_rng(0).uniform(0.05, 3, (2, 4096))
    ours, theirs = both(formula, x, y)
    assert_allclose(ours, theirs, rtol=8e-15, atol=1e-16 * ("log" in formula))
    x[::64] = np.resize(SPECIAL, 64)
    others = np.arange(4096) % 64 > 0
    assert_array_equal(both(formula, x, y)[0][others], ours[others])


def test_a_nan_in_the_branch_not_taken_does_no_harm(build):
    ours, _ = both("log(x - 1) if x > 1 else 1 / 0 if x < 0 else sqrt(1 - x)", [0.75, 1, 2])
    assert ours.tolist() == [0.5, 0, 0]


def test_random_rules_agree_with_numpy(build):
    compared = finite = 0
    for seed in range(300):
        rule = Rule(random_lines(random.Random(seed)), {"k": (0, 1)}, {"m": 0.3, "n": -1.2})
        design, generator = rule(pi=0.4, k=0.7), np.random.default_rng(seed)
        inputs = {name: generator.normal(0.5, 1, (3, 70)) for name in INPUTS}
        inputs["increase"][:] = 0.02

        def run(blur, design=design, inputs=inputs):
            year = twin(design, blur)
            years = [year(**{k: v[t] for k, v in inputs.items()}) for t in range(3)]
            return np.array([[np.broadcast_to(row, 70) for row in rows] for rows in years])

        expected = run(lambda value: value)
        ours = np.stack(evaluate(design, inputs), axis=1)
        # Where the last digits of exp, log or a power decide the result, there is no one answer.
        settled = np.ones(expected.shape, bool)
        for error in (1e-13, -1e-13):
            blurred = run(lambda value, error=error: value * (1 + error))
            settled &= np.isclose(blurred, expected, rtol=1e-10, atol=0, equal_nan=True)
        assert_allclose(ours[settled], expected[settled], 1e-9, 1e-14, err_msg=rule.formulas)
        compared += settled.mean() / 300
        finite += np.isfinite(expected).mean() / 300
    assert compared > 0.97
    assert finite > 0.7


def test_memories_can_change_places(build):
    rule = Rule("adjustment = a\nold = a\na = b\nb = old", memory={"a": 1, "b": 2})
    adjustments, stock = evaluate(rule(0.5), ZEROS | {"F": np.ones((4, 1))})
    assert (adjustments.ravel().tolist(), stock) == ([1, 2, 1, 2], None)


def test_constants_are_worked_out_once_and_equal_parts_once_a_year():
    def names(steps):
        return [Operation(code).name for code in steps[:, 0]]

    program = program_of(CORRIDOR)
    assert names(program.once) == ["EXP", "DIVIDE"]
    assert names(program.yearly) == ["MAX", "MIN", "DIVIDE", "POWER", "MULTIPLY"]
    twice = program_of(Rule("adjustment = log(2 * F) / (1 + log(F * 2))"))
    assert names(twice.yearly) == ["MULTIPLY", "LOG", "ADD", "DIVIDE"]


def test_a_long_rule_needs_few_rows():
    program = program_of(Rule("x = F\n" + "x = tanh(x) + F\n" * 500 + "adjustment = x"))
    assert len(program.yearly) == 1000
    assert len(set(program.yearly[:, 1])) == 2


@pytest.mark.parametrize(
    "step", [[len(Operation), 1, 0, 0, 0], [0, 2, 0, 0, 0], [0, 1, -1, 0, 0], [1, 1, 0, 1, 0]]
)
def test_the_kernel_refuses_a_step_that_does_not_fit(build, step):
    with pytest.raises(ValueError, match="the kernel needs"):
        build.run_steps(np.array([step]), np.zeros((1, 2, 64)))
