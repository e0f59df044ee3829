"""What was recorded, what cleaning rejected, and where it all came from."""

import json
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

import polars as pl

from reportgen.assessment.filling import assess_fills
from reportgen.assessment.icing import assess_icing
from reportgen.assessment.site import Site, rows_as
from reportgen.models.changes import LEAST_DAYS
from reportgen.results.inputs import StationData
from reportgen.results.quality import (
    ChannelQuality,
    Finding,
    FlagEffect,
    FlaggedPeriod,
    Gap,
    LevelRecovery,
    MonthlyRecovery,
    OverviewMean,
    Quality,
    SensorPeriod,
    SensorRatio,
)
from reportgen.results.site import Provenance, Setting, SourceFile
from reportgen.wording import counted, listed

_SENSORS = ("speed", "direction", "temperature", "pressure", "sea_level_pressure", "humidity", "irradiance")


def note_data_assumptions(site: Site) -> None:
    """What reading and cleaning assumed. A notice that several files share is listed once."""
    files = site["source_files"]
    for text, names in _shared_notices(files).items():
        prefix = "" if len(names) == files.height else f"{listed(names, 2)}: "
        site.assume("Reading", prefix + text)
    for hints in files["hints"].unique(maintain_order=True):
        if given := {key: value for key, value in json.loads(hints).items() if key not in ("sensors", "clocks")}:
            spelled = (f"{key} = {listed(value) if isinstance(value, list) else value}" for key, value in given.items())
            site.assume("Reading", f"Read with {listed(spelled)}.", "configured")
    for text in site.row.notices:
        site.assume("Cleaning", text)


def _shared_notices(files: pl.DataFrame) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for name, notices in files.select("name", "notices").rows():
        for text in notices:
            names.setdefault(text, []).append(name)
    # Hundreds of daily files can each have a count of their own; the table source_files keeps them all.
    kinds: dict[str, list[str]] = {}
    for text in names:
        kinds.setdefault(" ".join(word for word in text.split() if word.isalpha())[:24], []).append(text)
    shared: dict[str, list[str]] = {}
    for texts in kinds.values():
        shared |= {text: names[text] for text in texts[:3]}
        if len(texts) > 3:
            rest = [name for text in texts[3:] for name in names[text]]
            shared[f"{counted(len(texts) - 3, 'more notice')} like the last; source_files.notices has them."] = rest
    return shared


def _history(site: Site, order: pl.DataFrame) -> tuple[SensorPeriod, ...]:
    row, offset = site.row, timedelta(seconds=site.row.utc_offset_s)
    periods = order.join(site["sensor_history"], on="channel", maintain_order="left_right").filter(
        pl.col("quantity").is_in(("speed", "direction")) | (pl.col("slope") != 1) | (pl.col("value_offset") != 0),
        (pl.col("stop_utc") > row.first_time_utc).fill_null(True),
        (pl.col("start_utc") <= row.last_time_utc).fill_null(True),
    )
    local = {f"{edge}_local": pl.col(f"{edge}_utc") + offset for edge in ("start", "stop")}
    plain = {"start_utc": None, "stop_utc": None, "slope": 1, "value_offset": 0, "direction_offset_deg": 0}
    same = (pl.col(name).eq_missing(value) for name, value in (plain | {"level_m": pl.col("height_m")}).items())
    return rows_as(SensorPeriod, periods.with_columns(**local, is_plain=pl.all_horizontal(same)))


def _ratios(site: Site) -> tuple[SensorRatio, ...]:
    first, last = (
        12 * time.year + time.month for time in (site.station.first_time_local, site.station.last_time_local)
    )
    in_period = (12 * pl.col("year") + pl.col("month")).is_between(first, last).fill_null(True)
    return rows_as(SensorRatio, site["sensor_ratios"].filter(in_period))


def _is_audited(site: Site) -> bool:
    hours = site["sensor_ratios"].drop_nulls("month").group_by("channel", "other").agg(pl.sum("records"))["records"]
    rules = site.settings.cleaning
    return rules.calibration.enabled and bool((hours * max(site.row.step_s, 3600) >= LEAST_DAYS * 86400).any())


def _overview(site: Site) -> tuple[OverviewMean, ...]:
    days = 1 if site.station.span_days <= 750 else 7 if site.station.span_days <= 4000 else 28
    start = pl.col("time_local").dt.truncate(f"{days}d").alias("start_local")
    means = site.levels[site.main_height_m].group_by(start, maintain_order=True).agg(mean_speed_ms=pl.mean("speed_ms"))
    return rows_as(OverviewMean, means, days=days)


