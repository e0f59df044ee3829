"""Synthetic values under the headers of public sources. Every sample holds the same wind, so the truth is known."""

from datetime import datetime

import pytest

from reportgen.loading.files import StationReader, doubts_in, take_file
from reportgen.project.station import resolve
from reportgen.readers.netcdf import twin_name
from reportgen.settings.project import Options, Project
from tests.readers.test_layouts import DIRECTIONS, SPEEDS_MS, rows
from tests.readers.test_netcdf import HOURS, METRES_A_SECOND, netcdf
from tests.support import read, times_of, values_of

MIDNIGHT = "2021-03-14 00:00"
AMMONIT = "Date/time,Top;wind_speed;Avg,Low;wind_speed;Avg"
FOOTER = "[System] timezone=UTC-03:00 [Top;wind_speed] unit=m/s sensor_height=80 [Low;wind_speed] sensor_height=40"


def case(content, height_m=None, first=MIDNIGHT, kind="measured"):
    return content, height_m, first, kind


CASES = {
    "a remark that looks like a header": case(
        '# Units: time in UTC, electricity in kW, wind_speed in m/s\n# {"dataset": "merra2", "height": "80"}\n'
        "time,electricity,wind_speed\n" + rows("{t},0.4,{s}"),
        80,
        kind="modelled",
    ),
    "units under names that say little": case(
        "day btime F200 F080 D200\nyyyymmdd hhmm m/s m/s deg\n" + rows("{t:%Y%m%d %H%M} {s} {low} {d}"), 200
    ),
    "a short row of units in aligned text": case(
        "FECHA     HORA   DD      FF     NOMBRE\n                [gr]  [km/hr]\n"
        + rows("{t:%d%m%Y    %H}  {d:5}  {kmh:8}  LOS  ".rstrip())
    ),
    "names after a key": case(
        "SMET 1.1 ASCII\nfields = timestamp VW DW\n[DATA]\n" + rows("{t:%Y-%m-%dT%H:%M} {s} {d}")
    ),
    "a legend with positions": case(
        "08-15 DATE : Date\n17-21 FG   : wind speed in km/h\n\nDATE,FG\n" + rows("{t:%Y%m%d},{kmh}", 1440)
    ),
    "a value that the notes name": case(
        "# Parameter: Windgeschwindigkeit 100m\n# Einheit: m/s\nTime\tValue\tMaximum\n" + rows("{t}\t{s}\t{g}"), 100
    ),
    "a station's height among its coordinates": case(
        "Station,Latitude,Longitude,Height (m)\nHill,-43.6,172.4,18\n\nDate(NZST),Speed(m/s)\n"
        + rows("{t:%Y%m%d:%H%M},{s}"),
        first="2021-03-13 12:00",
    ),
    "a unit glued to the name": case(
        "DateUTC,VisibilityMPH,Wind SpeedMPH,Gust SpeedMPH<br>\n" + rows("{t},10,{mph},{g}\n<br>")
    ),
    "a degree sign before a cell's unit": case("Time,Speed\n" + rows("{t},{mph} °mph")),
    "a high speed beside the mean": case("Time,Avg Wind Speed - mph,High Wind Speed - mph\n" + rows("{t},{mph},{kmh}")),
    "a gust called WG": case("time,WS (m/s),x_ws,x_wg\n" + rows("{t},{s},{s},{g}")),
    "a cup's frequency": case("time,Avg_Windspeed1,Anemometer1_Avg_Freq\n" + rows("{t},{s},{kmh}")),
    "an extrapolated speed": case("time,ws_20m,ws_100m_extrapolated\n" + rows("{t},{s},{g}"), 20),
    "the main speed beside one near the ground": case("TIME,WSPD,WS2M\n" + rows("{t},{s},{low}")),
    "angles from a nacelle": case("time,WindSpeed,WindDir Absolute,WindDir Relative\n" + rows("{t},{s},{d},{n}")),
    "a clock beside parts of a date": case(
        "Year,m,d,Time,Time zone,Wind speed (m/s)\n" + rows("{t:%Y,%m,%d,%H:%M},UTC,{s}")
    ),
    "a zone's name in the column's": case("valid(America/Phoenix),ws\n" + rows("{t},{s}"), first="2021-03-14 07:00"),
    "the time of storing": case("insert_time,validity_time,ff\n" + rows("{local},{t},{s}")),
    "a and p for the half of the day": case(
        "Date,Time,ws\n" + rows("{t:%Y-%m-%d,%I:%M %p},{s}").replace("AM", "a").replace("PM", "p")
    ),
    "two digits for the year": case("Date/Time,ws\n" + rows("{t:%y%m%d%H%M},{s}")),
    "no year": case(
        "Time stamp,ws\n" + rows('"{t:%b %d, %I:%M %p}",{s}'), first="2001-03-14 00:00", kind="typical_year"
    ),
    "one value a row, at several levels": case(
        "observed,elementId,value,unit,level\n"
        + rows("{t},wind_speed,{kt},knots,12\n{t},wind_from_direction,{d},degrees,12\n{t},air_temperature,5,degC,2"),
        12,
    ),
    "one value a row, with a code beside its name": case(
        "Parameter Code,Parameter Name,Date GMT,Time GMT,Sample Measurement,Units of Measure\n"
        + rows("0103,Wind Speed,{t:%Y-%m-%d,%H:%M},{kt},Knots")
    ),
    "a footer beside an added column": case(
        f"row,{AMMONIT}\n" + rows("{n},{t},{s},{low}") + "".join(f"30,{line},,\n" for line in FOOTER.split()),
        80,
        "2021-03-14 03:00",
    ),
    "brackets and an equals sign in the records": case("time,ws,note,rule\n" + rows("{t},{s},[ok],k=1")),
    "a column that names the model": case("time,model (name),ws\n" + rows("{t},era5,{s}"), kind="modelled"),
    "hours and minutes in one number": case("Fecha;HoraMin;VelViento (m/s)\n" + rows("{t:%Y-%m-%d};{hhmm};{s}")),
    "Hebrew": case("תאריך,כיוון הרוח,מהירות רוח (מטר לשניה)\n" + rows("{t},{d},{s}")),
    "LCD with a 12-hour clock": case(
        "STATION,DATE,HourlyWindSpeed,REM\n"
        + rows("1,{local:%m/%d/%Y %I:%M %p},{mph},METAR KZZZ {t:%d%H%M}Z 000{kt:02.0f}KT")
    ),
    "GSOD in fixed width": case(
        "STN--- WBAN   YEARMODA    TEMP       DEWP      SLP        STP       VISIB      WDSP     MXSPD\n"
        + rows("010010 99999 {t:%Y%m%d} 36 24 32 24 1004 24 1003 24 6 6 {kt} 24 29 999.9 36* 33 0.1G 999.9 0100", 1440)
    ),
    "some of Meteostat's columns": case("time,tavg,prcp,wspd\n" + rows("{t},5,0,{kmh}")),
    "the NSRDB's columns": case("time,DNI,Fill Flag,Wind Speed\n" + rows("{t},0,0,{s}"), 2, kind="modelled"),
    "POWER's columns": case("YEAR,MO,DY,HR,WS50M\n" + rows("{t:%Y,%m,%d,%H},{s}"), 50, kind="modelled"),
    "POWER's names on a mast": case("YEAR,MO,DY,HR,WS50M,WS50M_SD\n" + rows("{t:%Y,%m,%d,%H},{s},0.5"), 50),
}


