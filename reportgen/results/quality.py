"""What was recorded, and what cleaning rejected."""

from datetime import datetime
from typing import Annotated as A

from reportgen.results.shape import Result


class ChannelQuality(Result, table="channels"):
    """One row per sensor: recovery and mean before and after cleaning."""

    channel: str
    quantity: str
    unit: A[str, "Unit of the means."]
    height_m: float | None
    boom_deg: A[float | None, "Direction in which the boom points."]
    raw_recovery: A[float, "Recovery before cleaning."]
    recovery: float
    raw_mean: A[float | None, "Mean of all values; null for directions."]
    mean: A[float | None, "Mean of the valid values; null for directions."]
    failed_since: A[datetime | None, "Local time of the last valid value, if a day or more before the record's end."]


class MonthlyRecovery(Result, table="channel_coverage"):
    """One row per sensor and month."""

    channel: str
    year: int
    month: int
    raw_recovery: A[float, "Recovery before cleaning."]
    recovery: float


class LevelRecovery(Result, table="coverage"):
    """One row per height and month, after cups are merged."""

    height_m: float
    year: int
    month: int
    records: int
    recovery: float


class FlagEffect(Result, table="flags"):
    """One row per sensor and cleaning rule that rejected any of its values."""

    channel: str
    quantity: str
    flag: str
    records: A[int, "Values rejected."]
    share: float
    mean_change: A[float | None, "The valid mean less the mean with these values left in, in the sensor's unit."]


class Gap(Result, table="longest_gaps"):
    """One row for each of the longest stretches without a valid speed at the main height."""

    start_local: A[datetime, "Start of the first missing interval."]
    end_local: A[datetime, "Start of the next valid interval."]
    duration_h: A[float, "Length of the gap."]


class Finding(Result, table="findings"):
    """One row per thing that the audit of the sensors found, against each other or against a reference."""

    kind: A[str, "step, drift, offset, unit, glitch, misaligned or shadow."]
    channel: A[str | None, "The sensor; null for the whole station."]
    height_m: float | None
    start_local: A[datetime, "Start of the period."]
    stop_local: A[datetime, "Its end."]
    size: float
    left_out: bool
    is_certain: bool
    speed_doubt: float
    source: A[str, "station, or reference if it took one to find or settle it."]
    text: str


class SensorPeriod(Result, table="sensor_history"):
    """One row per cup or vane, or other corrected sensor, and period with one place and one correction."""

    channel: str
    quantity: str
    start_local: A[datetime | None, "Start of the period; null if it is open."]
    stop_local: A[datetime | None, "Its end; null if it is open."]
    height_m: float | None
    level_m: float | None
    boom_deg: float | None
    shadow_deg: float | None
    slope: float
    value_offset: float
    direction_offset_deg: float
    is_calibrated: bool
    is_plain: A[bool, "True if the sensor has this one period, no correction, and a level at its own height."]


class SensorRatio(Result, table="sensor_ratios"):
    """One row per pair of cups and month, or direction sector. A month's is freed of direction and time of day."""

    channel: str
    other: str
    are_twins: bool
    year: int | None
    month: int | None
    sector_deg: float | None
    records: A[int, "Records behind it; for a month, hours."]
    ratio: float


class OverviewMean(Result, table="overview"):
    """One row per day with wind at the main height; in a record of over two years, per week or four weeks."""

    start_local: A[datetime, "Its start."]
    days: A[int, "Its length."]
    mean_speed_ms: float


class FlaggedPeriod(Result, table="flagged_periods"):
    """One row per cup or vane, rule and run of days on each of which the rule rejected an hour or more."""

    channel: str
    flag: str
    start_local: A[datetime, "Start of the first day."]
    stop_local: A[datetime, "End of the last day."]
    records: A[int, "Values rejected."]


class Fill(Result, table="fills"):
    """One row per month and source of filled records in the series behind the estimate."""

    year: int
    month: int
    source: A[str, "heights or reference."]
    records: A[int, "Records filled."]


class Icing(Result):
    """Ice on the cups, and what the IEA Task 19 ice classes make of it."""

    iced_share: A[float, "Share of the year in which a cup was iced."]
    months: A[int, "Calendar months in which ice could have been seen."]
    ice_class: A[int, "The ice class, from 1 to 5."]
    loss: A[float, "The share of the energy that it suggests is lost."]
    low_loss: A[float, "The lower end of the class's range of losses."]
    high_loss: A[float, "The upper end."]


class Quality(Result, table="quality"):
    """One row per station: what was recorded, and what cleaning rejected."""

    recovery: A[float, "Recovery at the main height."]
    flagged_speed_share: A[float, "Share of all cups' values that were rejected."]
    conflicts: A[int, "Values on which overlapping files disagree."]
    gap_count: A[int, "Number of gaps at the main height."]
    channels: tuple[ChannelQuality, ...]
    channel_coverage: tuple[MonthlyRecovery, ...]
    coverage: tuple[LevelRecovery, ...]
    flags: tuple[FlagEffect, ...]
    longest_gaps: tuple[Gap, ...]
    filled_share: A[float, "Share of the series behind the estimate that is filled."]
    is_audited: A[bool, "True if two cups or more ran together long enough to be compared."]
    icing: Icing | None
    findings: tuple[Finding, ...]
    sensor_history: tuple[SensorPeriod, ...]
    sensor_ratios: tuple[SensorRatio, ...]
    overview: tuple[OverviewMean, ...]
    flagged_periods: tuple[FlaggedPeriod, ...]
    fills: tuple[Fill, ...]
