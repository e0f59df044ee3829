"""Synthetic NetCDF files whose values say where they stand, and the public ones against another reading of them."""

import json
import math

import netCDF4
import numpy as np
import pytest

from reportgen.readers.types import UnreadableError
from tests.readers.test_tables import zipped
from tests.support import read, read_all, times_of, values_of

HOURS = ("time", [0, 1, 2], {"units": "hours since 2021-03-14 00:00:00"})
LATITUDES = ("latitude", [51.0, 50.75, 50.5], {"units": "degrees_north"})
LONGITUDES = ("longitude", [359.5, 359.75], {"units": "degrees_east"})
METRES_A_SECOND = {"units": "m s**-1"}


def netcdf(axes, variables, form="NETCDF4", **about):
    """`axes` are (name, values, attributes); each variable is (values, attributes) over all of them, or the named."""
    dataset = netCDF4.Dataset("f.nc", "w", memory=1, format=form)
    dataset.setncatts(about)
    for name, values, attributes in axes:
        dataset.createDimension(name, len(values))
        axis = dataset.createVariable(name, "f8", (name,))
        axis.setncatts(attributes)
        axis[:] = values
    for name, (values, attributes, *dimensions) in variables.items():
        packed = "scale_factor" in attributes
        over = dimensions[0] if dimensions else [axis[0] for axis in axes]
        variable = dataset.createVariable(name, "i2" if packed else "f8", over, fill_value=-32767)
        variable.setncatts(attributes)
        values = np.broadcast_to(values, variable.shape)
        variable[...] = np.ma.array(np.nan_to_num(values), mask=np.isnan(values))
    return bytes(dataset.close())


def grid(**variables):
    """The eastward wind is 10 times the row's number plus the column's, and 100 more each hour."""
    u = 100 * np.arange(3)[:, None, None] + 10 * np.arange(3)[:, None] + np.arange(2) + 1.0
    wind = {"u100": (u / 100, METRES_A_SECOND), "v100": (0.0, METRES_A_SECOND)} | variables
    return netcdf([HOURS, LATITUDES, LONGITUDES], {k: v for k, v in wind.items() if v}, GRIB_centre="ecmf")


def test_the_nearest_node_is_read_and_its_distance_told():
    recording = read(grid(), latitude=50.7, longitude=-0.25)
    assert values_of(recording) == pytest.approx([0.12, 1.12, 2.12])
    assert values_of(recording, "direction") == [270] * 3
    assert (recording.kind, recording.site.latitude, recording.site.longitude) == ("modelled", 50.75, -0.25)
    assert f"{math.radians(0.05) * 6371:.1f} km" in " ".join(recording.notices)


def test_a_masked_node_is_passed_over():
    u = np.full((3, 3, 2), np.nan)
    u[:, 2, 1] = 4
    recording = read(grid(u100=(u, METRES_A_SECOND)), latitude=51, longitude=-0.5)
    assert (values_of(recording), recording.site.latitude) == ([4, 4, 4], 50.5)


def test_packed_values_take_the_final_data_before_the_preliminary():
    u = np.array([[3.0, 9.0], [4.0, np.nan], [np.nan, 5.0]])
    packing = METRES_A_SECOND | {"scale_factor": 0.001, "add_offset": 2.0}
    content = netcdf([HOURS, ("expver", [1, 5], {})], {"u10": (u, packing), "v10": (0.0, packing)}, "NETCDF3_CLASSIC")
    assert values_of(read(content)) == pytest.approx([3, 4, 5], abs=1e-3)


def test_components_in_separate_members_are_joined():
    place = {"latitude": 51, "longitude": -0.5}
    east, north = grid(v100=None, u100=(3.0, METRES_A_SECOND)), grid(u100=None, v100=(4.0, METRES_A_SECOND))
    assert values_of(read(zipped(u=east, v=north), **place)) == [5, 5, 5]
    with pytest.raises(UnreadableError, match="one zip"):
        read(east, **place)


