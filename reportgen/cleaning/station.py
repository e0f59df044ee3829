"""Cleans one station, from its aligned channels to the tables that the views read."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from reportgen.cleaning.density import air_densities
from reportgen.cleaning.filling import fill_gaps
from reportgen.cleaning.findings import Audit
from reportgen.cleaning.history import mount, period_table
from reportgen.cleaning.ice import icing_table
from reportgen.cleaning.merging import merge_weather, merge_wind, step_starts
from reportgen.cleaning.rules import apply_rules
from reportgen.cleaning.sensors import Mast
from reportgen.models.rounding import direction_resolution_deg
from reportgen.settings.station import StationSettings


@dataclass(frozen=True)
class Cleaned:
    tables: dict[str, pl.DataFrame]  # by their names in SQL, without station_key
    station: dict[str, Any]  # further columns of the table `stations`
    notices: list[str]


def _direction_step_deg(mast: Mast, sectors: int) -> float | None:
    """The step that the fullest vane is rounded to, where it would upset the sectors."""
    vane = min(mast.of("direction"), key=lambda vane: np.isnan(vane.valid).sum(), default=None)
    step_deg = direction_resolution_deg(vane.as_logged) if vane else None
    return None if step_deg == 1 and 360 % sectors == 0 else step_deg


def clean_station(mast: Mast, settings: StationSettings, site: dict[str, Any]) -> Cleaned:
    """Sets the flags of the mast's sensors. `site` is what `settle_site` gives."""
    rules, utc_offset_s, notices = settings.cleaning, site["utc_offset_s"], list[str]()
    mast, mountings = mount(mast, settings, utc_offset_s, notices)
    audit = Audit(mast, utc_offset_s, notices)
    apply_rules(audit, rules, site["kind"] in ("modelled", "typical_year"))
    heights_m = sorted({cup.level_m for cup in mast.of("speed")})
    density = air_densities(mast, heights_m, site["elevation_m"], settings.air.density_kgm3)
    starts_s = step_starts(mast.time_s, mast.step_s)
    wind = merge_wind(mast, starts_s, density, rules.wake_sector_deg, settings.calm.threshold_ms, notices)
    first, last = (time.astype("datetime64[s]").item() for time in (starts_s.min(), starts_s.max()))
    tables = {
        "wind_records": wind,
        "weather_records": merge_weather(mast, starts_s),
        "filled_records": fill_gaps(wind, mast.step_s, rules.filling.enabled),
        "icing_records": icing_table(mast, rules, utc_offset_s),
        "sensor_periods": period_table(mountings),
        "finding_records": audit.finding_table(),
        "ratio_records": audit.ratio_table(),
    }
    station = {
        "first_time_utc": first,
        "last_time_utc": last,
        "density_source": density.source,
        "direction_step_deg": _direction_step_deg(mast, settings.states.sectors),
    }
    return Cleaned(tables, station, [*notices, *density.notices])
