"""What the report rests on, and what the model leaves out."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..._inputs.markets import BlackScholes, Bootstrap, Market, Scenarios
from ..._inputs.membership.life_table import LifeTable
from ..._inputs.membership.plan import Plan, enters_from_life_cycle, pay_growth
from ..._inputs.setting import Setting
from ..._inputs.source import Source
from ..pensions import year_text
from . import terms
from .blocks import Block, Bullets, Heading, Table
from .terms import money, rate

if TYPE_CHECKING:
    from ..._studies.appraisal import Review


def used_sources(setting: Setting, pricing: Scenarios | None = None) -> list[tuple[str, Source]]:
    """Each file that was read, after what it was used for."""
    plan = setting.plan
    inputs = {
        "Market": setting.market,
        "Market values": pricing,
        "Members": plan.population,
        "Life table": plan.pension.table if plan.pension else None,
    }
    return [(use, source) for use, given in inputs.items() if given for source in given.sources]


def sources(review: Review, pricing: Scenarios | None) -> list[Block]:
    market, plan = review.setting.market, review.setting.plan
    files = [
        {
            "File": source.name,
            "Used for": use,
            "Period": source.period or "not stated",
            "What was read": source.content,
            "Notes": " ".join(f"{terms.capital(note)}." for note in source.notes) or "None.",
        }
        for use, source in used_sources(review.setting, pricing)
    ]
    return [
        Heading("Sources and limits"),
        _market(market),
        _members(plan),
        Table("sources", "The files that were read.", files)
        if files
        else "No file is recorded for any of these inputs.",
        Heading("What the model leaves out", 3),
        Bullets(list(_limits(review.setting))),
    ]


def _market(market: Market) -> str:
    text = (
        f"Stock earns {rate(market.mu)} a year on average (mu), and a year's return is typically "
        f"{100 * market.sigma:.0f} percentage points from that (sigma). Cash earns "
        f"{rate(market.r)}."
    )
    if isinstance(market, Scenarios):
        count = len(market.stock_returns)
        return (
            f"The futures come from a set of {count:,} scenarios. The fund's rules and the life "
            f"cycle assume that {text[0].lower()}{text[1:]}"
        )
    if isinstance(market, Bootstrap):
        return (
            f"The futures are pieced together from {market.block_years:.3g}-year stretches of one "
            f"history. {text}"
        )
    if getattr(market, "jump_rate", 0):
        text += " Stock prices also make sudden jumps."
    if getattr(market, "rate_sigma", 0):
        text += " The rate on cash moves about that level."
    return text


def _members(plan: Plan) -> str:
    text = (
        f"Members join at {plan.entry_age} and retire at {plan.entry_age + plan.generations} with "
        f"{'a pension for life' if plan.pension else 'a lump sum'}. They pay in "
        f"{money(plan.contribution)} a year"
    )
    if pay := plan.pay:
        text += " at the start" + ", varied by years of service" * (pay.scale is not None)
        if pay.contribution_rate is not None:
            text += f", which is {rate(pay.contribution_rate)} of pay"
        text += f". Pay grows by {rate(pay_growth(plan))} a year"
    if plan.inflation:
        text += f". Prices rise by {rate(plan.inflation)} a year"
    text += f". The fund starts {rate(plan.initial_funding_ratio)} funded."
    if plan.population is None:
        text += " All generations are the same size."
    else:
        text += (
            f" It has {money(plan.population.headcounts[0].sum())} working members at the start. "
            f"From {year_text(plan, len(plan.population.headcounts) - 1)} on, the same number is "
            f"taken to join every year."
        )
    if plan.pension and plan.pension.table == LifeTable.standard():
        text += " Lifetimes follow a standard table, and not the scheme's own experience."
    return text


def _limits(setting: Setting) -> Iterator[str]:
    plan = setting.plan
    yield "The fund holds one kind of stock, and cash. There are no bonds, costs or taxes."
    if isinstance(setting.market, BlackScholes):
        yield "Stock prices make no sudden jumps, and the rate on cash never changes."
    if plan.inflation:
        yield "Inflation and the growth of pay are steady, and known in advance."
    else:
        yield (
            "Prices are taken not to rise. If the returns above include inflation, the amounts on "
            "this page will buy less than they seem to."
        )
    if plan.pension:
        yield "One life table serves all generations, and there are no pensions for partners."
    else:
        yield "What members do with their lump sums, and how long they live, plays no part."
    if enters_from_life_cycle(plan):
        yield (
            "The savings that members bring at the start are simulated, and are not the scheme's "
            "records. That widens the range of outcomes for older members."
        )
    yield "All members mind risk equally, and have no other savings or state pension."
    yield "The policy never changes, newcomers keep joining, and no employer makes up a deficit."
    yield "This is a model for comparing policies. It is not a forecast or a statutory valuation."
