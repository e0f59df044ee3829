"""Checks a station's settings and reads the files that they name, before any work is done."""

import base64
import hashlib
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from reportgen.errors import SideFileError, UsageError
from reportgen.project.period import Period
from reportgen.project.station import Resolved, blaming, digest_of
from reportgen.readers import side_tables
from reportgen.readers.containers import read_bytes
from reportgen.readers.turbine_positions import LayoutFile, read_layout
from reportgen.readers.turbines import CurveFile, library_curve, read_curve
from reportgen.readers.types import UnreadableError
from reportgen.report.assets import Assets
from reportgen.resources import resource
from reportgen.results.inputs import Extras
from reportgen.settings.farm import DEFAULT_MODEL
from reportgen.settings.project import Keys, Project
from reportgen.settings.station import READING_KEYS, StationSettings
from reportgen.version import __version__
from reportgen.wording import listed, nearest

_IMAGE_STARTS = {b"\x89PNG": "image/png", b"\xff\xd8\xff": "image/jpeg"}
_LARGEST_LOGO_BYTES = 2 * 2**20


@dataclass(frozen=True)
class Request:
    """All that a report needs besides the database."""

    extras: Extras
    assets: Assets
    formats: tuple[str, ...]
    period: Period
    digest: str

    def fingerprint(self, station_digests: list[str]) -> str:
        """Stands for everything that goes into the report. The digests are the station's and its references'."""
        return digest_of(self.digest, station_digests, self.period)


@cache
def _program_digest() -> str:
    templates = sorted(path for path in resource("templates").rglob("*") if path.is_file())
    return digest_of(__version__, [hashlib.sha256(path.read_bytes()).hexdigest() for path in templates])


def _logo(data: bytes) -> str:
    kind = next((kind for start, kind in _IMAGE_STARTS.items() if data.startswith(start)), None)
    kind = kind or ("image/svg+xml" if b"<svg" in data[:2000] else None)
    if kind is None or len(data) > _LARGEST_LOGO_BYTES:
        raise UnreadableError("it must be a PNG, JPEG or SVG picture of at most 2 MB.")
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


def _templates(folder: Path) -> dict[str, str]:
    if not folder.is_dir():
        raise UnreadableError("there is no such folder. Check the path.")
    try:
        paths = sorted(path for path in folder.rglob("*") if path.suffix in (".html", ".css") and path.is_file())
        return {path.relative_to(folder).as_posix(): path.read_text(encoding="utf-8-sig") for path in paths}
    except (OSError, UnicodeDecodeError) as error:
        raise UnreadableError(f"a template cannot be read ({error}). Save it as UTF-8.") from error


def _read_farm(
    settings: StationSettings, content: Callable[[Path], bytes], place: Callable[[str], str]
) -> tuple[CurveFile | None, LayoutFile | None]:
    turbine, curve, layout = settings.turbine, None, None
    if path := turbine.curve:
        with blaming(f"{place('turbine.curve')}: {path}", SideFileError):
            facts = (turbine.rated_kw, turbine.rotor_diameter_m, turbine.curve_density_kgm3, turbine.mode)
            curve = read_curve(content(path), path.name, *facts)
    elif turbine.rated_kw is None:
        with blaming(place("turbine.model"), UsageError):
            curve = library_curve(turbine.model or DEFAULT_MODEL)
    if settings.layout is None:
        return curve, None
    diameter_m = turbine.rotor_diameter_m or (curve.rotor_diameter_m if curve else None)
    if diameter_m is None:
        raise UsageError(
            f"{place('turbine')}: a layout's wakes need the size of the rotor, which the curve does not state. Give "
            "--rotor-diameter, or turbine.rotor_diameter_m in the project file."
        )
    if path := settings.layout.file:
        with blaming(f"{place('layout.file')}: {path}", SideFileError):
            count = turbine.count if "count" in turbine.model_fields_set else None
            layout = read_layout(content(path), path.name, count, diameter_m)
    return curve, layout


def read_assets(settings: StationSettings, place: Callable[[str], str] = str) -> Assets:
    logo, templates = None, dict[str, str]()
    if path := settings.branding.logo:
        with blaming(f"{place('branding.logo')}: {path}", SideFileError):
            logo = _logo(read_bytes(path))
    if path := settings.document.templates:
        with blaming(f"{place('document.templates')}: {path}", SideFileError):
            templates = _templates(path)
    return Assets(logo, templates)


def make_request(project: Project, resolved: Resolved, stations: Collection[str], period: Period) -> Request:
    """A reference may name one of `stations`, or one of the project's."""
    station_id, settings, hashes = resolved.station_id, resolved.settings, []
    place = partial(project.key_place, station_id)

    notices: list[tuple[str, str]] = []

    def notifier(topic: str, path: Path) -> Callable[[str], None]:
        return lambda text: notices.append((topic, f"{path.name}: {text}"))

    def content(path: Path) -> bytes:
        data = read_bytes(path)
        hashes.append(hashlib.sha256(data).hexdigest())
        return data

    for name in resolved.references:
        if name not in stations and name not in project.stations:
            others = sorted({*stations, *project.stations} - {station_id})
            have = f"The stations are {listed(others)}." if others else "Load it first."
            raise UsageError(f"{place('reference')}: there is no station {name!r}.{nearest(name, others)} {have}")
    if station_id in settings.references and "reference" in project.stations.get(station_id, {}):
        raise UsageError(f"{place('reference')}: a station cannot be its own reference. Name another.")
    curve, layout = _read_farm(settings, content, place)
    load, irradiance = None, None
    if path := settings.demand.file:
        with blaming(f"{place('demand.file')}: {path}", SideFileError):
            load = side_tables.read_load(content(path), path.name, settings.date_order, notifier("Load", path))
    if settings.pv and (path := settings.pv.irradiance_table):
        with blaming(f"{place('pv.irradiance_table')}: {path}", SideFileError):
            irradiance = side_tables.read_irradiance_table(content(path), path.name, notifier("PV", path))
    assets = read_assets(settings, place)
    # Paths are left out, so that running from another folder redoes nothing; the files' hashes stand for them.
    given = _without_paths(settings.model_dump(exclude_unset=True, exclude={"files", "monitoring", *READING_KEYS}))
    digest = digest_of(given, hashes, vars(assets), _program_digest())
    extras = Extras(curve, load, irradiance, notices=tuple(notices), layout=layout)
    return Request(extras, assets, project.options.formats, period, digest)


def _without_paths(keys: Keys) -> Keys:
    return {
        k: _without_paths(v) if isinstance(v, dict) else v.name if isinstance(v, Path) else v for k, v in keys.items()
    }
