"""The commands."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from .._analysis.entry_threshold import entry_threshold
from .._analysis.finances import finances
from .._analysis.long_run import long_run
from .._analysis.risk import risk
from .._analysis.transfers import transfers
from .._engine.kernel import kernel_name
from .._errors import InputError
from .._io.files import csv_bytes, writable_file, writable_folder, write_atomically
from .._io.histories.calibration import Calibration
from .._io.results.documents import document_text
from .._io.results.encoding import encode
from .._io.results.saved import abridged_json, save
from .._io.study_files.example import copy_example
from .._io.study_files.keys import keys_of
from .._io.study_files.markets import build_calibration
from .._io.study_files.plans import build_members
from .._io.study_files.policies import changed_policy, example_policy, policy_values
from .._io.study_files.study import Study
from .._io.study_files.toml import template
from .._search.frontier import frontier
from .._search.optimize import optimize
from .._simulation.outcomes import Outcome
from .._simulation.result import Result
from .._simulation.simulate import simulate_fund
from .._studies.compare import compare
from .._studies.sweep import sweep
from .._text.sweeps import sweep_text
from .._version import __version__
from .flags import Request, StudyCommand, keys_for, parse_flag

_MEMBERS = ("members", "members_reading")
_PLAN = ("plan", *_MEMBERS, "closure", "pay", "pension", "life_table", "population")
_FUND = ("market", "market_data", "reading", "policy", "rule", "run", *_PLAN)
_SETTING = (*_FUND, "solvency")
_FUND_AND_BENCHMARK = keys_for(
    *_FUND, "fairness", "compare", without=["max_loss", "no_borrowing", "drawdown"]
)
_SEARCH = (*_SETTING, "fairness", "cuts", "stresses", "search")
_NOT_CSV = (".xlsx", ".xls", ".ods", ".tsv", ".json", ".parquet", ".html")

_json = click.option("--json", "as_json", is_flag=True, help="print one JSON document")
_page_out = click.option(
    "--out", type=Path, required=True, metavar="DIR", help="folder to write to, or a .html file"
)
_optimize = click.option(
    "--optimize", "search", is_flag=True, help="search, even if the study has a policy"
)


def _printing(command: Callable[..., Result | Calibration]) -> Callable[..., None]:
    """Adds --json and --save to a command that returns a result."""

    @_json
    @click.option("--all-rows", is_flag=True, help="print every row of a long table")
    @click.option(
        "--save", "save_to", type=Path, metavar="FILE", help="save the whole result as JSON"
    )
    @functools.wraps(command)
    def run(as_json: bool, all_rows: bool, save_to: Path | None, **arguments: Any) -> None:
        file = save_to and writable_file("--save", save_to)
        result = command(**arguments)
        try:
            if file:
                save(result, file)
        finally:
            rows = {"all_rows": all_rows} if isinstance(result, Result) else {}
            click.echo(_json_text(result) if as_json else result.summary(**rows))

    return run


def _json_text(result: Result | Calibration) -> str:
    """In a simulation's document, a table by generation stands in for the per-path values."""
    extra = {}
    if isinstance(result, Outcome):
        extra["generations"] = result.to_frame().reset_index().to_dict("records")
    return abridged_json(result, extra).rstrip()


def _show_version(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        click.echo(f"irsdc {__version__} ({kernel_name()} kernel)")
        context.exit()


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version and the kernel in use.",
)
def irsdc() -> None:
    """Simulate, optimise and compare a collective defined-contribution fund.

    Commands take a TOML STUDY file, flags, or both; flags override the file. To begin:

    \b
      irsdc init --example scheme
      irsdc compare scheme/study.toml
    """


@irsdc.command("simulate", cls=StudyCommand, keys=keys_for(*_SETTING))
@_printing
def simulate_command(request: Request) -> Result:
    """Simulate the fund under a policy."""
    return simulate_fund(**_fund_arguments(request), solvency=request.study.solvency)


def _fund_arguments(request: Request) -> dict[str, Any]:
    study = request.study
    arguments = {"market": study.market, "policy": study.policy, **study.options}
    if arguments["policy"] is None:
        example = example_policy(request.sections)
        raise InputError(
            "a policy is needed, such as ", *example, "; irsdc optimize finds the best"
        )
    return arguments


