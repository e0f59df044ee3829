"""What the audit of a mast's sensors works on, and what it finds."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from reportgen.cleaning.sensors import Mast, Sensor, local_day, utc_times
from reportgen.models.arrays import Floats, Ints

_RATIO_COLUMNS = {
    "channel": str,
    "other": str,
    "are_twins": bool,
    "year": int,
    "month": int,
    "sector_deg": float,
    "records": int,
    "ratio": float,
}


@dataclass(frozen=True)
class Finding:
    """One row of the view `findings`, which describes the fields."""

    kind: str
    sensor: Sensor | None  # None for all cups
    start_s: float
    stop_s: float
    size: float
    text: str
    left_out: bool = False
    is_certain: bool = False
    speed_doubt: float = 0.0


@dataclass
class Audit:
    mast: Mast
    utc_offset_s: int
    notices: list[str]
    findings: list[Finding] = field(default_factory=list)
    ratios: list[dict[str, Any]] = field(default_factory=list)  # rows of the view `sensor_ratios`

    @cached_property
    def _hour_starts(self) -> Ints:
        hour = self.mast.time_s // 3600
        return np.flatnonzero(np.diff(hour, prepend=hour[0] - 1))

    @cached_property
    def _hour_sizes(self) -> Ints:
        return np.diff(self._hour_starts, append=len(self.mast.time_s))

    @cached_property
    def _midnight_s(self) -> int:
        return int(self.mast.time_s[0] + self.utc_offset_s) // 86400 * 86400 - self.utc_offset_s

    @cached_property
    def day(self) -> Floats:
        """When each hour with records begins, in days from the first local midnight."""
        return np.asarray((self.mast.time_s[self._hour_starts] - self._midnight_s) / 86400)

    def hourly(self, values: Floats) -> Floats:
        """The mean of each hour that has nearly all of its values."""
        known = ~np.isnan(values)
        counts = np.add.reduceat(known, self._hour_starts, dtype=np.int64)
        sums = np.add.reduceat(np.where(known, values, 0), self._hour_starts)
        return np.asarray(sums / np.where(counts >= 0.8 * self._hour_sizes, counts, np.nan))

    def at_half_past(self, values: Floats) -> Floats:
        return values.take(self._hour_starts + self._hour_sizes // 2)

    def seconds(self, day: float) -> float:
        return float(np.round(self._midnight_s + day * 86400))

    def when(self, start_s: float, stop_s: float) -> str:
        """The period in words, to follow a verb."""
        first, last = self.within_record(start_s, stop_s)
        begin, end = local_day(first, self.utc_offset_s), local_day(last - 1, self.utc_offset_s)
        if begin == end:
            return f"on {begin}"
        if stop_s > self.mast.time_s[-1]:
            return f"from {begin}" if start_s > self.mast.time_s[0] else "throughout"
        return f"from {begin} to {end}" if start_s > self.mast.time_s[0] else f"until {end}"

    def within_record(self, start_s: float, stop_s: float) -> tuple[float, float]:
        return max(start_s, float(self.mast.time_s[0])), min(stop_s, float(self.mast.time_s[-1] + self.mast.step_s))

    def share(self, start_s: float, stop_s: float) -> float:
        return float(np.ptp(np.searchsorted(self.mast.time_s, (start_s, stop_s)))) / len(self.mast.time_s)

    def finding_table(self) -> pl.DataFrame:
        found = sorted(self.findings, key=lambda finding: finding.start_s)
        spans = [self.within_record(finding.start_s, finding.stop_s) for finding in found]
        return pl.DataFrame(
            [
                pl.Series("kind", [finding.kind for finding in found], pl.String),
                pl.Series("channel", [finding.sensor and finding.sensor.name for finding in found], pl.String),
                pl.Series("height_m", [finding.sensor and finding.sensor.height_m for finding in found], pl.Float64),
                utc_times("start_utc", [span[0] for span in spans]),
                utc_times("stop_utc", [span[1] for span in spans]),
                pl.Series("size", [finding.size for finding in found], pl.Float64),
                pl.Series("left_out", [finding.left_out for finding in found], pl.Boolean),
                pl.Series("is_certain", [finding.is_certain for finding in found], pl.Boolean),
                pl.Series("speed_doubt", [finding.speed_doubt for finding in found], pl.Float64),
                pl.Series("text", [finding.text for finding in found], pl.String),
            ]
        )

    def note_ratios(self, first: Sensor, second: Sensor, ratio: Floats, records: Ints, **keys: Ints | Floats) -> None:
        """`ratio` is a logarithm, and `keys` are the sector, or the year and month."""
        pair = {"channel": first.name, "other": second.name, "are_twins": first.level_m == second.level_m}
        columns = {"records": records, "ratio": np.exp(ratio)} | keys
        for at in np.flatnonzero((records > 0) & ~np.isnan(ratio)):
            self.ratios.append(pair | {name: values[at].item() for name, values in columns.items()})

    def ratio_table(self) -> pl.DataFrame:
        return pl.DataFrame(self.ratios, _RATIO_COLUMNS)