@pytest.mark.parametrize("name", CASES)
def test_the_same_wind_comes_out(name):
    content, height_m, first, kind = CASES[name]
    recording = read(content)
    cups = [channel for channel in recording.channels if channel.quantity == "speed"]
    top = [cup for cup in cups if cup.height_m == max(cup.height_m for cup in cups)]
    for cup in top:
        assert recording.values[cup.name].to_list() == pytest.approx(SPEEDS_MS, abs=1e-3)
        assert (cup.height_m, cup.height_assumed) == (height_m or 10, height_m is None)
    assert (times_of(recording)[0], recording.kind, recording.bad_line_count) == (first, kind, 0)
    for vane in (channel.name for channel in recording.channels if channel.quantity == "direction"):
        assert (recording.values[vane] % 360).to_list() == DIRECTIONS


def hourly(header, pattern):
    """120 calm hours, against which nothing speaks but the header."""
    lines = (
        f"{datetime(2021, 3, 1 + n // 24, n % 24)},{pattern.format(s=0.11 + n * 37 % 89 / 101)}" for n in range(120)
    )
    return "\n".join([f"time,{header}", *lines, ""])


@pytest.mark.parametrize(
    ("header", "pattern", "code", "hint"),
    [
        ("windspeed,feelslike", "{s}e1,5", "unit", {"unit": "km/h"}),
        ("windspeed", "{s}", "unit", {"unit": "m/s"}),
        ("Wind Speed (m/s),ActivePower (kW)", "{s},300", "height", {"height_m": 80}),
        ("WS (m/s),USTAR", "{s},0.3", "height", {"height_m": 30}),
        ("9am wind speed (km/h)", "{s}", "column", {"speed": ("9am wind speed (km/h)",)}),
    ],
)
def test_what_the_columns_betray_is_doubted_until_a_flag_settles_it(header, pattern, code, hint):
    def grave(**hints):
        return {doubt.code for doubt in read(hourly(header, pattern), **hints).doubts if doubt.allows == "C"}

    assert code in grave()
    assert code not in grave(**hint)


