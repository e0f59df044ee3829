"""The shear exponent, and the choice of a way to the hub with its uncertainty."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import polars as pl

from reportgen.assessment import spreading
from reportgen.assessment.site import Concern, Site, floats
from reportgen.assessment.uncertainty import cost_of
from reportgen.errors import UsageError
from reportgen.models import shear
from reportgen.results.shear import ProfileStep, Shear, ShearCell
from reportgen.wording import listed

RATING_HEIGHT_M = 100.0
_MIN_RECORDS, _MIN_GROUP_RECORDS, _MIN_PART_DAYS = 12, 30, 90
_MIN_HEIGHT_RATIO = 1.15  # closer cups measure their own calibration rather than the shear
_GOOD_HEIGHT_RATIO, _MOST_BEND, _DAYTIME_H = 1.45, 0.15, (9, 18)
_SPEEDS = pl.col(r"^v\d+$")


def _heights_m(site: Site) -> list[float]:
    wanted = site.settings.shear.heights_m
    if unknown := [height_m for height_m in wanted if height_m not in site.levels]:
        have = listed(f"{height_m:g}" for height_m in site.levels)
        raise UsageError(f"shear.heights_m names {unknown[0]:g} m, but station {site.row.station_id!r} has {have} m.")
    if wanted:
        return sorted(set(wanted))
    covered, main = site.covered_heights_m, site.levels[site.main_height_m].select("time_utc")
    # A cup that was lost early still counts if nothing else gives a shear, or nothing else is as near the hub.
    too_close, reach = covered[-1] < _MIN_HEIGHT_RATIO * covered[0], site.distance_to_hub(site.main_height_m)
    partial = [
        height_m
        for height_m, level in site.levels.items()
        if height_m not in covered
        and (too_close or site.distance_to_hub(height_m) < reach)
        and level.join(main, on="time_utc", how="semi").height * site.row.step_s >= _MIN_PART_DAYS * 86400
    ]
    # Two such cups may never have run together, so one is taken: the nearest to the hub.
    usable = sorted(covered + _nearest_first(partial, site.hub_height_m)[:1])
    # A lidar reaches far above and below the rotor, where the profile says little about the hub.
    near = [height_m for height_m in usable if 0.3 <= height_m / site.hub_height_m <= 2]
    return near if len(near) >= 3 and near[-1] >= 1.5 * near[0] else usable


def _concurrent(site: Site, heights_m: list[float]) -> pl.DataFrame:
    """The time steps that every height has, with their speeds as v0, v1 and so on."""
    base = site.levels[min(heights_m, key=site.distance_to_hub)]
    width_deg = 360 / site.row.sectors
    direction_deg = (
        spreading.directions(base["direction_deg"]) if site.row.direction_step_deg else base["direction_deg"]
    )
    sector = (direction_deg / width_deg + 0.5).floor() % site.row.sectors * width_deg
    table = base.select("time_utc", "hour", "month", "season", sector=sector)
    for index, height_m in enumerate(heights_m):
        level = site.levels[height_m].select("time_utc", pl.col("speed_ms").alias(f"v{index}"))
        table = table.join(level, on="time_utc", maintain_order="left")
    return table


def _cells(heights_m: list[float], windy: pl.DataFrame) -> tuple[ShearCell, ...]:
    cells = []
    for grouping in ("sector", "hour", "month", "season"):
        means = windy.drop_nulls(grouping).group_by(grouping).agg(pl.len(), _SPEEDS.mean()).sort(grouping)
        for label, count, *mean_speeds in means.filter(pl.col("len") >= _MIN_GROUP_RECORDS).rows():
            name = label if isinstance(label, str) else f"{label:g}"
            cells.append(ShearCell(grouping, name, count, shear.exponent(np.array(heights_m), np.array(mean_speeds))))
    return tuple(cells)


def _nearest_first(heights_m: Iterable[float], to_m: float) -> list[float]:
    return sorted(heights_m, key=lambda height_m: abs(math.log(height_m / to_m)))


def _pair_m(heights_m: list[float], to_m: float) -> tuple[float, float]:
    """The heights either side; or else the nearest, and the next that is far enough off for the cups to tell."""
    below, above = [h for h in heights_m if h < to_m], [h for h in heights_m if h >= to_m]
    if below and above:
        return below[-1], above[0]
    nearest, *others = _nearest_first(heights_m, to_m)
    partner = next((h for h in others if max(h / nearest, nearest / h) >= _GOOD_HEIGHT_RATIO), others[-1])
    return min(nearest, partner), max(nearest, partner)


def _bend(site: Site, means_ms: dict[float, float]) -> float | None:
    apart: list[float] = []
    for height_m in _nearest_first(means_ms, site.hub_height_m):
        if all(max(height_m / other, other / height_m) >= _MIN_HEIGHT_RATIO for other in apart):
            apart.append(height_m)
    three = sorted(apart[:3])
    return shear.bend(np.array(three), np.array([means_ms[h] for h in three])) if len(three) == 3 else None


def option_heights_m(site: Site) -> list[float]:
    """The hub heights that the energy chapter compares."""
    step_m = 20 if site.hub_height_m >= 60 else site.hub_height_m / 4
    return [site.hub_height_m + step_m * steps for steps in range(-2, 4)]


def _profile(site: Site, mean_at: Callable[[float], float]) -> tuple[ProfileStep, ...]:
    at_hub = mean_at(site.hub_height_m)
    return tuple(
        ProfileStep(h, mean_at(h) / at_hub)
        for h in sorted({*option_heights_m(site), RATING_HEIGHT_M, site.main_height_m})
    )


def ratio_to_hub(found: Shear, height_m: float) -> float:
    """Mean speed at a height over that at the hub. Beyond the heights of `profile` the exponent carries it on."""
    heights_m, ratios = zip(*((step.height_m, step.ratio) for step in found.profile), strict=True)
    inside_m = min(max(height_m, heights_m[0]), heights_m[-1])
    ratio = math.exp(np.interp(math.log(inside_m), np.log(heights_m), np.log(ratios)))
    return ratio * shear.speed_ratio(inside_m, height_m, found.alpha)


def _by_own_profile(site: Site, heights_m: list[float], table: pl.DataFrame, alpha: float) -> dict[str, Any]:
    speeds = {height_m: floats(table[f"v{index}"]) for index, height_m in enumerate(heights_m)}
    means_ms = {height_m: float(speed_ms.mean()) for height_m, speed_ms in speeds.items()}
    some = {height_m: speed_ms[:: table.height // 5000 * 2 + 1] for height_m, speed_ms in speeds.items()}

    def mean_at(to_m: float) -> float:
        (low_m, high_m), from_m = _pair_m(heights_m, to_m), _nearest_first(heights_m, to_m)[0]
        ratios = shear.profile_ratio((low_m, high_m), (some[low_m], some[high_m]), from_m, to_m)
        return means_ms[from_m] * float(ratios @ some[from_m] / (some[from_m].sum() or 1)) or 1.0

    pair_m, bend = _pair_m(heights_m, site.hub_height_m), _bend(site, means_ms)
    own = shear.exponent(np.array(pair_m), np.array([means_ms[height_m] for height_m in pair_m]))
    error = shear.exponent_error(pair_m, site.hub_height_m, bend or 0)
    # A narrow pair, as a lidar has round the hub, has a noisy exponent of its own that carries nothing far.
    is_between = pair_m[0] < site.hub_height_m <= pair_m[1]
    oddness = max(shear.implausibility(alpha), 0 if is_between else shear.implausibility(own))
    site.assume(
        "Shear",
        f"Each record's own profile through {pair_m[0]:g} and {pair_m[1]:g} m holds at the hub: "
        f"a power law up to {shear.SURFACE_LAYER_M:g} m, and a log law above.",
        "measured",
    )
    if site.settings.shear.roughness_m is not None:
        site.assume("Shear", "shear.roughness_m is not used, since the shear was measured.", "measured")
    way = {"method": "profile", "pair_m": pair_m, "bend": bend, "profile": _profile(site, mean_at)}
    return way | {"alpha": alpha, "source": "measured", "alpha_uncertainty": math.hypot(error, oddness)}


def _by_roughness(site: Site, roughness_m: float) -> dict[str, Any]:
    from_m, hub_m = site.main_height_m, site.hub_height_m
    if roughness_m > (lowest_m := min(from_m, *option_heights_m(site))) / 4:
        raise UsageError(
            f"shear.roughness_m is {roughness_m:g} m, but station {site.row.station_id!r} needs the wind at "
            f"{lowest_m:g} m, and the log law fails below four times the roughness. It is in metres: about 0.03 for "
            "open fields, 0.1 with hedges and 1 for forest."
        )
    to_m = hub_m if site.distance_to_hub(from_m) > 0.01 else 1.01 * from_m
    alpha = math.log(shear.log_law_ratio(from_m, to_m, roughness_m)) / math.log(to_m / from_m)
    text = f"The wind follows the log law for a roughness of {roughness_m:g} m, like an exponent of {alpha:.2f}."
    site.assume("Shear", text, "configured")
    profile = _profile(site, lambda height_m: shear.log_law_ratio(from_m, height_m, roughness_m))
    way = {"method": "log_law", "roughness_m": roughness_m, "profile": profile}
    return way | {"alpha": alpha, "source": "configured", "alpha_uncertainty": shear.ROUGHNESS_ERROR}


def _by_exponent(site: Site, measured: float | None, why_not: str) -> dict[str, Any]:
    settings = site.settings.shear
    if (alpha := settings.alpha) is None:
        alpha, source, error = shear.DEFAULT_ALPHA, "default", shear.ASSUMED_ERROR
        text = f"The shear exponent is taken as {alpha}, because {why_not}. shear.roughness_m or shear.alpha sets it."
    else:
        doubt = shear.implausibility(alpha) if measured is None else alpha - measured
        source, error = "configured", math.hypot(shear.ROUGHNESS_ERROR, doubt)
        unused = "" if settings.roughness_m is None else ", so shear.roughness_m is not used"
        text = f"The shear exponent is set to {alpha:g}{unused}."
    site.assume("Shear", text, source)
    profile = _profile(site, lambda height_m: height_m**alpha)
    return {"method": "power_law", "profile": profile, "alpha": alpha, "source": source, "alpha_uncertainty": error}


def _cycle_kept(site: Site) -> float | None:
    """From one low height: the share of the daily cycle to keep at the hub, or None to leave it alone."""
    from_m, settings, level = site.main_height_m, site.settings.shear, site.levels[site.main_height_m]
    if from_m >= shear.SURFACE_LAYER_M or site.hub_height_m < 1.2 * from_m or site.row.step_s > 3 * 3600:
        return None
    day, second = np.divmod(level["time_local"].dt.epoch("s").to_numpy(), 86400)
    peak_h = shear.daily_peak_hour(floats(level["speed_ms"]), day - day[0], second / 3600)
    if peak_h is None:
        return None
    # A file in UTC tells the time of day by its longitude.
    by_sun_h = peak_h if site.row.longitude is None else peak_h - site.row.utc_offset_s / 3600 + site.row.longitude / 15
    by_day = any(_DAYTIME_H[0] <= hour % 24 <= _DAYTIME_H[1] for hour in (peak_h, by_sun_h))
    if site.row.longitude is None and site.row.timezone == "UTC":
        by_day |= from_m <= 20  # without one the clock says nothing, and so near the ground the peak is the day's
    if settings.adjust_daily_cycle or (settings.adjust_daily_cycle is None and by_day and settings.alpha is None):
        kept = shear.cycle_kept(from_m, site.hub_height_m)
        left = f"{abs(kept):.0%} of its size, {'reversed, ' if kept < 0 else ''}at the hub"
        site.assume("Shear", f"The daily cycle at {from_m:g} m fades with height, as over flat land, to {left}.")
        return kept
    why = "as the settings ask" if by_day else f"since it peaks at {peak_h:.0f} h and not by day"
    text = f"The hub keeps the daily cycle of {from_m:g} m, {why}. shear.adjust_daily_cycle = true fades it."
    site.assume("Shear", text, "configured" if by_day else "default")
    return None


def _raise_concerns(site: Site, found: Shear) -> None:
    cost, (least, most) = cost_of(100 * found.uncertainty), shear.PLAUSIBLE_ALPHAS
    remedy = "Check the cups' heights, calibration and mounting, or measure at the hub with a lidar."
    if found.source == "measured" and not least <= round(found.alpha, 2) <= most:
        risk = f"The measured shear of {found.alpha:.2f} is implausible: a cup may be wrong, or it may not hold aloft."
        allows = "C" if shear.implausibility(found.alpha) > 0.3 else "B"
        site.concern(Concern("Shear", risk, max(cost, 0.05), allows, f"outside {least:g} to {most:g}", remedy))
    elif abs(found.bend or 0) > _MOST_BEND:
        risk = (
            f"The wind profile bends: its exponent changes by {found.bend:+.2f} from one pair of heights to the next."
        )
        site.concern(Concern("Shear", risk, cost, "B" if cost > 0.06 else "A", f"bends by {found.bend:+.2f}", remedy))
    if found.source == "configured" and found.method == "power_law" and not least <= found.alpha <= most:
        risk = f"The configured shear of {found.alpha:g} lies outside the usual {least:g} to {most:g}."
        site.concern(Concern("Shear", risk, cost, "B" if cost > 0.01 else "A", remedy="Check shear.alpha."))


def assess_shear(site: Site) -> Shear:
    heights_m, settings = _heights_m(site), site.settings.shear
    found: dict[str, Any] = {"measured_alpha": None, "records": 0, "heights_m": (), "groups": (), "pair_m": ()}
    found |= dict.fromkeys(("roughness_m", "bend", "cycle_kept"))
    why = "there is only one height with enough records" if len(heights_m) < 2 else "the heights are too close together"
    if heights_m[-1] >= _MIN_HEIGHT_RATIO * heights_m[0]:
        table = _concurrent(site, heights_m)
        windy = table.filter(pl.all_horizontal(settings.min_speed_ms < _SPEEDS))
        why = f"too few records have every height above {settings.min_speed_ms:g} m/s"
        if windy.height >= _MIN_RECORDS:
            alpha = shear.exponent(np.array(heights_m), np.array(windy.select(_SPEEDS.mean()).row(0)))
            found |= {"measured_alpha": alpha, "records": windy.height, "heights_m": tuple(heights_m)}
            found["groups"] = _cells(heights_m, windy)
    if settings.alpha is None and found["records"]:
        found |= _by_own_profile(site, heights_m, table, alpha)
    else:
        by_roughness = settings.roughness_m if settings.alpha is None else None
        found |= _by_roughness(site, by_roughness) if by_roughness else _by_exponent(site, found["measured_alpha"], why)
        found["cycle_kept"] = _cycle_kept(site)
    result = Shear.of(found, uncertainty=found["alpha_uncertainty"] * site.distance_to_hub(site.main_height_m))
    _raise_concerns(site, result)
    return result
