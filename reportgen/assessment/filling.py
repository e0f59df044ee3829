"""The series at the main height, with its gaps filled from the other heights and its thin months from a reference."""

from datetime import timedelta

import numpy as np
import polars as pl

from reportgen.assessment.cross_check import Comparison, reference_level
from reportgen.assessment.site import Concern, Site, floats, rows_as
from reportgen.models import filling
from reportgen.models.series import DAYS_IN_MONTH
from reportgen.results.quality import Fill
from reportgen.wording import MONTHS, counted, listed

_THIN_SHARE = 2 / 3  # of a calendar month's days, with all years pooled
_DAY_TO_DAY, _DAYS_ALIKE = 0.35, 2.0  # the scatter of daily mean speeds, and how long weather lasts
_LEAST_DOUBT = 0.005


def _like(level: pl.DataFrame, site: Site, records: pl.DataFrame, fill: str) -> pl.DataFrame:
    """Filled records with the columns of the view `wind`. They have no deviation and no gust."""
    local, month = pl.col("time_utc") + timedelta(seconds=site.row.utc_offset_s), pl.col("month")
    records = records.with_columns(time_local=local, year=local.dt.year(), month=local.dt.month(), hour=local.dt.hour())
    records = records.with_columns(
        height_m=site.main_height_m,
        power_density_wm2=0.5 * pl.col("air_density_kgm3") * pl.col("speed_ms") ** 3,
        sector=(pl.col("direction_deg") * site.row.sectors / 360 + 0.5).floor() % site.row.sectors,
        season=month.replace_strict(range(1, 13), site.row.season_by_month),
        season_year=pl.col("year") + month.replace_strict(range(1, 13), site.row.season_year_shift),
        fill=pl.lit(fill),
    )
    return records.select(
        (pl.col(name) if name in records.columns else pl.lit(None).alias(name)).cast(kind)
        for name, kind in level.schema.items()
    )


def _days_by_month(site: Site, records: pl.DataFrame) -> list[float]:
    return list(np.bincount(records["month"].to_numpy(), minlength=13)[1:] * site.row.step_s / 86400)


def _thin_months(site: Site, records: pl.DataFrame) -> list[int]:
    days = _days_by_month(site, records)
    return [index + 1 for index in range(12) if days[index] < _THIN_SHARE * DAYS_IN_MONTH[index]]


def _from_reference(site: Site, records: pl.DataFrame) -> pl.DataFrame | None:
    """The time steps that thin months lack, between the first and the last record."""
    row, thin = site.row, _thin_months(site, records)
    if not thin or not site.extras.references or row.step_s > 86400:
        return None
    steps = pl.datetime_range(row.first_time_utc, row.last_time_utc, timedelta(seconds=row.step_s), eager=True)
    is_thin = (steps + timedelta(seconds=row.utc_offset_s)).dt.month().is_in(thin)
    gaps = steps.filter(is_thin).to_frame("time_utc").join(records, on="time_utc", how="anti", maintain_order="left")
    fine_enough = (own for own in site.extras.references if own.row.step_s <= max(row.step_s, 3 * 3600))
    usable = (own for own in fine_enough if Comparison(site, own, site.main_height_m).is_usable)
    if gaps.height * row.step_s < 2 * 86400 or (reference := next(usable, None)) is None:
        return None
    source = reference_level(site, reference).select("time_utc", source_ms="speed_ms", source_deg="direction_deg")
    reach = timedelta(seconds=reference.row.step_s - 1)
    both, gaps = (
        own.join_asof(source, on="time_utc", tolerance=reach).drop_nulls("source_ms")
        for own in (site.levels[site.main_height_m], gaps)
    )
    if both.height < 100:
        return None
    return gaps.with_columns(
        speed_ms=filling.by_quantiles(floats(both["speed_ms"]), floats(both["source_ms"]), floats(gaps["source_ms"])),
        direction_deg="source_deg",
        air_density_kgm3=_density_kgm3(records, thin),
    )


def _density_kgm3(records: pl.DataFrame, months: list[int]) -> float:
    """The mean of those months and their neighbours."""
    near = records.filter(
        pl.col("month").is_in([(month + step - 1) % 12 + 1 for month in months for step in (-1, 0, 1)])
    )
    return float(floats((records if near.is_empty() else near)["air_density_kgm3"]).mean())


def main_series(site: Site) -> pl.DataFrame:
    """The view `wind` at the main height, and `fill`: null for a measured record, else heights or reference."""
    records = site.levels[site.main_height_m].with_columns(fill=pl.lit(None, pl.String))
    if not site.settings.cleaning.filling.enabled:
        return records
    if (filled := site.at_main_height("filled_wind")).height:
        records = records.vstack(_like(records, site, filled, "heights")).sort("time_utc")
    others = (level.select("time_utc", "month") for level in site.levels.values())
    if _thin_months(site, records):
        # What another height has is never taken from a reference, even if it could not be regressed.
        taken = pl.concat([records, *others], how="diagonal").unique("time_utc", keep="first")
        if (borrowed := _from_reference(site, taken)) is not None:
            records = records.vstack(_like(records, site, borrowed, "reference")).sort("time_utc")
    return records


def _thin_month_concern(site: Site, records: pl.DataFrame) -> None:
    """A month of a few days counts in the annual mean as much as a whole one."""
    days, means_ms = _days_by_month(site, records), dict(records.group_by("month").agg(pl.mean("speed_ms")).rows())
    year_ms, doubts = float(np.mean(list(means_ms.values()))), {}
    for month in _thin_months(site, records) if not site.station.missing_months and year_ms else ():
        unseen = 1 - days[month - 1] / DAYS_IN_MONTH[month - 1]
        by_chance = _DAY_TO_DAY * np.sqrt(_DAYS_ALIKE / days[month - 1] * unseen)
        around_ms = (means_ms[month % 12 + 1] + means_ms[(month - 2) % 12 + 1]) / 2
        doubts[month] = max(by_chance, unseen * abs(means_ms[month] - around_ms) / year_ms) / 12
    if (doubt := float(np.hypot.reduce([0, *doubts.values()]))) >= _LEAST_DOUBT:
        thin = listed((f"{MONTHS[month - 1]} ({counted(days[month - 1], 'day')})" for month in doubts), 3)
        site.concern(
            Concern(
                "Thin months",
                f"Little was measured in {thin}, and those days stand for the whole month in the annual mean.",
                4 * doubt,
                "B" if doubt >= 0.015 else "A",
                thin,
                "Name a reference with hourly wind that covers the gaps, or keep measuring.",
                100 * doubt,
                "historical_pct",
            )
        )


def assess_fills(site: Site, records: pl.DataFrame) -> tuple[Fill, ...]:
    """Counts the filled records of the hub's series, and raises a concern for the months that stay thin."""
    _thin_month_concern(site, records)
    counts = records.drop_nulls("fill").group_by("year", "month", source="fill").len("records")
    for source, words in (("heights", "The other heights fill"), ("reference", "In thin months, the reference fills")):
        if count := int(counts.filter(source=source)["records"].sum()):
            site.assume(
                "Filling",
                f"{words} {counted(count, 'missing record')} of {records.height:,}. Filled records count in "
                "means and energy, but not in turbulence or extremes.",
                "measured",
            )
    return rows_as(Fill, counts.sort("year", "month", "source"))
