"""Cleans a station inside a write transaction, and rebuilds what the views read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reportgen.batch.flagging import gather, store_flagged
from reportgen.batch.station_settings import Resolved, digest_of
from reportgen.cleaning.sensors import FLAGS, Mast
from reportgen.cleaning.site import settle_site
from reportgen.cleaning.station import clean_station
from reportgen.store import derived
from reportgen.store.database import Database
from reportgen.store.files import source_files, station_key
from reportgen.store.samples import Arrival, Overlap
from reportgen.version import __version__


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
    cleaned = clean_station(mast, settings, site)
    overlaps = store_flagged(database, key, gathered)
    for table, records in cleaned.tables.items():
        derived.write_records(database, table, key, records)
    notices, wind = list(dict.fromkeys([*notices, *cleaned.notices])), cleaned.tables["wind_records"]
    site |= cleaned.station | {
        "notices": notices,
        "settings": resolved.memory,
        "digest": station_digest(files, resolved),
    }
    derived.write_station(database, key, site)
    at_new_times = {} if previous_end_s is None else _flag_counts(mast, previous_end_s)
    return Prepared(tuple(notices), _flag_counts(mast, -np.inf), at_new_times, wind.height, tuple(overlaps))
