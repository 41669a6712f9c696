"""The plan that a study describes, with its members, its life table and its population."""

from dataclasses import replace

from ..._errors import InputError, Option
from ..._inputs.glide_path import GlidePath
from ..._inputs.membership.closure import Closure
from ..._inputs.membership.life_table import LifeTable
from ..._inputs.membership.members import Membership
from ..._inputs.membership.pay import Pay
from ..._inputs.membership.pension import Pension
from ..._inputs.membership.plan import Plan, simulated_years
from ..life_tables.read import read_life_table
from ..members.read import read_membership
from ..populations.read import read_population
from .keys import Sections, naming_keys, option_names
from .markets import file_arguments


def build_members(sections: Sections) -> Membership | None:
    if not (given := sections["members"] | sections["members_reading"]):
        return None
    with naming_keys(option_names("members") | option_names("members_reading")):
        return read_membership(**file_arguments({"members": given}, "members"))


def build_plan(sections: Sections, members: Membership | None) -> Plan:
    if members and "contribution_rate" not in sections["pay"]:
        remedy = Option("pay.contribution_rate", "0.15")
        raise InputError("members pay a share of their pay; add one such as ", remedy)
    if members and sections["population"]:
        raise InputError(
            "give ", Option("members.file"), " or ", Option("population.file"), ", not both"
        )
    with naming_keys({name: name for name in sections["closure"]} | {"last_entry": "last_entry"}):
        closure = Closure(**sections["closure"]) if sections["closure"] else None
    with naming_keys(option_names("members") | option_names("pay") | option_names("pension")):
        pay = Pay(**sections["pay"]) if sections["pay"] else None
        pension = _pension(sections)
        plan = Plan(**sections["plan"], pay=pay, pension=pension, members=members, closure=closure)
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
    """Any term of a pension, a life table or a membership asks for one."""
    terms = dict(sections["pension"])
    wanted = terms.pop("for_life", None)
    if not (wanted or terms or sections["life_table"] or sections["members"]):
        return None
    if wanted is False and sections["members"]:
        raise InputError("for_life is false, but [members] hold pensions; remove one or the other")
    if wanted is False:
        raise InputError(
            "for_life is false, so the rest of [pension] and [life_table] has no use; remove one "
            "or the other"
        )
    if "accrual" in terms and "contribution_rate" not in sections["pay"]:
        remedy = Option("pay.contribution_rate", "0.15")
        raise InputError(Option("accrual"), " is a share of pay; add one such as ", remedy)
    if "derisking" in terms:
        terms["derisking"] = GlidePath(terms["derisking"])
    return Pension(_life_table(sections), **terms)


def _life_table(sections: Sections) -> LifeTable | None:
    if not sections["life_table"]:
        return None
    ages = ("entry_age", "generations", "retirement_age")
    career = Plan(**{key: value for key, value in sections["plan"].items() if key in ages})
    with naming_keys(option_names("life_table")):
        return read_life_table(
            **file_arguments(sections, "life_table"),
            retirement_age=career.retirement_age,
        )
