"""Array types, and argument checks, which return a value in its canonical type or refuse it."""

import math
import numbers
import reprlib
import warnings
from collections.abc import Iterable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._errors import EstimateWarning, InputError
from .._machine import require_memory

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]
T = TypeVar("T")


def stretches(marks: BoolArray) -> IntArray:
    """A row (start, stop) for each unbroken run of true values."""
    return np.flatnonzero(np.diff(marks, prepend=False, append=False)).reshape(-1, 2)


def refusal(name: str, complaint: str) -> InputError:
    """An error about one argument, which the message opens with."""
    return InputError(f"{name} {complaint}", option=name)


def number(
    name: str,
    value: object,
    *,
    minimum: float = -math.inf,
    maximum: float = math.inf,
    above: float = -math.inf,
    below: float = math.inf,
    hint: str = "",
) -> float:
    """A finite real number; `minimum` and `maximum` are inclusive, `above` and `below` are not."""
    real = _as_real(value)
    if minimum <= real <= maximum and above < real < below:
        return real
    allowed = _describe_range(minimum, maximum, above, below)
    raise refusal(name, f"must be a finite number{allowed}, got {_show(value)}{hint}")


def warn_if_percent(name: str, ratio: float) -> None:
    """A funding ratio that looks like a percentage is still possible, so it is not refused."""
    if ratio > 20:  # The search for an entry threshold goes this far.
        hint = f"{name} is {ratio:g}, which means {ratio:,.0%}; {ratio:g}% is {ratio / 100:g}"
        # Plans are copied in many places, and a warning from one place is shown once.
        warnings.warn(hint, EstimateWarning, stacklevel=1)


def integer(name: str, value: object, minimum: int, maximum: int) -> int:
    """A whole number in an inclusive range. A float such as 1e5 counts."""
    whole = None
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        whole = int(value)
    elif _as_real(value).is_integer():
        whole = int(_as_real(value))
    if whole is not None and minimum <= whole <= maximum:
        return whole
    raise refusal(
        name, f"must be a whole number from {minimum:,} to {maximum:,}, got {_show(value)}"
    )


def integers(name: str, values: Any, minimum: int, maximum: int) -> IntArray:
    """One whole number or several, as a flat array."""
    checked = [integer(name, value, minimum, maximum) for value in several(name, values)]
    return np.array(checked, dtype=np.int64)


def flag(name: str, value: object) -> bool:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise refusal(name, f"must be True or False, got {_show(value)}")


def choice(name: str, value: object, allowed: Iterable[str]) -> str:
    """One of a few names; a near miss gets a suggestion."""
    names = list(allowed)
    if isinstance(value, str) and value in names:
        return value
    raise refusal(
        name,
        f"must be one of {', '.join(map(repr, names))}, got {_show(value)}"
        f"{suggestion(str(value), names)}",
    )


def suggestion(word: str, known: Iterable[str]) -> str:
    """A clause that offers the known name nearest to `word`, or nothing if none is near."""
    import difflib

    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f"; did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""


def instance(name: str, value: object, kind: type[T], hint: str = "") -> T:
    """A value of the given class."""
    if isinstance(value, kind):
        return value
    raise refusal(name, f"must be a {kind.__name__}{hint}, got {_show(value)}")


def several(name: str, values: Any, kind: type = object) -> tuple[Any, ...]:
    """One value or a non-empty collection of them, as a tuple."""
    is_collection = np.iterable(values) and not isinstance(values, str)
    items = tuple(values) if is_collection else (values,)
    if not items:
        raise refusal(name, "must hold at least one value")
    return tuple(instance(name, item, kind, " or several of them") for item in items)


def array(
    name: str,
    value: Any,
    *,
    minimum: float = -math.inf,
    maximum: float = math.inf,
    above: float = -math.inf,
) -> FloatArray:
    """A read-only float64 copy of finite numbers, so that later edits by the caller miss it."""
    if np.ma.is_masked(value):
        raise refusal(name, "must have no masked values")
    try:
        given = np.asarray(value)
        if given.dtype.kind not in "iufO":
            raise TypeError(given.dtype)
        require_memory(8 * given.size, f"a copy of {name}", "pass a smaller array")
        values = np.array(given, dtype=np.float64, order="C")
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise refusal(
            name, f"must be a rectangular array of real numbers, got {_show(value)}"
        ) from None
    if values.size == 0:
        raise refusal(name, f"must not be empty, got shape {values.shape}")
    lowest, highest = values.min(), values.max()
    if not (lowest >= minimum and lowest > above and highest <= maximum and highest < math.inf):
        valid = (values >= minimum) & (values > above) & (values <= maximum) & (values < math.inf)
        index = np.unravel_index(valid.argmin(), values.shape)
        where = f" at index {[int(i) for i in index]}" if index else ""
        allowed = _describe_range(minimum, maximum, above, math.inf)
        raise refusal(name, f"must hold finite numbers{allowed}, got {values[index]}{where}")
    values.flags.writeable = False
    return values


def _as_real(value: object) -> float:
    """The value as a float, or NaN, which fails every range check."""
    if type(value) is float:
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.nan


def _describe_range(minimum: float, maximum: float, above: float, below: float) -> str:
    limits = {"at least": minimum, "above": above, "at most": maximum, "below": below}
    words = [f"{word} {limit:g}" for word, limit in limits.items() if math.isfinite(limit)]
    return f" ({' and '.join(words)})" if words else ""


def _show(value: object) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    return " ".join(reprlib.repr(value).split())
