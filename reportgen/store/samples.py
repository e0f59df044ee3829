"""Adds a file's values. Of two values for one channel and time, the one loaded later is in force."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from reportgen.readers.types import TIME, Recording
from reportgen.store.database import Database, quoted_text

SAMPLE_COLUMNS = "station_key, channel_key, file_id, time_utc, value, suspect"
_ROWS_AT_ONCE = 3_000_000  # they are copied on their way to DuckDB


@dataclass(frozen=True)
class Arrival:
    """A file whose values are not stored yet. Inserting them with their flags costs half as much as updating them."""

    file_id: int
    file_name: str
    channel_keys: list[int]
    recording: Recording

    @cached_property
    def _none_suspect(self) -> pl.Series:
        return pl.repeat(False, self.recording.values.height, eager=True)

    def column(self, channel_key: int) -> tuple[pl.Series, pl.Series]:
        """For each row of the recording, the channel's value and whether the file calls it suspect."""
        name, frame = self.recording.channels[self.channel_keys.index(channel_key)].name, self.recording.values
        if (times := self.recording.suspect.get(name)) is None:
            return frame[name], self._none_suspect
        return frame[name], frame[TIME].is_in(times.implode())


@dataclass(frozen=True)
class Overlap:
    values: int = 0
    conflicts: int = 0
    example: str = ""


def _rows(arrival: Arrival, channel_key: int, codes: pl.Series) -> pl.DataFrame:
    times, (values, suspect) = arrival.recording.values[TIME], arrival.column(channel_key)
    keys = np.full(len(times), channel_key, np.int32)
    rows = pl.DataFrame({"key": keys, "time_utc": times, "value": values, "suspect": suspect, "code": codes})
    return rows.drop_nulls("value") if values.has_nulls() else rows


def add_samples(
    database: Database, station_key: int, arrival: Arrival, codes: Sequence[pl.Series], flags: Sequence[str]
) -> Overlap:
    """`codes` has, for each channel and row, a position in `flags`; 0 is no flag."""
    times = arrival.recording.values[TIME]
    span = {"station": station_key, "first": times[0], "last": times[-1]}
    in_span = "samples.station_key = $station AND samples.time_utc BETWEEN $first AND $last"
    overlaps = database.value(f"SELECT count(*) FROM samples WHERE {in_span}", span)
    channels, together = list(zip(arrival.channel_keys, codes, strict=True)), max(_ROWS_AT_ONCE // len(times), 1)
    for start in range(0, len(channels), together):
        with database.incoming(pl.concat(_rows(arrival, *channel) for channel in channels[start : start + together])):
            database.run(
                f"INSERT INTO samples SELECT {station_key}, key, {arrival.file_id}, time_utc, value, suspect, "
                f"CASE WHEN code > 0 THEN [{', '.join(map(quoted_text, flags))}][code + 1] END FROM incoming"
            )
    return _supersede(database, in_span, span | {"file": arrival.file_id}) if overlaps else Overlap()


def _supersede(database: Database, in_span: str, parameters: dict[str, Any]) -> Overlap:
    database.run(
        f"""CREATE OR REPLACE TEMP TABLE replaced AS
        WITH latest AS (
            SELECT channel_key, time_utc, value AS new_value FROM samples WHERE {in_span} AND file_id = $file
        )
        SELECT {SAMPLE_COLUMNS}, new_value FROM samples JOIN latest USING (channel_key, time_utc)
        WHERE {in_span} AND file_id < $file""",
        parameters,
    )
    database.run(f"INSERT INTO superseded_samples SELECT {SAMPLE_COLUMNS} FROM replaced")
    database.run(
        f"""DELETE FROM samples USING replaced WHERE {in_span} AND samples.file_id < $file
        AND samples.channel_key = replaced.channel_key AND samples.time_utc = replaced.time_utc""",
        parameters,
    )
    differing = database.rows(
        """SELECT channel, time_utc, value, new_value, name, count(*) OVER () AS conflicts
        FROM replaced JOIN channels USING (channel_key) JOIN source_files USING (file_id)
        WHERE abs(value - new_value) > 1e-6 ORDER BY time_utc, channel_key LIMIT 1"""
    )
    values = database.value("SELECT count(*) FROM replaced")
    if not differing:
        return Overlap(values)
    example = "{channel} at {time_utc} UTC was {value:g} in {name} and is now {new_value:g}".format(**differing[0])
    return Overlap(values, differing[0]["conflicts"], example)
