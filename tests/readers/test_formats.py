"""Synthetic samples of each layout, and the public files with their separately read figures."""

import csv
import json
from datetime import datetime

import pytest

import reportgen
from reportgen.readers.mast_metadata import read_mast_metadata
from reportgen.readers.types import UnreadableError
from tests.support import read, read_all, sql, times_of, values_of


def test_every_row_of_expected_tsv(shared, cli):
    with (shared / "data/expected.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert len(rows) >= 22
    for number, row in enumerate(rows):
        assert cli(f"load --station s{number} {row['hints']}", shared / "data" / row["file"]).code == 0
        ((records, mean_ms, direction_deg, first),) = sql(
            """SELECT count(*), avg(speed_ms),
                degrees(atan2(sum(speed_ms * sin(radians(direction_deg))), sum(speed_ms * cos(radians(direction_deg))))), min(time_utc)
            FROM wind WHERE station_id = $s AND height_m = coalesce($h, (SELECT max(height_m) FROM wind WHERE station_id = $s))""",
            s=f"s{number}",
            h=float(row["height_m"]) if row["height_m"] else None,
        )
        assert records == pytest.approx(int(row["records"]), rel=0.05), row
        assert mean_ms == pytest.approx(float(row["mean_speed_ms"]), rel=float(row["speed_tolerance"])), row
        if row["vector_mean_direction_deg"]:
            assert abs((direction_deg - float(row["vector_mean_direction_deg"]) + 180) % 360 - 180) <= 10, row
        if row["first_time_utc"]:
            assert first == datetime.fromisoformat(row["first_time_utc"]), row


def test_the_nasa_file_without_wind_is_refused_with_its_columns(shared, cli):
    ran = cli("load", shared / "data/modelled/nasa_power_without_wind.csv.gz")
    assert ran.code == 1
    assert all(
        word in ran.err for word in ("nasa_power_without_wind.csv.gz", "ALLSKY_KT", "CLRSKY_SFC_SW_DWN", "--speed")
    )


def test_metadata_and_cleaning_log_beside_the_data(shared):
    reportgen.load(
        [
            shared / "data/windographer/mast.txt",
            shared / "data/mast/iea43.json",
            shared / "data/mast/cleaning_log.csv",
        ],
        "s",
    )
    assert sql("SELECT name, latitude, season_by_month[1] FROM stations") == [("Demo Mast", 53.3049, "winter")]
    assert sql("SELECT count(*) FROM observations WHERE flag = 'excluded' AND channel = 'Spd80mN'") == [(3,)]


TOA5 = """"TOA5","x","CR1000","1","OS","CPU:a.CR1","1","Ten"
"TIMESTAMP","RECORD","WS_Avg","WS_Peak","Dir","PTemp_C"
"TS","RN","mph","mph","deg","Deg C"
"","","Avg","Max","WVc","Avg"
"2024-03-01 00:10:00",1,10,20,90,30
"2024-03-01 00:20:00",2,"NAN",-6999,95,30
"""
ISD = """"STATION","DATE","LATITUDE","LONGITUDE","ELEVATION","NAME","REPORT_TYPE","WND"
"1","2024-03-01T00:20:00","-5.5","30.0","700","A FIELD","FM-16","270,1,N,0150,1"
"1","2024-03-01T00:53:00","-5.5","30.0","700","A FIELD","FM-15","270,1,N,0051,1"
"1","2024-03-01T01:53:00","-5.5","30.0","700","A FIELD","FM-15","999,9,C,0000,1"
"1","2024-03-01T02:53:00","-5.5","30.0","700","A FIELD","FM-15","100,1,N,0400,3"
"1","2024-03-01T04:59:00","-5.5","30.0","700","A FIELD","SOD  ","999,9,9,9999,9"
"""
OLD_WINDCUBE = "HeaderLength=2\nAltitudes(m)=\t40\t80\nDate\tVhm1\tdVh1\tAzim1\tAvail.1\tVhm2\tAvail.2\n" + "".join(
    f"02/03/2024 00:{minute}:00\t5\t0.5\t90\t100\t6\t40\n" for minute in (10, 20)
)
POWER = """-BEGIN HEADER-
NASA/POWER Hourly Data
Location: Latitude  41.8   Longitude -87.6
Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 180.7 meters
-END HEADER-
YEAR,MO,DY,HR,WS50M,WD50M,PS
2024,3,1,0,6.5,200,99.1
2024,3,1,1,-999,210,99.1
"""
METEO = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n52.5,13.4,38.0,7200,Europe/Berlin,CEST\n\n"
METEO += "time,wind_speed_100m (km/h)\n2024-07-01T02:00,36\n2024-07-01T03:00,18\n"
CANADA = '"Longitude (x)","Latitude (y)","Station Name","Climate ID","Date/Time (LST)","Wind Dir (10s deg)","Wind Spd (km/h)"\n'
CANADA += '"-73.7","45.5","X","7","2024-03-01 00:00","27","36"\n"-73.7","45.5","X","7","2024-03-01 01:00","","0"\n'


@pytest.mark.parametrize(
    ("content", "name", "kind", "first", "height_m", "speeds_ms"),
    [
        (TOA5, "Campbell TOA5", "measured", "2024-03-01 00:00", 10, [4.4704, None]),
        (ISD, "NOAA ISD", "measured", "2024-03-01 00:00", 10, [5.1, 0, 40]),
        (OLD_WINDCUBE, "WindCube", "measured", "2024-03-02 00:00", 40, [5, 5]),
        (POWER, "NASA POWER", "modelled", "2024-03-01 06:00", 50, [6.5, None]),
        (METEO, "Open-Meteo", "modelled", "2024-07-01 00:00", 100, [10, 5]),
        (CANADA, "Environment Canada", "measured", "2024-03-01 00:00", 10, [10, 0]),
        (
            "valid_time,u100,v100,t2m\n2024-03-01 00:00:00,3,4,280\n2024-03-01 01:00:00,0,-2,281\n",
            "ERA5",
            "modelled",
            "2024-03-01 00:00",
            100,
            [5, 2],
        ),
        (
            "YY MM DD hh WD WSPD\n98 03 01 00  99  4.0\n98 03 01 01 999 99.0\n",
            "NDBC",
            "measured",
            "1998-03-01 00:00",
            10,
            [4, None],
        ),
        (
            "STATIONS_ID;MESS_DATUM;QN;FF_10;DD_10;eor\n1;199903010110;1;3.5;90;eor\n1;199903010120;1;-999;90;eor\n",
            "DWD",
            "measured",
            "1999-03-01 00:00",
            10,
            [3.5, None],
        ),
        (
            "#DEBUG: x\nstation,valid,drct,sknt\nAAA,2024-03-01 00:51,0,0\nAAA,2024-03-01 01:10,90,30\nAAA,2024-03-01 "
            "01:51,90,9\n",
            "Iowa ASOS",
            "measured",
            "2024-03-01 00:00",
            10,
            [0, 4.63],
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_layouts_are_recognised_by_content(content, name, kind, first, height_m, speeds_ms):
    recording = read(content, "renamed.bin")
    assert (recording.format, recording.kind, times_of(recording)[0]) == (name, kind, first)
    assert next(c.height_m for c in recording.channels if c.quantity == "speed") == height_m
    assert values_of(recording) == pytest.approx(speeds_ms)


def test_isd_gives_position_and_quality_codes():
    recording = read(ISD, timezone="Africa/Nairobi")
    assert (recording.site.name, recording.site.latitude, recording.site.elevation_m) == ("A FIELD", -5.5, 700)
    assert recording.suspect["WND speed"].to_list() == [datetime(2024, 3, 1, 2)]
    assert (times_of(recording)[0], recording.site.timezone) == ("2024-03-01 00:00", "Africa/Nairobi")


def test_a_typical_year_with_a_leap_february():
    head = "1,X,AK,0,55.3,-160.5,7\nDate (MM/DD/YYYY),Time (HH:MM),Wspd (m/s)\n"
    (recording,) = read_all(head + "02/28/1996,23:00,1\n02/28/1996,24:00,2\n03/01/1987,01:00,3\n")
    assert times_of(recording) == ["2001-02-28 22:00", "2001-02-28 23:00", "2001-03-01 00:00"]
    assert recording.kind == "typical_year"


def test_task_43_metadata():
    point = {
        "name": "A1",
        "measurement_type_id": "wind_speed",
        "height_m": 61,
        "mounting_arrangement": [{"boom_orientation_deg": 225}],
    }
    logger = {"offset_from_utc_hrs": -5, "timestamp_is_end_of_period": True}
    keys = read_mast_metadata(
        json.dumps({"measurement_location": [{"measurement_point": [point], "logger_main_config": [logger]}]}).encode()
    )
    assert keys == {
        "timezone": "UTC-05:00",
        "stamp": "end",
        "metadata_periods": [{"column": "A1", "quantity": "speed", "height_m": 61, "boom_deg": 225}],
    }
    with pytest.raises(UnreadableError, match="Task 43"):
        read_mast_metadata(b'{"other": 1}')
