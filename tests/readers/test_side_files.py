from datetime import datetime

import pytest

from reportgen.readers.side_tables import read_cleaning_log, read_irradiance_table, read_load
from reportgen.readers.turbines import commercial_turbines, library, read_curve
from reportgen.readers.types import UnreadableError


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ("Wind Speed [m/s];Power [kW]", 1),
        ("wind_speed;value", 1000),
        ("v;Power (W)", 1000),
        ("speed;Power MW", 0.001),
    ],
)
def test_a_curve_in_any_unit_becomes_kilowatts(header, scale):
    text = header + "\n" + "".join(f"{v};{kw * scale}\n" for v, kw in ((3, 0), (8, 900), (12, 2000), (25, 2000)))
    assert read_curve(text.encode(), "c.csv", None).powers_kw == pytest.approx((0, 900, 2000, 2000))


def test_a_small_turbine_in_watts_is_told_by_its_rating():
    curve = read_curve(b"speed,power\n3,0\n8,2000\n12,5500\n", "c.csv", 5.5)
    assert curve.powers_kw == (0, 2, 5.5)
    assert "read in W" in curve.notices[0]


def test_public_curves(shared):
    curves = {
        path.name: read_curve(path.read_bytes(), path.name, None) for path in (shared / "data/turbines").iterdir()
    }
    assert {name: round(max(curve.powers_kw), -1) for name, curve in curves.items()} == {
        "IEA_3.4MW.csv": 3370,
        "NEG-Micon-2750.wtg": 2750,
        "VestasV82.csv": 1650,
    }


def test_the_library_has_windpowerlibs_curves():
    assert (len(commercial_turbines()), max(library()["V112/3450"].powers_kw)) == (67, 3450)


def test_cleaning_log():
    periods = read_cleaning_log(
        b"Sensor;Start;Stop;Reason\nSpd;25/01/2024 10:00;;Broken\n;02/02/2024;02/02/2024;\n", "log.csv", None
    )
    assert [tuple(period.values()) for period in periods] == [
        ("Spd", datetime(2024, 1, 25, 10), None, "Broken"),
        ("All", datetime(2024, 2, 2), datetime(2024, 2, 3), ""),
    ]


def test_load_in_megawatts():
    assert read_load(b"time,Demand (MW)\n2024-01-01 00:00,1.5\n2024-01-01 01:00,2\n", "l.csv", None)[
        "load_kw"
    ].to_list() == [1500, 2000]


@pytest.mark.parametrize(
    ("reading", "message"),
    [
        (lambda: read_curve(b"speed,power\n3,0\n8,lots\n12,5\n", "c.csv", None), "line 3"),
        (lambda: read_curve(b"<x>", "c.wtg", None), "not a WAsP"),
        (
            lambda: read_cleaning_log(b"Sensor,Start,Stop\nAll,2024-02-01,2024-01-01\n", "l.csv", None),
            "line 2.*before it starts",
        ),
        (
            lambda: read_cleaning_log(b"Sensor,Start,Stop\nAll,01/02/2024,03/02/2024\n", "l.csv", None),
            "--date-order",
        ),
        (lambda: read_load(b"time,load_kw\n2024-01-01 00:00,-5\n", "l.csv", None), "line 2.*0 or more"),
        (lambda: read_irradiance_table(b"irradiance,probability\n0,0.2\n500,0.3\n", "i.csv"), "sum to 0.5"),
    ],
)
def test_bad_side_files_name_the_place(reading, message):
    with pytest.raises(UnreadableError, match=message):
        reading()
