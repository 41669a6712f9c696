"""Everything that a report says of one or more policies, as data."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .._analysis.entry_threshold import EntryThreshold, entry_threshold
from .._analysis.finances import Finances, run_finances
from .._analysis.long_run import LongRun
from .._analysis.risk import Risk, risk_to_rights
from .._analysis.transfers import Transfers, pricing_setting, run_transfers, transfers_evidence
from .._errors import InputError
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.designs import Design
from .._inputs.markets import BlackScholes, Scenarios
from .._inputs.membership.cohorts import cohorts
from .._inputs.membership.ending import last_year
from .._inputs.membership.plan import last_entry, opens_without_accounts
from .._inputs.savers import GlidePath, benchmark_name
from .._inputs.setting import Setting, checked_policy, surprise_of
from .._inputs.source import Source
from .._inputs.surprise import Surprise
from .._simulation.outcomes import QUANTILES, FundResult, quantiles_with_ruin
from .._simulation.verdicts import (
    Answer,
    Conclusion,
    Contender,
    Evidence,
    leader,
    least,
    ranking,
    too_often_ruined,
)
from .._studies.compare import Comparer
from .._studies.comparison import Comparison, comparison_evidence
from .conclusion import against_benchmark, against_policy
from .groups import MarketValues
from .prospects import Prospects, newcomer, prospects_of
from .sensitivity import Case, Change, MuError, Sensitivity, mu_error
from .surprises import Mistake, cut_years, mistakes
from .worlds import World


class AccountLosses(NamedTuple):
    """The paper's fund also has accounts. These are the chances that they lose value."""

    in_a_year: float
    within_cut_years: float


class Appraisal(NamedTuple):
    """One policy. An analysis that does not apply has the error that says why in its place."""

    comparison: Comparison
    later: LongRun
    # Against the report's benchmark, over the long run.
    conclusion: Conclusion
    # For "fund", and for each benchmark of the comparison.
    prospects: dict[str, Prospects]
    # The newcomer's pension in each year of retirement, in the same terms.
    pensions: FloatArray | None
    finances: Finances
    risks: Risk
    accounts: AccountLosses | None
    # The same three outcomes for the funding ratio at t = 0..T, with ruin as 0. A scheme that
    # owes nothing at the start has NaN there.
    funding: FloatArray
    # The funding ratio that one path in twenty sinks to at some time.
    low_point: float
    transfers: Transfers | InputError | None
    threshold: EntryThreshold | InputError | None
    cases: Mapping[Change, Case | InputError]
    surprises: Mapping[Surprise, Mistake | InputError]

    @property
    def fails(self) -> bool:
        """Whether the fund is too often ruined in the long run."""
        return too_often_ruined(self.conclusion.ruin.ours)

    @property
    def market_values(self) -> MarketValues | None:
        if not isinstance(self.transfers, Transfers):
            return None
        evidence = transfers_evidence(self.transfers)
        winners, payers = evidence.standings == "better", evidence.standings == "worse"
        return MarketValues(
            evidence.gains[:-1],
            evidence.margins[:-1],
            winners[:-1],
            payers[:-1],
            evidence.first,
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
    def failed_stresses(self) -> list[Surprise]:
        """Those of the user's own under which a limit is broken."""
        return [one.surprise for one in self.comparison.stress_checks if one.verdict == "not met"]

    @property
    def mistakes(self) -> dict[Surprise, Mistake]:
        return {key: one for key, one in self.surprises.items() if isinstance(one, Mistake)}

    @property
    def leading_mistakes(self) -> dict[Surprise, Mistake]:
        """Those for the first page: the first of each kind, and any that breaks a limit."""
        kinds: dict[tuple[float, float], Surprise] = {}
        for one in self.mistakes:
            kinds.setdefault((np.sign(one.drift), np.sign(one.mortality - 1)), one)
        return {
            surprise: found
            for surprise, found in self.mistakes.items()
            if surprise in [*kinds.values(), *self.failed_stresses]
            or found.solvency.verdict == "not met"
        }

    @property
    def is_rough(self) -> bool:
        """Whether a few paths decide some gains."""
        unreliable = self.later.unreliable or not self.later.welfare.reliable
        return bool(self.conclusion.is_measured and unreliable)

    @property
    def evidence(self) -> dict[str, Evidence]:
        """Against every benchmark, up to the horizon."""
        return {name: comparison_evidence(self.comparison, name) for name in self.comparison.gains}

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

    @property
    def conclusions(self) -> dict[str, Conclusion]:
        return {name: one.conclusion for name, one in self.appraisals.items()}

    @property
    def market_values(self) -> dict[str, MarketValues]:
        return {
            name: found for name, one in self.appraisals.items() if (found := one.market_values)
        }

    @property
    def cases(self) -> list[Case]:
        return [case for one in self.appraisals.values() for case in one.tried.values()]

    @property
    def measures_mistakes(self) -> bool:
        found = (found for one in self.appraisals.values() for found in one.mistakes.values())
        return all(one.effect.is_measured and one.conclusion.is_measured for one in found)

    @property
    def has_accounts(self) -> bool:
        return all(one.accounts for one in self.appraisals.values())

    @property
    def all_sound(self) -> bool:
        return all(case.contender.is_sound for case in self.cases)

    @property
    def challenger(self) -> str:
        """The best alternative to the first policy, or the only policy."""
        ranked = ranking(_contests(self.appraisals)["none"])
        return next((name for name in ranked if name in self.changes), ranked[0])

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
            "members": plan.members or plan.population,
            "table": plan.pension.table if plan.pension else None,
        }
        return [(use, source) for use, given in inputs.items() if given for source in given.sources]

    @property
    def takes_entrants(self) -> bool:
        plan = self.setting.plan
        return last_entry(plan) > 0 and (plan.members is None or cohorts(plan).entrants > 0)

    @property
    def follows_everyone(self) -> bool:
        """Whether the long run reaches the last generation that will ever join."""
        plan, years = self.setting.plan, next(iter(self.appraisals.values())).later.years
        return years >= plan.generations + (last_entry(plan) if self.takes_entrants else 0)


