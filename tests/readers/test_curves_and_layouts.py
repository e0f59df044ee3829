import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.readers.turbine_positions import read_layout
from reportgen.readers.turbines import commercial_turbines, library, library_curve, read_curve
from reportgen.readers.types import UnreadableError

POINTS = ((3, 0), (4, 80), (6, 400), (8, 1000), (10, 1750), (12, 2000), (25, 2000))
POWERS_KW = [kw for _, kw in POINTS]


def csv(header, cells=lambda v, kw: (v, kw), separator=","):
    return (header + "\n" + "".join(separator.join(map(str, cells(v, kw))) + "\n" for v, kw in POINTS)).encode()


def wtg(*tables):
    """Each table is a density, a comment and a factor on the power."""
    body = "".join(
        f'<PerformanceTable AirDensity="{density}"><StartStopStrategy LowSpeedCutIn="3" HighSpeedCutIn="20" HighSpeedCutOut="25"/>'
        f"<Comments>{comment}</Comments><DataTable>"
        + "".join(
            f'<DataPoint WindSpeed="{v}" PowerOutput="{kw * 1000 * factor}" ThrustCoEfficient="0.7"/>'
            for v, kw in POINTS
        )
        + "</DataTable></PerformanceTable>"
        for density, comment, factor in tables
    )
    return f'<WindTurbineGenerator Description="Invented" RotorDiameter="90">{body}</WindTurbineGenerator>'


@pytest.mark.parametrize(
    "data",
    [
        csv("Wind speed (m/s),Power (K W)"),
        csv("Rotor equivalent wind speed [m/s],Aerodynamic power [kW]"),
        csv("Wind speed (km/h),Power (kilowatts)", lambda v, kw: (v * 3.6, kw)),
        csv("Wind,Output\nmph,Watts", lambda v, kw: (v / 0.44704, kw * 1000)) + b"Total,9230000\n",
        csv(
            "Windgeschwindigkeit;Leistung [kW];Leistungsbeiwert",
            lambda v, kw: (v, f"{kw:,}".replace(",", "."), "0,4"),
            ";",
        ),
        csv("speed,power", lambda v, kw: (f"{v} m/s", f"{kw / 1000} MW")),
        csv("Sound power [dB],Power [kW],Wind speed [m/s]", lambda v, kw: (104, kw, v)),
    ],
)
def test_a_curve_as_people_save_it(data):
    curve = read_curve(data, "c.csv", None)
    assert curve.speeds_ms == pytest.approx([v for v, _ in POINTS])
    assert curve.powers_kw == pytest.approx(POWERS_KW)
    assert curve.notices == ()


@pytest.mark.parametrize(
    "header",
    [
        "Wind speed (m/s),1.100,1.225",
        "speed,Power (kW) at 1.10 kg/m³,Power (kW) at 1.225 kg/m³",
        "speed,power_kw_1100,power_kw_1225",
        "Wind speed,Air density [kg/m3],\n[m/s],1.10,1.225",
        "Wind speed [m/s],Power [kW],Power [kW]\n,1.10,1.225",
        "Air density,1.10,1.225\nWind speed [m/s],Power [kW],Power [kW]",
    ],
)
def test_a_column_for_each_density(header):
    data = csv(header, lambda v, kw: (v, kw * 0.9, kw))
    curve = read_curve(data, "c.csv", None)
    assert [(c.air_density_kgm3, max(c.powers_kw)) for c in (curve, *curve.other_densities)] == [
        (1.225, 2000),
        (1.1, 1800),
    ]
    chosen = read_curve(data, "c.csv", None, density_kgm3=1.1)
    assert (max(chosen.powers_kw), chosen.other_densities) == (1800, ())


@pytest.mark.parametrize(
    "data",
    [
        csv("speed,Power (kW) at 1.000 kg/m³"),
        csv("speed,Power (kW at 1 kg/m3)"),
        csv("Air density [kg/m³],1.00\nspeed,Power (kW)"),
        csv("speed,Power (kW)") + b"Note: valid for an air density of 1.0 kg/m3\n",
    ],
)
def test_the_density_of_a_single_curve(data):
    assert read_curve(data, "c.csv", None).air_density_kgm3 == 1


