"""A synthetic mast with a known truth, and the audit run on a frame without a database."""

import re

import numpy as np
import polars as pl

from reportgen.cleaning.sensors import Mast, Sensor
from reportgen.cleaning.station import clean_station
from reportgen.settings.station import StationSettings
from tests.support import stamps, weibull_series

QUANTITIES = {"ws": "speed", "Sp": "speed", "wd": "direction", "Di": "direction", "gu": "gust", "te": "temperature"}


def synthetic_mast(days=365, step_min=60, heights_m=(80, 60, 40), seed=0, start="2021-01-01"):
    """Its shear swings by day and night, with the seasons and with the weather."""
    count, random = days * 1440 // step_min, np.random.default_rng(seed)
    day = np.arange(count) * step_min / 1440
    weather = weibull_series(count, k=4, c_ms=1, memory=0.97, seed=seed + 1) - 0.9
    alpha = 0.18 + 0.08 * np.cos(2 * np.pi * day) + 0.06 * np.cos(2 * np.pi * day / 365) + 0.1 * weather
    top_ms = weibull_series(count, c_ms=8.5, memory=0.97, seed=seed) + 0.6
    speeds = {f"ws_{h}m": top_ms * (h / 80) ** alpha * random.normal(1, 0.012, count) for h in heights_m}
    direction_deg = (230 + np.cumsum(random.normal(0, 12, count))) % 360
    return pl.DataFrame({"time": stamps(count, step_min, start), **speeds, "wd_80m": direction_deg}).with_columns(
        pl.exclude("time").round(3)
    )


def scaled(frame, column, factor, start=0.5, stop=2.0, drift=False):
    """A fault from one share of the record to another."""
    at = pl.int_range(pl.len()) / pl.len()
    part = ((at - start) / (1 - start)).clip(0) if drift else at.is_between(start, stop, "left")
    return frame.with_columns(pl.col(column) * (1 + (factor - 1) * part))


def cleaned(frame, **settings):
    """The tables that cleaning derives, and the mast with its flags."""
    sensors = []
    for key, name in enumerate(frame.columns[1:]):
        quantity, height_m = QUANTITIES[name[:2]], float(re.findall(r"\d+", name)[0])
        parent = name.replace("gust", "ws") if quantity == "gust" else None
        boom_deg = {"N": 0.0, "S": 180.0}.get(name[-1])
        values = frame[name].cast(pl.Float64).to_numpy().copy()
        sensors.append(Sensor(key, name, quantity, height_m, boom_deg, parent, values, name, "m/s"))
    time_s = frame[:, 0].dt.epoch("s").to_numpy()
    mast = Mast(time_s, int(np.median(np.diff(time_s))), sensors)
    site = {"utc_offset_s": 0, "kind": "measured", "elevation_m": None}
    return clean_station(mast, StationSettings(**settings), site).tables, mast


def findings(frame, **settings):
    return cleaned(frame, **settings)[0]["finding_records"].to_dicts()