def test_ghcnh_rejects_failed_checks_but_not_values_that_a_person_accepted():
    codes = ["1", "2", "S", "A", "", "w", "5", "7"]
    lines = "".join(f"X|2021-03-14T{hour:02}:00:00|4.1|{code}\n" for hour, code in enumerate(codes))
    recording = read(f"STATION|DATE|wind_speed|wind_speed_Quality_Code\n{lines}")
    assert recording.suspect["wind_speed"].dt.hour().to_list() == [1, 2, 5, 7]


def test_a_netcdf_file_that_was_grib_is_modelled():
    assert (
        read(netcdf([HOURS], {"si10": (4.0, METRES_A_SECOND | {"long_name": "wind speed"})}, GRIB_centre="eswi")).kind
        == "modelled"
    )


def test_a_buoy_gives_its_height_as_a_negative_depth():
    variables = {"DEPH": ([-4.0, 0.5], {"units": "m"}), "WSPD": ([6.0, float("nan")], METRES_A_SECOND)}
    recording = read(netcdf([HOURS, ("DEPTH", [0, 1], {})], variables))
    assert (values_of(recording), recording.channels[0].height_m) == ([6, 6, 6], 4)


@pytest.mark.parametrize(
    ("one", "other"),
    [("u.nc", "v.nc"), ("uwnd.10m.gauss.nc", "vwnd.10m.gauss.nc"), ("EUR_100u_run.nc", "EUR_100v_run.nc")],
)
def test_twins_name_each_other(one, other):
    assert (twin_name(one), twin_name(other)) == (other, one)


def read_from_disk(path):
    return StationReader("", [], [], []).read(take_file(path, resolve(Project(Options.model_validate({})), "")))


def test_either_file_of_u_and_v_gives_the_whole_wind(tmp_path):
    for name, value in (("u100", 3.0), ("v100", 4.0)):
        (tmp_path / f"era5_{name}.nc").write_bytes(netcdf([HOURS], {name: (value, METRES_A_SECOND)}))
    first, second = (read_from_disk(path).recordings[0] for path in tmp_path.iterdir())
    assert values_of(first) == [5, 5, 5]
    assert first.channels == second.channels
    assert first.values.equals(second.values)


def test_a_unit_in_doubt_gives_one_warning(tmp_path):
    (tmp_path / "f.csv").write_text("time,ws_10m\n" + rows("{t},2{s}").replace(",21", ",2"))
    (warning,) = doubts_in([read_from_disk(tmp_path / "f.csv")])
    assert "very high" in warning