def review(
    comparer: Comparer, policies: dict[str, Design | None], pricing: Scenarios | None
) -> Review:
    setting, threads, constraints = comparer.setting, comparer.threads, comparer.constraints
    against = constraints.fairness.against if constraints.fairness else "life_cycle"
    # Scenarios that cannot be used are refused before the search, and not after it.
    has_prices = pricing is not None or isinstance(setting.market, BlackScholes)
    priced = pricing_setting(setting, pricing) if has_prices else None

    world, appraisals = World(setting, threads), {}
    sensitivity = Sensitivity(world, constraints, comparer.options.margin)
    for name, policy in policies.items():
        fund, comparison = comparer.run(policy)
        # Not before, so that a lone policy's search has the memory to itself.
        world.store(comparer.options.memory_budget)
        appraisals[name] = _appraise(fund, comparison, against, priced, sensitivity, world)

    designs = {name: appraisals[name].comparison.policy for name in policies}
    (_, first), *others = designs.items()
    return Review(
        setting,
        benchmark_name(against),
        appraisals,
        {name: against_policy(world.far, design, first) for name, design in others},
        _leads(appraisals, world) if others else {},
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


def _leads(appraisals: Mapping[str, Appraisal], world: World) -> dict[Change, Conclusion]:
    leads = {}
    for change, contenders in _contests(appraisals).items():
        first, second, *_ = (appraisals[name] for name in ranking(contenders))
        far = world.varied(first.tried[change].setting).far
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
    priced: Setting | None,
    sensitivity: Sensitivity,
    world: World,
) -> Appraisal:
    plan, policy, threads = fund.setting.plan, fund.policy, world.threads
    transfers: Transfers | InputError | None
    try:
        transfers = None if priced is None else run_transfers(priced, threads, policy)
    except InputError as error:
        transfers = error
    threshold: EntryThreshold | InputError | None = None
    try:
        if plan.members is None and not opens_without_accounts(plan):
            threshold = entry_threshold(fund, against=against, threads=threads)
    except InputError as error:
        threshold = error

    ratios = fund.funding_ratio[:, : last_year(plan, surprise_of(fund.setting).mortality) + 1]
    funding = quantiles_with_ruin(ratios[:, : plan.horizon + 1])
    if opens_without_accounts(plan):
        funding[:, 0] = np.nan
    later, member = world.long_run(policy, against), newcomer(plan)
    pensions = fund.real_pensions(member) if member and plan.pension else None
    return Appraisal(
        comparison=comparison,
        later=later,
        conclusion=against_benchmark(later),
        prospects=prospects_of(fund, comparison, threads),
        pensions=None if pensions is None else quantiles_with_ruin(pensions),
        finances=run_finances(world.near, policy),
        risks=risk_to_rights(fund, world.near),
        accounts=_account_losses(world, policy) if fund.adjustments is None else None,
        funding=funding,
        low_point=float(np.quantile(np.nan_to_num(ratios[:, 1:].min(axis=1)), QUANTILES["p05"])),
        transfers=transfers,
        threshold=threshold,
        cases=sensitivity.cases(comparison, later),
        surprises=mistakes(world, comparison, against),
    )


def _account_losses(world: World, policy: Design) -> AccountLosses:
    # NaN fails the comparison, so the ruined count.
    kept = world.near.run(policy, ["indexation"])["indexation"] >= 1
    always_kept = kept[: cut_years(world.setting.plan)].all(axis=0)
    return AccountLosses(float(1 - kept.mean()), float(1 - always_kept.mean()))
