"""Saving a result whole, with its inputs, and loading it again."""

from typing import Any

from ..._analysis.monthly import MonthlyPaths
from ..._analysis.risk import Risk
from ..._analysis.theory import BenefitTerms
from ..._errors import InputError
from ..._inputs.constraints import Solvency
from ..._inputs.designs import DESIGNS
from ..._inputs.markets.black_scholes import BlackScholes
from ..._inputs.markets.given_returns import Bootstrap, Scenarios
from ..._inputs.markets.jump_diffusion import JumpDiffusion
from ..._inputs.markets.vasicek import Vasicek
from ..._inputs.membership.life_table import LifeTable
from ..._inputs.membership.pay import Pay
from ..._inputs.membership.pension import Pension
from ..._inputs.membership.plan import Plan
from ..._inputs.membership.population import Population
from ..._inputs.savers import GlidePath
from ..._inputs.setting import Setting
from ..._inputs.source import Source
from ..._search.frontier import Frontier
from ..._search.optimum import Optimum
from ..._search.trials import Evaluation
from ..._search.validation import Validation
from ..._simulation.outcomes import FundResult, Outcome, SaverResult
from ..._simulation.result import Result
from ..._simulation.solvency import SolvencyCheck
from ..._simulation.welfare import Welfare
from ..._studies.comparison import Comparison
from ..files import PathLike, as_path, writable_file, write_atomically
from ..histories.calibration import Calibration, SeriesReading
from .documents import document_text, read_document
from .encoding import decode, encode

_FORMAT = "irsdc-result"
# The names of these classes and of their fields are the file format.
_CLASSES: dict[str, type] = {
    kind.__name__: kind
    for kind in (
        *(BlackScholes, JumpDiffusion, Vasicek, Scenarios, Bootstrap),
        *DESIGNS.values(),
        *(Plan, Population, Pay, Pension, LifeTable, Solvency, GlidePath, Setting, Source),
        *(Welfare, SolvencyCheck, Validation, Evaluation),
        *(FundResult, SaverResult, Optimum, Frontier, Comparison),
        *(MonthlyPaths, BenefitTerms, Risk, Calibration, SeriesReading),
    )
}


def save(result: Result | Calibration | Welfare, path: PathLike) -> None:
    """Write a result to a JSON file, whole and exact. An existing file is replaced atomically."""
    if not isinstance(result, Result | Calibration | Welfare):
        raise InputError(f"result must be a result of irsdc, got a {type(result).__name__}")
    text = document_text(_FORMAT, {"result": encode(result)})
    write_atomically(writable_file("path", path), text.encode())


def load(path: PathLike) -> Any:
    """The result that `save`, or the command line's --save, wrote to `path`."""
    file = as_path("path", path)
    document = read_document(_FORMAT, file)
    try:
        return decode(document["result"], object, _CLASSES)
    except (KeyError, TypeError, ValueError) as error:
        if document.get("abridged"):
            raise InputError(
                f"{file} was printed by --json, which leaves out per-path values and large inputs; "
                f"use --save for a file that loads"
            ) from None
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise InputError(f"{file} is damaged: {cause}") from None


def abridged_json(result: Result | Calibration) -> str:
    """The saved form without per-path values; a table by generation stands in for them."""
    content = {"abridged": True, "result": encode(result, whole=False)}
    if isinstance(result, Outcome):
        content["generations"] = encode(result.to_frame().reset_index().to_dict("records"))
    return document_text(_FORMAT, content, indent=1)
