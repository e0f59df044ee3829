"""Cleans a station inside a write transaction, and rebuilds what the views read."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import polars as pl

from reportgen.batch.station_settings import Resolved, digest_of
from reportgen.cleaning.density import air_densities
from reportgen.cleaning.merging import merge_weather, merge_wind, step_starts
from reportgen.cleaning.rules import apply_rules
from reportgen.cleaning.sensors import FLAGS, Mast, Sensor
from reportgen.cleaning.site import settle_site
from reportgen.models.arrays import Ints
from reportgen.store import derived
from reportgen.store.database import Database
from reportgen.store.files import channel_rows, source_files, station_key
from reportgen.version import __version__

_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Prepared:
    notices: tuple[str, ...]
    flagged: dict[tuple[str, str], int]  # by channel and rule
    newly_flagged: dict[tuple[str, str], int]  # rules that were not rejecting the channel's latest values before
    wind_records: int


def station_digest(files: list[dict[str, Any]], resolved: Resolved) -> str:
    contents = [(file["sha256"], file["name"], file["member"], file["hints"], file["rows"]) for file in files]
    return digest_of(contents, resolved.preparing, __version__)


def _read_mast(database: Database, key: int, station_id: str, step_s: int) -> tuple[Mast, list[Any]]:
    """The mast, and each sensor's flags as they are stored."""
    time_s = derived.sample_times(database, key).dt.epoch("s").to_numpy()
    mast, stored = Mast(time_s, step_s, []), []
    rows = channel_rows(database, station_id)
    marked = derived.marked_samples(database, key).with_columns(pl.col("flag").cast(pl.Enum(FLAGS)).to_physical())
    marks = marked.partition_by("channel_key", as_dict=True)

    def places(samples: pl.DataFrame) -> Ints | slice:
        own_s = samples["time_s"].to_numpy()
        return slice(None) if np.array_equal(own_s, time_s) else np.searchsorted(time_s, own_s)

    channels = derived.channel_samples(database, key, [row["channel_key"] for row in rows], len(time_s))
    for row, samples in zip(rows, channels, strict=True):
        values, suspect, flags = mast.blank(), np.zeros(len(time_s), bool), np.zeros(len(time_s), np.int8)
        values[places(samples)] = samples["value"].to_numpy()
        if (own := marks.get((row["channel_key"],))) is not None:
            at = places(own)
            suspect[at], flags[at] = own["suspect"].to_numpy(), own["flag"].to_numpy()
        parent = next(
            (r["channel"] for r in rows if (r["column_name"], r["height_m"]) == (row["parent"], row["height_m"])),
            None,
        )
        sensor = Sensor(
            row["channel_key"], row["channel"], row["quantity"], row["height_m"], row["boom_deg"], parent, values
        )
        sensor.flag("source", suspect)
        mast.sensors.append(sensor)
        stored.append(flags)
    return mast, stored


def prepare(database: Database, station_id: str, resolved: Resolved) -> Prepared:
    key = station_key(database, station_id)
    assert key is not None
    settings, files, notices = resolved.settings, source_files(database, station_id), list[str]()
    previous_end = database.value(f"SELECT epoch(last_time_utc) FROM stations WHERE station_key = {key}")
    site = settle_site(station_id, files, settings, notices)
    mast, stored = _read_mast(database, key, station_id, site["step_s"])
    notices += apply_rules(mast, settings.cleaning, site["utc_offset_s"], site["kind"] in ("modelled", "typical_year"))
    changes, flagged, newly = [], {}, {}
    for sensor, before in zip(mast.sensors, stored, strict=True):
        changed = sensor.flags != before
        changes.append((np.full(changed.sum(), sensor.key, np.int32), mast.time_s[changed], sensor.flags[changed]))
        for code in np.flatnonzero(np.bincount(sensor.flags)[1:]) + 1 if sensor.parent is None else ():
            now = sensor.flags == code
            flagged[sensor.name, FLAGS[code]] = int(now.sum())
            if previous_end is not None and FLAGS[code] != "excluded":
                lately = (mast.time_s <= previous_end) & (mast.time_s > previous_end - 86400)
                if (fresh := int((now & (mast.time_s > previous_end)).sum())) and not (before[lately] == code).any():
                    newly[sensor.name, FLAGS[code]] = fresh
    channel_keys, time_s, codes = map(np.concatenate, zip(*changes, strict=True))
    columns = {
        "channel_key": channel_keys,
        "time_utc": pl.Series(time_s * 1_000_000).cast(pl.Datetime("us")),
        "flag": pl.Series([None, *FLAGS[1:]]).gather(codes),
    }
    derived.write_flags(database, key, pl.DataFrame(columns))
    heights_m = sorted({cup.level_m for cup in mast.of("speed")})
    density = air_densities(mast, heights_m, site["elevation_m"], settings.air.density_kgm3)
    starts_s = step_starts(mast.time_s, mast.step_s)
    wind = merge_wind(mast, starts_s, density, settings.cleaning.wake_sector_deg, settings.calm.threshold_ms, notices)
    derived.write_records(database, "wind_records", key, wind)
    derived.write_records(database, "weather_records", key, merge_weather(mast, starts_s))
    notices = list(dict.fromkeys([*notices, *density.notices]))
    site |= {
        "first_time_utc": _EPOCH + timedelta(seconds=int(starts_s.min())),
        "last_time_utc": _EPOCH + timedelta(seconds=int(starts_s.max())),
        "density_source": density.source,
        "notices": notices,
        "settings": resolved.memory,
        "digest": station_digest(files, resolved),
    }
    derived.write_station(database, key, site)
    return Prepared(tuple(notices), flagged, newly, wind.height)
