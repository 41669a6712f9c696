"""The record of how a series was read."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SeriesReading:
    """How a series was read. `units` is None for prices; `lines` are the first and last used."""

    source: str
    column: str
    frequency: str
    values: str
    units: str | None
    lines: tuple[int, int]

    def __str__(self) -> str:
        units = {None: "", "percent": " in percent", "fraction": " as fractions"}[self.units]
        return f"{self.source}, {self.column}: {self.frequency} {self.values}{units}"
