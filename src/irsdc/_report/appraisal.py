"""Everything that a report says of one or more policies, as data."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._analysis.entry_threshold import EntryThreshold, entry_threshold
from .._analysis.long_run import DEFAULT_YEARS, LongRun, run_long
from .._analysis.risk import Risk, risk, risk_to_rights
from .._analysis.transfers import Transfers, pricing_setting, run_transfers, transfers_evidence
from .._errors import InputError
from .._inputs import checks
from .._inputs.checks import BoolArray, FloatArray
from .._inputs.designs import Design
from .._inputs.markets import BlackScholes, Scenarios
from .._inputs.membership.contributions import final_pay
from .._inputs.membership.headcounts import has_members
from .._inputs.membership.plan import (
    Plan,
    opens_without_accounts,
    pay_growth,
    pay_scale,
    starts_empty,
)
from .._inputs.savers import GlidePath, benchmark_name, benchmark_saver
from .._inputs.setting import Setting, checked_policy
from .._inputs.source import Source
from .._simulation.outcomes import QUANTILES, FundResult, Outcome, survivor_quantiles
from .._simulation.result import frame
from .._simulation.simulate import run_saver
from .._simulation.verdicts import (
    Answer,
    Conclusion,
    Contender,
    Evidence,
    Extreme,
    largest,
    leader,
    least,
    ranking,
    too_often_ruined,
)
from .._studies.compare import Comparer
from .._studies.comparison import Comparison, comparison_evidence
from .conclusion import against_benchmark, against_policy, long_paths
from .sensitivity import Case, Change, MuError, Sensitivity, mu_error

if TYPE_CHECKING:
    import pandas as pd


class Prospects(NamedTuple):
    """A bad, a middling and a good outcome by generation, of shape (3, T). Ruin pays nothing."""

    # The lump sum or the first pension, in the prices of t = 0.
    payments: FloatArray
    # The same as a share of final pay, if the plan says what pay is.
    shares_of_pay: FloatArray | None

    def to_frame(self) -> "pd.DataFrame":
        columns = dict(zip(("bad", "middling", "good"), self.payments, strict=True))
        generations = np.arange(1, self.payments.shape[1] + 1)
        return frame({"generation": generations, **columns}, "generation")


class MarketValues(NamedTuple):
    """Who clearly gains or pays at market value, in percent of what was put in."""

    gains: FloatArray
    margins: FloatArray
    payers: BoolArray
    largest_gain: Extreme | None
    largest_loss: Extreme | None
    # The gain of the members who are still in the fund at the horizon, if it is clear.
    remaining: Extreme | None


class Appraisal(NamedTuple):
    """One policy. An analysis that does not apply has the error that says why in its place."""

    comparison: Comparison
    later: LongRun
    # By benchmark: the report's own, then the other of pure DC and the life cycle.
    conclusions: dict[str, Conclusion]
    # For "fund", and for the same benchmarks.
    prospects: dict[str, Prospects]
    # The newcomer's pension in each year of retirement, in the same terms.
    pensions: FloatArray
    risks: Risk
    # The paper's fund also has accounts, and here the figures on cuts are their losses of value.
    accounts: Risk | None
    # The same three outcomes for the funding ratio at t = 0..T, with ruin as 0. A scheme that
    # owes nothing at the start has NaN there.
    funding: FloatArray
    # The funding ratio that one path in twenty sinks to at some time.
    low_point: float
    transfers: Transfers | InputError | None
    threshold: EntryThreshold | InputError
    cases: Mapping[Change, Case | InputError]

    @property
    def conclusion(self) -> Conclusion:
        return self.conclusions[benchmark_name(self.later.against)]

    @property
    def fails(self) -> bool:
        """Whether the fund is too often ruined in the long run."""
        return too_often_ruined(self.conclusion.ruin.ours)

    @property
    def market_values(self) -> MarketValues | None:
        if not isinstance(self.transfers, Transfers):
            return None
        evidence = transfers_evidence(self.transfers)
        gains, margins = evidence.gains[:-1], evidence.margins[:-1]
        winners, payers = evidence.standings == "better", evidence.standings == "worse"
        return MarketValues(
            gains,
            margins,
            payers[:-1],
            largest(gains, margins, winners[:-1]),
            least(gains, margins, payers[:-1]),
            least(evidence.gains[-1:], evidence.margins[-1:], (winners | payers)[-1:]),
        )

    @property
    def broken_rules(self) -> list[str]:
        rules = {
            "safety rule": self.comparison.solvency_judgement,
            "fairness rule": self.comparison.fairness_check,
            "limit on cuts": self.comparison.cut_check,
        }
        return [name for name, check in rules.items() if check and check.verdict == "not met"]

    @property
    def is_rough(self) -> bool:
        """Whether a few paths decide some gains."""
        unreliable = self.later.unreliable or not self.later.welfare.reliable
        return bool(self.conclusion.is_measured and unreliable)

    @property
    def further_evidence(self) -> dict[str, Evidence]:
        """Against the benchmarks that are followed only up to the horizon."""
        further = (name for name in self.comparison.gains if name not in self.conclusions)
        return {name: comparison_evidence(self.comparison, name) for name in further}

    @property
    def tried(self) -> dict[Change, Case]:
        return {change: case for change, case in self.cases.items() if isinstance(case, Case)}

    @property
    def other_answers(self) -> dict[Answer, list[Change]]:
        """The answers besides the report's own, with the changes of assumption that give each."""
        answers: dict[Answer, list[Change]] = {}
        for change, case in self.tried.items():
            if case.conclusion.answer != self.conclusion.answer:
                answers.setdefault(case.conclusion.answer, []).append(change)
        return answers

    @property
    def newly_insolvent(self) -> list[Change]:
        """The changes of assumption that break the solvency rule, unless it is broken anyway."""
        broken = [k for k, case in self.tried.items() if case.solvency.verdict == "not met"]
        return [] if "none" in broken else broken

    @property
    def best_shares(self) -> list[float]:
        """The best stock share under each assumption that has one."""
        found = (case.best for case in self.tried.values())
        return [best.policy.pi for best in found if best and best.is_safe]


