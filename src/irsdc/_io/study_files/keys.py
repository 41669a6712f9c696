"""Every key of a study file. The command line's flags and `irsdc init` are made from this table."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from ..._errors import InputError, Option, respelled
from ..._inputs.designs import DESIGNS
from ..._inputs.markets import parametric_markets
from ..._inputs.markets.market import MOMENTS
from ..._inputs.parameters import Parameter, key_names, parameters_of

# Raise this when a key changes its meaning, and convert older files in `read_study`.
FORMAT_VERSION = 1

Sections = dict[str, dict[str, Any]]
# A key's name, kind, example and help.
_Row = tuple[str, str, str, str]


class Key(NamedTuple):
    """`kind` names one of `KINDS`. `example` is TOML, and is the key's default where it has one."""

    section: str
    name: str
    kind: str
    example: str
    help: str
    flag: str


def _section(section: str, *rows: _Row, **flags: str) -> list[Key]:
    """A key's flag is its name, unless `flags` gives another."""
    return [Key(section, *row, "--" + flags.get(row[0], row[0]).replace("_", "-")) for row in rows]


_FILE_OPTIONS: dict[str, tuple[str, str, str]] = {
    "column": ("place", '"Close"', "column to read, by name or by number from 1"),
    "values": ("text", '"prices"', "prices, returns, log-returns, gross-returns, excess-returns"),
    "units": ("text", '"percent"', "percent or fraction"),
    "sheet": ("place", "1", "sheet of a workbook, by name or by number from 1"),
    "rows": ("span", '"5-104"', "first and last line to read"),
    "decimal": ("text", '","', "decimal mark, . or ,"),
    "date_order": ("text", '"day-first"', "day-first or month-first"),
    "encoding": ("text", '"cp1251"', "code page of a file that is not Unicode"),
}
_TABLE_OPTIONS = ("column", "sheet", "rows", "decimal", "encoding")


def _twins(prefix: str, file: str, *names: str) -> list[_Row]:
    return [
        (prefix + name, *_FILE_OPTIONS[name][:2], f"{file} file: {_FILE_OPTIONS[name][2]}")
        for name in names
    ]


def _by_key(kinds: Iterable[Any]) -> dict[str, Parameter]:
    return {key_names(k)[name]: p for k in kinds for name, p in parameters_of(k).items()}


def _numbers(parameters: dict[str, Parameter]) -> list[_Row]:
    return [(key, "number", str(p.example), p.help) for key, p in parameters.items()]


def _lists(parameters: dict[str, Parameter]) -> list[_Row]:
    return [(key, "numbers", f"[{p.example}]", f"values of {key}") for key, p in parameters.items()]


MARKET_KEYS, POLICY_KEYS = _by_key(parametric_markets()), _by_key(DESIGNS.values())

_PRICING: list[_Row] = [
    ("file", "file", '"risk-neutral.csv"', "a risk-neutral scenario set of stock returns"),
    ("cash_returns", "rate", "0.02", "its cash's return per step, or a file"),
    ("steps_per_year", "number", "1", "its steps a year, if its labels do not show them"),
    ("layout", "text", '"rows"', "where each of its scenarios lies: rows, columns or long"),
    *_twins("", "pricing", *_FILE_OPTIONS),
    *_twins("cash_", "pricing cash", "column", "units", "sheet", "rows"),
]

_MEMBER_COLUMNS: list[_Row] = [
    (f"{role}_column", "places", f'"{name}"', f"column of {what}: its name, its number or none")
    for role, name, what in (
        ("age", "Age", "ages"),
        ("birth", "Born", "dates of birth"),
        ("status", "Status", "statuses"),
        ("count", "Number", "headcounts"),
        ("service", "Service", "years of service"),
        ("pay", "Salary", "pay"),
        ("pension", "Pension", "pensions"),
    )
]
_MEMBER_FILE_OPTIONS = ("select", "sheet", "rows", "decimal", "date_order", "encoding")

SECTIONS = {
    "market": "Market",
    "market_data": "Market from files (mu, r and sigma do not change scenarios or a bootstrap)",
    "reading": "Where a market file is ambiguous",
    "plan": "Plan",
    "members": "A scheme's own members and money",
    "members_reading": "Where a members' file is ambiguous (one value, or one for each table)",
    "closure": "Closing, in years from the start",
    "pay": "Pay",
    "pension": "Pension (any of these, a life table or members replace the lump sum)",
    "life_table": "Life table",
    "population": "Population",
    "policy": "Policy",
    "rule": "A rule of one's own, in place of a built-in design",
    "solvency": "Solvency",
    "fairness": "Fairness (a constraint once max_loss is given), and the benchmark",
    "cuts": "Limit on cuts",
    "stresses": "Being wrong",
    "long_run": "Long run",
    "pricing": "Risk-neutral scenarios, which market values need outside Black-Scholes",
    "run": "Preferences and simulation",
    "search": "Search",
    "compare": "Further benchmarks",
    "sweep": "Grid of a sweep (a list replaces the single value)",
    "report": "Report",
}

