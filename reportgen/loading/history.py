"""A station's files and their values, as versions arrive and go."""

import json
from collections.abc import Collection
from dataclasses import asdict
from datetime import datetime

import polars as pl

from reportgen.loading.channels import Channels
from reportgen.loading.files import ReadFile
from reportgen.loading.strays import usual_stamps
from reportgen.loading.versions import ranked_as_before, settle_versions
from reportgen.readers.types import TIME, Recording
from reportgen.results.inputs import FIRST_NEW_KEY, Tables
from reportgen.version import __version__


def _long_values(recording: Recording, channel_keys: list[int], **fixed: int) -> pl.DataFrame:
    def channel(name: str, key: int) -> pl.DataFrame:
        suspect = recording.suspect.get(name)
        return recording.values.select(
            channel_key=pl.lit(key, pl.Int32),
            time_utc=TIME,
            value=recording.values[name].cast(pl.Float64),
            suspect=pl.lit(False) if suspect is None else pl.col(TIME).is_in(suspect.implode()),
            **{column: pl.lit(number, pl.Int32) for column, number in fixed.items()},
        ).drop_nulls("value")

    return pl.concat(channel(each.name, key) for each, key in zip(recording.channels, channel_keys, strict=True))


class History:
    """`files` has the rows of source_files and `values` each one's values, in force or not, both by file_id."""

    def __init__(self, station_id: str, stored: Tables) -> None:
        self.station_id, self.channels = station_id, Channels(station_id, stored["channels"].to_dicts())
        self.files = {row["file_id"]: row for row in stored["source_files"].sort("file_id").to_dicts()}
        every = pl.concat([stored["samples"].drop("flag"), stored["superseded_samples"]])
        every = every.with_columns(arrival=pl.coalesce("arrival", "file_id"))
        parts = every.partition_by("file_id", as_dict=True)
        self.values = {file_id: parts.get((file_id,), every.clear()) for file_id in self.files}
        self._no_values, self._next_id = every.clear(), FIRST_NEW_KEY
        self.first_new_arrival = self._next_arrival = every.select(pl.max("arrival").fill_null(0)).item() + 1

    def drop(self, file_ids: Collection[int]) -> None:
        for file_id in file_ids:
            del self.files[file_id], self.values[file_id]
        self.channels.keep({key for row in self.files.values() for key in row["channel_keys"]})

    def take(self, files: list[ReadFile], now: datetime, notices: list[str]) -> list[ReadFile]:
        """Adds the files in their order. Returns those that were not there already."""
        new: dict[str, ReadFile] = {}
        read_before: dict[str, list[int]] = {}
        for file in files:
            sha256 = file.facts.sha256
            whole = [row for row in self.files.values() if not row["is_partial"]]
            same = [row for row in whole if row["sha256"] in (sha256, file.succession.grown_from)]
            is_known = same and file.facts.is_read_as(same[0]) and not file.succession.is_restored
            if file.recordings and sha256 not in new and not is_known:
                new[sha256], read_before[sha256] = file, [row["file_id"] for row in same]
                if same and same[0]["hints"] != file.facts.hints:
                    notices.append(f"{file.facts.name}: read again with other hints; its earlier values were replaced.")
        ranks = {sha256: pl.concat(self.values[n] for n in ids) for sha256, ids in read_before.items() if ids}
        self.drop([file_id for ids in read_before.values() for file_id in ids])
        paths = {file.facts.path for file in new.values()}
        for row in self.files.values():
            row["is_gone"] |= row["path"] in paths
        arrivals = {}
        for sha256, file in new.items():
            for recording in file.recordings:
                file_id = self._add(file, recording, now)
                if sha256 in ranks:
                    has_grown = bool(file.succession.grown_from)
                    self.values[file_id] = ranked_as_before(self.values[file_id], ranks[sha256], has_grown)
                if sha256 not in ranks or file.succession.is_restored:
                    arrivals[file_id] = file.succession.replaces
        notices += settle_versions(self.files, self.values, arrivals)
        gone = [row for row in self.files.values() if row["is_gone"]]
        cut = {row["sha256"] for row in gone if row["is_partial"] or self.values[row["file_id"]].is_empty()}
        for row in gone:  # an archive that has lost a member here must be read again if it comes back
            row["is_partial"] |= row["sha256"] in cut
        self.drop(
            [file_id for file_id, row in self.files.items() if row["is_gone"] and self.values[file_id].is_empty()]
        )
        return list(new.values())

    def _add(self, file: ReadFile, recording: Recording, now: datetime) -> int:
        file_id, times = self._next_id, recording.values[TIME]
        usual = times.filter(usual_stamps(times.dt.epoch("s").to_numpy(), recording.step_s, recording.kind, now))
        channel_keys = [self.channels.key_for(channel) for channel in recording.channels]
        values = _long_values(recording, channel_keys, file_id=file_id, arrival=self._next_arrival)
        self.values[file_id] = values.select(self._no_values.columns)
        self._next_id, self._next_arrival = file_id + 1, self._next_arrival + 1
        self.files[file_id] = asdict(file.facts) | {
            "file_id": file_id,
            "station_id": self.station_id,
            "member": recording.member,
            "loaded_at": now,
            "format": recording.format,
            "kind": recording.kind,
            "source_station": recording.source_station,
            "rows": len(times),
            "unreadable_rows": recording.bad_line_count,
            "step_s": recording.step_s,
            "first_time_utc": usual[0],
            "last_time_utc": usual[-1],
            "clock": recording.clock,
            "site": json.dumps(asdict(recording.site)),
            "channel_keys": channel_keys,
            "notices": list(recording.notices),
            "doubts": json.dumps([asdict(doubt) for doubt in recording.doubts]),
            "program_version": __version__,
            "speed_unit": next((each.source_unit for each in recording.channels if each.quantity == "speed"), None),
            "grid_position": file.facts.grid_position if "netcdf" in recording.format.lower() else None,
            "is_gone": False,
            "is_partial": False,
            "is_mixed": False,
        }
        return file_id