class Review(NamedTuple):
    """Policies by name, on the same paths. A lone policy may have an empty name."""

    setting: Setting
    benchmark: str
    appraisals: dict[str, Appraisal]
    # What a change from the first policy to each of the others would do.
    changes: dict[str, Conclusion]
    # Under each change of assumption, the gain of the policy that ranks first over the second.
    leads: dict[Change, Conclusion]
    mu_error: MuError
    search_paths: int
    pricing: Scenarios | None

    def against(self, benchmark: str) -> dict[str, Conclusion]:
        return {name: one.conclusions[benchmark] for name, one in self.appraisals.items()}

    @property
    def market_values(self) -> dict[str, MarketValues]:
        return {
            name: found for name, one in self.appraisals.items() if (found := one.market_values)
        }

    @property
    def cases(self) -> list[Case]:
        return [case for one in self.appraisals.values() for case in one.tried.values()]

    @property
    def has_accounts(self) -> bool:
        return all(one.accounts for one in self.appraisals.values())

    @property
    def all_sound(self) -> bool:
        return all(case.contender.is_sound for case in self.cases)

    @property
    def challenger(self) -> str:
        """The best alternative to the first policy."""
        return next(n for n in ranking(_contests(self.appraisals)["none"]) if n in self.changes)

    @property
    def leaders(self) -> dict[str | None, list[Change]]:
        """The changes of assumption under which each policy is the best, or None is."""
        leaders: dict[str | None, list[Change]] = {}
        for change, contenders in _contests(self.appraisals).items():
            leaders.setdefault(leader(contenders, self.leads.get(change)), []).append(change)
        return leaders

    @property
    def lone_savers(self) -> dict[tuple[str, float | None], Prospects]:
        """Each way of saving alone, by its name and, for pure DC, its stock share as shown."""
        return {
            (name, round(one.comparison.policy.pi, 2) if name == "dc" else None): prospects
            for one in self.appraisals.values()
            for name, prospects in one.prospects.items()
            if name != "fund"
        }

    @property
    def sources(self) -> list[tuple[str, Source]]:
        """Each file that was read, after the input that it gave."""
        plan = self.setting.plan
        inputs = {
            "market": self.setting.market,
            "pricing": self.pricing,
            "population": plan.population,
            "table": plan.pension.table if plan.pension else None,
        }
        return [(use, source) for use, given in inputs.items() if given for source in given.sources]

    @property
    def newcomer(self) -> int:
        """The generation that joins at t = 0, or the last to retire if the horizon is shorter."""
        return _newcomer(self.setting.plan)

    @property
    def typical_generations(self) -> list[int]:
        """Those with members that retire after a quarter of a career, and so on up to two."""
        plan = self.setting.plan
        careers = np.ceil(plan.generations * np.array([0.25, 0.5, 1, 1.5, 2])).astype(int)
        generations = np.unique(np.minimum(careers, plan.horizon))
        return [int(number) for number in generations if has_members(plan)[number - 1]]

    @property
    def paid_in(self) -> float:
        """The newcomer's contributions over a whole career, in the prices of t = 0."""
        plan = self.setting.plan
        years = np.arange(self.newcomer - plan.generations, self.newcomer)
        real_growth = np.exp((pay_growth(plan) - plan.inflation) * years)
        real_growth[years < 0] *= not starts_empty(plan)
        return float(plan.contribution * pay_scale(plan) @ real_growth)


