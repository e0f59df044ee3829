"""Turns the findings about the sensors into periods left out, and into the grade, the risks and the uncertainty."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from datetime import timedelta

import polars as pl

from reportgen.assessment.cross_check import cross_check
from reportgen.assessment.site import Concern, Site, rows_as
from reportgen.results.inputs import SeriesSql, StationRow
from reportgen.results.quality import Finding
from reportgen.wording import counted

OpenSql = Callable[[StationRow, pl.DataFrame], AbstractContextManager[SeriesSql]]

_OF_CUPS = ("step", "drift", "offset", "unit")
_BRIEF_SHARE = 0.03  # of the record
_MINOR_COST = 0.025
_ENERGY_BY_SPEED = 2.0
_RECORD_COLUMNS = ("height_m", "time_utc", "speed_ms", "direction_deg", "speed_sd_ms", "gust_ms", "air_density_kgm3")
_VIEWS_OF_WIND = (
    *("height_stats", "monthly_stats", "seasonal_stats", "annual_stats", "diurnal_stats", "pooled_month_stats"),
    *("month_hour_stats", "wind_rose", "speed_histogram", "turbulence", "gaps"),
)


def _stored(site: Site) -> list[Finding]:
    row, offset = site.row, timedelta(seconds=site.row.utc_offset_s)
    end_utc = row.last_time_utc + timedelta(seconds=row.step_s)
    found = site["findings"].filter(pl.col("stop_utc") > row.first_time_utc, pl.col("start_utc") < end_utc)
    found = found.with_columns(
        start_local=pl.col("start_utc").clip(row.first_time_utc) + offset,
        stop_local=pl.col("stop_utc").clip(upper_bound=end_utc) + offset,
    )
    return list(rows_as(Finding, found, source="station"))


def _during(finding: Finding) -> pl.Expr:
    return pl.col("time_local").is_between(finding.start_local, finding.stop_local, "left")


def _leave_out(site: Site, findings: list[Finding], open_sql: OpenSql) -> None:
    """Reads the views anew without these periods. The database's own views never depend on a reference."""
    margin = timedelta(days=1)  # a reference dates a change to the day
    wide = [replace(own, start_local=own.start_local - margin, stop_local=own.stop_local + margin) for own in findings]
    is_out = [_during(own) & (pl.col("height_m") == own.height_m if own.height_m else True) for own in wide]
    is_source = [_during(own) & (pl.col("filled_from_m") == own.height_m) for own in wide if own.height_m]
    wind = site["wind"].filter(~pl.any_horizontal(is_out))
    frames = {"wind": wind, "filled_wind": site["filled_wind"].filter(~pl.any_horizontal(*is_out, *is_source))}
    with open_sql(site.row, wind.select(_RECORD_COLUMNS)) as sql:
        frames |= {name: sql.view(name) for name in _VIEWS_OF_WIND}
    site.data = replace(site.data, frames={**site.data.frames, **frames})
    site.assume(
        "Cleaning",
        f"{counted(len(findings), 'period')} that the reference shows to be wrong: left out of this report, but not "
        "of the database's views. cleaning.exclude does that.",
        "measured",
    )


def _share(site: Site, finding: Finding) -> float:
    return (finding.stop_local - finding.start_local) / timedelta(days=site.station.span_days)


def _is_harmless(site: Site, finding: Finding) -> bool:
    """Whether a cup's fault is out of the way: brief, covered by a twin, or far from the heights that count."""
    if finding.speed_doubt > 0.005 or not finding.left_out:
        return finding.speed_doubt <= 0.005
    if _share(site, finding) < _BRIEF_SHARE:
        return True
    if finding.height_m is None:
        return False
    counts = {height_m: level.filter(_during(finding)).height for height_m, level in site.levels.items()}
    nearer = [h for h in site.covered_heights_m if site.distance_to_hub(h) < site.distance_to_hub(finding.height_m)]
    return counts.get(finding.height_m, 0) >= 0.9 * max(counts.values()) > 0 or len(nearer) >= 3


