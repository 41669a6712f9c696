"""Inputs in words."""

from collections.abc import Iterator

from .._inputs.constraints import CutLimit, Fairness, Solvency
from .._inputs.designs import DEFAULT_DESIGN, Design, RulePolicy, design_name
from .._inputs.designs.rule import program_of
from .._inputs.markets import BlackScholes, GivenReturns, Market, Scenarios
from .._inputs.membership.cohorts import cohorts
from .._inputs.membership.life_table import LifeTable
from .._inputs.membership.plan import (
    Plan,
    last_entry,
    opens_without_accounts,
    simulated_years,
    wind_up,
)
from .._inputs.membership.valuation import moves
from .._inputs.parameters import defaults_of, values_of
from .._inputs.savers import GlidePath, benchmark_name
from .._inputs.setting import Setting, default_weights
from .._inputs.surprise import Surprise
from .readings import members_headline

STRATEGY_LABELS = {
    "fund": "fund",
    "dc": "pure DC",
    "life_cycle": "life cycle",
    "no_borrowing": "life cycle without borrowing",
    "glide_path": "glide path",
    "drawdown": "life cycle with drawdown",
}


def policy_text(policy: Design) -> str:
    """A parameter that is 0 by default is named only where it is in use."""
    unused = {name for name, default in defaults_of(policy).items() if default == 0}
    values = values_of(policy).items()
    text = ", ".join(f"{name} {value:.4g}" for name, value in values if value or name not in unused)
    return text if design_name(policy) == DEFAULT_DESIGN else f"{design_name(policy)}, {text}"


def rule_text(policy: RulePolicy) -> str:
    """The formulas, and under them the numbers that they are given."""
    numbers = {"Parameters": values_of(policy), "Memory at the start": policy.rule.memory}
    notes = (
        f"{heading}: {', '.join(f'{name} = {value:.4g}' for name, value in values.items())}"
        for heading, values in numbers.items()
        if values
    )
    return "\n".join([policy.rule.formulas, "", *notes])


def sets_stock(policy: Design) -> bool:
    return isinstance(policy, RulePolicy) and program_of(policy.rule).stock is not None


def solvency_text(rule: Solvency) -> str:
    share = f"at most {100 * rule.probability:g}% of paths" if rule.probability else "no path"
    floor = f" or at or under a funding ratio of {rule.floor:g}" if rule.floor else ""
    return f"{share} ruined{floor}"


def cut_limit_text(rule: CutLimit) -> str:
    return f"at most a {100 * rule.probability:g}% chance of a cut in the first {rule.years} years"


def fairness_text(setting: Setting, rule: Fairness) -> str:
    limit = f"more than {100 * rule.max_loss:g}% " if rule.max_loss else ""
    return f"no generation {limit}behind {benchmark_text(setting, benchmark_name(rule.against))}"


def benchmark_text(setting: Setting, name: str) -> str:
    if name == "dc":
        return "pure DC with the same stock share"
    is_merton = isinstance(setting.market, BlackScholes) and setting.scheme == "lognormal"
    optimal = name == "life_cycle" and is_merton and not setting.surprise
    return f"the {'optimal ' if optimal else ''}{STRATEGY_LABELS[name]}"


def glide_path_text(glide_path: GlidePath) -> str:
    return ", ".join(f"{share:.0%} at {age}" for age, share in glide_path.shares)


def market_text(market: Market) -> str:
    name = type(market).__name__
    moments = f"mu {market.mu:.4g}, r {market.r:.4g}, sigma {market.sigma:.4g}"
    if not isinstance(market, GivenReturns):
        return f"{name} ({moments})"
    shape = " x ".join(f"{size:,}" for size in market.stock_returns.shape)
    return (
        f"{name} of {shape} returns, {market.steps_per_year} a year "
        f"(indexation and entry accounts assume {moments})"
    )


def surprise_text(surprise: Surprise) -> str:
    parts = []
    if drift := surprise.drift:
        points = f"{100 * abs(drift):.3g} point{'s' * (abs(drift) != 0.01)}"
        parts.append(f"stock earns {points} {'more' if drift > 0 else 'less'}")
    if change := surprise.mortality - 1:
        parts.append(f"mortality is {100 * abs(change):.3g}% {'higher' if change > 0 else 'lower'}")
    return " and ".join(parts) or "all is as assumed"


