"""Marking a class as part of the public interface."""

from typing import TypeVar

Class = TypeVar("Class", bound=type)


def public(kind: Class) -> Class:
    """Show and pickle a class as `irsdc.Name`, so that its module is free to move."""
    kind.__module__ = "irsdc"
    return kind
