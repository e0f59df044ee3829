"""Reads and checks the project file, and layers flags, station tables and defaults."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, Field, ValidationError

from reportgen.errors import UsageError
from reportgen.settings.base import FilePath, NotNegative, Section
from reportgen.settings.farm import GRID_KEYS, MODEL_KEYS, SPEED_KEYS
from reportgen.settings.station import StationSettings
from reportgen.wording import nearest

PROJECT_FILE = Path("reportgen.toml")
Format = Literal["html", "pdf", "json", "xlsx"]
Keys = dict[str, Any]
M = TypeVar("M", bound=BaseModel)

_ALIASES = {"height": "height_m", "elevation": "elevation_m", "color": "colour"}
_PATH_KEYS = ("metadata", "log", "curve", "file", "irradiance_table", "logo", "templates")
# Ways to say one thing: a layer that picks one of them sets aside the others of the layer below.
_ALTERNATIVES = {
    "turbine": ({"model"}, {"curve"}, {"rated_kw", *SPEED_KEYS}),
    "layout": ({"file"}, set(GRID_KEYS)),
    "demand": ({"load_kw"}, {"file"}),
    "finance": ({"debt_pct"}, {"dscr"}),
}


def _split(formats: Any) -> Any:
    return [kind.strip().lower() for kind in formats.split(",")] if isinstance(formats, str) else formats


class Options(Section):
    """The keys that concern the whole project."""

    database: FilePath = Field(Path("wind.duckdb"), validate_default=True)
    output: FilePath = Field(Path("reports"), validate_default=True)
    formats: Annotated[tuple[Format, ...], BeforeValidator(_split), Field(min_length=1)] = ("html", "pdf", "json")
    snapshot: FilePath | None = None
    wait_s: NotNegative = 20.0
    settle_s: NotNegative = 900.0
    workers: Annotated[int, Field(ge=1, le=256)] | None = None
    scheduler: str | None = None


def merged(below: Mapping[str, Any], above: Mapping[str, Any], table: str = "") -> Keys:
    result = dict(below)
    if table == "turbine" and {"model", "curve"} & set(above) and {"model", "curve", "rated_kw"} & set(below):
        result = {key: value for key, value in result.items() if key not in MODEL_KEYS}  # they describe another turbine
    groups = _ALTERNATIVES.get(table, ())
    if picked := [group for group in groups if group & set(above)]:
        result = {k: v for k, v in result.items() if not any(k in group for group in groups if group not in picked)}
    for name, value in above.items():
        key = _ALIASES.get(name, name) if table != "sensors" else name
        nested = isinstance(value, dict) and key != "seasons"
        lower = result.get(key)
        result[key] = merged(lower if isinstance(lower, dict) else {}, value, key) if nested else value
    return result


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in _models_in(argument)]


def _suggestion(model: type[BaseModel], place: tuple[int | str, ...], also: tuple[str, ...]) -> str:
    root, key = model, str(place[-1])
    for part in place[:-1]:
        if part in model.model_fields:
            model = next(iter(_models_in(model.model_fields[str(part)].annotation)), model)
    keys = [*model.model_fields, *(also if len(place) == 1 else ())]
    elsewhere = [
        f"{table}.{key}"
        for table, info in root.model_fields.items()
        if any(key in inner.model_fields for inner in _models_in(info.annotation))
    ]
    if key in root.model_fields or key in Options.model_fields:
        return f" {key!r} belongs further up: above the first [table] line, or directly under the station's."
    return nearest(key, keys) or (
        f" Did you mean {elsewhere[0]!r}?" if elsewhere else f" The keys are {', '.join(keys)}."
    )


def _key_in_words(place: tuple[int | str, ...], prefix: str, spelling: Mapping[str, str]) -> str:
    # Pydantic puts the names of a union's members into the place.
    names = [
        part for part in place if isinstance(part, str) and not re.match(r"(?:function-\w+|tuple|list)\[|str$", part)
    ]
    key, entries = (prefix + ".".join(names)).rstrip("."), [part for part in place[:-1] if isinstance(part, int)]
    return spelling.get(key) or key + "".join(f" (entry {number + 1})" for number in entries)


def checked(
    model: type[M],
    keys: Keys,
    folder: Path,
    where: str,
    prefix: str = "",
    also: tuple[str, ...] = (),
    spelling: Mapping[str, str] | None = None,
) -> M:
    """`spelling` has the user's word for each key that came as a flag or an argument."""
    try:
        return model.model_validate(keys, context={"folder": folder})
    except ValidationError as invalid:
        problems = []
        errors = sorted(invalid.errors(), key=lambda error: error["type"] != "extra_forbidden")
        for error in errors:
            key = _key_in_words(error["loc"], prefix, spelling or {})
            if error["type"] == "extra_forbidden":
                problems.append(f"{key} is not a known key.{_suggestion(model, error['loc'], also)}")
            elif error["type"] == "missing":
                problems.append(f"{key} is missing.")
            elif error["type"] == "value_error":
                problems.append(f"{key}: {error['msg'].removeprefix('Value error, ')}.".removeprefix(": "))
            elif error["type"] == "model_type":
                problems.append(f"{key} must be a table; write [{key}] with its keys below.")
            elif error["type"] != "too_short" or len(errors) == 1:
                problems.append(f"{key} is {error['input']!r}, but {error['msg'].replace('Input', 'it', 1)}.")
        text = "\n  ".join(list(dict.fromkeys(problems))[:8])
        raise UsageError(f"{where}: {text}" if where else text) from None


