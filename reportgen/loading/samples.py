"""Lays a station's values out by channel and time for cleaning, and puts the flags beside them afterwards."""

from datetime import datetime
from typing import Any

import numpy as np
import polars as pl

from reportgen.cleaning.sensors import FLAGS, Mast, Sensor
from reportgen.loading.strays import usual_stamps
from reportgen.models.arrays import Floats

STRAY = "stray_stamp"


class Samples:
    """Of several values for one channel and time, the one that arrived last is in force."""

    def __init__(
        self, values: pl.DataFrame, channels: list[dict[str, Any]], step_s: int, kind: str, now: datetime
    ) -> None:
        times_us = values["time_utc"].to_physical()
        every_us = times_us.unique().sort().to_numpy()
        keys = np.array([row["channel_key"] for row in channels], np.int32)
        shape = (len(keys), len(every_us))
        cells = np.searchsorted(keys, values["channel_key"].to_numpy()) * shape[1]
        cells += np.searchsorted(every_us, times_us.to_numpy())
        self.superseded = values.clear()
        if values["file_id"].min() != values["file_id"].max():
            rank = values.select(pl.col("arrival").cast(pl.Int64) * 2**31 + pl.col("file_id")).to_series().to_numpy()
            highest = np.zeros(shape[0] * shape[1], np.int64)
            np.maximum.at(highest, cells, rank)
            holds = rank == highest[cells]
            self.superseded, values, cells = values.filter(~holds), values.filter(holds), cells[holds]
        self._in_force, self._cells = values, cells
        grid, suspect = np.full(shape, np.nan), np.zeros(shape, bool)
        grid.ravel()[cells] = values["value"].to_numpy()
        suspect.ravel()[cells[values["suspect"].to_numpy()]] = True
        time_s = every_us // 1_000_000
        self._kept = usual_stamps(time_s, step_s, kind, now)
        if not self._kept.all():
            time_s, grid, suspect = (part.compress(self._kept, axis=-1) for part in (time_s, grid, suspect))
        self._sensors = [_sensor(row, channels, own) for row, own in zip(channels, grid, strict=True)]
        for sensor, own in zip(self._sensors, suspect, strict=True):
            sensor.flag("source", own)
        self.mast = Mast(time_s, step_s, list(self._sensors))

    def flagged(self) -> pl.DataFrame:
        """The values in force, with the flags that cleaning has set in the mast."""
        codes = np.full((len(self._sensors), len(self._kept)), len(FLAGS), np.int8)
        codes[:, self._kept] = [sensor.flags for sensor in self._sensors]
        names = pl.Series([None, *FLAGS[1:], STRAY], dtype=pl.Categorical)
        return self._in_force.with_columns(flag=names.gather(codes.ravel()[self._cells]))


def _sensor(row: dict[str, Any], channels: list[dict[str, Any]], values: Floats) -> Sensor:
    parents = (r["channel"] for r in channels if (r["column_name"], r["height_m"]) == (row["parent"], row["height_m"]))
    return Sensor(
        row["channel_key"],
        row["channel"],
        row["quantity"],
        row["height_m"],
        row["boom_deg"],
        next(parents, None),
        values,
        row["column_name"],
        row["source_unit"],
    )
