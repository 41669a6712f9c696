"""The plan that a study describes, with its life table and its population."""

from dataclasses import replace

from ..._errors import InputError, Option
from ..._inputs.membership.life_table import LifeTable
from ..._inputs.membership.pay import Pay
from ..._inputs.membership.pension import Pension
from ..._inputs.membership.plan import Plan, simulated_years
from ..life_tables.read import read_life_table
from ..populations.read import read_population
from .keys import Sections, naming_keys, option_names
from .markets import file_arguments


def build_plan(sections: Sections) -> Plan:
    with naming_keys(option_names("pay") | option_names("pension")):
        pay = Pay(**sections["pay"]) if sections["pay"] else None
        plan = Plan(**sections["plan"], pay=pay, pension=_pension(sections))
    if not sections["population"]:
        return plan
    with naming_keys(option_names("population")):
        population = read_population(
            **file_arguments(sections, "population"),
            entry_age=plan.entry_age,
            generations=plan.generations,
            horizon=simulated_years(plan),
        )
    return replace(plan, population=population)


def _pension(sections: Sections) -> Pension | None:
    """Any term of a pension, or a life table, asks for one."""
    terms = dict(sections["pension"])
    wanted = terms.pop("for_life", None)
    if not (wanted or terms or sections["life_table"]):
        return None
    if wanted is False:
        raise InputError(
            "for_life is false, so the rest of [pension] and [life_table] has no use; remove one "
            "or the other"
        )
    if "accrual" in terms and "contribution_rate" not in sections["pay"]:
        remedy = Option("pay.contribution_rate", "0.15")
        raise InputError(Option("accrual"), " is a share of pay; add one such as ", remedy)
    return Pension(_life_table(sections), **terms)


def _life_table(sections: Sections) -> LifeTable | None:
    if not sections["life_table"]:
        return None
    career = Plan(
        **{k: v for k, v in sections["plan"].items() if k in ("entry_age", "generations")}
    )
    with naming_keys(option_names("life_table")):
        return read_life_table(
            **file_arguments(sections, "life_table"),
            retirement_age=career.entry_age + career.generations,
        )
