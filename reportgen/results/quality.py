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
