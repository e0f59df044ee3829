"""Cleans a station inside a write transaction, and rebuilds what the views read."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from reportgen.batch.flagging import gather, store_flagged
from reportgen.batch.station_settings import Resolved, digest_of
from reportgen.cleaning.density import air_densities
from reportgen.cleaning.merging import merge_weather, merge_wind, step_starts
from reportgen.cleaning.rules import apply_rules
from reportgen.cleaning.sensors import FLAGS, Mast
from reportgen.cleaning.site import settle_site
from reportgen.store import derived
from reportgen.store.database import Database
from reportgen.store.files import source_files, station_key
from reportgen.store.samples import Arrival, Overlap
from reportgen.version import __version__

_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Prepared:
    notices: tuple[str, ...]
    flagged: dict[tuple[str, str], int]  # by channel and rule
    flagged_at_new_times: dict[tuple[str, str], int]
    wind_records: int
    overlaps: tuple[Overlap, ...]  # by arrival


def station_digest(files: list[dict[str, Any]], resolved: Resolved) -> str:
    contents = [(file["sha256"], file["name"], file["member"], file["hints"], file["rows"]) for file in files]
    return digest_of(contents, resolved.preparing, __version__)


def _flag_counts(mast: Mast, after_s: float) -> dict[tuple[str, str], int]:
    return {
        (sensor.name, FLAGS[code]): count
        for sensor in mast.sensors
        if sensor.parent is None
        for code, count in enumerate(
            np.bincount(sensor.flags[np.searchsorted(mast.time_s, after_s, "right") :]).tolist()
        )
        if code and count
    }


def prepare(database: Database, station_id: str, resolved: Resolved, arrivals: Sequence[Arrival] = ()) -> Prepared:
    """It also stores the values of `arrivals`."""
    key = station_key(database, station_id)
    assert key is not None
    settings, files, notices = resolved.settings, source_files(database, station_id), list[str]()
    previous_end_s = database.value(f"SELECT epoch(last_time_utc) FROM stations WHERE station_key = {key}")
    site = settle_site(station_id, files, settings, notices)
    gathered = gather(database, key, station_id, site["step_s"], arrivals)
    mast = gathered.mast
    notices += apply_rules(mast, settings.cleaning, site["utc_offset_s"], site["kind"] in ("modelled", "typical_year"))
    overlaps = store_flagged(database, key, gathered)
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
    at_new_times = {} if previous_end_s is None else _flag_counts(mast, previous_end_s)
    return Prepared(tuple(notices), _flag_counts(mast, -np.inf), at_new_times, wind.height, tuple(overlaps))
