"""Every key of a study file. The command line's flags and `irsdc init` are made from this table."""

from typing import Literal, NamedTuple

# Raise this when a key changes its meaning, and convert older files in `read_study`.
FORMAT_VERSION = 1

Kind = Literal[
    "number", "text", "file", "switch", "numbers", "texts", "ages", "place", "span", "entry", "rate"
]


class Key(NamedTuple):
    """`example` is TOML. Where the key has a default, the example is that default."""

    section: str
    name: str
    kind: Kind
    example: str
    help: str
    flag: str


def _section(section: str, *rows: tuple[str, Kind, str, str], **flags: str) -> list[Key]:
    """A key's flag is its name, unless `flags` gives another."""
    return [Key(section, *row, "--" + flags.get(row[0], row[0]).replace("_", "-")) for row in rows]


_FILE_OPTIONS: dict[str, tuple[Kind, str, str]] = {
    "column": ("place", '"Close"', "column to read, by name or by number from 1"),
    "values": ("text", '"prices"', "prices, returns, log-returns, gross-returns, excess-returns"),
    "units": ("text", '"percent"', "percent or fraction"),
    "sheet": ("place", "1", "sheet of a workbook, by name or by number from 1"),
    "rows": ("span", '"5-104"', "first and last line to read"),
    "decimal": ("text", '","', "decimal mark, . or ,"),
    "date_order": ("text", '"day-first"', "day-first or month-first"),
    "encoding": ("text", '"cp1251"', "code page of a file that is not Unicode"),
}
_POPULATION_OPTIONS = ("column", "sheet", "rows", "decimal", "encoding")


def _twins(prefix: str, file: str, *names: str) -> list[tuple[str, Kind, str, str]]:
    return [
        (prefix + name, *_FILE_OPTIONS[name][:2], f"as {name}, for the {file} file")
        for name in names
    ]


SECTIONS = {
    "market": "Market",
    "market_data": "Market from files (mu, r and sigma do not change scenarios or a bootstrap)",
    "reading": "Where a market file is ambiguous",
    "plan": "Plan",
    "population": "Population",
    "policy": "Policy",
    "solvency": "Solvency",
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
        ("mu", "number", "0.065", "the stock's drift, a yearly fraction"),
        ("r", "number", "0.01", "the risk-free rate, or its long-run level"),
        ("sigma", "number", "0.25", "the stock's volatility, jumps included"),
        ("jump_rate", "number", "0.3", "jumps a year, for Merton's jump diffusion"),
        ("jump_mean", "number", "-0.2", "mean of a jump in the log price"),
        ("jump_sigma", "number", "0.1", "standard deviation of a jump"),
        ("reversion", "number", "0.15", "speed of reversion, for Vasicek's short rate"),
        ("rate_sigma", "number", "0.01", "volatility of the short rate"),
        ("correlation", "number", "0.0", "correlation of the short rate with the stock"),
        ("initial_rate", "number", "0.03", "the short rate at the start; by default r"),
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
    ),
    *_section(
        "plan",
        ("generations", "number", "40", "generations at work at one time"),
        ("horizon", "number", "80", "years to simulate"),
        ("contribution", "number", "1.0", "paid by each member each year"),
        ("initial_funding_ratio", "number", "1.0", "assets over liabilities at the start"),
        ("entry", "entry", '"life-cycle"', "life-cycle, risk-free, or accounts by service"),
        ("entry_age", "number", "25", "age at which members join"),
    ),
    *_section(
        "population",
        ("file", "file", '"population.csv"', "headcounts by year and age"),
        ("start_year", "number", "2025", "calendar year of t = 0; by default the first"),
        ("country", "text", '"Germany"', "the country to keep, if there are several"),
        ("select", "texts", '["Variant=Medium"]', "other labels of the rows to keep"),
        ("extend", "text", '"constant"', "after the last year: constant or cohort"),
        *_twins("", "population", *_POPULATION_OPTIONS),
        file="population",
        **{name: f"population_{name}" for name in _POPULATION_OPTIONS},
    ),
    *_section(
        "policy",
        ("pi", "number", "0.33", "the fund's stock share, 0 to 1"),
        ("theta", "number", "0.05", "how strongly accounts follow the funding ratio"),
        ("a", "number", "0.0", "how strongly the stock share follows it"),
    ),
    *_section(
        "solvency",
        ("floor", "number", "0.0", "a funding ratio at or under this is a breach"),
        ("probability", "number", "0.0", "share of paths that may breach or be ruined"),
    ),
    *_section(
        "run",
        ("gamma", "number", "3", "relative risk aversion"),
        ("beta", "number", "0.98", "the planner's yearly discount factor"),
        ("paths", "number", "10000", "paths to simulate"),
        ("seed", "number", "0", "fixes the paths and the search"),
        ("steps_per_year", "number", "12", "steps a year; a scenario set has its own"),
        ("scheme", "text", '"lognormal"', "lognormal or euler, in Black-Scholes"),
        ("threads", "number", "2", "threads to use; by default all"),
    ),
    *_section(
        "search",
        ("parameters", "texts", '["pi", "theta"]', "what to vary, of pi, theta and a"),
        ("pi_bounds", "numbers", "[0, 1]", "lowest and highest pi"),
        ("theta_bounds", "numbers", "[0, 1]", "lowest and highest theta"),
        ("a_bounds", "numbers", "[0, 1]", "lowest and highest a"),
        ("method", "text", '"robust"', "robust, or paper for the paper's recipe"),
        ("evaluations", "number", "100", "evaluations of the Bayesian loop"),
        ("memory_budget", "number", "512e6", "bytes that stored shocks may take"),
        parameters="search",
    ),
    *_section(
        "compare",
        ("no_borrowing", "switch", "false", "add the life cycle without borrowing"),
        ("glide_path", "ages", "{ 25 = 0.9, 64 = 0.3 }", "add a glide path: stock share by age"),
    ),
    *_section(
        "sweep",
        ("market", "texts", '["M1", "M2", "M3"]', "named markets"),
        ("mu", "numbers", "[0.05, 0.065]", "drifts"),
        ("r", "numbers", "[0.01, 0.02]", "risk-free rates"),
        ("sigma", "numbers", "[0.15, 0.25]", "volatilities"),
        ("gamma", "numbers", "[3, 5, 10]", "risk aversions"),
        ("pi", "numbers", "[0.2, 0.4]", "stock shares"),
        ("theta", "numbers", "[0.05, 0.2]", "adjustment strengths"),
        ("a", "numbers", "[0, 0.1]", "funding links"),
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
    ),
)


def keys_of(section: str) -> dict[str, Key]:
    return {key.name: key for key in KEYS if key.section == section}
