"""Brings a station's stored and arriving values together for cleaning, and stores the flags that it sets."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from reportgen.cleaning.sensors import FLAGS, Mast, Sensor
from reportgen.models.arrays import Ints
from reportgen.readers.types import TIME
from reportgen.store import derived
from reportgen.store.database import Database
from reportgen.store.files import channel_rows
from reportgen.store.samples import Arrival, Overlap, add_samples

_ARRIVING = -1


@dataclass(frozen=True)
class Gathered:
    mast: Mast
    stored_flags: list[NDArray[np.int8]]  # by sensor; _ARRIVING where the value in force is not stored yet
    arrivals: list[tuple[Arrival, Ints]]  # each with its rows' places in the mast


def _seconds(times: pl.Series) -> Ints:
    return np.asarray(times.dt.epoch("s").to_numpy())


def _times_s(database: Database, key: int, arrivals: Sequence[Arrival]) -> Ints:
    frames = (arrival.recording.values for arrival in arrivals)
    arriving = (
        frame[TIME].filter(frame.select(pl.any_horizontal(pl.exclude(TIME).is_not_null())).to_series())
        for frame in frames
    )
    return _seconds(pl.concat([derived.sample_times(database, key), *arriving]).unique().sort())


def gather(database: Database, key: int, station_id: str, step_s: int, arrivals: Sequence[Arrival]) -> Gathered:
    """The values that will be in force once the arrivals are stored, in their order."""
    time_s, rows = _times_s(database, key, arrivals), channel_rows(database, station_id)
    marked = derived.marked_samples(database, key).with_columns(pl.col("flag").cast(pl.Enum(FLAGS)).to_physical())
    marks = marked.partition_by("channel_key", as_dict=True)

    def places(own_s: Ints) -> Ints:
        # A row with no value at all has no place, and nothing reads the one that it gets.
        return np.arange(len(time_s)) if np.array_equal(own_s, time_s) else np.searchsorted(time_s[:-1], own_s)

    placed = [(arrival, places(_seconds(arrival.recording.values[TIME]))) for arrival in arrivals]
    found = Gathered(Mast(time_s, step_s, []), [], placed)
    channels = derived.channel_samples(database, key, [row["channel_key"] for row in rows], len(time_s))
    for row, samples in zip(rows, channels, strict=True):
        values, suspect, flags = found.mast.blank(), np.zeros(len(time_s), bool), np.zeros(len(time_s), np.int8)
        values[places(samples["time_s"].to_numpy())] = samples["value"].to_numpy()
        if (own := marks.get((row["channel_key"],))) is not None:
            at = places(own["time_s"].to_numpy())
            suspect[at], flags[at] = own["suspect"].to_numpy(), own["flag"].to_numpy()
        for arrival, at in placed:
            if row["channel_key"] in arrival.channel_keys:
                new, new_suspect = (column.to_numpy() for column in arrival.column(row["channel_key"]))
                given = ~np.isnan(new)
                if len(at) == len(time_s) and given.all():  # the usual first load, with nothing to pick
                    values[:], suspect[:], flags[:] = new, new_suspect, _ARRIVING
                else:
                    own_at = at[given]
                    values[own_at], suspect[own_at], flags[own_at] = new[given], new_suspect[given], _ARRIVING
        parent = next(
            (r["channel"] for r in rows if (r["column_name"], r["height_m"]) == (row["parent"], row["height_m"])),
            None,
        )
        sensor = Sensor(
            row["channel_key"], row["channel"], row["quantity"], row["height_m"], row["boom_deg"], parent, values
        )
        sensor.flag("source", suspect)
        found.mast.sensors.append(sensor)
        found.stored_flags.append(flags)
    return found


def store_flagged(database: Database, key: int, gathered: Gathered) -> list[Overlap]:
    """Updates the flags that changed, and adds the arrivals. Returns how each overlaps what came before it."""
    mast, changes = gathered.mast, []
    for sensor, before in zip(mast.sensors, gathered.stored_flags, strict=True):
        changed = (sensor.flags != before) & (before != _ARRIVING)
        changes.append((np.full(changed.sum(), sensor.key, np.int32), mast.time_s[changed], sensor.flags[changed]))
    channel_keys, time_s, codes = map(np.concatenate, zip(*changes, strict=True))
    columns = {
        "channel_key": channel_keys,
        "time_utc": pl.Series(time_s * 1_000_000).cast(pl.Datetime("us")),
        "flag": pl.Series([None, *FLAGS[1:]]).gather(codes),
    }
    derived.write_flags(database, key, pl.DataFrame(columns))
    flags = {sensor.key: sensor.flags for sensor in mast.sensors}
    return [
        add_samples(database, key, arrival, [pl.Series(flags[own][at]) for own in arrival.channel_keys], FLAGS)
        for arrival, at in gathered.arrivals
    ]