def _hub_doubt(site: Site, finding: Finding) -> float:
    """What the doubt about one cup becomes at the hub, where the shear magnifies it."""
    low_m, high_m = min(site.levels), max(site.levels)
    lever = site.distance_to_hub(site.main_height_m) / math.log(high_m / low_m) if high_m > low_m else 0.0
    if finding.height_m is None:
        return finding.speed_doubt
    twins = site["sensor_history"].filter(quantity="speed", level_m=finding.height_m)["channel"].n_unique()
    counts_fully = finding.height_m == site.main_height_m or not finding.left_out
    return (
        finding.speed_doubt * (counts_fully + min(max(lever, 0.25), 1.5)) / (1 if finding.left_out else max(twins, 1))
    )


def _risk(findings: list[Finding]) -> str:
    more = f" The chapter on data quality has {counted(len(findings) - 1, 'more finding')}." * (len(findings) > 1)
    return findings[0].text + more


def _cup_concern(site: Site, findings: list[Finding]) -> Concern | None:
    grave = [own for own in findings if not _is_harmless(site, own)]
    ranked = sorted(grave or findings, key=lambda own: -abs(math.log1p(own.size)) * _share(site, own))
    worst, names = ranked[0], counted(len(findings), "fault")
    remedy = "Check the mast's log and the cups' calibration, and enter corrections or exclusions in the project file."
    if not grave:
        is_brief = _share(site, worst) < _BRIEF_SHARE
        return (
            None if is_brief else Concern("Sensors", _risk(ranked), _MINOR_COST, "A", f"{names}, covered by other cups")
        )
    # Even what is left out leaves a doubt: the rest of that cup's record is shorter, and may not be sound.
    doubt = math.hypot(0.01, *(_hub_doubt(site, own) for own in grave))
    cost = min(_ENERGY_BY_SPEED * max(abs(worst.size), doubt), 1.0)
    finding = f"{names}, {'left out' if all(own.is_certain for own in grave) else 'not settled'}"
    risk = _risk([worst, *(own for own in findings if own is not worst)])
    return Concern("Sensors", risk, cost, "C" if doubt > 0.1 else "B", finding, remedy, 100 * doubt)


def _vane_concern(site: Site, findings: list[Finding]) -> Concern:
    ranked = sorted(findings, key=lambda own: (own.is_certain, own.source == "station", -_share(site, own)))
    worst, remedy = ranked[0], "Check the vanes' alignment, and enter it as direction_offset_deg."
    if worst.is_certain or _share(site, worst) * abs(worst.size) < 10:
        return Concern("Vanes", _risk(ranked), _MINOR_COST, "A", counted(len(findings), "fault"), remedy)
    return Concern("Vanes", _risk(ranked), 0.06, "B", "their alignment is in doubt", remedy)


def screen_sensors(site: Site, open_sql: OpenSql) -> tuple[Finding, ...]:
    """Call it before anything reads the site's wind, as it may leave periods out."""
    if site["wind"].is_empty():
        return ()
    findings = cross_check(replace(site), _stored(site))  # on a copy, which keeps what it caches to itself
    if settled := [own for own in findings if own.source == "reference" and own.left_out]:
        _leave_out(site, settled, open_sql)
    if (of_cups := [own for own in findings if own.kind in _OF_CUPS]) and (concern := _cup_concern(site, of_cups)):
        site.concern(concern)
    if of_vanes := [own for own in findings if own.kind == "misaligned"]:
        site.concern(_vane_concern(site, of_vanes))
    for kind in ("glitch", "shadow"):
        if kept := [own for own in findings if own.kind == kind and not own.left_out]:
            site.concern(Concern("Sensors", _risk(sorted(kept, key=lambda own: -abs(own.size))), _MINOR_COST))
    return tuple(sorted(findings, key=lambda own: own.start_local))


def is_calibrated(site: Site) -> bool:
    """Whether a certificate is known for every cup at the main height, in every period."""
    cups = site["sensor_history"].filter(quantity="speed", level_m=site.main_height_m)
    return bool(cups.height and cups["is_calibrated"].all())