@irsdc.command("risk", cls=StudyCommand, keys=keys_for(*_FUND))
@_printing
def risk_command(request: Request) -> Result:
    """Measure a policy's underfunding, cuts and shortfalls."""
    arguments = _fund_arguments(request)
    return risk(simulate_fund(**arguments), threads=arguments.get("threads"))


@irsdc.command("finances", cls=StudyCommand, keys=keys_for(*_FUND))
@_printing
def finances_command(request: Request) -> Result:
    """Show the opening balance sheet and the yearly cash flows."""
    arguments = _fund_arguments(request)
    return finances(simulate_fund(**arguments), threads=arguments.get("threads"))


@irsdc.command("long-run", cls=StudyCommand, keys=[*_FUND_AND_BENCHMARK, *keys_for("long_run")])
@_printing
def long_run_command(request: Request) -> Result:
    """Show what a policy gives each generation over 300 years."""
    arguments = _fund_arguments(request) | request.sections["long_run"]
    return long_run(**arguments, against=request.study.against)


@irsdc.command("transfers", cls=StudyCommand, keys=keys_for(*_FUND, "pricing"))
@_printing
def transfers_command(request: Request) -> Result:
    """Value each generation's gain or loss at market prices.

    Outside Black-Scholes it needs risk-neutral scenarios: give them as --pricing, or as --scenarios
    with the fund's own --mu.
    """
    return transfers(**_fund_arguments(request), pricing=request.study.pricing)


@irsdc.command("entry-threshold", cls=StudyCommand, keys=_FUND_AND_BENCHMARK)
@_printing
def entry_threshold_command(request: Request) -> Result:
    """Find the funding ratio under which a newcomer stays out."""
    return entry_threshold(**_fund_arguments(request), against=request.study.against)


@irsdc.command("optimize", cls=StudyCommand, keys=keys_for(*_SEARCH))
@_printing
def optimize_command(request: Request) -> Result:
    """Find the best solvent policy and validate it.

    A parameter given as a flag, such as --theta 1, is held at that value.
    """
    request.hold_flagged_parameters()
    study = request.study
    return optimize(study.market, solvency=study.solvency, **study.options, **study.search_options)


@irsdc.command("frontier", cls=StudyCommand, keys=keys_for(*_SEARCH, without=["floor"]))
@_printing
@click.option("--floors", metavar="X,Y,...", help="the floors; by default 0,0.2,0.4,0.6,0.8")
def frontier_command(request: Request, floors: str | None) -> Result:
    """Find the best welfare at each solvency floor.

    The probability of a breach is 0.01 unless given.
    """
    request.hold_flagged_parameters()
    study = request.study
    options = study.options | study.search_options
    if floors is not None:
        options["floors"] = parse_flag("--floors", "numbers", floors)
    if "probability" in request.sections["solvency"]:
        options["probability"] = study.solvency.probability
    return frontier(study.market, **options)


@irsdc.command("compare", cls=StudyCommand, keys=keys_for(*_SEARCH, "compare"))
@_printing
@_optimize
def compare_command(request: Request, search: bool) -> Result:
    """Show how each generation fares against saving alone.

    Without a policy, the best one is found first.
    """
    return compare(**_comparison_arguments(request, search))


@irsdc.command("report", cls=StudyCommand, keys=keys_for(*_SEARCH, "compare", "pricing", "report"))
@_page_out
@_optimize
def report_command(request: Request, out: Path, search: bool) -> None:
    """Write an HTML report for trustees on a policy, on the best one, or on several.

    Each --policy names one, and says how it differs from the study's. A name alone is the study's
    own policy, or the best if there is none or with --optimize:

    \b
      --policy current:pi=0.3,theta=0.1 --policy proposed
    """
    options = dict(request.sections["report"])
    if (named := options.pop("policies", None)) is None:
        arguments = _comparison_arguments(request, search)
    else:
        arguments = _side_by_side_arguments(request, named, search)
    # Imported here, since the pages would lengthen the start of every other command.
    from .._report.report import report

    click.echo(report(**arguments, **options, pricing=request.study.pricing, out=out))


def _side_by_side_arguments(
    request: Request, named: dict[str, Any], search: bool
) -> dict[str, Any]:
    given = {
        name: changed_policy(request.sections, name, v) for name, v in named.items() if v != {}
    }
    if len(given) < len(named):
        arguments = _comparison_arguments(request, search)
    elif search:
        raise InputError("--optimize needs a policy with a name alone, such as --policy best")
    else:
        request.refuse_search_flags()
        arguments = _study_arguments(request.study)
    return arguments | {
        "policy": {name: given.get(name, arguments.get("policy")) for name in named}
    }