def test_a_models_name_is_no_density():
    assert read_curve(csv("speed,GE 1.5 power (kW)"), "c.csv", None).air_density_kgm3 == 1.225


def test_modes_keep_their_own_thrust():
    data = csv("Wind speed,Mode 2 [kW],Mode 0 [kW],Ct Mode 0,Ct Mode 2", lambda v, kw: (v, kw / 2, kw, 0.8, 0.6))
    usual, quiet = read_curve(data, "c.csv", None), read_curve(data, "c.csv", None, mode="mode 2")
    assert (usual.mode, max(usual.powers_kw), max(usual.thrust_coefficients)) == ("Mode 0", 2000, 0.8)
    assert "'Mode 0' is used" in usual.notices[0]
    assert (max(quiet.powers_kw), max(quiet.thrust_coefficients), quiet.notices) == (1000, 0.6, ())


@pytest.mark.parametrize(("factors", "name"), [((0.6, 1), "table 2"), ((1, 0.6), "table 1")])
def test_the_order_of_a_wtg_files_modes_does_not_matter(factors, name):
    curve = read_curve(wtg(*((1.225, "", factor) for factor in factors)).encode("utf-16"), "c.wtg", None)
    assert (max(curve.powers_kw), curve.mode, curve.restart_ms, curve.thrust_coefficients[0]) == (2000, name, 20, 0.7)
    assert name in curve.notices[0]


def test_a_wtg_file_with_modes_and_densities():
    tables = [(density, f"Noise Mode {mode}", 1 - mode / 10) for mode in (1, 0) for density in (1.1, 1.225)]
    curve = read_curve(wtg(*tables).encode(), "c.wtg", None, mode="Mode 1")
    assert (max(curve.powers_kw), len(curve.other_densities)) == (1800, 1)


def test_thrust_as_a_force():
    data = csv(
        "Wind speed,Power (kW),Thrust (kN)", lambda v, kw: (v, kw, 0.75 * 0.5 * 1.225 * math.pi * 45**2 * v * v / 1000)
    )
    assert read_curve(data, "c.csv", None, 90).thrust_coefficients == pytest.approx([0.75] * len(POINTS))


def test_the_rotor_settles_a_wrong_unit():
    curve = read_curve(csv("speed,Power (kW)", lambda v, kw: (v, kw / 1000)), "c.csv", None, 90)
    assert max(curve.powers_kw) == 2000
    assert "read in MW" in curve.notices[0]


@pytest.mark.parametrize(
    ("data", "settings", "message"),
    [
        (csv("speed,Mode 0,Mode 1", lambda v, kw: (v, kw, kw)), {"mode": "SO9"}, "'Mode 0' and 'Mode 1'"),
        (csv("speed,1.1,1.2", lambda v, kw: (v, kw, kw)), {"density_kgm3": 1.0}, "only for 1.1 and 1.2"),
        (csv("speed,power", lambda v, kw: (v * 3.6, kw)), {}, "cannot be m/s"),
        (csv("speed,power (%)", lambda v, kw: (v, kw / 20)), {}, "turbine.rated_kw"),
        (csv("speed,power") + b"8,900\n", {}, "speed 8 appears more than once"),
        (csv("a,b"), {}, "such as 'Wind speed"),
    ],
)
def test_a_bad_curve_says_what_to_do(data, settings, message):
    with pytest.raises(UnreadableError, match=message):
        read_curve(data, "c.csv", None, **settings)


def test_the_library_has_the_large_reference_turbines():
    curve = library_curve("iea reference 15mw 240")
    assert (curve.nameplate_kw, curve.rotor_diameter_m, curve.name in commercial_turbines()) == (15000, 240, False)
    assert sum(bool(curve.thrust_coefficients) for curve in library().values()) == 8
    assert all(curve.source for curve in library().values())


