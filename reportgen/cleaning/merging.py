"""Merges the valid values into one record for each height and time step."""

import numpy as np
import polars as pl

from reportgen.cleaning.density import Density
from reportgen.cleaning.sensors import Mast, Sensor
from reportgen.models.arrays import Bools, Floats, Ints
from reportgen.models.faults import in_tower_wake
from reportgen.wording import counted, listed


def step_starts(time_s: Ints, step_s: int) -> Ints:
    """The time step that holds the middle of each record, on the grid that most stamps keep."""
    phases, counts = np.unique(time_s % step_s, return_counts=True)
    phase = phases[np.argmax(counts)]
    length_s = np.minimum(
        np.diff(time_s, append=time_s[-1] + (time_s[-1] - time_s[-2] if len(time_s) > 1 else step_s)), step_s
    )
    before_s = np.diff(time_s, prepend=time_s[0] - step_s)
    length_s = np.where(before_s <= step_s / 2, np.minimum(length_s, before_s), length_s)
    return np.asarray((time_s + (length_s - 1) // 2 - phase) // step_s * step_s + phase)


def _mean(series: list[Floats], used: list[Bools]) -> Floats:
    taken = [chosen & ~np.isnan(values) for values, chosen in zip(series, used, strict=True)]
    total = sum((np.where(chosen, values, 0) for values, chosen in zip(series, taken, strict=True)), np.zeros(1))
    count = np.sum(taken, axis=0)
    return np.asarray(total / np.where(count > 0, count, np.nan))


def _timed(starts_s: Ints, columns: dict[str, Floats]) -> pl.DataFrame:
    times = pl.Series("time_utc", starts_s * 1_000_000).cast(pl.Datetime("us"))
    return pl.DataFrame([times, *(pl.Series(name, values, nan_to_null=True) for name, values in columns.items())])


def _one_row_a_step(frame: pl.DataFrame) -> pl.DataFrame:
    if frame["time_utc"].n_unique() == frame.height:
        return frame
    means = {name: pl.col(name).mean() for name in frame.columns[1:]}
    if "direction_deg" in means:
        radians, speed = pl.col("direction_deg").radians(), pl.col("speed_ms")
        vector = pl.arctan2((speed * radians.sin()).mean(), (speed * radians.cos()).mean())
        means |= {"direction_deg": (vector.degrees() + 360).round(6) % 360, "gust_ms": pl.col("gust_ms").max()}
    return frame.group_by("time_utc", maintain_order=True).agg(**means).sort("time_utc")


def _level(mast: Mast, cups: list[Sensor], wake_sector_deg: float, notices: list[str]) -> dict[str, Floats]:
    height_m = cups[0].level_m
    direction_deg, vane_m = mast.nearest("direction", height_m)
    valid = [~np.isnan(cup.valid) for cup in cups]
    clear = [
        ok & ~in_tower_wake(direction_deg, cup.boom_deg, wake_sector_deg) for cup, ok in zip(cups, valid, strict=True)
    ]
    any_clear = np.any(clear, axis=0)
    used = [np.where(any_clear, free, ok) for free, ok in zip(clear, valid, strict=True)]
    columns = {"speed_ms": _mean([cup.valid for cup in cups], used), "direction_deg": direction_deg % 360}
    for column, quantity in (("speed_sd_ms", "speed_sd"), ("gust_ms", "gust")):
        children = [mast.child(cup, quantity) for cup in cups]
        columns[column] = _mean([mast.blank() if child is None else child.valid for child in children], used)
    if (np.sum(valid, axis=0) > 1).any():
        booms = all(cup.boom_deg is not None for cup in cups)
        how = (
            f"leaving out one within {wake_sector_deg / 2:g}° of the tower's wake"
            if booms
            else "with no regard to the tower's wake, as the booms' directions are unknown"
        )
        notices.append(f"Where a height has several cups, the valid ones are averaged, {how}.")
    own_m = min((vane.level_m for vane in mast.of("direction")), key=lambda h: abs(h - height_m), default=None)
    borrowed = np.any(valid, axis=0) & ~np.isnan(vane_m) & (vane_m != own_m)
    if borrowed.mean() >= 0.005:
        others = listed((f"{h:g}" for h in np.unique(vane_m[borrowed])), last="or")
        notices.append(
            f"At {height_m:g} m, {counted(borrowed.sum(), 'record')} take their direction from a vane at {others} m."
        )
    return columns


def merge_wind(
    mast: Mast, starts_s: Ints, density: Density, wake_sector_deg: float, calm_ms: float, notices: list[str]
) -> pl.DataFrame:
    levels = []
    for height_m, density_kgm3 in density.by_height.items():
        columns = _level(mast, [cup for cup in mast.of("speed") if cup.level_m == height_m], wake_sector_deg, notices)
        frame = _one_row_a_step(_timed(starts_s, columns | {"air_density_kgm3": density_kgm3}).drop_nulls("speed_ms"))
        blowing = pl.when(pl.col("speed_ms") > calm_ms).then("direction_deg").alias("direction_deg")
        levels.append(frame.with_columns(blowing, height_m=pl.lit(height_m, pl.Float64)))
    return pl.concat(levels)


def merge_weather(mast: Mast, starts_s: Ints) -> pl.DataFrame:
    names = {
        "temperature_c": "temperature",
        "pressure_hpa": "pressure",
        "humidity_pct": "humidity",
        "irradiance_wm2": "irradiance",
    }
    columns = {column: mast.nearest(quantity, 0)[0] for column, quantity in names.items()}
    columns["irradiance_wm2"] = np.maximum(
        columns["irradiance_wm2"], 0
    )  # a pyranometer reads slightly negative at night
    return _one_row_a_step(_timed(starts_s, columns).filter(pl.any_horizontal(pl.col(*names).is_not_null())))
