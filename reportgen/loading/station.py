"""Brings one station's tables up to date: adds its files, cleans it, and tells what changed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

import polars as pl

from reportgen.cleaning.site import settle_site
from reportgen.cleaning.station import clean_station
from reportgen.loading.files import ReadFile
from reportgen.loading.history import History
from reportgen.loading.samples import STRAY, Samples
from reportgen.loading.strays import future_stamps
from reportgen.project.station import Resolved, digest_of
from reportgen.results.inputs import Change, Tables
from reportgen.version import __version__
from reportgen.wording import counted, listed


@dataclass
class Loaded:
    files: list[str] = field(default_factory=list)  # one line for each that went in
    failures: list[str] = field(default_factory=list)
    warnings: list[tuple[str, str]] = field(default_factory=list)  # each with its code in run_events
    notices: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)  # that nothing speaks against, so that they raise no alarm
    flagged: list[tuple[str, str, int]] = field(default_factory=list)  # channel, rule and count

    def add(self, other: "Loaded") -> None:
        for name, entries in vars(self).items():
            entries += getattr(other, name)


def station_digest(files: list[dict[str, Any]], resolved: Resolved) -> str:
    facts = ("sha256", "name", "member", "hints", "rows", "loaded_at", "program_version", "is_gone", "is_mixed")
    return digest_of([[file[fact] for fact in facts] for file in files], resolved.preparing, __version__)


def update_station(
    stored: Tables,
    resolved: Resolved,
    files: Sequence[ReadFile],
    dropped: Collection[int],
    now: datetime,
    loaded: Loaded,
) -> Tables:
    """The tables with `files` and without the file_ids in `dropped`; `stored` itself if that changes nothing."""
    digest = station_digest(stored["source_files"].sort("file_id").to_dicts(), resolved)
    if not (files or dropped) and digest in stored["stations"]["digest"]:
        return stored
    history = History(resolved.station_id, stored)
    history.drop(dropped)
    for file in history.take(list(files), now, loaded.notices):
        _note_file(file, loaded)
    if not history.files or (not loaded.files and not dropped and digest in stored["stations"]["digest"]):
        return stored
    tables = _cleaned(stored, history, resolved, loaded)
    _note_overlaps(tables, history, loaded)
    _note_flags(stored, tables, loaded)
    _note_findings(stored["finding_records"], tables["finding_records"], loaded)
    return tables


def _cleaned(stored: Tables, history: History, resolved: Resolved, loaded: Loaded) -> Tables:
    files, channels, notices = list(history.files.values()), history.channels.rows(), list[str]()
    site = settle_site(resolved.station_id, files, resolved.settings, notices)
    read_at = max(row["loaded_at"] for row in files)
    samples = Samples(pl.concat(history.values.values()), channels, site["step_s"], site["kind"], read_at)
    cleaned = clean_station(samples.mast, resolved.settings, site)
    flagged = samples.flagged()
    if future_stamps(samples.mast.time_s, site["kind"], read_at).all():
        notices.append("Every time stamp lies in the future. Check the logger's clock, and --date-order.")
        loaded.warnings.append((STRAY, notices[-1]))
    notices += _note_strays(flagged, stored["samples"], history, loaded)
    site |= cleaned.station | {
        "station_id": resolved.station_id,
        "notices": list(dict.fromkeys([*notices, *cleaned.notices])),
        "settings": resolved.memory,
        "digest": station_digest(files, resolved),
    }
    loaded.notices += site["notices"]
    if cleaned.tables["wind_records"].is_empty():
        text = "Cleaning rejected every speed, so the station has no wind. --no-clean keeps them."
        loaded.warnings.append(("no_wind", text))
    small = {"stations": [site], "source_files": files, "channels": channels}
    tables = {name: pl.DataFrame(rows, schema=stored[name].schema) for name, rows in small.items()}
    return stored | tables | cleaned.tables | {"samples": flagged, "superseded_samples": samples.superseded}


def _note_strays(flagged: pl.DataFrame, before: pl.DataFrame, history: History, loaded: Loaded) -> list[str]:
    """One notice for each file with stamps that were set aside. Those that are new are warnings too."""
    strays, notices = flagged.filter(flag=STRAY).select("file_id", "time_utc").unique().sort(pl.all()), []
    known = before.filter(flag=STRAY)["time_utc"].implode()
    for (file_id,), own in strays.group_by("file_id", maintain_order=True):
        stamps = listed((f"{time:%Y-%m-%d %H:%M}" for time in own["time_utc"]), 3)
        notices.append(
            f"{history.files[file_id]['name']}: set aside {counted(own.height, 'time stamp')} far from the rest or "
            f"in the future: {stamps} UTC. Correct the file if the values are good."
        )
        if not own["time_utc"].is_in(known).all():
            loaded.warnings.append((STRAY, notices[-1]))
    return notices


def _note_file(file: ReadFile, loaded: Loaded) -> None:
    loaded.files.append(f"{file.path}: {counted(sum(part.values.height for part in file.recordings), 'row')}")
    for part in file.recordings:
        if part.bad_line_count:
            lines = listed((bad.line for bad in part.bad_lines), 10)
            text = f"{file.path}: {counted(part.bad_line_count, 'line')} unreadable: {lines}."
            loaded.warnings.append(("unreadable_rows", text))


def _note_overlaps(tables: Tables, history: History, loaded: Loaded) -> None:
    if tables["superseded_samples"].is_empty():
        return
    cell = ("time_utc", "channel_key")
    replaced = tables["superseded_samples"].sort("arrival").unique(cell, keep="last")
    both = tables["samples"].filter(pl.col("arrival") >= history.first_new_arrival).join(replaced, cell, suffix="_old")
    channels = dict(tables["channels"].select("channel_key", "channel").rows())
    for (file_id,), shared in both.sort("file_id", *cell).group_by("file_id", maintain_order=True):
        name, values = history.files[file_id]["name"], counted(shared.height, "value")
        differing = shared.filter((pl.col("value") - pl.col("value_old")).abs() > 1e-6)
        if differing.is_empty():
            loaded.notices.append(f"{name} repeats {values} of earlier files, all equal.")
            continue
        row = differing.row(0, named=True)
        text = (
            f"{name} conflicts with earlier files in {differing.height:,} of the {values} they share, such as: "
            f"{channels[row['channel_key']]} at {row['time_utc']} UTC was {row['value_old']:g} in "
            f"{history.files[row['file_id_old']]['name']} and is now {row['value']:g}. "
            "The file loaded last holds; the view `conflicts` lists them."
        )
        loaded.warnings.append(("conflict", text))


def _note_findings(before: pl.DataFrame, found: pl.DataFrame, loaded: Loaded) -> None:
    """A finding is warned of once, though its dates and size may shift as more data arrive."""
    for row in found.iter_rows(named=True):
        same = pl.col("channel").eq_missing(row["channel"]) & (
            (pl.col("kind") == "glitch") == (row["kind"] == "glitch")
        )
        if before.filter(same, pl.col("start_utc") < row["stop_utc"], pl.col("stop_utc") > row["start_utc"]).is_empty():
            loaded.warnings.append(("sensor_finding", row["text"]))


def _flag_counts(tables: Tables, after: datetime = datetime.min) -> list[tuple[str, str, int]]:
    flagged = tables["samples"].drop_nulls("flag").filter(pl.col("time_utc") > after).group_by("channel_key", "flag")
    counts = flagged.len().join(tables["channels"].filter(pl.col("parent").is_null()), "channel_key")
    return counts.sort("channel_key", "flag").select("channel", "flag", "len").rows()


def _note_flags(before: Tables, after: Tables, loaded: Loaded) -> None:
    loaded.flagged = _flag_counts(after)
    for end in before["stations"]["last_time_utc"]:
        known = {(channel, rule) for channel, rule, _ in _flag_counts(before, end - timedelta(days=1))}
        for channel, rule, count in _flag_counts(after, end):
            if (channel, rule) not in known and rule not in ("excluded", STRAY):
                text = f"{channel} is newly flagged as {rule}, in {counted(count, 'new record')}."
                loaded.warnings.append(("newly_flagged", text))


def changes_between(before: Tables, after: Tables) -> dict[str, Change]:
    """A series is replaced from the first day on which it differs, so that appending stays cheap."""
    changes = {}
    for name, rows in after.items():
        if rows is before[name]:
            continue
        if "time_utc" not in rows or before[name].is_empty():
            changes[name] = Change(rows)
            continue
        day, alike = pl.col("time_utc").dt.truncate("1d"), before[name].select(rows.columns).cast(rows.schema)
        sums = pl.concat(frame.group_by(day).agg(sum=pl.struct(rows.columns).hash().sum()) for frame in (alike, rows))
        if since := sums.filter(sums.is_unique()).select(pl.min("time_utc")).item():
            changes[name] = Change(rows.filter(pl.col("time_utc") >= since), since)
    return changes