@dataclass(frozen=True)
class Project:
    options: Options
    path: Path | None = None
    defaults: Keys = field(default_factory=dict)
    stations: dict[str, Keys] = field(default_factory=dict)
    flags: Keys = field(default_factory=dict)  # station keys given with the command; they beat the file's
    given: frozenset[str] = frozenset()  # the options that were given with the command
    spelling: Mapping[str, str] = field(default_factory=dict)  # by key, the flag that gave it

    @property
    def folder(self) -> Path:
        return self.path.parent if self.path else Path()

    def keys_for(self, station_id: str) -> Keys:
        return merged(self.defaults, self.stations.get(station_id, {}))

    def settings(self, keys: Keys, where: str = "") -> StationSettings:
        return checked(StationSettings, keys, self.folder, where, spelling=None if where else self.spelling)

    def with_options(self, **options: Any) -> "Project":
        return replace(self, options=self.options.model_copy(update=options))

    def with_flags(self, flags: Keys) -> "Project":
        """Their paths are made absolute: they are relative to where the user is, not to the project file."""

        def absolute(key: str, value: Any) -> Any:
            if isinstance(value, dict):
                return {inner: absolute(inner, item) for inner, item in value.items()}
            is_path = key in _PATH_KEYS and isinstance(value, str | Path)
            return str(Path(value).expanduser().absolute()) if is_path else value

        given = {key: absolute(key, value) for key, value in flags.items() if value is not None}
        self.settings(given)
        return replace(self, flags=given)

    def key_place(self, station_id: str, key: str) -> str:
        """How to point the user at a setting."""
        table = key.partition(".")[0]
        if key in self.spelling or table not in self.keys_for(station_id):
            return self.spelling.get(key, key)
        return f"{self.path}: {f'stations.{station_id}.' if table in self.stations.get(station_id, {}) else ''}{key}"


def _read_toml(path: Path) -> Keys:
    try:
        data = path.read_bytes()
        return tomllib.loads(data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError as error:
        raise UsageError(
            f"{path}: the project file cannot be opened ({error.strerror}). `reportgen init` writes one."
        ) from error
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise UsageError(f"{path}: line {line} is not UTF-8. Save the file as UTF-8.") from error
    except tomllib.TOMLDecodeError as error:
        raise UsageError(
            f"{path} is not valid TOML: {error}. Text needs quotes, and Windows paths need forward slashes."
        ) from error


def open_project(config: Path | None = None, spelling: Mapping[str, str] | None = None, **flags: Any) -> Project:
    """The project in force. `flags` are values for Options; None means not given."""
    path = config or (PROJECT_FILE if PROJECT_FILE.exists() else None)
    keys = _read_toml(path) if path else {}
    folder, where = path.parent if path else Path(), str(path)
    stations = keys.pop("stations", {})
    if not isinstance(stations, dict) or not all(isinstance(table, dict) for table in stations.values()):
        raise UsageError(f"{path}: each station is a table of its own, such as [stations.ridge].")
    options = checked(Options, {key: keys.pop(key) for key in Options.model_fields if key in keys}, folder, where)
    given = {key: value for key, value in flags.items() if value is not None}
    from_flags = checked(Options, given, Path(), "", spelling=spelling)
    options = options.model_copy(update={key: getattr(from_flags, key) for key in given})
    project = Project(options, path, merged({}, keys), stations, given=frozenset(given), spelling=spelling or {})
    if path:
        checked(StationSettings, project.defaults, folder, where, also=(*Options.model_fields, "stations"))
    for station_id in stations:
        checked(StationSettings, project.keys_for(station_id), folder, where, f"stations.{station_id}.")
    if options.snapshot and options.snapshot.resolve() == options.database.resolve():
        raise UsageError(f"{where if path else 'the options'}: snapshot must be another file than database.")
    if options.output.suffix.lower()[1:] in get_args(Format) and not options.output.is_dir():
        word = project.spelling.get("output", "output")
        raise UsageError(
            f"{word} wants a folder, and {options.output} looks like a file. Each report is written as "
            "FOLDER/STATION/STATION.pdf, and so on for each format."
        )
    return project
