"""How far the record is what it is taken for: its unit, its height, and whether anything measured it."""

import json
import math
from datetime import timedelta

import numpy as np
import polars as pl

from reportgen.assessment.site import Concern, Site, floats
from reportgen.readers.types import Doubt
from reportgen.results.inputs import StationData

TYPICAL_ALPHA, ALPHA_ERROR = 0.17, 0.07
# A ridge can be half as windy again as a reanalysis. Knots, the nearest wrong unit, give 1.94.
SUSPECT_RATIO = 1.5
# The correlation of one hour's change with the next hour's is at most 0.12 on the public masts, buoys and stations,
# and 0.25 to 0.72 in ERA5 and MERRA-2. That of the speeds themselves is at most 0.95 on the former.
SMOOTH_CHANGES, SMOOTH_SPEEDS = 0.2, 0.965
LEAST_HOURS = 200
UNKNOWN_ORIGIN_PCT = 5.0  # half of what a known model carries

# By code: the row in the table of evidence, its finding, the share of the energy at stake, and the remedy.
_GUESSES = {
    "unit": ("Unit", "assumed, and in doubt", 1.0, "Confirm the unit of the speeds, and give it with --unit."),
    "column": ("Speed column", "guessed", 0.9, "Confirm which column is the mean wind, and name it with --speed."),
    "height": ("Stated height", "none", 0.8, "Confirm the anemometer's height, and give it with --height."),
    "derived": ("Source record", "derived from another record", 0.1, "Assess the record that this one was made from."),
}


def stored_doubts(site: Site) -> list[Doubt]:
    """The readers' doubts about the station's files, the gravest first."""
    texts = site["source_files"]["doubts"].drop_nulls().unique(maintain_order=True)
    doubts = dict.fromkeys(Doubt(**entry) for text in texts for entry in json.loads(text))
    height_assumed = site["channels"].filter(quantity="speed")["height_assumed"].any()  # a later file may settle it
    standing = (doubt for doubt in doubts if doubt.code != "height" or height_assumed)
    return sorted(standing, key=lambda doubt: doubt.allows, reverse=True)


def question_origin(site: Site) -> None:
    """Raises a concern for each guess of the readers that the file, or the rest of the evidence, speaks against."""
    gravest = {doubt.code: doubt for doubt in reversed(stored_doubts(site))}
    if "unit" in gravest and (against := _against_references(site)):
        gravest["unit"] = against if gravest["unit"].allows == "A" else _joined(gravest["unit"], against)
    for code, (name, finding, cost, remedy) in _GUESSES.items():
        if (doubt := gravest.get(code)) and (doubt.allows != "A" or doubt.source_height_m):
            reach = abs(math.log(site.main_height_m / (doubt.source_height_m or site.main_height_m)))
            if doubt.allows != "A" or reach > 0.05:
                percent = 100 * ALPHA_ERROR * reach
                site.concern(Concern(name, doubt.text, cost, doubt.allows, finding, remedy, percent, "vertical_pct"))
    if "origin" in gravest:
        _question_measured(site)


def _joined(stored: Doubt, against: Doubt) -> Doubt:
    """Where the reader took another unit than m/s, its own reason matters more than the reference's."""
    return against if "m/s was assumed" in stored.text else stored


def _mean_ratio(site: Site, reference: StationData) -> float | None:
    """The site's mean speed over the reference's, at one height, and in the shared period if there is one."""
    wind, top_m = reference.frames["wind"], max(site.covered_heights_m)
    if wind.is_empty():
        return None
    height_m = min(wind["height_m"].unique().sort(), key=lambda height_m: abs(math.log(height_m / top_m)))
    own, other = site.levels[top_m], wind.filter(height_m=height_m)
    shared = other.filter(pl.col("time_utc").is_between(own["time_utc"][0], own["time_utc"][-1]))
    other = shared if shared.height * reference.row.step_s >= 14 * 86400 else other
    expected_ms = floats(other["speed_ms"]).mean() * (top_m / height_m) ** TYPICAL_ALPHA
    return float(floats(own["speed_ms"]).mean() / expected_ms) if expected_ms > 0 else None


