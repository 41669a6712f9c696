"""Figures as a trustee would say them. The templates have these as filters."""

import math
from collections.abc import Iterable

from .._simulation.verdicts import NEGLIGIBLE, Extreme

UNKNOWN = "–"


def money(value: float) -> str:
    """To three significant digits."""
    if not value or not math.isfinite(value):
        return UNKNOWN if value else "0"
    rounded = float(f"{value:.3g}")
    for unit, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if max(unit, 1e7) <= abs(rounded) < 1000 * unit:
            return f"{rounded / unit:.3g} {word}"
    if not 1e-3 <= abs(rounded) < 1e7:
        return f"{rounded:.3g}"
    return f"{rounded:,.{max(0, 2 - math.floor(math.log10(abs(rounded))))}f}"


def chance(probability: float) -> str:
    """What is possible never rounds to 0%, nor what is uncertain to 100%."""
    if 0 < probability < 0.001:
        return "under 0.1%"
    if 0.99 < probability < 1:
        return "over 99%"
    return f"{probability:.1%}" if 0 < probability < 0.0995 else f"{probability:.0%}"


def rate(fraction: float) -> str:
    return f"{round(100 * fraction, 1) + 0:g}%".replace("-", "−")


def share(fraction: float) -> str:
    return f"{fraction:,.0%}" if math.isfinite(fraction) else UNKNOWN


def heads(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def limit(fraction: float) -> str:
    """A figure that the user set, and so is not rounded."""
    return f"{100 * fraction:g}%"


def size(percent: float) -> str:
    """How large a gain or a loss is, without its sign."""
    if 0 < abs(percent) < NEGLIGIBLE:
        return "under 0.1%"
    return f"{abs(percent):,.{1 if abs(percent) < 9.95 else 0}f}%"


def signed(percent: float) -> str:
    if not math.isfinite(percent):
        return UNKNOWN
    return "0.0%" if abs(percent) < NEGLIGIBLE else ("+" if percent > 0 else "−") + size(percent)


def with_margin(figure: str, margin: float) -> str:
    return f"{figure} ± {size(margin)}" if margin > NEGLIGIBLE else figure


def give_or_take(found: Extreme, with_sign: bool = False) -> str:
    return with_margin(signed(found.gain) if with_sign else size(found.gain), found.margin)


def duration(years: float) -> str:
    months = round(12 * years)
    if months > 18:
        return f"{float(f'{years:.2g}'):,.0f} years"
    return f"{months} months" if months > 1 else "a month"


def listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def quoted(name: str) -> str:
    return f"“{name}”"


def label(name: str) -> str:
    """A sentence on one of several policies starts with its name."""
    return f"{quoted(name)}:" if name else ""


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def file_name(stem: str, index: int) -> str:
    """The files of the second policy and those after it are numbered."""
    return f"{stem}-{index + 1}" if index else stem