def review(
    comparer: Comparer, policies: dict[str, Design | None], pricing: Scenarios | None
) -> Review:
    setting, threads, constraints = comparer.setting, comparer.threads, comparer.constraints
    against = constraints.fairness.against if constraints.fairness else "life_cycle"
    if pricing is not None:
        # Scenarios that cannot be used are refused before the search, and not after it.
        pricing_setting(setting, pricing)

    sensitivity = Sensitivity(setting, threads, constraints, comparer.options.margin)
    appraisals = {}
    for name, policy in policies.items():
        fund, comparison = comparer.run(policy)
        appraisals[name] = _appraise(fund, comparison, against, pricing, sensitivity, threads)

    designs = {name: appraisals[name].comparison.policy for name in policies}
    (_, first), *others = designs.items()
    far = long_paths(setting, threads)
    return Review(
        setting,
        benchmark_name(against),
        appraisals,
        {name: against_policy(far, design, first) for name, design in others},
        _leads(appraisals, threads) if others else {},
        mu_error(setting.market),
        sensitivity.search_paths,
        pricing,
    )


def _contests(appraisals: Mapping[str, Appraisal]) -> dict[Change, dict[str, Contender]]:
    """For each change of assumption under which every policy could be tried."""
    first, *others = (one.tried for one in appraisals.values())
    return {
        change: {name: one.tried[change].contender for name, one in appraisals.items()}
        for change in first
        if all(change in tried for tried in others)
    }


def _leads(appraisals: Mapping[str, Appraisal], threads: int) -> dict[Change, Conclusion]:
    leads = {}
    for change, contenders in _contests(appraisals).items():
        first, second, *_ = (appraisals[name] for name in ranking(contenders))
        far = long_paths(first.tried[change].setting, threads)
        leads[change] = against_policy(far, first.comparison.policy, second.comparison.policy)
    return leads


def named_policies(setting: Setting, given: object) -> dict[str, Design | None]:
    if not isinstance(given, Mapping):
        return {"": None if given is None else checked_policy(setting, given)}
    if not given or not all(isinstance(name, str) and name.strip() for name in given):
        raise checks.refusal(
            "policy", "must give each policy a name, as in {'current': one, 'proposed': other}"
        )
    if len(searched := [repr(name) for name in given if given[name] is None]) > 1:
        raise InputError(
            f"only one policy can be searched for, but {' and '.join(searched)} are left open; "
            f"give the parameters of the others"
        )
    return {k: None if v is None else checked_policy(setting, v) for k, v in given.items()}


def _appraise(
    fund: FundResult,
    comparison: Comparison,
    against: str | GlidePath,
    pricing: Scenarios | None,
    sensitivity: Sensitivity,
    threads: int,
) -> Appraisal:
    setting, policy = fund.setting, fund.policy
    far, runs, prospects = long_paths(setting, threads), {}, {"fund": _prospects(fund)}
    for benchmark in (against, "life_cycle" if against == "dc" else "dc"):
        name, saver = benchmark_name(benchmark), benchmark_saver(benchmark, setting.plan, policy.pi)
        runs[name] = run_long(setting, far, policy, benchmark, DEFAULT_YEARS)
        prospects[name] = _prospects(run_saver(setting, threads, saver))
    conclusions: dict[str, Conclusion] = {
        name: against_benchmark(later) for name, later in runs.items()
    }

    transfers: Transfers | InputError | None = None
    if pricing is not None or isinstance(setting.market, BlackScholes):
        try:
            transfers = run_transfers(pricing_setting(setting, pricing), threads, policy)
        except InputError as error:
            transfers = error
    threshold: EntryThreshold | InputError
    try:
        threshold = entry_threshold(fund, against=against, threads=threads)
    except InputError as error:
        threshold = error

    funding = _outcomes(fund.funding_ratio[:, : setting.plan.horizon + 1])
    if opens_without_accounts(setting.plan):
        funding[:, 0] = np.nan
    lowest = np.nan_to_num(fund.funding_ratio[:, 1:].min(axis=1))
    return Appraisal(
        comparison=comparison,
        later=runs[benchmark_name(against)],
        conclusions=conclusions,
        prospects=prospects,
        pensions=_outcomes(fund.real_pensions(_newcomer(setting.plan))),
        risks=risk_to_rights(fund, threads),
        accounts=risk(fund, threads=threads) if fund.adjustments is None else None,
        funding=funding,
        low_point=float(np.quantile(lowest, QUANTILES["p05"])),
        transfers=transfers,
        threshold=threshold,
        cases=sensitivity.cases(comparison, runs[benchmark_name(against)]),
    )


def _newcomer(plan: Plan) -> int:
    return min(plan.generations, plan.horizon)


def _prospects(outcome: Outcome) -> Prospects:
    plan, nominal = outcome.setting.plan, _outcomes(outcome.first_pensions)
    pay = final_pay(plan)
    return Prospects(nominal / _prices(plan), None if pay is None else nominal / pay)


def _prices(plan: Plan) -> FloatArray:
    """The level of prices when each generation retires."""
    return np.asarray(np.exp(plan.inflation * np.arange(1, plan.horizon + 1)))


def _outcomes(values: FloatArray) -> FloatArray:
    """Ruin pays nothing, so every path counts."""
    return survivor_quantiles(np.nan_to_num(values), np.zeros(len(values), bool))
