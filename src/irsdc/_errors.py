"""What irsdc raises and warns with."""


class InputError(ValueError):
    """An argument or a file cannot be used. The message names the cause and what is allowed."""


class NoSolventPolicyError(RuntimeError):
    """The search found no policy that meets the solvency constraint."""


class EstimateWarning(UserWarning):
    """An estimate rests on too few paths, or on data that looks mistaken."""


class SweepWarning(UserWarning):
    """Some settings of a sweep failed. Their rows say why."""
