"""Fills each height's gaps from the other heights. The filled values stay apart from the view `wind`."""

import numpy as np
import polars as pl

from reportgen.models import filling, ratios
from reportgen.models.arrays import Floats, Ints

_LEAST_SHARED_S, _LEAST_SHARED_RECORDS, _LEAST_CORRELATION = 7 * 86400, 60, 0.85
_LEAST_COVERAGE = 0.1  # a height that was hardly measured is not made up
_MOST_FITTED = 12_000
_COLUMNS = ("height_m", "time_utc", "speed_ms", "direction_deg", "air_density_kgm3")


def _from_level(target_ms: Floats, source: pl.DataFrame, wanted: Ints, step_s: int) -> Floats | None:
    """`target_ms` is aligned with the source's rows. None if the two have too little in common."""
    known, source_ms = np.flatnonzero(~np.isnan(target_ms)), source["speed_ms"].to_numpy()
    if len(known) < max(_LEAST_SHARED_S / step_s, _LEAST_SHARED_RECORDS):
        return None
    rows = np.concatenate([known[:: len(known) // _MOST_FITTED + 1], wanted])
    fitted, asked = np.split(np.arange(len(rows)), [len(rows) - len(wanted)])
    target_ms, source_ms, source = target_ms[rows], source_ms[rows], source[rows]
    if min(np.ptp(target_ms[fitted]), np.ptp(source_ms[fitted])) == 0:
        return None
    if np.corrcoef(target_ms[fitted], source_ms[fitted])[0, 1] < _LEAST_CORRELATION:
        return None
    speed_class = np.searchsorted(np.quantile(source_ms[fitted], (0.15, 0.4, 0.7, 0.9)), source_ms)
    time = source["time_utc"].dt
    cells = [
        ratios.sectors(source["direction_deg"].to_numpy(), 36),
        time.hour().to_numpy().astype(np.int64) // 3 * 5 + speed_class,
        time.month().to_numpy().astype(np.int64),
    ]
    return filling.by_ratios(target_ms, source_ms, cells, asked, fitted)


def fill_gaps(wind: pl.DataFrame, step_s: int, is_enabled: bool) -> pl.DataFrame:
    """The table `filled_records`, from `wind_records`. Each gap takes the nearest height that has a valid speed."""
    filled = [wind.select(_COLUMNS).clear().with_columns(from_height_m=pl.lit(None, pl.Float64))]
    levels = {key[0]: level for key, level in wind.select(_COLUMNS).partition_by("height_m", as_dict=True).items()}
    if len(levels) < 2 or not is_enabled:
        return filled[0]
    first_s = int(wind["time_utc"].dt.epoch("s").to_numpy().min())
    places = {h: (level["time_utc"].dt.epoch("s").to_numpy() - first_s) // step_s for h, level in levels.items()}
    most, steps = max(map(len, places.values())), max(int(own[-1]) for own in places.values()) + 1
    is_measured = np.zeros(steps, dtype=bool)
    is_measured[np.concatenate(list(places.values()))] = True
    for height_m, level in levels.items():
        if not _LEAST_COVERAGE * most <= level.height < np.count_nonzero(is_measured):
            continue
        target_ms = np.full(steps, np.nan)
        target_ms[places[height_m]] = level["speed_ms"].to_numpy()
        is_open = np.isnan(target_ms)
        for from_m in sorted(levels, key=lambda other_m: abs(np.log(other_m / height_m)))[1:]:
            wanted = np.flatnonzero(is_open[places[from_m]])
            speed_ms = _from_level(target_ms[places[from_m]], levels[from_m], wanted, step_s) if len(wanted) else None
            if speed_ms is not None:
                is_open[places[from_m][wanted]] = False
                filled.append(
                    levels[from_m][wanted].with_columns(
                        height_m=pl.lit(height_m), speed_ms=speed_ms.round(4), from_height_m=pl.lit(from_m)
                    )
                )
    return pl.concat(filled)
