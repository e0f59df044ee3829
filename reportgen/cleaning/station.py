"""Cleans one station, from its aligned channels to the tables that the views read."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from reportgen.cleaning.density import air_densities
from reportgen.cleaning.merging import merge_weather, merge_wind, step_starts
from reportgen.cleaning.rules import apply_rules
from reportgen.cleaning.sensors import Mast
from reportgen.settings.station import StationSettings


@dataclass(frozen=True)
class Cleaned:
    tables: dict[str, pl.DataFrame]  # by their names in SQL, without station_key
    station: dict[str, Any]  # further columns of the table `stations`
    notices: list[str]


def clean_station(mast: Mast, settings: StationSettings, site: dict[str, Any]) -> Cleaned:
    """Flags the mast's sensors in place. `site` is what `settle_site` gives."""
    notices = apply_rules(mast, settings.cleaning, site["utc_offset_s"], site["kind"] in ("modelled", "typical_year"))
    heights_m = sorted({cup.level_m for cup in mast.of("speed")})
    density = air_densities(mast, heights_m, site["elevation_m"], settings.air.density_kgm3)
    starts_s = step_starts(mast.time_s, mast.step_s)
    wind = merge_wind(mast, starts_s, density, settings.cleaning.wake_sector_deg, settings.calm.threshold_ms, notices)
    first, last = (time.astype("datetime64[s]").item() for time in (starts_s.min(), starts_s.max()))
    return Cleaned(
        {"wind_records": wind, "weather_records": merge_weather(mast, starts_s)},
        {"first_time_utc": first, "last_time_utc": last, "density_source": density.source},
        [*notices, *density.notices],
    )
