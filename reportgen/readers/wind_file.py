"""The entry point: one file's bytes become its recordings."""

from dataclasses import replace

from reportgen.readers.containers import Sheet, sheets, unpack
from reportgen.readers.formats import describe
from reportgen.readers.formats.archives import dwd_site
from reportgen.readers.recording import build_recordings
from reportgen.readers.types import TIME, Hints, NoWindError, Recording, Site, UnreadableError
from reportgen.wording import listed


def read_wind_file(data: bytes, name: str, hints: Hints, hold_open_line: bool = False) -> tuple[list[Recording], bool]:
    """The recordings, and whether a last line with no line end was held back because it may still grow."""
    recordings: list[Recording] = []
    skipped: list[tuple[str, NoWindError]] = []
    site: Site | None = None
    held = False
    for member, file_name, content in unpack(data, name):
        where = member
        try:
            for sheet in sheets(member, file_name, content):
                where = sheet.member
                if found := dwd_site(sheet):
                    site = found
                    continue
                if hold_open_line and content is data and sheet.ends_mid_line and sheet.lines is not None:
                    sheet, held = replace(sheet, lines=sheet.lines.head(-1), ends_mid_line=False), True
                try:
                    recordings += _read_sheet(sheet, hints)
                except NoWindError as error:
                    skipped.append((where, error))
        except NoWindError as error:
            skipped.append((where, error))
        except UnreadableError as error:
            raise type(error)(f"in {where}, {error}" if where else str(error)) from error
    if not recordings:
        if not skipped:
            raise NoWindError("it holds no table. Check the download.")
        where, cause = max(skipped, key=lambda entry: "column" in str(entry[1]))
        raise NoWindError(f"in {where}, {cause}" if where else str(cause))
    if skipped:
        notice = f"Passed over, with no wind table: {listed(where for where, _ in skipped)}."
        recordings[0] = replace(recordings[0], notices=(*recordings[0].notices, notice))
    if site:
        recordings = [replace(r, site=replace(site, timezone=r.site.timezone)) for r in recordings]
    return _label_parallel_members(recordings), held


def _read_sheet(sheet: Sheet, hints: Hints) -> list[Recording]:
    if sheet.lines is not None and sheet.lines.is_empty():
        raise NoWindError("it has no complete line yet.")
    table, layout = describe(sheet)
    table.notices += sheet.notices
    return build_recordings(table, layout, hints, sheet.member)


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