KEYS = (
    *_section(
        "market",
        ("name", "text", '"M2"', "M1, M2 or M3; or give mu, r and sigma"),
        *_numbers(MARKET_KEYS),
        name="market",
    ),
    *_section(
        "market_data",
        ("scenarios", "file", '"scenarios.xlsx"', "a scenario set of stock returns"),
        ("cash_returns", "rate", "0.02", "with scenarios: cash's return per step, or a file"),
        ("prices", "file", '"index.csv"', "a history of prices or returns to calibrate to"),
        ("rates", "rate", '"yields.csv"', "with prices: a file of yields, or a yearly rate"),
        ("start", "place", "1992", "first year, month or date of the history"),
        ("end", "place", "2021", "last year, month or date of the history"),
        ("dividend_yield", "number", "0.0", "added to an index that leaves dividends out"),
        ("block_years", "number", "5", "bootstrap the history, in blocks this long"),
    ),
    *_section(
        "reading",
        *((name, *rest) for name, rest in _FILE_OPTIONS.items()),
        ("layout", "text", '"rows"', "where each scenario lies: rows, columns or long"),
        ("rate_values", "text", '"yields"', "what the rates file holds: yields or returns"),
        *_twins("rate_", "rates", *(name for name in _FILE_OPTIONS if name != "values")),
        *_twins("cash_", "cash", "column", "units", "sheet", "rows"),
        ("select", "texts", '["Country=Germany"]', "prices file: labels of the rows to keep"),
        ("rate_select", "texts", '["Country=Germany"]', "rates file: labels of the rows to keep"),
        select="price_select",
    ),
    *_section(
        "plan",
        ("generations", "number", "40", "generations at work at one time"),
        ("horizon", "number", "80", "generations to judge, one retiring each year"),
        ("contribution", "number", "1.0", "paid by each member each year"),
        ("initial_funding_ratio", "number", "1.0", "assets over liabilities at the start"),
        ("entry", "entry", '"life-cycle"', "life-cycle, risk-free, empty, or accounts by service"),
        ("entry_age", "number", "25", "age at which members join; by default 25"),
        ("retirement_age", "number", "65", "gives generations; by default entry_age + 40"),
        ("inflation", "number", "0.0", "yearly rise in prices"),
    ),
    *_section(
        "members",
        ("file", "files", '["actives.csv", "pensioners.csv"]', "members' tables, one or several"),
        ("assets", "number", "250e6", "the scheme's assets, in the money of pay and pensions"),
        ("accrual", "share", '"1/80"', "share of pay that each past year of service has earned"),
        ("entrants", "number", "60", "who join each year; by default the mean working cohort"),
        ("entrant_pay", "number", "32000", "their pay; by default the members' mean"),
        ("valuation_date", "date", "2025-03-31", "day on which ages follow from dates of birth"),
        file="members",
        accrual="past_accrual",
    ),
    *_section(
        "members_reading",
        ("statuses", "labels", '{ W = "pensioner" }', "what the file's own status labels mean"),
        ("status", "places", '"active"', "of a whole table: active, deferred or pensioner"),
        *_MEMBER_COLUMNS,
        ("pay_values", "places", '"means"', "whether a group's pay is given as means or totals"),
        ("pension_values", "places", '"totals"', "the same for pensions"),
        ("pay_unit", "sizes", "1000", "what 1 of pay is worth a year, such as 1000 or 12"),
        ("pension_unit", "sizes", "12", "the same for pensions"),
        ("select", "labels", '["Section=A"]', "rows to keep, each as column=label"),
        ("sheet", "places", *_FILE_OPTIONS["sheet"][1:]),
        ("rows", "spans", *_FILE_OPTIONS["rows"][1:]),
        *_twins("", "members'", "decimal", "date_order", "encoding"),
        **{name: f"members_{name}" for name in _MEMBER_FILE_OPTIONS},
    ),
    *_section(
        "closure",
        ("last_entry", "number", "20", "last year in which members join; 0 closes at once"),
        ("last_contribution", "number", "30", "last year in which members pay and earn rights"),
        ("wind_up", "number", "60", "from then on all that is left is shared out"),
    ),
    *_section(
        "pay",
        ("contribution_rate", "number", "0.15", "share of pay that the contribution is"),
        ("growth", "number", "0.0", "yearly growth of everyone's pay"),
        ("scale", "numbers", "[1.0, 1.02, 1.04]", "a factor on pay for each year of service"),
        growth="pay_growth",
        scale="pay_scale",
    ),
    *_section(
        "pension",
        ("for_life", "switch", "false", "pay a pension for life, not a lump sum"),
        ("increase", "number", "0.02", "planned yearly increase; by default inflation"),
        ("discount_rate", "number", "0.04", "values rights; by default the mix's log return"),
        (
            "accrual",
            "shares",
            '"1/80"',
            "share of pay earned as pension a year; by default fair",
        ),
        ("derisking", "ages", "{ 65 = 1, 90 = 0.25 }", "a factor on the stock share, by age"),
        for_life="pension",
        increase="pension_increase",
    ),
    *_section(
        "life_table",
        ("file", "file", '"life.csv"', "mortality by age; by default the standard table"),
        ("sex", "text", '"female"', "male, female or total"),
        ("male_share", "number", "0.5", "or blend the sexes: the share of men at retirement"),
        ("year", "number", "2025", "calendar year of a period table"),
        ("cohort", "number", "1960", "or a year of birth, to follow through a projection"),
        ("extend", "text", '"constant"', "constant: a cohort keeps the projection's last year"),
        ("years", "text", '"birth"', "what the table's years are: calendar or birth"),
        ("select", "texts", '["Country=Germany"]', "other labels of the rows to keep"),
        ("values", "text", '"survivors"', "death-probabilities, survivors or death-rates"),
        ("column", "place", '"qx"', "life table file: " + _FILE_OPTIONS["column"][2]),
        *_twins("", "life table", *_TABLE_OPTIONS[1:]),
        file="life_table",
        **{
            name: f"life_table_{name}"
            for name in ("year", "years", "cohort", "extend", "select", "values", *_TABLE_OPTIONS)
        },
    ),
    *_section(
        "population",
        ("file", "file", '"population.csv"', "headcounts by year and age"),
        ("start_year", "number", "2025", "calendar year of t = 0; by default the first"),
        ("country", "text", '"Germany"', "the country to keep, if there are several"),
        ("select", "texts", '["Variant=Medium"]', "other labels of the rows to keep"),
        ("extend", "text", '"constant"', "after the last year: constant or cohort"),
        ("column", "place", '"Total"', "population file: " + _FILE_OPTIONS["column"][2]),
        *_twins("", "population", *_TABLE_OPTIONS[1:]),
        file="population",
        **{name: f"population_{name}" for name in _TABLE_OPTIONS},
    ),
    *_section(
        "policy",
        ("design", "text", '"indexation"', "the kind of policy: " + ", ".join(DESIGNS)),
        *_numbers(POLICY_KEYS),
    ),
    *_section(
        "rule",
        ("file", "file", '"rule.toml"', "a file that has only a section [rule], with formulas"),
        ("formulas", "text", '"adjustment = F ** k"', "the rule's lines"),
        ("parameters", "named", "{ k = [0, 0.5] }", "lowest and highest value of each parameter"),
        ("memory", "named", "{ average = 1 }", "what the rule remembers, with its opening value"),
        ("values", "named", "{ k = 0.1 }", "the values of its parameters; lists, in a sweep"),
        file="rule",
        **{name: f"rule_{name}" for name in ("formulas", "parameters", "memory", "values")},
    ),
    *_section(
        "solvency",
        ("floor", "number", "0.0", "a funding ratio at or under this is a breach"),
        ("probability", "number", "0.0", "share of paths that may breach or be ruined"),
    ),
    *_section(
        "fairness",
        ("max_loss", "number", "0.0", "fraction by which a generation may trail its benchmark"),
        ("against", "text", '"life_cycle"', "life_cycle, dc, no_borrowing, glide_path or drawdown"),
    ),
    *_section(
        "cuts",
        ("cut_probability", "number", "0.025", "share of paths that may see a cut"),
        ("cut_years", "number", "20", "years from the start in which cuts count; by default 20"),
    ),
    *_section(
        "stresses",
        (
            "cases",
            "surprises",
            "[{ drift = -0.02 }, { mortality = 0.8 }]",
            "surprises under each of which the solvency rule and the limit on cuts must hold too",
        ),
        cases="stress",
    ),
    *_section("long_run", ("years", "number", "300", "generations that irsdc long-run judges")),
    *_section(
        "pricing",
        *_PRICING,
        file="pricing",
        **{name: f"pricing_{name}" for name, *_ in _PRICING[1:]},
    ),
    *_section(
        "run",
        ("gamma", "number", "3", "relative risk aversion"),
        ("beta", "number", "0.98", "the planner's yearly discount factor"),
        (
            "weights",
            "text",
            '"equal"',
            "equal, or stake: the default with members or an empty start",
        ),
        (
            "surprise",
            "surprise",
            "{ drift = 0, mortality = 1 }",
            "how the world defies assumptions",
        ),
        ("paths", "number", "10000", "paths to simulate; by default 10000, or a scenario set's"),
        ("seed", "number", "0", "fixes the paths and the search"),
        ("steps_per_year", "number", "12", "steps a year; by default 12, or a scenario set's"),
        ("scheme", "text", '"lognormal"', "in Black-Scholes, lognormal (the default) or euler"),
        ("sampling", "text", '"random"', "random, or sobol for more precise welfare"),
        ("threads", "number", "2", "threads to use; by default all"),
    ),
    *_section(
        "search",
        ("parameters", "texts", '["pi", "theta"]', "the policy's parameters to vary"),
        *(
            (f"{key}_bounds", "numbers", str(list(p.axis.bounds)), f"lowest and highest {key}")
            for key, p in POLICY_KEYS.items()
            if p.axis
        ),
        ("method", "text", '"robust"', "robust, or paper for the paper's recipe"),
        ("evaluations", "number", "100", "evaluations of the Bayesian loop"),
        ("margin", "number", "0", "standard errors to stay inside each constraint"),
        ("shuffle", "switch", "false", "shuffle scenarios before some are held out"),
        ("memory_budget", "number", "512e6", "bytes that stored shocks may take"),
        parameters="search",
    ),
    *_section(
        "compare",
        ("no_borrowing", "switch", "false", "add the life cycle without borrowing"),
        ("drawdown", "switch", "false", "add a saver who draws down, and buys no annuity"),
        ("glide_path", "ages", "{ 25 = 0.9, 64 = 0.3 }", "add a glide path: stock share by age"),
    ),
    *_section(
        "sweep",
        ("market", "texts", '["M1", "M2", "M3"]', "named markets"),
        *_lists({name: MARKET_KEYS[name] for name in MOMENTS}),
        ("gamma", "numbers", "[3, 5, 10]", "risk aversions"),
        ("beta", "numbers", "[0.97, 0.98]", "discount factors"),
        ("initial_funding_ratio", "numbers", "[0.9, 1.0]", "funding ratios at the start"),
        *_lists(POLICY_KEYS),
        ("floor", "numbers", "[0, 0.5]", "solvency floors"),
        ("probability", "numbers", "[0.01, 0.05]", "shares of paths that may breach"),
        ("scheduler", "text", '"tcp://127.0.0.1:8786"', "address of a Dask scheduler to run on"),
        (
            "checkpoint",
            "file",
            '"sweep-progress"',
            "folder to save each setting in and resume from",
        ),
    ),
    *_section(
        "report",
        ("title", "text", '"Our fund"', "the page's title"),
        ("note", "text", '"For the trustees"', "a paragraph of your own, under the title"),
        (
            "policies",
            "policies",
            "{ current = {}, proposed = { pi = 0.4 } }",
            "policies to set side by side, each by how it differs from the study's",
        ),
        policies="policy",
    ),
)


