"""Where the turbines and the mast stand: from the layout's file, or on a grid set to the wind rose."""

import math
from dataclasses import dataclass, replace

import numpy as np

from reportgen.assessment.site import Concern, Site
from reportgen.errors import UsageError
from reportgen.models import layout
from reportgen.models.arrays import Floats
from reportgen.models.layout import Point
from reportgen.readers.turbine_positions import LayoutFile

_SAME_SITE_M = 50_000
_USUAL_REACH_M, _LONG_REACH_M = 5_000, 20_000  # how far from a mast a turbine may stand before the grade suffers
_TIGHT_D = 2.0


@dataclass(frozen=True)
class Positions:
    origin: str
    names: tuple[str, ...]
    x_m: Floats
    y_m: Floats
    mast: Point | None

    @property
    def mast_distances_m(self) -> Floats | None:
        return None if self.mast is None else np.hypot(self.x_m - self.mast[0], self.y_m - self.mast[1])


def _offset(place: layout.Place, origin: layout.Place) -> Point:
    east_m, north_m = layout.local_metres(*place, origin)
    return float(east_m), float(north_m)


def _refuse_slips(file: LayoutFile, centre: layout.Place, station: layout.Place) -> None:
    """A farm that would stand at the station but for a slip of the pen has had that slip."""
    latitude, longitude = centre
    slips = {
        (longitude, latitude): "latitude and longitude look swapped",
        (latitude, -longitude): "the longitude seems to have the wrong sign (west is negative)",
        (-latitude, longitude): "the latitude seems to have the wrong sign (south is negative)",
    }
    away_m = math.hypot(*_offset(centre, station))
    for mended, slip in slips.items():
        if abs(mended[0]) <= 90 and away_m > _SAME_SITE_M and math.hypot(*_offset(mended, station)) < _SAME_SITE_M / 2:
            raise UsageError(
                f"layout.file: {file.name}: {slip}. The turbines stand at {latitude:.3f}, {longitude:.3f}, which is "
                f"{away_m / 1000:,.0f} km from the station at {station[0]:.3f}, {station[1]:.3f}. Mend the layout, or "
                "the station's latitude and longitude."
            )


def _mast_in_utm(site: Site, middle: Point, station: layout.Place) -> Point | None:
    """Metres that put the farm beside the station in its own UTM zone, or the next, are no coincidence."""
    own = layout.utm_zone(station[1])
    for zone in (own, own % 60 + 1, (own - 2) % 60 + 1):
        mast = layout.utm_metres(station, zone)
        if math.dist(mast, middle) < _SAME_SITE_M:
            text = f"The layout's metres are taken as UTM zone {zone}, which puts the farm beside the station."
            site.assume("Layout", text, "file")
            return mast
    return None


def _mast(site: Site, file: LayoutFile) -> Point | None:
    if site.row.latitude is None or site.row.longitude is None:
        if file.anchor:
            where = f"latitude {file.anchor[0][0]:.2f} and longitude {file.anchor[0][1]:.2f}"
            site.assume("Layout", f"The farm stands at {where}. --latitude and --longitude would let that be checked.")
        return file.mast
    station, middle = (site.row.latitude, site.row.longitude), (float(np.mean(file.x_m)), float(np.mean(file.y_m)))
    if file.anchor is None:
        return file.mast or _mast_in_utm(site, middle, station)
    place, (x_m, y_m) = file.anchor
    _refuse_slips(file, place, station)
    east_m, north_m = _offset(station, place)
    return file.mast or (x_m + east_m, y_m + north_m)


def _grid(site: Site, diameter_m: float, rose: Floats) -> Positions:
    settings, count = site.settings.layout, site.settings.turbine.count
    assert settings is not None
    along_d, between_d = settings.spacing_d
    rows = settings.rows or min(max(round(math.sqrt(count * along_d / between_d)), 1), count)
    facing_deg, why = settings.facing_deg, "as configured"
    if facing_deg is None and not rose.any():
        facing_deg, why = 0.0, "for want of directions"
    elif facing_deg is None:
        width_deg = 360 / site.row.sectors
        sectors = ((np.arange(360) + width_deg / 2) // width_deg).astype(int) % site.row.sectors
        facing_deg, why = width_deg * int(np.bincount(sectors, rose).argmax()), "the sector that yields the most output"
    shape = f"{rows} rows {between_d:g} diameters apart" if rows > 1 else "one row"
    origin = f"a grid of {shape}, with {along_d:g} diameters between neighbours, facing {facing_deg:g}° ({why})"
    site.assume("Layout", f"The turbines stand on {origin}. The real ground may not allow it.", "configured")
    x_m, y_m = layout.grid(count, rows, along_d * diameter_m, between_d * diameter_m, facing_deg)
    return Positions(origin, tuple(f"T{number + 1}" for number in range(count)), x_m, y_m, None)


def positions_for(site: Site, diameter_m: float, rose: Floats) -> Positions:
    """`rose` is the share of energy from each whole degree."""
    settings, file = site.settings.layout, site.extras.layout
    assert settings is not None
    given = None if settings.mast_x_m is None or settings.mast_y_m is None else (settings.mast_x_m, settings.mast_y_m)
    if file is None:
        found = replace(_grid(site, diameter_m, rose), mast=given)
    else:
        for text in file.notices:
            site.assume("Layout", text)
        found = Positions(file.name, file.names, np.array(file.x_m), np.array(file.y_m), given or _mast(site, file))
    _note_crowding(site, found, diameter_m)
    _note_reach(site, found)
    return found


def _note_crowding(site: Site, found: Positions, diameter_m: float) -> None:
    if len(found.names) < 2:
        return
    neighbours, distances_m = layout.nearest_neighbours(found.x_m, found.y_m)
    first = int(distances_m.argmin())
    if (spacing_d := distances_m[first] / diameter_m) < _TIGHT_D - 1e-6:
        pair = f"{found.names[first]} and {found.names[neighbours[first]]}"
        site.concern(
            Concern(
                "Layout",
                f"Turbines {pair} stand only {spacing_d:.1f} diameters apart, where wake models do not hold and loads "
                "are severe.",
                cost=0.03 + 0.1 * float(np.mean(distances_m < _TIGHT_D * diameter_m)),
                allows="B",
                finding=f"turbines {spacing_d:.1f} diameters apart",
                remedy="Space the turbines at least three rotor diameters apart.",
            )
        )


def _note_reach(site: Site, found: Positions) -> None:
    if found.mast_distances_m is None or (reach_m := float(found.mast_distances_m.mean())) <= _USUAL_REACH_M:
        return
    site.concern(
        Concern(
            "Distance from the mast",
            f"The turbines stand {reach_m / 1000:,.0f} km from where the wind was recorded, and may see another wind.",
            cost=0.1 if reach_m <= _LONG_REACH_M else 0.3,
            allows="B" if reach_m <= _LONG_REACH_M else "C",
            finding=f"{reach_m / 1000:,.0f} km on average",
            remedy="Check the coordinates of the layout and the station; if they are right, measure within the farm.",
        )
    )
