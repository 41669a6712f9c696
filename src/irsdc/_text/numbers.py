"""Number formats."""

from .._inputs.checks import BoolArray, stretches

QUANTILE_LABELS = {"p05": "5%", "p50": "median", "p95": "95%"}


def amount(value: float) -> str:
    """Money or a ratio, to a precision that suits its size."""
    if value and not 0.1 <= abs(value) < 1e12:
        return f"{value:.3g}"
    return f"{value:,.{3 if abs(value) < 10 else 2 if abs(value) < 10_000 else 0}f}"


def percent(probability: float) -> str:
    return f"{100 * probability:.3g}%"


def with_interval(probability: float, interval: tuple[float, float]) -> str:
    return f"{percent(probability)} (95% interval {percent(interval[0])} to {percent(interval[1])})"


def with_error(value: float, error: float) -> str:
    """A table's cell, such as "+1.25 (0.08)". What is not known shows as a dash."""
    return f"{value:+.2f} ({error:.2f})".replace("+nan", "-").replace("nan", "-")


def ranges(chosen: BoolArray) -> str:
    """Such as " (1-3, 41-80)". All, none or a ragged set gives nothing."""
    edges = stretches(chosen)
    runs = [f"{start + 1}-{stop}" if stop > start + 1 else f"no. {stop}" for start, stop in edges]
    return f" ({', '.join(runs)})" if 0 < len(runs) <= 3 and not chosen.all() else ""
