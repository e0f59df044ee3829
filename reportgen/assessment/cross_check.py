"""Checks the site's record against its references, for what no ratio between its own sensors can show."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
import polars as pl

from reportgen.assessment.site import Site, floats
from reportgen.models import bearings, ratios
from reportgen.models.arrays import Floats
from reportgen.models.changes import REFERENCE_SWING, Change, Search, change_against_reference, unit_like
from reportgen.models.shear import speed_ratio
from reportgen.results.inputs import StationData
from reportgen.results.quality import Finding
from reportgen.wording import MONTHS, listed

_LEAST_DAYS, _LEAST_CORRELATION = 60, 0.7
_PLAIN_SIZE = 0.3  # from here on the site's own means tell whether it is the site that changed
_CLEAR_ODDS = 3.0  # a logarithm
_OFFSET_DEG, _TURN_DEG, _LEAST_TURNED_DAYS = 70.0, 30.0, 21


def daily_means(records: pl.DataFrame, step_s: int, utc_offset_s: int) -> pl.DataFrame:
    """`day` (a local date), `speed_ms` and the mean wind's `direction_deg`, of the days that are covered to 80%."""
    radians, speed = pl.col("direction_deg").radians(), pl.col("speed_ms")
    days = records.group_by(day=(pl.col("time_utc") + timedelta(seconds=utc_offset_s)).dt.date()).agg(
        speed.mean(), pl.len(), east=(speed * radians.sin()).mean(), north=(speed * radians.cos()).mean()
    )
    is_steady = pl.col("east") ** 2 + pl.col("north") ** 2 > (0.7 * speed) ** 2
    direction_deg = pl.when(is_steady).then(pl.arctan2("east", "north").degrees() % 360)
    return (
        days.filter(pl.col("len") * step_s >= 0.8 * 86400).select("day", speed, direction_deg=direction_deg).sort("day")
    )


def reference_level(site: Site, reference: StationData) -> pl.DataFrame:
    """The reference's records during the site's, at its height nearest the main one."""
    margin = timedelta(days=2)
    during = pl.col("time_utc").is_between(site.row.first_time_utc - margin, site.row.last_time_utc + margin)
    wind = reference.frames["wind"].filter(during, reference.row.kind != "typical_year")
    heights_m = wind["height_m"].value_counts().filter(pl.col("count") >= 0.9 * pl.max("count"))["height_m"].sort()
    return wind.filter(height_m=min(heights_m, key=lambda h: abs(np.log(h / site.main_height_m)), default=0.0))


@dataclass
class Comparison:
    """One height of the site beside one reference, by day."""

    site: Site
    reference: StationData
    height_m: float

    @cached_property
    def _level(self) -> pl.DataFrame:
        return reference_level(self.site, self.reference)

    @cached_property
    def days(self) -> pl.DataFrame:
        row = self.site.row
        own = daily_means(self.site.levels[self.height_m], row.step_s, row.utc_offset_s)
        other = daily_means(self._level, self.reference.row.step_s, row.utc_offset_s)
        return own.join(other, on="day", suffix="_reference", maintain_order="left")

    @cached_property
    def day(self) -> Floats:
        return floats(self.days["day"].to_physical()) - (_midnight(self.site) - datetime(1970, 1, 1)).days

    @cached_property
    def speeds_ms(self) -> tuple[Floats, Floats]:
        return floats(self.days["speed_ms"]), floats(self.days["speed_ms_reference"])

    @cached_property
    def is_usable(self) -> bool:
        """Whether the two rise and fall together from day to day, which a change in one hardly upsets."""
        if self.days.height < _LEAST_DAYS:
            return False
        rises = [np.diff(np.log(speed_ms + 0.5)) for speed_ms in self.speeds_ms]
        follows = min(map(np.ptp, rises)) > 0 and np.corrcoef(rises[0], rises[1])[0, 1] >= _LEAST_CORRELATION
        return bool(follows and Search.is_possible(self.ratio))

    @cached_property
    def ratio(self) -> ratios.Ratio:
        sector = ratios.sectors(floats(self.days["direction_deg_reference"]), 12)
        return ratios.log_ratio(*self.speeds_ms, self.day, sector)

    @cached_property
    def search(self) -> Search:
        return Search(self.ratio, REFERENCE_SWING)

    @cached_property
    def turned(self) -> tuple[Floats, Floats]:
        """The days with a steady wind, and how far the site's direction lies clockwise of the reference's."""
        apart_deg = floats(self.days["direction_deg"] - self.days["direction_deg_reference"])
        known = ~np.isnan(apart_deg) & (self.speeds_ms[0] > 3)
        return self.day[known], apart_deg[known]

    @property
    def expected(self) -> float:
        """The logarithm of the ratio that the two heights alone would give."""
        return float(np.log(speed_ratio(self._level["height_m"][0], self.height_m, 0.16)))


