"""The shear exponent: measured between the heights, configured, or the default."""

import numpy as np
import polars as pl

from reportgen.assessment.site import Site, floats
from reportgen.errors import UsageError
from reportgen.models import shear
from reportgen.results.shear import Shear, ShearCell
from reportgen.wording import listed

_MIN_RECORDS, _MIN_GROUP_RECORDS = 12, 30
_MIN_HEIGHT_RATIO = 1.15  # closer cups measure their own calibration rather than the shear


def _heights_m(site: Site) -> list[float]:
    wanted = site.settings.shear.heights_m
    if unknown := [height_m for height_m in wanted if height_m not in site.levels]:
        have = listed(f"{height_m:g}" for height_m in site.levels)
        raise UsageError(f"shear.heights_m names {unknown[0]:g} m, but station {site.row.station_id!r} has {have} m.")
    if wanted:
        return sorted(set(wanted))
    # A lidar reaches far above and below the rotor, where the profile says little about the hub.
    near = [height_m for height_m in site.covered_heights_m if 0.3 <= height_m / site.hub_height_m <= 2]
    return near if len(near) >= 3 and near[-1] >= 1.5 * near[0] else site.covered_heights_m


def _measure(site: Site, heights_m: list[float]) -> tuple[float, int, list[ShearCell]]:
    base = site.levels[min(heights_m, key=site.distance_to_hub)]
    table = base.select("time_utc", "hour", "month", "season", sector=pl.col("sector") * 360 / site.row.sectors)
    for index, height_m in enumerate(heights_m):
        level = site.levels[height_m].select("time_utc", pl.col("speed_ms").alias(f"v{index}"))
        table = table.join(
            level.filter(pl.nth(1) > site.settings.shear.min_speed_ms), on="time_utc", maintain_order="left"
        )
    speeds = np.column_stack([floats(table[f"v{index}"]) for index in range(len(heights_m))])
    levels_m = np.array(heights_m)
    alpha, records = shear.concurrent_exponent(levels_m, speeds, site.settings.shear.min_speed_ms)
    cells = []
    for grouping in ("sector", "hour", "month", "season"):
        means = table.drop_nulls(grouping).group_by(grouping).agg(pl.len(), pl.col(r"^v\d+$").mean()).sort(grouping)
        for label, count, *mean_speeds in means.filter(pl.col("len") >= _MIN_GROUP_RECORDS).rows():
            name = label if isinstance(label, str) else f"{label:g}"
            cells.append(ShearCell(grouping, name, count, shear.exponent(levels_m, np.array(mean_speeds))))
    return alpha, records, cells


def assess_shear(site: Site) -> Shear:
    heights_m, settings = _heights_m(site), site.settings.shear
    measured, records, cells = None, 0, list[ShearCell]()
    why = "there is only one height with enough records" if len(heights_m) < 2 else "the heights are too close together"
    if heights_m[-1] >= _MIN_HEIGHT_RATIO * heights_m[0]:
        alpha, records, cells = _measure(site, heights_m)
        measured = alpha if records >= _MIN_RECORDS else None
        why = f"too few records have every height above {settings.min_speed_ms:g} m/s"
    used_m = tuple(heights_m) if measured is not None else ()
    if settings.alpha is not None:
        site.assume("Shear", f"The shear exponent is set to {settings.alpha:g}.", "configured")
        return Shear(settings.alpha, "configured", measured, records, used_m, tuple(cells))
    if measured is None:
        site.assume(
            "Shear", f"The shear exponent is taken as {shear.DEFAULT_ALPHA}, because {why}. shear.alpha sets it."
        )
        return Shear(shear.DEFAULT_ALPHA, "default", None, 0, (), ())
    site.assume(
        "Shear",
        f"The shear measured from {heights_m[0]:g} to {heights_m[-1]:g} m above {settings.min_speed_ms:g} m/s holds at "
        "all speeds and up to the hub. Each calendar month with three days of such records uses its own exponent.",
        "measured",
    )
    return Shear(measured, "measured", measured, records, used_m, tuple(cells))