def layout(text, count=None):
    return read_layout(text.encode(), "l.csv", count, 100)


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y\nA,0,0\nB,500,250\n",
        "Layout 3, UTM zone 32N\n\nWTG No.;Northing (m);Easting (m);Elevation\nA;6151447,5;423974,5;12\nB;6151697,5;424474,5;9\n",
        "name;x;y\nA;423.974;6.151.447\nB;424.474;6.151.697\n",
        "name x y\nA 0 0\nB 500 250\n",
        "Project name,Turbine,x,y\n,,km,km\nRidge,A,1,1\nRidge,B,1.5,1.25\n",
        "name,UTM zone N,E,N,kW\nA,32,423974,6151447,3000\nB,32,424474,6151697,3000\nTotal,,,,6000\n",
        # On the equator, WGS 84 has 111,319.5 m to a degree east and 110,574.3 m to one north.
        "name,Latitude,Longitude\nA,0,179.998\nB,0.00226092,-179.99750842\n",
        "X,Y,id\n10.1,0.001,A\n10.10449158,0.00326092,B\n",
        "name;lat;lon\nA;0°00'08.139\"S;50°00'16.170\"W\nB;0 00 00 N;50 00 00 W\n",
    ],
)
def test_a_layout_as_people_save_it(text):
    found = layout(text)
    assert found.names == ("A", "B")
    assert (np.diff(found.x_m)[0], np.diff(found.y_m)[0]) == pytest.approx((500, 250), abs=0.05)


def test_heights_speed_ups_and_the_mast():
    found = layout("name,x,y,Hub height (m),Speed-up (%)\n1,0,0,110,3\nMet mast,50,-300,80,0\n2,500,0,,-2\n")
    assert (found.names, found.mast, found.hub_heights_m(90)) == (("1", "2"), (50, -300), [110, 90])
    assert found.speed_ups == pytest.approx((1.03, 0.98))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("name,x,y\nA,0,0\nB,500,0\nC,0,0", r"A \(line 2\) and C \(line 4\) stand in the same place"),
        ("name,x,y\nA,0,0\nA,500,0", "lines 2 and 3 have the duplicate name"),
        ("name,x,y\nA,0,0\nB,60,0\nC,900,0", "60 m apart, so their rotors of 100 m would overlap"),
        ("name,x,y\nA,423974,6151447\nB,424474,6151447\nC,42497,6151447", r"C \(line 4\) stands 381 km"),
        ("name,x,y\nA,6151447,423974\nB,6151447,424474", "look swapped"),
        ("name,lat,lon\nA,-101.1,35.1\nB,-101.11,35.1", "line 2.*look swapped"),
        ("name,x,y\nA,0,0\nB,,0\nC,900,0", "line 3: x is empty"),
        ("name,x,y,speed_up\nA,0,0,3\nB,500,0,-2", "line 2.*as in 1.03"),
        ("name,x,z\nA,0,0\nB,500,0", "columns x and y"),
        ("x,y\n" + "".join(f"{n % 20 * 500},{n // 20 * 500}\n" for n in range(301)), "limit for a layout is 300"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_layout_names_the_place(rows, message):
    with pytest.raises(UnreadableError, match=message):
        layout(rows)


def test_a_count_that_disagrees():
    with pytest.raises(UnreadableError, match=r"2 turbines, but the count .* is 3"):
        layout("x,y\n0,0\n500,0\n", 3)


@given(st.floats(-75, 75), st.floats(-180, 180), st.floats(0, 360))
def test_degrees_keep_distance_and_bearing_anywhere(latitude, longitude, bearing):
    east, north = math.sin(math.radians(bearing)), math.cos(math.radians(bearing))
    other = latitude + north / 111.2, longitude + east / 111.2 / math.cos(math.radians(latitude))
    found = layout(f"lat,lon\n{latitude:.7f},{longitude:.7f}\n{other[0]:.7f},{other[1]:.7f}\n")
    assert (np.diff(found.x_m)[0], np.diff(found.y_m)[0]) == pytest.approx((1000 * east, 1000 * north), abs=7)