def keys_of(section: str) -> dict[str, Key]:
    return {key.name: key for key in KEYS if key.section == section}


def option_name(key: Key) -> str:
    """A key's name in an error. It includes the section where the name alone could be another's."""
    shared = key.section in ("pay", "pension", "life_table", "population", "pricing", "rule")
    is_of_members = key.section.startswith("members")
    return f"{key.section}.{key.name}" if shared or is_of_members else key.name


def option_names(section: str) -> dict[str, str]:
    return {name: option_name(key) for name, key in keys_of(section).items()}


def blaming_file(error: InputError, file: object, keys: Iterable[Key]) -> InputError:
    """Where an error opens with one of the keys that a study file gave, point to it there."""
    first, *rest = error.parts
    if isinstance(first, Option):
        name = first.name
    else:
        name, space, complaint = str(first).partition(" ")
        rest = [space + complaint, *rest]
    for key in keys:
        if name in (option_name(key), key.flag.removeprefix("--")):
            return InputError(f"{file}: {key.name} in [{key.section}]", *rest, option=error.option)
    return error


@contextlib.contextmanager
def naming_keys(names: Mapping[str, str]) -> Iterator[None]:
    """Where an error names one of these arguments, name the study's key for it instead."""
    try:
        yield
    except InputError as error:
        first, *rest = error.parts
        name = error.option or ""
        # This is the form of `checks.refusal`.
        if name in names and isinstance(first, str) and first.startswith(f"{name} "):
            error = InputError(Option(name), first.removeprefix(name), *rest)
        raise respelled(error, lambda o: o._replace(name=names.get(o.name, o.name))) from None
