"""Making a rule: its mistakes, its limits, and the design that calling it gives."""

import copy
import pickle
import random
import re
import warnings
from dataclasses import replace

import pytest
from formulas import SMOOTH, random_lines

import irsdc
from irsdc import InputError, Rule


@pytest.mark.parametrize(
    ("formula", "hint"),
    [
        ("adjustment = x * exp(incraese)", "incraese is unknown; did you mean 'increase'"),
        ("adjustment = x * f", "did you mean 'F'"),
        ("adjustment = x * zebra", "add it to parameters or memory"),
        ("adjustment = x ^ 2", "write a power as x ** y"),
        ("adjustment = x * 5%", "write 5% as 0.05"),
        ("adjustment = 2x", "write a product with *"),
        ("adjustment = x (F - 1)", "is a * missing?"),
        ("adjustment = x * 1,05", "leading zeros"),
        ("adjustment = x * 1,5", "write decimals with a point"),
        ("adjustment = np.exp(x)", "write exp with nothing before it"),
        ("adjustment = tahn(x)", "did you mean 'tanh'"),
        ("adjustment = clip(x, 1)", "clip is given 2 values; write clip(x, low, high)"),
        ("adjustment = max(x, default=1)", "takes no keywords"),
        ("adjustment = x * exp", "exp is a function"),
        ("adjustment = x // 2", "this is not allowed"),
        ("adjustment = x * True", "this is not allowed"),
        ("adjustment = x is F", "the comparisons are"),
        ("adjustment = x * 1e999", "under 1e308"),
        ("adjustment = (x", "never closed"),
        ("adjustment = x if F > 1", "else"),
        ("adjustment = x * adjustment", "put it in memory"),
        ("if x > 1: adjustment = 1", "x if condition else y"),
        ("x += 1", "write it in full"),
        ("x == 1", "each line must set one name"),
        ("import os", "each line must set one name"),
        ("F = x", "F is given to the rule, and cannot be set"),
        ("pi = x", "set stock to change the share"),
        ("adjustmnet = x", "did you mean 'adjustment'"),
        ("stok = x\nadjustment = 1", "stok is set but never used; did you mean 'stock'"),
        ("adjustment = x\nadjustment = 1", "line 4 sets it again"),
    ],
)
def test_a_mistake_is_named_with_its_line_and_a_hint(formula, hint):
    with pytest.raises(InputError, match=re.escape(hint)) as caught:
        Rule(f"\n# The ratio, ≥ 0\nx = F\n{formula}")
    assert str(caught.value).startswith(f"line 3 of the rule, {formula.splitlines()[0]!r}: ")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ([""], "must set adjustment"),
        (["stock = F"], "must set adjustment"),
        ([lambda F: F], "formulas must be a str"),
        (["adjustment = F", {"k": (0, 1)}], "k is never used"),
        (["m = m + k\nadjustment = F", {"k": (0, 1)}, {"m": 0}], "k is never used"),
        (["adjustment = F * m", {}, {"m": 1}], "memory has m, which no line sets"),
        (["m = F\nadjustment = m", {}, {"m": 1}], "last year's m is never used"),
        (["k = 1\nadjustment = k", {"k": (0, 1)}], "k is given to the rule"),
        (["adjustment = k", {"k": 0.5}], "must be a pair"),
        (["adjustment = k", {"k": (1, 0)}], "low <= high"),
        (["adjustment = k", {"k": (0, float("inf"))}], "the range of k must be a finite"),
        (["adjustment = k", ["k"]], "must be a dict"),
        (["adjustment = F", {"pi": (0, 2)}], "at most 1"),
        (["adjustment = F", {"F": (0, 2)}], "F, which is taken"),
        (["adjustment = F", {"values": (0, 2)}], "values, which is taken"),
        (["adjustment = F", {"__class__": (0, 2)}], "a name is a letter"),
        (["adjustment = k", {"k": (0, 1)}, {"k": 1}], "k, which is taken"),
        (["adjustment = F", {}, {"m": "one"}], "the memory m must be a finite number"),
    ],
)
def test_declarations_must_fit_the_formulas(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        Rule(*arguments)


@pytest.mark.parametrize(
    "formula",
    [
        "F + " * 10**6 + "F",
        "(" * 5000 + "F" + ")" * 5000,
        "-" * 15_000 + "F",
        "-" * 400 + "F",
        "F" + "**F" * 240,
        "(" + "F +\n" * 4000 + "F)",
        ")\n" * 200 + "(" * 250,
        "9" * 15_000,
        "9" * 400,
        "0x" + "f" * 15_000,
        "x" * 15_000,
        "F\0",
        "F # \0",
        "F # \ud800",
        "__import__('os').getcwd()",
        "().__class__.__bases__",
        "(lambda: 1)()",
        "max(x for x in F)",
        "max(*F)",
    ],
    ids=lambda formula: ascii(formula[:12]),
)
def test_hostile_text_gets_one_short_line(formula):
    with pytest.raises(InputError) as caught:
        Rule(f"adjustment = {formula}")
    assert str(caught.value).isprintable()
    assert len(str(caught.value)) < 300


def test_fuzzed_text_gives_a_rule_or_an_input_error():
    pieces = [*"()+-*/,.<>=!\n\t\r\f\0 #\\:^'_01eEjx", "**", " if ", " else ", " not ", " in "]
    pieces += ["lambda", "await ", "yield ", "del ", "None", "...", "1e400", "1_", "é", "min", "m"]
    made = 0
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for seed in range(4000):
            chance = random.Random(seed)
            text = random_lines(chance)
            for _ in range(chance.randint(1, 3)):
                at = chance.randrange(len(text))
                text = text[:at] + chance.choice(pieces) + text[at + chance.randrange(4) :]
            try:
                Rule(text, {"k": (0, 1)}, {"m": 0, "n": 0})
                made += 1
            except InputError as error:
                assert str(error).isprintable(), text  # noqa: PT017
    assert 40 < made < 2000


def test_layout_is_free():
    rule = Rule("x = (F  # the ratio\r\n\t+ 1)\r\n\r\n      adjustment = x\n")
    assert rule == Rule(rule.formulas)
    assert Rule("\n    adjustment = F\n    ") == Rule("adjustment = F")


def test_a_rule_and_its_designs_are_values():
    design = SMOOTH(s=3, k=0.05, pi=0.4)
    assert isinstance(design, irsdc.Design)
    assert (design.pi, design.k, design.s, design.rule) == (0.4, 0.05, 3, SMOOTH)
    assert list(SMOOTH.parameters.items()) == [("pi", (0, 1)), ("k", (0, 0.2)), ("s", (1, 10))]
    for value in (SMOOTH, design):
        twins = pickle.loads(pickle.dumps(value)), copy.deepcopy(value), replace(value)
        assert {value, *twins, eval(repr(value), {"Rule": Rule})} == {value}
    others = [SMOOTH(0.4, k=0.05, s=4), replace(design, pi=0.5)]
    others.append(replace(SMOOTH, memory={"average": 2})(0.4, k=0.05, s=3))
    assert design not in others
    assert not hasattr(design, "theta")


@pytest.mark.parametrize(
    ("values", "complaint"),
    [
        ({"k": 0.1, "s": 1}, "needs a value for pi"),
        ({"pi": 0.4, "k": 0.1}, "needs a value for s; its parameters are pi, k, s"),
        ({"pi": 0.4, "K": 0.1, "s": 1}, "no parameter K; did you mean 'k'"),
        ({"pi": 0.4, "k": float("nan"), "s": 1}, "k must be a finite number"),
        ({"pi": 40, "k": 0.1, "s": 1}, "pi must be"),
    ],
)
def test_a_design_needs_one_number_for_each_parameter(values, complaint):
    with pytest.raises(InputError, match=complaint):
        SMOOTH(**values)


def test_a_rule_and_its_design_are_not_taken_for_each_other():
    with pytest.raises(InputError, match=re.escape("pass rule(pi=..., k=..., s=...)")):
        irsdc.simulate_fund("M1", SMOOTH)
    with pytest.raises(InputError, match="the Rule itself"):
        irsdc.optimize("M1", design=SMOOTH(0.4, k=0.05, s=3))
