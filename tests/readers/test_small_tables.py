import gzip
import io
from datetime import datetime, timedelta

import pytest
import xlsxwriter

from reportgen.readers.side_tables import is_cleaning_log, read_cleaning_log, read_irradiance_table, read_load
from reportgen.readers.small_table import complete_numbers, power_unit, read_small_table
from reportgen.readers.types import UnreadableError

TIMES = [datetime(2024, 1, 13) + timedelta(hours=hour) for hour in range(48)]
LOADS_KW = [800 + 50 * (hour % 12) for hour in range(48)]


def rows(separator=",", cell=str, times=TIMES):
    return "".join(f"{time:%Y-%m-%d %H:%M}{separator}{cell(kw)}\n" for time, kw in zip(times, LOADS_KW, strict=True))


def load(text):
    notices = []
    return read_load(text if isinstance(text, bytes) else text.encode(), "l.csv", None, notices.append), notices


def workbook(*sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for cells in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(cells):
                sheet.write_row(number, 0, row)
    return content.getvalue()


LOAD_FILES = {
    "units row": "time,load\n-,MW\n" + rows(cell=lambda kw: kw / 1000),
    "units in brackets": "Time;Demand\n[yyyy-mm-dd hh:mm];[W]\n" + rows(";", lambda kw: kw * 1000),
    "logger's header": "TOA5,load logger,CR1000\nTIMESTAMP,Load\nTS,kW\n,Avg\n" + rows(),
    "titles": "Load profile, plant 2\nPeak load,1350\nPeriod,2024-01-13,2024-01-14\n\ntime,kW\n" + rows(),
    "totals": "time,load_kw\n" + rows() + "Total,51600\nAverage,1075\n\nSource: the utility, 2024, by mail\n",
    "total with no label": "time,load_kw\n" + rows() + ",51600\n",
    "footnote": "time,load_kw\n" + rows() + "All values are hourly means\n",
    "comment": "# load of the plant\ntime,load_kw\n# checked\n" + rows(),
    "spaces": "Time stamp          Load (k W)\n" + rows("    ") + "Total   51600\n",
    "bars": "time|load_kw\n" + rows("|"),
    "thousands": "time,load_kw\n" + rows(cell=lambda kw: f'"{kw:,}"'),
    "German thousands": "Zeit;Last (kW)\n" + rows(";", lambda kw: f"{kw:,}".replace(",", ".")),
    "decimal commas": "sep=;\nZeit;Last (MW)\n" + rows(";", lambda kw: f"{kw / 1000:.3f}".replace(".", ",")),
    "unit in the cells": "time,load\n" + rows(cell=lambda kw: f"{kw / 1000} MW"),
    "column of units": "time,load,unit\n" + rows(cell=lambda kw: f"{kw / 1000},MW"),
    "other columns": "time,load factor,load_kw\n" + rows(cell=lambda kw: f"0.5,{kw}"),
    "UTF-16, zipped": gzip.compress(("time\tload_kw\n" + rows("\t")).encode("utf-16")),
    "workbook": workbook(
        [["About the load"]],
        [["Load"], [], ["Time", "Load"], ["", "kW"], *zip(TIMES, LOADS_KW, strict=True), ["Sum", 51600]],
    ),
}


@pytest.mark.parametrize("kind", LOAD_FILES)
def test_a_load_is_the_same_however_it_was_saved(kind):
    frame, notices = load(LOAD_FILES[kind])
    assert (frame["time_local"].to_list(), notices) == (TIMES, [])
    assert frame["load_kw"].to_list() == pytest.approx(LOADS_KW)


@pytest.mark.parametrize(
    ("unit", "spellings"),
    [
        ("kW", ["Power (K W)", "load_kw", "LoadkW", "P [kilowatts]", "kWe", "kWh/h", "Site W load, k.W."]),
        ("MW", ["Demand MW", "mega watt", "load_mw", "MWel"]),
        ("W", ["P (W)", "Watts", "power_w"]),
        ("kWh", ["kWh", "kW·h", "kilowatt-hours"]),
        (None, ["load", "Wind speed (m/s)", "value", "power"]),
    ],
)
def test_spellings_of_a_unit_of_power(unit, spellings):
    assert [power_unit(text) for text in spellings] == [unit] * len(spellings)


@pytest.mark.parametrize("cell", ["", "n/a", "-9999", "99999"])
def test_a_few_missing_loads_are_left_out_with_a_notice(cell):
    frame, notices = load("time,load_kw\n" + rows().replace(",900\n", f",{cell}\n", 2))
    assert (frame.height, frame["load_kw"].sum()) == (46, sum(LOADS_KW) - 1800)
    assert "missing in 2 of 48 rows, first on line 4" in notices[0]


QUARTERS = [TIMES[0] + timedelta(minutes=15 * step) for step in range(48)]


@pytest.mark.parametrize(
    ("text", "factor", "notice"),
    [
        ("time,load\n" + rows(), 1, "kW is assumed"),
        ("Demand in MW\ntime,load\n" + rows(), 1000, "as its title says"),
        ("time,Consumption (kWh)\n" + rows(times=QUARTERS), 4, "turned into mean power"),
        ("time,load (MVA)\n" + rows(), 1000, "power factor"),
        ("time,load_kw\n" + rows(cell=lambda kw: f'"{10 * kw:,}"'), 10, "8,000 was read as 8000"),
        ("time,load forecast kW,load kW\n" + rows(cell=lambda kw: f"1,{kw}"), 1, "and not 'load forecast kW'"),
        ("time (UTC),load_kw\n" + rows(), 1, "in UTC"),
    ],
)
def test_what_is_assumed_of_a_load_is_said(text, factor, notice):
    frame, notices = load(text)
    assert frame["load_kw"].to_list() == pytest.approx([factor * kw for kw in LOADS_KW])
    assert [notice in said for said in notices] == [True]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", r"no header row was found \(it begins 'a,b'\). Add one such as 'time,load_kw'\.$"),
        ("time,load_kw\n", "no rows"),
        ("hour,load_kw\n1,5\n2,6\n", "column of dates and times"),
        ("time,load_kw\n" + rows().replace(",900", ",lots", 1), "line 4: load_kw is 'lots'"),
        ("time,load_kw\n" + rows(cell=lambda kw: kw if kw > 900 else ""), "missing in 12 of 48 rows"),
        ("time,load_kw\n" + rows() + "soon,7\n", "line 50 has no date"),
        ("time,load_kw\n#REF!,7\n" + rows(), "line 2 has no date"),
        ("time,load (%)\n" + rows(), "Convert it to kW"),
        ("time,energy kWh\n" + "".join(f"{time},{n}\n" for n, time in enumerate(TIMES)), "only rises"),
    ],
)
def test_a_bad_load_is_refused_in_plain_words(text, message):
    with pytest.raises(UnreadableError, match=message):
        load(text)