def _midnight(site: Site) -> datetime:
    return site.station.first_time_local.replace(hour=0, minute=0, second=0, microsecond=0)


def _period(site: Site, start_day: float, stop_day: float) -> tuple[datetime, datetime, str]:
    """Its local start and stop within the record, and the words for it."""
    first, end = site.station.first_time_local, site.station.last_time_local + timedelta(seconds=site.row.step_s)
    start, stop = (
        min(max(_midnight(site) + timedelta(days=float(np.clip(day, -1, 1e5))), first), end)
        for day in (start_day, stop_day)
    )
    edges = [("from", start)] * (start > first) + [("until", stop)] * (stop < end)
    words = " ".join(f"{word} {time.day} {MONTHS[time.month - 1]} {time.year}" for word, time in edges)
    return start, stop, words or "throughout"


def _reads(size: float, when: str, is_drift: bool) -> str:
    amount = f"{abs(size):.0%} {'high' if size > 0 else 'low'}"
    return f"drifts {when} to read {amount}" if is_drift else f"reads {amount} {when}"


def _change_of(site: Site, finding: Finding) -> Change:
    start_day, stop_day = (
        (time - _midnight(site)) / timedelta(days=1) for time in (finding.start_local, finding.stop_local)
    )
    return Change(start_day, stop_day if finding.kind == "drift" else start_day, stop_day)


def _is_the_sites(comparison: Comparison, change: Change, size: float) -> bool:
    """Whether a large change shows in the site's own means, and not in the reference's."""
    inside = change.shape(comparison.day) > 0.5
    own, other = (np.log(speed_ms[inside].mean() / speed_ms[~inside].mean()) for speed_ms in comparison.speeds_ms)
    return bool(own * np.sign(size) > -other * np.sign(size))


def _all_cups(site: Site, comparisons: list[Comparison]) -> Finding | None:
    first, change = next(
        ((own, change) for own in comparisons if (change := change_against_reference(own.search))), (None, None)
    )
    if first is None or change is None:
        return None
    size = first.search.size(change)[0]
    fits = {own.reference.row.station_id: own.search.size(change) for own in comparisons}
    is_plain = abs(size) >= _PLAIN_SIZE and not change.is_drift
    is_disputed = any(abs(own - size) > 3 * error and abs(own) < abs(size) / 2 for own, error in fits.values())
    if is_disputed or (is_plain and not _is_the_sites(first, change, size)):
        return None  # it is the reference that changed
    names = [name for name, (own, error) in fits.items() if own * np.sign(size) > 2 * error]
    start_day, stop_day = change.start_day, change.stop_day
    if is_plain and np.isinf(stop_day):
        before = first.ratio.mean(stop_day=start_day) - first.expected
        if abs(before) > abs(before + size) + 0.15:
            start_day, stop_day, size = -np.inf, start_day, -size
    start, stop, when = _period(site, start_day, stop_day)
    unit = unit_like(size, 0.12) if is_plain else None
    what = _reads(float(np.expm1(size)), when, change.is_drift)
    text = f"Against {listed(names or list(fits)[:1])}, the whole station {what}"
    text += f", as if {unit} and m/s were mixed up" if unit else ""
    share = (stop - start) / timedelta(days=site.station.span_days)
    if is_plain:
        text += "; that period is left out."
        doubt = 0.0 if unit or np.isfinite(change.stop_day) else abs(size) / 4
    else:
        text += "." if len(names) > 1 else ". Either it or the reference has changed."
        doubt = abs(size) * max(share, 0.5 * min(5 * share, 1)) * (0.5 if change.is_drift else 1)
    kind = "drift" if change.is_drift else "unit" if unit else "step"
    is_certain = is_plain and not doubt
    return Finding(kind, None, None, start, stop, float(np.expm1(size)), is_plain, is_certain, doubt, "reference", text)


