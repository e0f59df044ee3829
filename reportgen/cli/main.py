"""The `reportgen` command."""

import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from reportgen.cli import data, reports, series, sql
from reportgen.cli.console import fail, output
from reportgen.errors import ReportgenError, interrupted
from reportgen.tuning import tune_process
from reportgen.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"reportgen {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Turn wind observations into a site-assessment report.

    Examples:
      reportgen demo
      reportgen assess mast.csv --station ridge
      reportgen query "FROM monthly_stats"

    Exit codes: 0 done, 1 a file or station failed, 2 wrong usage or settings, 75 database busy, 130 interrupted.
    """


class _Command(TyperCommand):
    """Its help names no Python types."""

    def get_params(self, ctx: Any) -> list[Any]:
        parameters = super().get_params(ctx)
        for parameter in parameters:
            if parameter.param_type_name == "argument" or getattr(parameter, "is_flag", False):
                vars(parameter)["display_type_rich"] = lambda ctx: None
        return parameters


for command in (
    reports.demo,
    reports.assess,
    data.load,
    reports.report,
    sql.query,
    sql.stations,
    series.simulate,
    series.export,
    sql.turbines,
    data.remove,
    data.init,
    reports.run,
):
    app.command(cls=_Command)(command)


def main() -> None:
    tune_process()
    if sys.stdout is None:  # it was closed, and writing to this fails as writing to it would
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    if sys.stderr is None:
        sys.stderr = os.fdopen(os.open(os.devnull, os.O_WRONLY), "w")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace", encoding=None if stream.isatty() else "utf-8")
    try:
        try:
            app(prog_name="reportgen")
        finally:
            output.check()
    except (ReportgenError, OSError) as error:
        if interrupted.is_set():
            raise
        is_ours = isinstance(error, ReportgenError)
        fail(error if is_ours else f"{error}. Check the path, its permissions and the free space.")
        sys.exit(getattr(error, "exit_code", 1))