def plan_text(plan: Plan) -> str:
    if plan.members is not None:
        terms = ", ".join(_plan_terms(plan))
        return f"{simulated_years(plan)} years, joining at {plan.entry_age}, {terms}"
    entry = plan.entry if isinstance(plan.entry, str) else "given"
    entry = "an empty start" if entry == "empty" else f"{entry} entry accounts"
    if not opens_without_accounts(plan):
        entry = f"initial funding ratio {plan.initial_funding_ratio:g}, {entry}"
    cohorts = "equal cohorts" if plan.population is None else "a given population"
    if plan.population is not None and plan.population.start_year is not None:
        cohorts += f" from {plan.population.start_year} on"
    return (
        f"{plan.generations} generations, {simulated_years(plan)} years, contribution "
        f"{plan.contribution:,g}, {', '.join([entry, cohorts, *_plan_terms(plan)])}"
    )


def _plan_terms(plan: Plan) -> Iterator[str]:
    """What sets the plan apart from the paper's."""
    if pay := plan.pay:
        if pay.contribution_rate is not None:
            yield f"contributions {100 * pay.contribution_rate:.4g}% of pay"
        yield f"pay growth {pay.growth:.4g}" + " on a given scale" * (pay.scale is not None)
    if plan.inflation:
        yield f"inflation {plan.inflation:.4g}"
    if pension := plan.pension:
        table = "the standard" if pension.table == LifeTable.standard() else "a given"
        age = plan.entry_age + plan.generations
        yield f"pensions from {age} on {table} life table, judged for {plan.horizon} generations"
        for name in ("increase", "discount_rate"):
            if (rate := getattr(pension, name)) is not None:
                yield f"{name.replace('_', ' ')} {rate:.4g}"
        if isinstance(pension.accrual, float):
            yield f"accrual 1/{1 / pension.accrual:.4g}"
        else:
            yield "fair accrual" if pension.accrual is None else "accrual by years of service"
        if pension.derisking:
            yield f"stock share by age scaled to {glide_path_text(pension.derisking)}"
    if closure := plan.closure:
        yield f"last entry in year {closure.last_entry}"
        if closure.last_contribution is not None:
            yield f"last contribution in year {closure.last_contribution}"
        yield f"wound up from year {wind_up(plan):.0f}"


def members_facts(setting: Setting) -> dict[str, str]:
    """A membership's size, and who had to be moved to fit the plan's one retirement age."""
    plan = setting.plan
    if plan.members is None:
        return {}
    moved, joining = moves(plan, setting.market), cohorts(plan)
    reasons = {
        f"not retired at {plan.retirement_age} or over, made pensioners": moved.late,
        f"retired under {plan.retirement_age}, deferred at the same value": moved.early,
        "outside the plan's ages, given the nearest": moved.outside,
    }
    details = "; ".join(f"{who.members:,.0f} {why}" for why, who in reasons.items() if who.members)
    count, share = moved.total
    entrants = "nobody joins"
    if joining.entrants and last_entry(plan):
        entrants = f"{joining.entrants:,.0f} entrants a year on pay of {joining.entrant_pay:,.0f}"
    return {
        "Members": f"{members_headline(plan.members)}; {entrants}",
        "Moved": f"{count:,.0f} members with {share:.1%} of the rights: {details}"
        if count
        else "nobody",
    }


def setting_facts(setting: Setting) -> dict[str, str]:
    source = "given shocks, " if setting.shocks is not None else ""
    paths = "Sobol paths" if setting.sampling == "sobol" else "paths"
    steps, weights = setting.steps_per_year, ""
    if "stake" in (setting.weights, default_weights(setting.plan)):
        weights = f", {setting.weights} weights"
    return {
        "Market": market_text(setting.market),
        "Plan": plan_text(setting.plan),
        **members_facts(setting),
        **({"Surprise": surprise_text(setting.surprise)} if setting.surprise else {}),
        "Preferences": f"gamma {setting.gamma:g}, beta {setting.beta:g}{weights}",
        "Simulation": f"{setting.paths:,} {paths}, {source}seed {setting.seed}, "
        f"{steps} {setting.scheme} step{'s' * (steps > 1)} a year",
    }


def more_paths(setting: Setting) -> str:
    """How to get a surer estimate, as the object of "use"."""
    if isinstance(setting.market, Scenarios):
        return "a larger scenario set"
    return "more paths" if setting.shocks is None else "more rows of shocks"
