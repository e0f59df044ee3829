"""The commands that change what is stored: load, remove and init."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reportgen.cli import options as o
from reportgen.cli.console import Console, TextTable, say
from reportgen.errors import UsageError
from reportgen.wording import counted, listed, step_words

if TYPE_CHECKING:
    from reportgen.loading.by_hand import Delivery
    from reportgen.loading.files import ReadFile
    from reportgen.loading.station import Loaded

_MOST_FILES_IN_FULL = 3


def _describe(station_id: str, files: "list[ReadFile]", every_column: bool) -> None:
    """What was understood. The columns are shown again only when they differ from those of the file before."""
    from reportgen.readers.types import TIME
    from reportgen.readers.units import STORED

    previous = None
    for file in files:
        for recording in file.recordings:
            times, where = recording.values[TIME], ": ".join(filter(None, (str(file.path), recording.member)))
            clock = "UTC" if recording.clock else "on the file's clock"
            say(
                f"{where} -> station {station_id}: {recording.format}, {recording.kind.replace('_', ' ')}, "
                f"{counted(len(times), 'row')} "
                f"of {step_words(recording.step_s)}, {times[0]:%Y-%m-%d %H:%M} to {times[-1]:%Y-%m-%d %H:%M} {clock}"
            )
            if recording.channels != previous:
                rows: list[tuple[object, ...]] = [(name, "time", *[None] * 6) for name in recording.time_columns]
                for channel in recording.channels:
                    values, unit = recording.values[channel.name], STORED[channel.quantity][0]
                    height = (
                        ""
                        if channel.height_m is None
                        else f"{channel.height_m:g} m{' (assumed)' if channel.height_assumed else ''}"
                    )
                    ends = [
                        round(float(str(end)), 2) if values.count() else None for end in (values.min(), values.max())
                    ]
                    converted = (
                        channel.source_unit if channel.source_unit == unit else f"{channel.source_unit} -> {unit}"
                    )
                    boom = None if channel.boom_deg is None else f"{channel.boom_deg:g}°"
                    rows.append((channel.name, channel.quantity, height, boom, converted, values.count(), *ends))
                rows += [(name, "not read", *[None] * 6) for name in recording.unused_columns if every_column]
                names = ("column", "read as", "height", "boom", "unit", "values", "lowest", "highest")
                say(TextTable(names, "  ").text(rows).rstrip())
                if recording.unused_columns and not every_column:
                    say(f"  not read: {listed(recording.unused_columns, 8)}")
            previous = recording.channels
            for bad in recording.bad_lines if every_column or len(files) <= _MOST_FILES_IN_FULL else ():
                say(f"  line {bad.line}: {bad.reason}")


def print_read(delivery: "Delivery", console: Console, every_column: bool = False) -> None:
    from reportgen.loading.files import doubts_in

    station_id = delivery.resolved.station_id
    _describe(station_id, delivery.files, every_column)
    if unchanged := [file.facts.name for file in delivery.files if not file.recordings]:
        say(f"{listed(unchanged, 5)} -> station {station_id}: already loaded, nothing changed")
    for text in doubts_in(delivery.files):
        console.warning(text, station_id)
    for text in delivery.notices():
        console.notice(text, station_id)


def print_loaded(station_id: str, loaded: "Loaded", console: Console) -> None:
    for rule in dict.fromkeys(rule for _, rule, _ in loaded.flagged):
        counts = (f"{count:,} in {channel}" for channel, flag, count in loaded.flagged if flag == rule)
        say(f"{station_id}: flagged as {rule}: {listed(counts, 6)}")
    for _, text in loaded.warnings:
        console.warning(text, station_id)
    for text in loaded.notices:
        console.notice(text, station_id)


def load(
    files: o.Files,
    station: o.Station = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would be read from each column, and store nothing.")
    ] = False,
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
    quiet: o.Quiet = False,
    verbose: o.Verbose = False,
) -> None:
    """Read wind files into the database, all in one transaction.

    Loading a file again with other hints replaces its values.

    Examples:
      reportgen load mast.csv --station ridge
      reportgen load downloads/ --station ridge --dry-run
      reportgen load old.xlsx --speed "V2@40" --unit knots
    """
    project = o.project_of(locals())
    from reportgen.batch import on_request
    from reportgen.batch.owner import catalog_of
    from reportgen.loading.by_hand import read_paths

    console = Console(quiet)
    if not dry_run:
        for delivery, loaded in on_request.load(project, files, station, console):
            print_read(delivery, console)
            print_loaded(delivery.resolved.station_id, loaded, console)
        return
    catalog = catalog_of(project.options, may_be_new=True)
    for row in (row for rows in catalog.files.values() for row in rows):
        row["hints"] = ""  # so that a file which the station has already is read too
    for delivery in read_paths(files, station, project, catalog, console):
        print_read(delivery, console, every_column=True)
    say("Dry run: nothing was stored.")


def remove(
    target: Annotated[
        str | None, typer.Argument(metavar="[STATION]", help="A station, or a loaded file.", show_default=False)
    ] = None,
    file: Annotated[
        str | None, typer.Option("--file", metavar="FILE", help="Only this file: its path, name or hash.")
    ] = None,
    station: Annotated[
        str | None, typer.Option("--station", metavar="ID", help="The station, if not given first.")
    ] = None,
    gone: Annotated[
        bool, typer.Option("--gone", help="Only the values that the station's files no longer hold.")
    ] = False,
    db: o.Db = None,
    config: o.Config = None,
    wait: o.Wait = None,
) -> None:
    """Take a file or a whole station out of the database.

    Values that the file had replaced come back. Nothing on disk is deleted.

    Examples:
      reportgen remove ridge --file march.dat
      reportgen remove ridge --gone
      reportgen remove ridge
    """
    project = o.project_of(locals())
    from reportgen.batch import remove as removal

    for line in removal.remove(project, target, station, file, gone):
        say(line)


def init(
    folder: Annotated[Path, typer.Argument(metavar="[FOLDER]", help="The folder with the data files.")] = Path(),
    force: Annotated[bool, typer.Option("--force", help="Replace an existing project file.")] = False,
    config: o.Config = None,
    db: o.Db = None,
    quiet: o.Quiet = False,
) -> None:
    """Write a commented project file, with stations proposed from a folder.

    Examples:
      reportgen init raw/
      reportgen run
    """
    from reportgen.loading.proposal import propose
    from reportgen.output import write_files
    from reportgen.settings.project import PROJECT_FILE

    path = config or PROJECT_FILE
    if path.exists() and not force:
        raise UsageError(f"{path} exists already. Give --force to replace it, or --config for another name.")
    if path.exists() and path.suffix != ".toml":
        raise UsageError(f"{path} is no project file, and was not written over. Give --config a name ending in .toml.")
    text, stations = propose(folder, path, db, Console(quiet))
    write_files({path: text.encode()})
    found = (
        f"{counted(len(stations), 'station')}: {listed(stations)}"
        if stations
        else f"no stations, as {folder} holds no wind files"
    )
    say(f"Wrote {path} with {found}. Check it, then: reportgen run")
