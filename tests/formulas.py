"""Rules for tests: a NumPy twin of their language, random formulas, and two examples."""

import ast
import functools
import operator

import numpy as np

from irsdc import Rule

CORRIDOR = Rule(
    "adjustment = exp(increase) * (F / clip(F, lower, upper)) ** (1 / spread)",
    parameters={"lower": (0.5, 1), "upper": (1, 2), "spread": (1, 30)},
)
SMOOTH = Rule(
    """
    average = 0.8 * average + 0.2 * F
    adjustment = exp(increase) * (1 + k * tanh(s * (average - 1)))
    stock = pi * (1 - retired_share / 2)
    """,
    parameters={"k": (0, 0.2), "s": (1, 10)},
    memory={"average": 1},
)

OPERATIONS = {
    **{ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide},
    **{ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge},
    **{ast.Eq: operator.eq, ast.NotEq: operator.ne},
    **{ast.USub: operator.neg, ast.UAdd: operator.pos, ast.Not: lambda x: 1.0 * (x == 0)},
    ast.And: lambda x, y: np.where(x != 0, y, x),
    ast.Or: lambda x, y: np.where(x != 0, x, y),
    "sqrt": np.sqrt,
    "abs": np.abs,
    "min": lambda *values: functools.reduce(np.minimum, values),
    "max": lambda *values: functools.reduce(np.maximum, values),
    "clip": lambda x, low, high: np.minimum(np.maximum(x, low), high),
}
# `np.power` takes a square root for some exponents, which differs from C's pow at -inf.
ROUNDED = {"exp": np.exp, "log": np.log, "tanh": np.tanh, ast.Pow: np.float_power}


def value_of(tree, names, blur):
    """`blur` is applied to each result that two libraries may round differently."""
    of = functools.partial(value_of, names=names, blur=blur)
    match tree:
        case ast.Constant(number):
            return np.float64(number)
        case ast.Name(name):
            return np.asarray(names[name], float)
        case ast.IfExp(condition, if_so, if_not):
            return np.where(of(condition) != 0, of(if_so), of(if_not))
        case ast.BoolOp(word, terms):
            return functools.reduce(OPERATIONS[type(word)], map(of, terms))
        case ast.Compare(left, signs, others):
            result = 1.0
            for sign, right in zip(signs, others, strict=True):
                result, left = result * OPERATIONS[type(sign)](of(left), of(right)), right
            return np.asarray(result)
        case ast.UnaryOp(sign, operand):
            key, operands = type(sign), [operand]
        case ast.BinOp(left, sign, right):
            key, operands = type(sign), [left, right]
        case ast.Call(ast.Name(key), operands):
            pass
    values = map(of, operands)
    return blur(ROUNDED[key](*values)) if key in ROUNDED else OPERATIONS[key](*values)


def twin(design, blur=lambda value: value):
    """A function to call once a year with the inputs. It gives the adjustment and any stock."""
    lines = ast.parse(design.rule.formulas).body
    names = {**design.rule.memory, **design.values, "pi": design.pi}

    def year(**inputs):
        names.update(inputs)
        with np.errstate(all="ignore"):
            for line in lines:
                names[line.targets[0].id] = value_of(line.value, names, blur)
        return names["adjustment"], names.get("stock")

    return year


def random_formula(random, names, depth):
    def part():
        return random_formula(random, names, depth - 1 - random.randrange(2))

    if depth <= 0:
        return random.choice([*names, *names, "0", "1", "2", "3", "0.5", "1.7", "(-1)", "1e-3"])
    sign, other = (random.choice(["<", "<=", ">", ">=", "==", "!="]) for _ in range(2))
    form = random.choice(
        [
            *(f"({{}} {word} {{}})" for word in [*"++--**//", "**", "and", "or", sign]),
            *(f"{name}({{}})" for name in ("exp", "log", "sqrt", "tanh", "abs")),
            *("(-{})", "(not {})", "min({}, {})", "max({}, {}, {})", "clip({}, {}, {})"),
            f"({{}} if {{}} {sign} {{}} else {{}})",
            f"({{}} {sign} {{}} {other} {{}})",
        ]
    )
    return form.format(*(part() for _ in range(form.count("{}"))))


def random_lines(random):
    """Formulas that may read the parameter k and the memories m and n."""
    names = ["F", "year", "increase", "asset_return", "retired_share", "pi", "k", "m", "n"]
    first = random_formula(random, names, 3)
    formulas = [random_formula(random, [*names, "x"], random.randrange(4)) for _ in range(4)]
    return "\n".join(
        [
            f"x = {first}",
            "before = k + m + n",
            *("{} = {}".format(*line) for line in zip("mn", formulas[:2], strict=True)),
            f"adjustment = {formulas[2]}",
            f"stock = x if before > 0 else {formulas[3]}",
        ]
    )