def _against_references(site: Site) -> Doubt | None:
    ratios = {data.row.station_id: ratio for data in site.extras.references if (ratio := _mean_ratio(site, data))}
    if not ratios or min(ratios.values()) < SUSPECT_RATIO:
        return None
    name = min(ratios, key=lambda name: ratios[name])
    return Doubt(
        "unit",
        f"The speeds state no unit and are {ratios[name]:.1f} times those of the reference {name} at the same "
        "height, so they may be in knots, mph or km/h. --unit confirms or corrects the unit.",
    )


def _is_smooth(level: pl.DataFrame, step_s: int) -> bool:
    """Whether the hourly changes are as orderly as a reanalysis has them. It may have been resampled."""
    hourly = level.filter(pl.col("time_utc").dt.epoch("s") % 3600 < step_s)
    follows = pl.col("time_utc").diff() == timedelta(hours=1)
    changes = floats(hourly.select(pl.when(follows).then(pl.col("speed_ms").diff())).to_series())
    bends = np.diff(changes)
    if np.isfinite(bends).sum() < LEAST_HOURS or not np.nanvar(changes):
        return False
    of_speeds = 1 - np.nanvar(changes) / (2 * np.var(floats(hourly["speed_ms"])))
    of_changes = 1 - np.nanvar(bends) / (2 * np.nanvar(changes))
    return bool(of_changes > SMOOTH_CHANGES or of_speeds > SMOOTH_SPEEDS)


def _only_taken_as_measured(site: Site) -> bool:
    return site.row.kind == "measured" and site.settings.kind is None and 1800 <= site.row.step_s <= 3600


def _question_measured(site: Site) -> None:
    if not _only_taken_as_measured(site):
        return
    if not _is_smooth(site.levels[site.main_height_m], site.row.step_s):
        if len(site.levels) == 1:
            site.assume("Kind of data", "The file does not name its source, so the record is taken as measured.")
        return
    risk = (
        "The record is only taken as measured: its file names no source, and it is as smooth as a weather model's "
        "output. --kind measured or --kind modelled settles it."
    )
    site.assume("Kind of data", risk)
    remedy = "Confirm where the record comes from, and state it with --kind."
    site.concern(Concern("Origin", risk, 0.2, "B", "unknown; taken as measured", remedy, UNKNOWN_ORIGIN_PCT))


def origin_columns(site: Site, height_m: float | None = None, simulated: bool = False) -> dict[str, pl.Expr]:
    """What a series that leaves as a file says about itself, so that it is worth no more when it is loaded again.

    `height_m` is that of a series carried to the hub; leave it out for the stored heights.
    """
    doubts = stored_doubts(site)
    grades = [doubt.allows for doubt in doubts] + ["C" if site.station.height_assumed else "A"]
    unproven = any(doubt.code == "origin" for doubt in doubts) and _only_taken_as_measured(site)
    if unproven and _is_smooth(site.levels[site.main_height_m], site.row.step_s):
        grades.append("B")
    if simulated:
        grades.append("C" if site.has_year else "D")
    if height_m is not None and abs(math.log(height_m / site.main_height_m)) >= 0.05:
        reach = max(site.covered_heights_m) / height_m
        grades.append("C" if reach < 0.4 else "B" if reach < 2 / 3 or len(site.covered_heights_m) == 1 else "A")
    earlier_m = next((doubt.source_height_m for doubt in doubts if doubt.source_height_m), None)
    source_m = earlier_m or (None if height_m is None else site.main_height_m)
    return {
        "kind": pl.lit("synthetic" if simulated else site.row.kind),
        "source_height_m": pl.col("height_m") if source_m is None else pl.lit(float(source_m)),
        "best_grade": pl.lit(max(grades)),
    }
