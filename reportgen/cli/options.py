"""The options that several commands share, and how they become keys of the project file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reportgen.errors import UsageError

if TYPE_CHECKING:
    from reportgen.settings.project import Project


def _option(flag: str, metavar: str | None, text: str, panel: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)


_HINTS, _SITE, _REPORT, _PROJECT = "Hints for reading", "The site", "The report", "Project"

Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="Wind files, archives or folders.", show_default=False)
]
Station = Annotated[
    str | None, typer.Option("--station", metavar="ID", help="The station to load into. Default: the file's name.")
]
Db = Annotated[Path | None, _option("--db", "FILE", "The database. Default: wind.duckdb.", _PROJECT)]
Config = Annotated[
    Path | None, _option("--config", "FILE", "The project file. Default: reportgen.toml, if it exists.", _PROJECT)
]
Wait = Annotated[
    float | None, _option("--wait", "SECONDS", "How long to wait for a busy database. Default: 20.", _PROJECT)
]
Quiet = Annotated[bool, _option("--quiet", None, "Print no notes or progress.", _PROJECT)]
Verbose = Annotated[bool, _option("--verbose", None, "List every note, not only the warnings.", _PROJECT)]
Workers = Annotated[int | None, _option("--workers", "N", "Local processes. Default: one a core, up to 8.", _PROJECT)]
Scheduler = Annotated[str | None, _option("--scheduler", "ADDRESS", "Make the reports on this dask cluster.", _PROJECT)]

Speed = Annotated[
    list[str] | None, _option("--speed", "COLUMN[@HEIGHT]", "Read only these speed columns. Repeatable.", _HINTS)
]
Direction = Annotated[
    list[str] | None,
    _option("--direction", "COLUMN[@HEIGHT]", "Read only these direction columns. Repeatable.", _HINTS),
]
Time = Annotated[str | None, _option("--time", "COLUMN", "The time column, or DATE,TIME for two.", _HINTS)]
Height = Annotated[float | None, _option("--height", "M", "The anemometer's height.", _HINTS)]
Unit = Annotated[str | None, _option("--unit", "UNIT", "m/s, knots, km/h or mph.", _HINTS)]
DateOrder = Annotated[str | None, _option("--date-order", "ORDER", "dmy, mdy or ymd.", _HINTS)]
Timezone = Annotated[
    str | None, _option("--timezone", "ZONE", "Zone of the file's clock: Europe/Berlin, or +01:00.", _HINTS)
]
Stamp = Annotated[str | None, _option("--stamp", "WHERE", "What a stamp marks: start, middle or end.", _HINTS)]
Missing = Annotated[
    list[str] | None, _option("--missing", "VALUE", "A further missing-value mark. Repeatable.", _HINTS)
]
SourceStation = Annotated[
    str | None, _option("--source-station", "ID", "Load only this one of a file's stations.", _HINTS)
]
Metadata = Annotated[Path | None, _option("--metadata", "FILE", "The mast's IEA Task 43 JSON.", _HINTS)]

Name = Annotated[str | None, _option("--name", "TEXT", "The name that reports show.", _SITE)]
Kind = Annotated[
    str | None, _option("--kind", "KIND", "What the data are: measured, modelled, typical_year or synthetic.", _SITE)
]
Latitude = Annotated[float | None, _option("--latitude", "DEGREES", "North is positive.", _SITE)]
Longitude = Annotated[float | None, _option("--longitude", "DEGREES", "East is positive.", _SITE)]
Elevation = Annotated[float | None, _option("--elevation", "M", "The ground's height above sea level.", _SITE)]
LocalTimezone = Annotated[
    str | None, _option("--local-timezone", "ZONE", "The site's zone, where the file's clock has another.", _SITE)
]
CleaningLog = Annotated[
    Path | None, _option("--cleaning-log", "FILE", "Periods to leave out: Sensor, Start, Stop, Reason.", _SITE)
]
Corrections = Annotated[
    bool | None,
    _option("--corrections/--no-corrections", None, "Apply the sensors' slopes and offsets. Default: yes.", _SITE),
]
Clean = Annotated[
    bool | None, _option("--clean/--no-clean", None, "Apply the automatic cleaning rules. Default: yes.", _SITE)
]

Out = Annotated[Path | None, _option("--out", "DIR", "The output folder. Default: reports.", _REPORT)]
Formats = Annotated[
    str | None, _option("--format", "LIST", "Any of html,pdf,json,xlsx. Default: html,pdf,json.", _REPORT)
]
From = Annotated[str | None, _option("--from", "DATE", "Start of the period: 2024, 2024-03 or 2024-03-15.", _REPORT)]
To = Annotated[str | None, _option("--to", "DATE", "The period's last year, month or day.", _REPORT)]
Reference = Annotated[
    list[str] | None,
    _option("--reference", "STATION", "A long-term reference. assess also takes a file. Repeatable.", _REPORT),
]
Turbine = Annotated[
    str | None, _option("--turbine", "MODEL", "A library turbine, or a .csv or .wtg power curve.", _REPORT)
]
Turbines = Annotated[int | None, _option("--turbines", "N", "The number of turbines. Default: 1.", _REPORT)]
Layout = Annotated[
    Path | None, _option("--layout", "FILE", "A table of the turbines' positions, for their wakes.", _REPORT)
]
RotorDiameter = Annotated[
    float | None, _option("--rotor-diameter", "M", "The rotor's diameter, for a curve that states none.", _REPORT)
]
HubHeight = Annotated[float | None, _option("--hub-height", "M", "The hub height. Default: 100.", _REPORT)]
LoadKw = Annotated[float | None, _option("--load-kw", "KW", "The load to be supplied.", _REPORT)]
Paper = Annotated[str | None, _option("--paper", "SIZE", "A4 or Letter.", _REPORT)]
Brief = Annotated[
    bool | None, _option("--brief/--full", None, "The edition: four pages at most, or everything.", _REPORT)
]

# A command's parameter, and the key that it sets.
_KEYS = {
    "speed": "speed",
    "direction": "direction",
    "time": "time",
    "height": "height_m",
    "unit": "unit",
    "date_order": "date_order",
    "timezone": "timezone",
    "stamp": "stamp",
    "missing": "missing",
    "metadata": "metadata",
    "source_station": "source_station",
    "name": "name",
    "data_kind": "kind",
    "latitude": "latitude",
    "longitude": "longitude",
    "elevation": "elevation_m",
    "local_timezone": "local_timezone",
    "cleaning_log": "cleaning.log",
    "clean": "cleaning.enabled",
    "corrections": "cleaning.corrections",
    "reference": "reference",
    "turbine": "turbine.model",
    "turbines": "turbine.count",
    "layout": "layout.file",
    "rotor_diameter": "turbine.rotor_diameter_m",
    "hub_height": "turbine.hub_height_m",
    "load_kw": "demand.load_kw",
    "paper": "document.paper",
    "brief": "document.edition",
}


_OPTIONS = {
    "db": "database",
    "wait": "wait_s",
    "out_dir": "output",
    "formats": "formats",
    "workers": "workers",
    "scheduler": "scheduler",
    "snapshot": "snapshot",
}
_FLAGS = {"out_dir": "--out", "formats": "--format", "data_kind": "--kind"}  # where the parameter has another name


def project_of(given: dict[str, Any]) -> "Project":
    """`given` are a command's parameters by name."""
    from reportgen.settings.project import open_project

    options: dict[str, Any] = {}
    flags: dict[str, Any] = {}
    spelling = {}
    for parameter, key in (_OPTIONS | _KEYS).items():
        value = given.get(parameter)
        if value is None or value == []:
            continue
        if parameter == "brief":
            value = "brief" if value else "full"
        if parameter == "turbine" and (
            Path(value).is_file() or Path(value).suffix.lower() in (".csv", ".wtg", ".xlsx")
        ):
            key = "turbine.curve"
        spelling[key] = _FLAGS.get(parameter, f"--{parameter.replace('_', '-')}")
        table, _, name = key.rpartition(".")
        (options if parameter in _OPTIONS else flags.setdefault(table, {}) if table else flags)[name] = value
    return open_project(given.get("config"), spelling, **options).with_flags(flags)


def check_out(project: "Project", out: Path | None) -> None:
    """Refuses a file to write that is a database or one of the project's inputs."""
    from reportgen.project.protected import Protected, is_duckdb_file
    from reportgen.store.access import loaded_paths

    if out is not None:
        Protected(project, loaded_paths(project.options.database, project.options.wait_s)).check(out, "--out")
        if is_duckdb_file(out):
            raise UsageError(f"{out} is a database, and was not written over. Give --out another place.")
