"""The commands that write reports: assess, report, run and demo."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reportgen.cli import options as o
from reportgen.cli.console import Console, fail, say
from reportgen.cli.data import print_loaded, print_read
from reportgen.errors import ReportgenError
from reportgen.report.numbers import significant
from reportgen.wording import counted

if TYPE_CHECKING:
    from reportgen.batch.owner import Outcome

Stations = Annotated[list[str] | None, typer.Argument(metavar="[STATION]...", help="Default: all.", show_default=False)]


def _print_reports(reported: "list[Outcome]") -> None:
    for entry in reported:
        if found := entry.headline:
            energy = (
                f"; P50 {significant(found['p50_mwh'])} MWh, P90 {significant(found['p90_mwh'])} MWh a year"
                if found["p50_mwh"]
                else ""
            )
            say(f"{entry.station_id}: {found['verdict']} (evidence grade {found['grade']}){energy}")
        for path in entry.paths:
            say(path)


def _finish(reported: "list[Outcome]", console: Console) -> None:
    for entry in reported:
        print_loaded(entry.station_id, entry.loaded, console)
        for text in entry.warnings:
            console.warning(text, entry.station_id)
        for text in entry.notices:
            console.notice(text, entry.station_id)
    console.count_notes()
    _print_reports(reported)
    errors = [(entry.error, entry.station_id) for entry in reported if entry.error]
    for error, station_id in errors:
        fail(error, station_id)
    raise typer.Exit(max((error.exit_code for error, _ in errors), default=0))


def assess(
    files: o.Files,
    station: o.Station = None,
    out_dir: o.Out = None,
    formats: o.Formats = None,
    reference: o.Reference = None,
    turbine: o.Turbine = None,
    turbines: o.Turbines = None,
    layout: o.Layout = None,
    rotor_diameter: o.RotorDiameter = None,
    hub_height: o.HubHeight = None,
    load_kw: o.LoadKw = None,
    start: o.From = None,
    end: o.To = None,
    paper: o.Paper = None,
    brief: o.Brief = None,
    speed: o.Speed = None,
    direction: o.Direction = None,
    time: o.Time = None,
    height: o.Height = None,
    unit: o.Unit = None,
    date_order: o.DateOrder = None,
    timezone: o.Timezone = None,
    stamp: o.Stamp = None,
    missing: o.Missing = None,
    source_station: o.SourceStation = None,
    metadata: o.Metadata = None,
    name: o.Name = None,
    data_kind: o.Kind = None,
    latitude: o.Latitude = None,
    longitude: o.Longitude = None,
    elevation: o.Elevation = None,
    local_timezone: o.LocalTimezone = None,
    cleaning_log: o.CleaningLog = None,
    clean: o.Clean = None,
    corrections: o.Corrections = None,
    db: o.Db = None,
    config: o.Config = None,
    wait: o.Wait = None,
    workers: o.Workers = None,
    quiet: o.Quiet = False,
    verbose: o.Verbose = False,
) -> None:
    """Load wind files and write their report, in one step.

    Examples:
      reportgen assess mast.csv.gz --station mast
      reportgen assess mast.csv --reference merra2.csv --turbine V112/3450
      reportgen assess airport.csv --unit knots --height 10 --brief
    """
    project = o.project_of(locals())
    from reportgen.batch.on_request import assess_tasks, issue
    from reportgen.batch.owner import catalog_of
    from reportgen.project.period import parse_period

    console, period, catalog = (
        Console(quiet, verbose),
        parse_period(start, end),
        catalog_of(project.options, may_be_new=True),
    )
    deliveries, tasks = assess_tasks(project, catalog, files, station, period, console)
    for delivery in deliveries:
        print_read(delivery, console)
    _finish(issue(project, catalog, tasks, console), console)


def report(
    stations: Stations = None,
    out_dir: o.Out = None,
    formats: o.Formats = None,
    reference: o.Reference = None,
    turbine: o.Turbine = None,
    turbines: o.Turbines = None,
    layout: o.Layout = None,
    rotor_diameter: o.RotorDiameter = None,
    hub_height: o.HubHeight = None,
    load_kw: o.LoadKw = None,
    start: o.From = None,
    end: o.To = None,
    paper: o.Paper = None,
    brief: o.Brief = None,
    db: o.Db = None,
    config: o.Config = None,
    wait: o.Wait = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    quiet: o.Quiet = False,
    verbose: o.Verbose = False,
) -> None:
    """Write the reports of loaded stations.

    Examples:
      reportgen report
      reportgen report ridge --format pdf,xlsx --turbines 12 --load-kw 8000
      reportgen report ridge --from 2024-03 --to 2024-03 --out issues/2024-03
    """
    project = o.project_of(locals())
    from reportgen.batch.on_request import issue, report_tasks
    from reportgen.batch.owner import catalog_of
    from reportgen.project.period import parse_period

    console, period, catalog = Console(quiet, verbose), parse_period(start, end), catalog_of(project.options)
    _finish(issue(project, catalog, report_tasks(project, catalog, stations or [], period), console), console)


def run(
    stations: Stations = None,
    force: Annotated[bool, typer.Option("--force", help="Redo every report, changed or not.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the outcome as JSON, for monitoring.")] = False,
    snapshot: Annotated[
        Path | None, typer.Option("--snapshot", metavar="FILE", help="Keep a read-only copy of the database here.")
    ] = None,
    out_dir: o.Out = None,
    formats: o.Formats = None,
    db: o.Db = None,
    config: o.Config = None,
    wait: o.Wait = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    quiet: o.Quiet = False,
    verbose: o.Verbose = False,
) -> None:
    """Load the project's new files and redo the reports that are out of date.

    Stations that are named are redone whether they changed or not.

    Examples:
      reportgen run
      reportgen run ridge valley
      reportgen run --config /srv/wind/reportgen.toml --json --quiet
    """
    given = dict(locals())
    from reportgen.batch.run import run as run_project

    console = Console(quiet, verbose)
    try:
        outcome = run_project(o.project_of(given), stations or [], force, console)
    except ReportgenError as error:
        if as_json:
            say(json.dumps({"exit_code": error.exit_code, "error": str(error)}))
        raise
    for entry in outcome.outcomes:
        for text in entry.loaded.guesses:
            Console(quiet).notice(text, entry.station_id)
    for event in outcome.events:
        if event.event == "failed":
            fail(event.message, event.station_id)
        elif event.event == "warning":
            console.warning(event.message, event.station_id)
    console.count_notes()
    if as_json:
        summary = {
            "run_id": outcome.run_id,
            **outcome.row(),
            "unchanged": outcome.unchanged,
            "events": list(map(asdict, outcome.events)),
        }
        say(json.dumps(summary, default=lambda time: time.isoformat(), indent=2))
    else:
        _print_reports(outcome.outcomes)
        say(
            f"{counted(outcome.count('loaded'), 'file')} loaded, {counted(outcome.count('reported'), 'report')} "
            "written, "
            f"{len(outcome.unchanged)} up to date, {counted(outcome.count('failed'), 'failure')}, "
            f"{counted(outcome.count('warning'), 'warning')}."
        )
    raise typer.Exit(outcome.exit_code)


def demo(
    folder: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="Where to put the data, project file and report.")
    ] = Path("demo"),
    formats: o.Formats = None,
    db: o.Db = None,
    quiet: o.Quiet = False,
    verbose: o.Verbose = False,
) -> None:
    """Make a synthetic site and its report, to see what reportgen does.

    Examples:
      reportgen demo
      reportgen query "FROM annual_stats" --config demo/demo.toml
    """
    from reportgen.batch.run import run as run_project
    from reportgen.demo import write_demo

    console = Console(quiet, verbose)
    with console.working("Making the synthetic site"):
        config = write_demo(folder)
    outcome = run_project(o.project_of({"config": config, "formats": formats, "db": db}), [], True, console)
    for event in outcome.events:
        if event.event == "failed":
            fail(event.message, event.station_id)
    console.count_notes()
    _print_reports(outcome.outcomes)
    raise typer.Exit(outcome.exit_code)
