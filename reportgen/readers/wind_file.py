"""The entry point: one file's bytes become its recordings."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from reportgen.readers import netcdf
from reportgen.readers.containers import Sheet, sheets, unpack
from reportgen.readers.formats import describe
from reportgen.readers.formats.archives import dwd_heights, dwd_site, place_dwd_heights
from reportgen.readers.recording import build_recordings
from reportgen.readers.types import TIME, Hints, NoWindError, Recording, Site, UnreadableError
from reportgen.wording import listed


@dataclass
class _Found:
    """What a file's members have given so far."""

    recordings: list[Recording] = field(default_factory=list)
    skipped: list[tuple[str, NoWindError]] = field(default_factory=list)
    extracts: list[netcdf.Extract] = field(default_factory=list)
    site: Site | None = None
    heights: list[tuple[str, float]] = field(default_factory=list)

    @contextmanager
    def reading(self, member: str) -> Iterator[None]:
        """Passes over a member without wind, and names the member in any other error."""
        try:
            yield
        except NoWindError as error:
            self.skipped.append((member, error))
        except UnreadableError as error:
            raise type(error)(f"in {member}, {error}" if member else str(error)) from error


def read_wind_file(
    data: bytes, name: str, hints: Hints, hold_open_line: bool = False, twin: bytes = b""
) -> tuple[list[Recording], bool]:
    """The recordings, and whether a last line with no line end was held back because it may still grow.

    `twin` is the file beside it that may hold the wind's other component.
    """
    found, held = _Found(), False
    for member, file_name, content in unpack(data, name):
        tables: list[Sheet] = []
        with found.reading(member):
            if netcdf.is_netcdf(content):
                found.extracts.append(netcdf.extract(content, member, hints))
            else:
                tables = sheets(member, file_name, content)
        for sheet in tables:
            if hold_open_line and content is data and sheet.ends_mid_line and sheet.lines is not None:
                sheet, held = replace(sheet, lines=sheet.lines.head(-1), ends_mid_line=False), True
            with found.reading(sheet.member):
                _read_sheet(sheet, hints, found)
    if netcdf.is_netcdf(twin) and found.extracts and netcdf.is_one_component(found.extracts[0]):
        _add_twin(twin, name, hints, found)
    for extract in netcdf.joined(found.extracts):
        with found.reading(extract.member):
            found.recordings += build_recordings(*netcdf.as_table(extract), hints, extract.member, name)
    return _label_parallel_members(_completed(found)), held


def _add_twin(twin: bytes, name: str, hints: Hints, found: _Found) -> None:
    with found.reading(netcdf.twin_name(name)):
        found.extracts.append(netcdf.extract(twin, "", hints))
    # Either file of the pair must give the same channels.
    found.extracts.sort(key=lambda part: part.frame.columns)
    found.extracts[-1].layout.notices.append("The wind's two components come from two files in one folder.")


def _read_sheet(sheet: Sheet, hints: Hints, found: _Found) -> None:
    if sheet.lines is not None and sheet.lines.is_empty():
        raise NoWindError("it has no complete line yet.")
    if site := dwd_site(sheet):
        found.site = site
    elif sheet.member and sheet.file_name.startswith("Metadaten_"):  # they come before DWD's data
        found.heights += dwd_heights(sheet)
    else:
        table, layout = describe(sheet)
        if found.heights and layout.format == "DWD":
            place_dwd_heights(table, layout, found.heights)
        table.notices += sheet.notices
        found.recordings += build_recordings(table, layout, hints, sheet.member, sheet.file_name)


def _completed(found: _Found) -> list[Recording]:
    recordings = found.recordings
    if not recordings:
        if not found.skipped:
            raise NoWindError("it holds no table. Check the download.")
        where, cause = max(found.skipped, key=lambda entry: "column" in str(entry[1]))
        raise NoWindError(f"in {where}, {cause}" if where else str(cause))
    if found.skipped:
        notice = f"Passed over, with no wind table: {listed(where for where, _ in found.skipped)}."
        recordings[0] = replace(recordings[0], notices=(*recordings[0].notices, notice))
    if site := found.site:
        return [replace(r, site=replace(site, timezone=r.site.timezone)) for r in recordings]
    return recordings


def _label_parallel_members(recordings: list[Recording]) -> list[Recording]:
    """Members that hold the same columns for the same period are different stations, not a longer record."""

    def same_slot(one: Recording, other: Recording) -> bool:
        shared = {c.name for c in one.channels} & {c.name for c in other.channels}
        if one.member == other.member or one.source_station or other.source_station or not shared:
            return False
        if one.values[TIME][-1] < other.values[TIME][0] or other.values[TIME][-1] < one.values[TIME][0]:
            return False
        name = min(shared)
        both = one.values.select(TIME, name).join(other.values.select(TIME, name), on=TIME)
        return bool((both[name] != both[f"{name}_right"]).sum() > 0.5 * min(one.values.height, other.values.height))

    if any(same_slot(recordings[0], other) for other in recordings[1:]):
        return [replace(recording, source_station=recording.member.rsplit(".", 1)[0]) for recording in recordings]
    return recordings
