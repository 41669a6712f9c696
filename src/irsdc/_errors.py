"""What irsdc raises and warns with."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ._public import public


class Option(NamedTuple):
    """An option that a message names, with a value for it where the message suggests one.

    Python spells it `sheet=2` and the command line `--sheet 2`, so it is kept apart from the prose.
    """

    name: str
    value: str = ""

    def __str__(self) -> str:
        return f"{self.name}={self.value}"


def joined(options: Iterable[Option], word: str = " and ") -> list[Option | str]:
    """The parts of a message that lists these options."""
    return [part for option in options for part in (word, option)][1:]


@public
class InputError(ValueError):
    """An argument or a file cannot be used. The message names the cause and what is allowed.

    Parameters
    ----------
    *parts : str
        The message, in pieces.
    option : str, optional
        The argument at fault. By default it is the first option that the message names.

    Attributes
    ----------
    option : str or None
        The name of the argument that is at fault, or that would settle the matter.
    """

    def __init__(self, *parts: object, option: str | None = None) -> None:
        super().__init__("".join(map(str, parts)))
        self.parts = parts
        self.option = option or next((p.name for p in parts if isinstance(p, Option)), None)


def respelled(error: InputError, spell: Callable[[Option], Option | str]) -> InputError:
    """The same error, with each option that it names passed through `spell`."""
    parts = (spell(part) if isinstance(part, Option) else part for part in error.parts)
    return InputError(*parts, option=error.option)


@public
class NoSolventPolicyError(RuntimeError):
    """The search found no policy that meets the solvency constraint."""


@public
class NoFairPolicyError(RuntimeError):
    """The search found solvent policies, but none that it could show to be fair.

    The message says whether the design cannot be fair here, or the paths were too few to tell.

    Attributes
    ----------
    worst_loss : float
        The least that the search could make the worst generation's loss, as a fraction.
    policy : Design
        The policy that does so.
    generation : int
        The generation that bears that loss.
    """

    def __init__(self, message: str, worst_loss: float, policy: Any, generation: int) -> None:
        super().__init__(message, worst_loss, policy, generation)
        self.worst_loss, self.policy, self.generation = worst_loss, policy, generation

    def __str__(self) -> str:
        return str(self.args[0])


@public
class EstimateWarning(UserWarning):
    """An estimate rests on too few paths, or on data that looks mistaken."""


@public
class SweepWarning(UserWarning):
    """Some settings of a sweep failed, or it has no workers, or it cannot save its checkpoint."""
