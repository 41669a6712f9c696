"""A rule's text, and the screening that it passes before Python's parser sees it.

Study files are passed around, so the text may be anything. What is left after this screening has
no strings, few characters and short formulas, and cannot exhaust the parser's stack.
"""

import re
import textwrap

from ..._errors import InputError
from .. import checks, limits

_LOGIC = "write and, or and not as words"
_BRACKETS = "only round brackets are allowed"
_NO_TEXT = "a rule has numbers, but no text"
_HINTS = {
    "^": "write a power as x ** y",
    "%": "write 5% as 0.05; there is no remainder of a division",
    ":": "there are no blocks; write a choice as x if condition else y",
    "?": "write a choice as x if condition else y",
    "\\": "put brackets round a formula that takes several lines",
    ";": "give each formula a line of its own",
    "π": "write pi",
    "−": "write a minus as -",
    **dict.fromkeys("×·", "write a product as x * y"),
    **dict.fromkeys("&|~", _LOGIC),
    **dict.fromkeys("[]{}", _BRACKETS),
    **dict.fromkeys("'\"", _NO_TEXT),
}
_STRAY = re.compile(r"[^A-Za-z0-9_ +\-*/(),.<>=!]")
_NUMBER = r"(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][+-]?\d+)?"
_TOKEN = re.compile(rf"(?>{_NUMBER})(?P<suffix>[A-Za-z_]\w*)?|\w+|\S")
_LONGEST_QUOTE = 60


def tidied(formulas: object) -> str:
    """The text without its margin or blank ends. Lines are counted in this form."""
    text = checks.instance("formulas", formulas, str, " of lines such as 'adjustment = F'")
    if len(text) > limits.MAX_RULE_CHARACTERS:
        raise checks.refusal(
            "formulas",
            f"must have at most {limits.MAX_RULE_CHARACTERS:,} characters, got {len(text):,}",
        )
    lines = (line.rstrip() for line in re.split(r"\r\n?|\n", text.replace("\t", "    ")))
    return textwrap.dedent("\n".join(lines)).strip()


def mistake(text: str, line: int, complaint: str) -> InputError:
    """An error that quotes the line at fault."""
    lines = text.split("\n")
    line = min(max(line, 1), len(lines))
    quote = shortened(lines[line - 1].strip())
    return InputError(f"line {line} of the rule, {quote!r}: {complaint}", option="formulas")


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTE else f"{text[: _LONGEST_QUOTE - 3]}..."


def screened(text: str) -> str:
    """The same lines without comments or indentation, if they are fit to be parsed."""
    lines, depth, tokens = [], 0, 0
    for number, line in enumerate(text.split("\n"), 1):
        code, _, comment = line.partition("#")
        if stray := _STRAY.search(code):
            hint = _HINTS.get(stray[0], "formulas have letters a to z, numbers and arithmetic")
            raise mistake(text, number, f"{stray[0]!r} is not allowed; {hint}")
        if not "".join(comment.split()).isprintable():
            raise mistake(text, number, "the comment has a character that cannot be printed")
        # A formula goes on over the next line while a bracket is open.
        tokens = tokens if depth > 0 else 0
        for token in _TOKEN.finditer(code):
            depth += (token[0] == "(") - (token[0] == ")")
            tokens += 1
            if token["suffix"]:
                hint = "write a product with *, and a space between a number and a word"
                raise mistake(text, number, f"{shortened(token[0])} is not a number; {hint}")
            if depth > limits.MAX_RULE_NESTING:
                raise too_deep(text, number)
            if tokens > limits.MAX_FORMULA_SYMBOLS:
                most = f"at most {limits.MAX_FORMULA_SYMBOLS} names, numbers and signs"
                raise mistake(text, number, f"a formula may have {most}; split it up")
        lines.append(code.strip())
    return "\n".join(lines)


def too_deep(text: str, line: int) -> InputError:
    deepest = limits.MAX_RULE_NESTING
    return mistake(text, line, f"a formula may be nested at most {deepest} deep; split it up")
