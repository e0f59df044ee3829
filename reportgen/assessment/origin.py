"""How far the record is what it is taken for: its unit, its height, and whether anything measured it."""

import json
import math
from dataclasses import replace
from datetime import timedelta

import numpy as np
import polars as pl

from reportgen.assessment.site import Concern, Site, floats
from reportgen.readers.guesses import is_too_windy, too_windy
from reportgen.readers.types import Doubt
from reportgen.results.inputs import StationData

TYPICAL_ALPHA, ALPHA_ERROR = 0.17, 0.07
# A ridge can be half as windy again as a reanalysis. Knots, the nearest wrong unit, give 1.94.
SUSPECT_RATIO, AGREEING_RATIO = 1.5, 1.25
SAME_HEIGHT = 0.05  # as the logarithm of a ratio
# The correlation of one hour's change with the next hour's is at most 0.12 on the public masts, buoys and stations,
# and 0.25 to 0.72 in ERA5 and MERRA-2. That of the speeds themselves is at most 0.95 on the former.
SMOOTH_CHANGES, SMOOTH_SPEEDS = 0.2, 0.965
LEAST_HOURS = 200
# Added to the uncertainty of the speed. Both are judgements: an unknown origin gets half of a known model's, and a unit
# in doubt enough that the band looks as open as the question is.
_SPEED_PCT = {"origin": 5.0, "unit": 15.0}

_SMOOTH = (
    "The record is only taken as measured: its file names no source, and it is as smooth as a weather model's "
    "output. --kind measured or --kind modelled settles it."
)
# By the doubt's code, which supplies the risk and the grade. A wrong unit, column or height outweighs all else.
_CONCERNS = {
    code: Concern(name, "", cost, finding=finding, remedy=remedy, speed_pct=_SPEED_PCT.get(code, 0.0))
    for code, name, cost, finding, remedy in (
        ("unit", "Unit", 1.0, "assumed, and in doubt", "Confirm the unit of the speeds, and give it with --unit."),
        ("column", "Speed column", 0.9, "in doubt", "Confirm which column is the mean wind, and name it with --speed."),
        ("height", "Stated height", 0.8, "not given", "Confirm the anemometer's height, and give it with --height."),
        ("origin", "Origin", 0.2, "only taken as measured", "Confirm the record's source, and state it with --kind."),
        ("derived", "Source record", 0.1, "derived from another", "Assess the record that this one was made from."),
    )
}


def _stored_doubts(data: StationData) -> dict[str, Doubt]:
    """Of the readers' doubts about the station's files, the gravest of each code."""
    texts = data.frames["source_files"]["doubts"].drop_nulls().unique(maintain_order=True)
    doubts = sorted((Doubt(**entry) for text in texts for entry in json.loads(text)), key=lambda doubt: doubt.allows)
    return {doubt.code: doubt for doubt in doubts}


def _standing_doubts(site: Site) -> dict[str, Doubt]:
    """The stored doubts, tested again on the whole record and against the references."""
    doubts = _stored_doubts(site.data)
    doubts.pop("mean", None)  # one file may have met a storm
    if not site["channels"].filter(quantity="speed")["height_assumed"].any():  # a later file settled it
        doubts.pop("height", None)
    if "unit" in doubts and doubts["unit"].allows == "A":
        doubts["unit"] = _against_unit(site) or doubts["unit"]
    if "origin" in doubts and not _only_taken_as_measured(site):
        del doubts["origin"]
    elif "origin" in doubts and _is_smooth(site.levels[site.main_height_m], site.row.step_s):
        doubts["origin"] = Doubt("origin", _SMOOTH, "B")
    return doubts


def question_origin(site: Site) -> None:
    """Raises a concern for each guess of the readers that the file, or the rest of the evidence, speaks against."""
    doubts = _standing_doubts(site)
    for code, concern in _CONCERNS.items():
        if doubt := doubts.get(code):
            reach = abs(math.log(site.main_height_m / (doubt.source_height_m or site.main_height_m)))
            if reach >= SAME_HEIGHT:
                concern = replace(concern, speed_pct=100 * ALPHA_ERROR * reach, term="vertical_pct")
            if doubt.allows != "A" or reach >= SAME_HEIGHT:
                site.concern(replace(concern, risk=doubt.text, allows=doubt.allows))
    if (doubt := doubts.get("origin")) and (doubt.allows != "A" or len(site.levels) == 1):
        site.assume("Kind of data", "The file does not name its source, so the record is only taken as measured.")
    for reference in site.extras.references:
        if node := _stored_doubts(reference).get("node"):
            site.assume("Long term", f"Reference {reference.row.station_id}: {node.text}", "measured")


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


def _against_unit(site: Site) -> Doubt | None:
    ratios = {data.row.station_id: ratio for data in site.extras.references if (ratio := _mean_ratio(site, data))}
    nearest = min(ratios, key=lambda name: ratios[name], default=None)
    if nearest is not None and ratios[nearest] >= SUSPECT_RATIO:
        return Doubt(
            "unit",
            f"The speeds state no unit and are {ratios[nearest]:.1f} times those of the reference {nearest} at the "
            "same height, so they may be in knots, mph or km/h. --unit confirms or corrects the unit.",
        )
    top_m = max(site.covered_heights_m)
    mean_ms = float(floats(site.levels[top_m]["speed_ms"]).mean())
    is_borne_out = nearest is not None and ratios[nearest] < AGREEING_RATIO
    if not is_borne_out and is_too_windy(mean_ms, top_m, site.station.measured_days):
        return too_windy(mean_ms, top_m)
    return None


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


def origin_columns(site: Site, height_m: float | None = None, simulated: bool = False) -> dict[str, pl.Expr]:
    """What a series that leaves as a file says about itself, so that it is worth no more when it is loaded again.

    `height_m` is that of a series carried to the hub; leave it out for the stored heights.
    """
    doubts = _standing_doubts(site).values()
    grades = [doubt.allows for doubt in doubts] + ["C" if site.station.height_assumed else "A"]
    if simulated:
        grades.append("C" if site.has_year else "D")
    if height_m is not None and abs(math.log(height_m / site.main_height_m)) >= SAME_HEIGHT:
        reach = max(site.covered_heights_m) / height_m
        grades.append("C" if reach < 0.4 else "B" if reach < 2 / 3 or len(site.covered_heights_m) == 1 else "A")
    earlier_m = next((doubt.source_height_m for doubt in doubts if doubt.source_height_m), None)
    source_m = earlier_m or (None if height_m is None else site.main_height_m)
    return {
        "kind": pl.lit("synthetic" if simulated else site.row.kind),
        "source_height_m": pl.col("height_m") if source_m is None else pl.lit(float(source_m)),
        "best_grade": pl.lit(max(grades)),
    }