def _comparison_arguments(request: Request, search: bool) -> dict[str, Any]:
    if search or not policy_values(request.sections):
        request.hold_flagged_parameters()
        choice = request.study.search_options
    else:
        request.refuse_search_flags()
        choice = {"policy": request.study.policy}
    return choice | _study_arguments(request.study)


def _study_arguments(study: Study) -> dict[str, Any]:
    shared = {"market": study.market, "solvency": study.solvency}
    return shared | study.options | study.compare_options


@irsdc.command("sweep", cls=StudyCommand, keys=keys_for(*_SEARCH, "sweep"))
@_json
@click.option("--out", type=Path, metavar="FILE", help="write the table as CSV too")
@_optimize
def sweep_command(request: Request, as_json: bool, out: Path | None, search: bool) -> int:
    """Evaluate or optimise over a grid of settings.

    Without policies, each setting is optimised. Exits with 1 if a setting failed.
    """
    if out is not None and (out := writable_file("--out", out)).suffix.lower() in _NOT_CSV:
        raise InputError(f"--out writes CSV, so it cannot be a {out.suffix} file")
    if search:
        request.hold_flagged_parameters()
    options = request.study.sweep_options(search)
    if "policies" in options:
        request.refuse_search_flags()
    table = sweep(**options)
    if as_json:
        rows = table.astype(object).where(table.notna(), None).to_dict("records")
        text = document_text("irsdc-sweep", {"rows": encode(rows)}, indent=1).rstrip()
    else:
        text = sweep_text(table)
    try:
        if out is not None:
            write_atomically(out, csv_bytes(table))
    finally:
        click.echo(text)
    return int((table.status == "failed").any())


@irsdc.command(
    "calibrate",
    cls=StudyCommand,
    keys=[
        key
        for key in keys_for("market_data", "reading")
        if not key.name.startswith(("scenarios", "cash_", "block_years", "layout"))
    ],
)
@_printing
def calibrate_command(request: Request) -> Calibration:
    """Estimate mu, r and sigma from --prices and --rates."""
    return build_calibration(request.sections)


@irsdc.command(
    "members", cls=StudyCommand, keys=keys_for(*_MEMBERS), file_key=keys_of("members")["file"]
)
def members_command(request: Request) -> None:
    """Read a scheme's members, and print totals to check against its valuation.

    Give the members' files, or a .toml study that names them.
    """
    if (members := build_members(request.sections)) is None:
        raise InputError("name the members' files, or a study that has them in [members]")
    click.echo(members.summary())


_REPRODUCE_RUN = ("paths", "seed", "threads")


@irsdc.command(
    "reproduce",
    cls=StudyCommand,
    keys=keys_for("population") + [key for key in keys_for("run") if key.name in _REPRODUCE_RUN],
)
@_page_out
@click.option("--quick", is_flag=True, help="few paths and short searches, to see that it runs")
def reproduce_command(request: Request, out: Path, quick: bool) -> None:
    """Recompute the paper's results and set them beside its own.

    The paper fixes the rest, so of a study only the population, paths, seed and threads apply.
    """
    run = {name: value for name, value in request.sections["run"].items() if name in _REPRODUCE_RUN}
    population = Study({"population": request.sections["population"]}).plan.population
    from .._paper.reproduce import reproduce

    click.echo(reproduce(out, population=population, quick=quick, **run))


@irsdc.command("init")
@click.argument("file", type=Path, required=False)
@click.option(
    "--example", type=Path, metavar="DIR", help="copy an invented scheme and its study to a folder"
)
def init_command(file: Path | None, example: Path | None) -> None:
    """Write a commented study file, by default study.toml, or a whole example."""
    if example is not None:
        if file is not None:
            raise InputError("give a study file's name or --example, not both")
        study = copy_example(writable_folder("--example", example))
        click.echo(f"Wrote an invented scheme to {study.parent}. Try: irsdc optimize {study}")
        return
    if (file := writable_file("the study file", file or Path("study.toml"))).exists():
        raise InputError(f"{file} exists already; name another file or remove it")
    write_atomically(file, template().encode())
    click.echo(f"Wrote {file}. Edit it, then try: irsdc compare {file}")