@pytest.mark.parametrize(
    "text",
    [
        "irradiance,probability\nW/m2,-\n0,0.5\n400,0.3\n800,0.2\nTotal,1\n",
        "Solar table\nGHI;Frequency\n[kW/m²];[%]\n0;50\n0,4;30\n0,8;20\n",
        "irradiance_wm2,share\n0,50%\n400,30%\n800,20%\n",
        "irradiance_kwm2 hours\n0 4380\n0.4 2628\n0.8 1752\n",
    ],
)
def test_an_irradiance_table_in_any_unit(text):
    assert sum(read_irradiance_table(text.encode(), "i.csv"), ()) == pytest.approx((0, 0.5, 400, 0.3, 800, 0.2))


START, STOP = datetime(2024, 1, 25, 10), datetime(2024, 1, 26, 12, 30)


@pytest.mark.parametrize(
    "content",
    [
        b"Sensor log, mast 1\n\nSensor,Start,Stop,Reason\nSpd,2024-01-25 10:00,2024-01-26 12:30,Ice\nDir,,,Bad sensor",
        b"Channel;Start date;Start time;End date;End time;Comment\n"
        b"Spd;25.01.2024;10:00;26.01.2024;12:30;Ice\nDir;;;ongoing;;Bad sensor\n\nChecked on site by the crew\n",
        b"Sensor  From              To                Reason\n"
        b"Spd     2024-01-25 10:00  2024-01-26 12:30  Ice\n"
        b"Dir     -                 -                 Bad sensor\n",
        workbook([["Sensor", "Start", "Stop", "Reason"], ["Spd", START, STOP, "Ice"], ["Dir", "", "", "Bad sensor"]]),
    ],
    ids=["title", "dates and times apart", "aligned", "workbook"],
)
def test_a_cleaning_log_keeps_every_period(content):
    periods = [tuple(period.values()) for period in read_cleaning_log(content, "log", None)]
    assert periods == [("Spd", START, STOP, "Ice"), ("Dir", None, None, "Bad sensor")]


def test_a_log_is_known_under_a_title_and_in_utf16():
    assert is_cleaning_log("Mast 1\nSensor\tStart\tStop\n".encode("utf-16"))
    assert not is_cleaning_log(b"time,sensor,start\n")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Power curve, V112, Mode 0\nWind speed,Power\nm/s,kW\n3,0\n8,950\n", ["Wind speed", "Power"]),
        (
            "Wind speed [m/s];Air density [kg/m3]\nWind speed;1.1;1.225\n3;0;0\n8;900;950\n",
            ["Wind speed", "1.1", "1.225"],
        ),
        ("Wind speed [m/s] Power [kW]\n3 0\n8 950\n", ["Wind speed [m/s]", "Power [kW]"]),
        ("Power curve, V112\nRated power: 950\nspeed power\n3 0\n8 950\nMean 475\n", ["speed", "power"]),
    ],
)
def test_the_header_is_told_from_titles_that_name_the_same_things(text, names):
    table = read_small_table(text.encode(), "c.csv", "speed|power|kw")
    assert (table.cells.columns, complete_numbers(table, names[-1]).to_list()) == (names, [0, 950])


def test_a_row_named_like_a_summary_is_kept_or_named():
    text = "name,lat,lon\nPeak 1,N53°18.3,W006°12\nMedia Luna,N53°18.6,W006°12\nMax,N53°18.6,W006°12\n"
    table = read_small_table(text.encode(), "layout.csv", "lat")
    assert table.cells["name"].to_list() == ["Peak 1", "Media Luna"]
    assert table.notices == ["Line 4 (Max) was taken for a summary of the rows, and left out."]