def _tie_broken(site: Site, finding: Finding, reference: StationData) -> Finding:
    """Of two cups at two heights that have parted, the one that has also left the reference is wrong."""
    cups = site["sensor_history"].filter(quantity="speed").select("channel", "level_m").unique(maintain_order=True)
    if cups.height != 2 or len(site.levels) != 2 or finding.height_m not in site.levels:
        return finding
    (other_name, other_m), change = cups.filter(pl.col("level_m") != finding.height_m).row(0), _change_of(site, finding)
    both = [Comparison(site, reference, height_m) for height_m in (finding.height_m, other_m)]
    if not all(own.is_usable for own in both):
        return finding
    (own, error), (other, _) = (comparison.search.size(change) for comparison in both)
    odds = (own * own - other * other) / (2 * error * error)
    if abs(odds) < _CLEAR_ODDS:
        return finding
    name, height_m, size = finding.channel, finding.height_m, finding.size
    if odds < 0:
        name, other_name, height_m, size = other_name, name, other_m, 1 / (1 + size) - 1
    what = _reads(size, _period(site, change.start_day, change.stop_day)[2], change.is_drift)
    text = f"{name} {what}, judged by {other_name} and {reference.row.station_id}; that period is left out."
    doubt = 0.0 if change.is_drift else abs(float(np.log1p(size))) / 3
    changes = {"channel": name, "height_m": height_m, "size": size, "speed_doubt": doubt, "text": text}
    return Finding.of(vars(finding), **changes, left_out=True, is_certain=not doubt, source="reference")


def _vane_borne_out(site: Site, finding: Finding, comparison: Comparison) -> Finding:
    """Of two vanes far apart, one was chosen for want of proof. The reference may supply it."""
    (day, apart_deg), period = comparison.turned, _change_of(site, finding)
    during_deg = apart_deg[period.shape(day) > 0]
    if len(during_deg) < 10 or abs(finding.size) < 60 or abs(bearings.mean_deg(during_deg)) > abs(finding.size) / 4:
        return finding
    what, name = finding.text.partition(". The mast")[0], comparison.reference.row.station_id
    return replace(finding, is_certain=True, text=f"{what}, and {name} sides with the latter; that period is left out.")


def _directions(site: Site, comparison: Comparison) -> Iterator[Finding]:
    day, apart_deg = comparison.turned
    for turn in bearings.turns(day, apart_deg, _OFFSET_DEG, _TURN_DEG, _LEAST_TURNED_DAYS)[:2]:
        during = (day >= turn.start_day) & (day < turn.stop_day)
        # A valley turns the wind too, but by another angle for each direction.
        if np.mean(np.abs(bearings.signed(apart_deg[during] - bearings.mean_deg(apart_deg[during]))) < 25) >= 0.7:
            start, stop, when = _period(site, turn.start_day, turn.stop_day)
            name = comparison.reference.row.station_id
            text = (
                f"The directions in use lie {abs(turn.size_deg):.0f}° from those of {name} {when}; a vane may be off."
            )
            yield Finding("misaligned", None, None, start, stop, turn.size_deg, False, False, 0.0, "reference", text)


def cross_check(site: Site, findings: list[Finding]) -> list[Finding]:
    """The station's own findings, settled where a reference can, and those that only a reference shows."""
    rule = site.settings.cleaning
    if site.row.kind in ("modelled", "typical_year") or not rule.enabled or site.row.step_s > 86400:
        return findings
    comparisons = [Comparison(site, reference, site.main_height_m) for reference in site.extras.references]
    if not (comparisons := [own for own in comparisons if own.is_usable]):
        return findings
    first, settled = comparisons[0], []
    for finding in findings:
        is_open = finding.kind in ("step", "drift", "unit") and not finding.left_out
        if is_open and finding.channel:
            settled.append(_tie_broken(site, finding, first.reference))
        elif finding.kind == "misaligned" and finding.left_out and not finding.is_certain:
            settled.append(_vane_borne_out(site, finding, first))
        elif not is_open or np.isinf(first.search.size(_change_of(site, finding))[1]):
            settled.append(finding)  # a change on all cups is judged anew below, if the reference covers it
    known = [own for own in settled if own.kind in ("step", "drift", "unit") and own.channel]
    is_explained = any(own.height_m == site.main_height_m or not own.left_out for own in known if not own.is_certain)
    if rule.calibration.enabled and not is_explained and (shared := _all_cups(site, comparisons)):
        settled.append(shared)
    return [*settled, *(_directions(site, first) if rule.alignment.enabled else ())]