def test_a_tower_by_the_cf_rules():
    speed = {"standard_name": "wind_speed", "units": "knots"}
    variables = {
        "F": (np.array([36.0, 18.0]), speed),
        "SF": (3.6, speed | {"long_name": "Standard deviation of the wind speed"}),
        "qc_F": (1.0, {"long_name": "Quality of the wind speed"}),
        "D": (90.0, {"long_name": "Wind direction", "units": "degree"}),
        "lat": (52.0, {}, ()),
        "lon": (4.9, {}, ()),
    }
    recording = read(netcdf([HOURS, ("z", [200, 40], {"units": "m"})], variables))
    assert {(c.name, c.quantity, c.height_m) for c in recording.channels} == {
        (f"{name}_{height}m", quantity, height)
        for name, quantity in (("F", "speed"), ("SF", "speed_sd"), ("D", "direction"))
        for height in (200, 40)
    }
    assert (values_of(recording)[0], recording.kind, recording.site.latitude) == (18.52, "measured", 52)


def test_a_scalar_height_and_the_bounds_of_time():
    times = ("time", [1.5, 4.5], HOURS[2] | {"bounds": "edges"})
    variables = {
        "sfcWind": (5.0, {"standard_name": "wind_speed", "units": "m s-1", "coordinates": "height"}, ["time"]),
        "edges": (np.array([[0.0, 3], [3, 6]]), {}),
        "height": (50.0, {"units": "m"}, ()),
    }
    recording = read(netcdf([times, ("two", [0, 1], {})], variables, source="A regional climate model"))
    assert (recording.channels[0].height_m, recording.kind, recording.step_s) == (50, "modelled", 10800)
    assert times_of(recording) == ["2021-03-14 00:00", "2021-03-14 03:00"]


def test_a_variable_of_unknown_name_is_read_when_named():
    content = netcdf([HOURS], {"xq": (np.array([4.0, 6, 5]), {})})
    with pytest.raises(UnreadableError, match=r"'xq'.*--speed"):
        read(content)
    assert values_of(read(content, speed=("xq@80",))) == [4, 6, 5]


WIND = {"u": (3.0, {"standard_name": "eastward_wind"}), "v": (4.0, {"standard_name": "northward_wind"})}
MONTHS = ("time", [0, 31, 59], {"units": "days since 2021-01-01"})
MONTHLY_HOURS = ("time", [0, 1, 744, 745], {"units": "hours since 2021-01-01"})


@pytest.mark.parametrize(
    ("content", "hints", "words"),
    [
        (grid(), {}, "6 nodes.*--latitude"),
        (grid(), {"latitude": -50.7, "longitude": 0}, "km from the station.*signs"),
        (netcdf([MONTHS], WIND), {}, "monthly means of u and v"),
        (netcdf([MONTHLY_HOURS], WIND), {}, "monthly means of u and v"),
        (netcdf([HOURS, ("level", [1000, 850], {"units": "hPa"})], WIND), {}, "no heights"),
        (netcdf([("step", [1, 2], {})], WIND), {}, "no time axis"),
        (grid()[:900], {}, "damaged or cut short"),
        (netcdf([("time", range(999), HOURS[2])], WIND, "NETCDF3_CLASSIC")[:12000], {}, "damaged or cut short"),
        (b"GRIB\0\0\0\x02" + bytes(100), {}, "GRIB.*NetCDF"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(content, hints, words):
    with pytest.raises(UnreadableError, match=words):
        read(content, **hints)


def test_the_public_files_agree_with_other_readers(shared):
    for name, truth in json.loads((shared / "reference/netcdf.json").read_text())["files"].items():
        content = (shared / "data/modelled" / name).read_bytes()
        place = {"latitude": truth["latitude"], "longitude": truth["longitude"]}
        if "warning" in truth:
            with pytest.raises(UnreadableError, match="monthly"):
                read_all(content, **place)
            continue
        recording = read(content, **place)
        speed, direction = (recording.values[f"{q}({', '.join(truth['components'])})"] for q in ("speed", "direction"))
        assert (len(speed), recording.kind) == (truth["records"], "modelled")
        assert (speed.mean(), direction[0]) == pytest.approx((truth["mean_speed_ms"], truth["first_direction_deg"]))
        assert times_of(recording)[0] == truth["first_last_utc"][0][:14] + "00"