def _flagged_periods(site: Site) -> tuple[FlaggedPeriod, ...]:
    day = timedelta(days=1)
    days = site["flagged_days"].filter(pl.col("records") * site.row.step_s >= 3600).sort("channel", "flag", "day")
    runs = days.group_by("channel", "flag", (pl.col("day").diff() != day).fill_null(True).cum_sum().alias("run"))
    periods = runs.agg(pl.sum("records"), start_local=pl.min("day"), stop_local=pl.max("day") + day)
    return rows_as(FlaggedPeriod, periods.sort("start_local", "channel", "flag"))


def assess_quality(site: Site, hub_records: pl.DataFrame, findings: tuple[Finding, ...]) -> Quality:
    """Call it before the energy, as it raises the concerns about ice and thin months."""
    sensors = site["channels"].filter(pl.col("quantity").is_in(_SENSORS))
    sensors = sensors.sort(pl.col("quantity").cast(pl.Enum(_SENSORS)), -pl.col("height_m"), "channel_key")
    order = sensors.select("channel")
    monthly = order.join(site["channel_coverage"], on="channel", maintain_order="left_right")
    flags = order.join(site["flag_summary"], on="channel", maintain_order="left_right")
    valid = flags.filter(pl.col("flag").is_null()).select(
        "channel", valid_records="records", mean="mean_value", last_valid="last_time_utc"
    )
    totals = monthly.group_by("channel").agg(
        raw_recovery=(pl.sum("raw_records") / pl.sum("possible_records")).clip(upper_bound=1),
        recovery=(pl.sum("records") / pl.sum("possible_records")).clip(upper_bound=1),
    )
    weighted = pl.col("mean_value") * pl.col("records")
    raw_means = flags.group_by("channel").agg(
        raw_mean=pl.when(weighted.count() > 0).then(weighted.sum() / pl.sum("records"))
    )
    last_valid = pl.col("last_valid").fill_null(site.row.first_time_utc)
    silent = last_valid <= site.row.last_time_utc - timedelta(seconds=max(86400, 3 * site.row.step_s))
    channels = sensors
    for more in (totals, raw_means, valid):
        channels = channels.join(more, on="channel", how="left", maintain_order="left")
    channels = channels.with_columns(
        failed_since=pl.when(silent).then(last_valid + timedelta(seconds=site.row.utc_offset_s))
    )
    effects = flags.filter(pl.col("flag").is_not_null()).join(valid, on="channel", how="left", maintain_order="left")
    left_in = (pl.col("mean") * pl.col("valid_records") + weighted) / (pl.col("valid_records") + pl.col("records"))
    cups, gaps = flags.filter(quantity="speed"), site.at_main_height("gaps")
    return Quality(
        recovery=site.at_main_height("height_stats")["recovery"][0],
        flagged_speed_share=int(cups.drop_nulls("flag")["records"].sum()) / int(cups["records"].sum()),
        conflicts=site["conflicts"].item(),
        gap_count=gaps.height,
        channels=rows_as(ChannelQuality, channels),
        channel_coverage=rows_as(MonthlyRecovery, monthly),
        coverage=rows_as(LevelRecovery, site["coverage"]),
        flags=rows_as(FlagEffect, effects.with_columns(mean_change=pl.col("mean") - left_in)),
        longest_gaps=rows_as(Gap, gaps.sort(-pl.col("duration_h"), "start_local").head(5)),
        filled_share=hub_records["fill"].count() / hub_records.height,
        is_audited=_is_audited(site),
        icing=assess_icing(site),
        findings=findings,
        sensor_history=_history(site, order),
        sensor_ratios=_ratios(site),
        overview=_overview(site),
        flagged_periods=_flagged_periods(site),
        fills=assess_fills(site, hub_records),
    )


def _files(data: StationData, role: str) -> tuple[SourceFile, ...]:
    name = pl.when(pl.col("member") == "").then("name").otherwise(pl.col("name") + ": " + pl.col("member"))
    return rows_as(SourceFile, data.frames["source_files"].with_columns(name), role=role)


def _flattened(keys: dict[str, Any], prefix: str = "") -> Iterator[Setting]:
    for key, value in keys.items():
        if key in ("exclude", "sensors", "metadata_periods", "clocks"):
            yield Setting(prefix + key, counted(len(value), "column" if key == "sensors" else "period"))
        elif isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif key != "files":  # a report that is sent out should not show the sender's folders
            text = value.name if isinstance(value, Path) else value if isinstance(value, str) else json.dumps(value)
            yield Setting(prefix + key, text)


def provenance(site: Site) -> Provenance:
    references = tuple(file for data in site.extras.references for file in _files(data, "reference"))
    settings = _flattened(site.settings.model_dump(exclude_unset=True, exclude_none=True))
    return Provenance(_files(site.data, "site") + references, tuple(settings))
