"""Which functions word each kind of finding. Computation comes here through `_wording`."""

from collections.abc import Callable
from typing import Any, TypeAlias

from .._analysis.entry_threshold import EntryThreshold
from .._analysis.finances import Finances
from .._analysis.long_run import LongRun
from .._analysis.monthly import MonthlyPaths
from .._analysis.risk import Risk
from .._analysis.theory import BenefitTerms
from .._analysis.transfers import Transfers
from .._inputs.membership.members import Membership
from .._io.histories.calibration import Calibration
from .._search.failure import Failure
from .._search.frontier import Frontier
from .._search.optimum import Optimum
from .._simulation.objective import Objective
from .._simulation.outcomes import FundResult, SaverResult
from .._simulation.result import Result
from .._simulation.welfare import Doubt, Welfare
from .._studies.comparison import Comparison
from . import comparison, finances, outcomes, readings, risk, searches, who_pays
from .blocks import Block, as_html, as_text
from .inputs import setting_facts

# Each finding's one line, and then its summary if that says more.
_Wording: TypeAlias = tuple[Callable[[Any], str], Callable[[Any], list[Block]] | None]
_WORDING: dict[type, _Wording] = {
    BenefitTerms: (outcomes.terms_headline, outcomes.terms_summary),
    Calibration: (readings.calibration_headline, readings.calibration_summary),
    Comparison: (comparison.comparison_headline, comparison.comparison_summary),
    Doubt: (outcomes.doubt_text, None),
    EntryThreshold: (who_pays.threshold_headline, who_pays.threshold_summary),
    Failure: (searches.failure_text, None),
    Finances: (finances.finances_headline, finances.finances_summary),
    Frontier: (searches.frontier_headline, searches.frontier_summary),
    FundResult: (outcomes.fund_headline, outcomes.fund_summary),
    LongRun: (who_pays.long_run_headline, who_pays.long_run_summary),
    Membership: (readings.members_headline, readings.members_summary),
    MonthlyPaths: (outcomes.monthly_headline, outcomes.monthly_summary),
    Objective: (outcomes.objective_headline, None),
    Optimum: (searches.optimum_headline, searches.optimum_summary),
    Risk: (risk.risk_headline, risk.risk_summary),
    SaverResult: (outcomes.saver_headline, outcomes.saver_summary),
    Transfers: (who_pays.transfers_headline, who_pays.transfers_summary),
    Welfare: (outcomes.welfare_text, None),
}


def headline(finding: object) -> str:
    line, _ = _wording_of(finding)
    return line(finding)


def summary_text(finding: object, all_rows: bool) -> str:
    return as_text(_blocks(finding), all_rows)


def summary_html(finding: object) -> str:
    return as_html(_blocks(finding))


def _blocks(finding: object) -> list[Block]:
    line, summary = _wording_of(finding)
    blocks: list[Block] = summary(finding) if summary else [line(finding)]
    if isinstance(finding, Result):
        blocks.append(setting_facts(finding.setting) | {"Version": f"irsdc {finding.version}"})
    return blocks


def _wording_of(finding: object) -> _Wording:
    return next(_WORDING[kind] for kind in type(finding).__mro__ if kind in _WORDING)
