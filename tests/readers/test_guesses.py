"""Assumed units, heights and kinds against the evidence, and refusals against their own suggestions."""

import csv
import re

import numpy as np
import pytest

import reportgen
from reportgen.readers.types import NoRowsError, UnreadableError
from tests.readers.test_layouts import SPEEDS_MS, rows
from tests.readers.test_tables import zipped
from tests.support import read, read_all, record, sql, times_of, values_of, weibull_series

KNOT_MS = 1852 / 3600


def table(speeds, **columns):
    return record(len(speeds), ws_80m=speeds, **columns).write_csv()


def doubted(recording):
    return {doubt.code: doubt.text for doubt in recording.doubts if doubt.allows != "A"}


def test_metar_text_settles_the_unit():
    recording = read("time,speed,report\n" + rows("{t},{mph},KZZZ 140553Z 240{kt:02.0f}KT 10SM"))
    assert values_of(recording) == pytest.approx(SPEEDS_MS, abs=1e-3)
    assert "unit" not in doubted(recording)


@pytest.mark.parametrize(
    ("step_ms", "unit", "unit_ms", "decimals"),
    [
        (KNOT_MS, "km/h", 1 / 3.6, 1),
        (KNOT_MS, "mph", 0.44704, 2),
        (0.1, "knots", KNOT_MS, 3),
        (0.1, "km/h", 1 / 3.6, 2),
    ],
)
def test_the_step_of_the_rounding_gives_the_unit_away(step_ms, unit, unit_ms, decimals):
    true_ms = (weibull_series(500, c_ms=5) / step_ms).round() * step_ms
    recording = read(table((true_ms / unit_ms).round(decimals)))
    assert values_of(recording) == pytest.approx(true_ms, abs=0.02)
    assert re.search(f"{unit}.*--unit", doubted(recording)["unit"])


@pytest.mark.parametrize("seed", range(6))
def test_true_metres_a_second_are_never_doubted_however_rounded(seed):
    speeds = weibull_series([30, 200, 3000][seed % 3], c_ms=6, seed=seed)
    for step, decimals in ((0.001, 3), (0.01, 2), (0.1, 1), (0.5, 1), (KNOT_MS, 1), (0.44704, 2), (0.382, 2)):
        recording = read(table(((speeds / step).round() * step).round(decimals)))
        assert (recording.channels[0].source_unit, doubted(recording)) == ("m/s", {})


SPEEDS = weibull_series(2000, c_ms=7).round(2)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (table(SPEEDS.round()), "whole numbers"),
        (table(SPEEDS, temp_f=[50.0] * 2000), "°F"),
        (table(SPEEDS * 1.94, **{"ws_60m (m/s)": SPEEDS * 0.95}), "differ by more than their heights"),
        (table(SPEEDS * 2.24), "very high"),
    ],
    ids=lambda value: value[:20],
)
def test_a_unit_in_doubt_names_its_flag_until_it_is_confirmed(content, words):
    assert re.search(f"{words}.*--unit", " ".join(doubted(read(content)).values()))
    assert not doubted(read(content, unit="m/s"))


def test_a_default_height_is_doubted_only_where_the_record_looks_unlike_it():
    calm, windy = (record(500, ws_80m=None, wd_80m=None, ws=weibull_series(500, c_ms=c)).write_csv() for c in (4, 8))
    assert not doubted(read(calm))
    assert "--height" in doubted(read(windy))["height"]
    assert not doubted(read(windy, height_m=10))


@pytest.mark.parametrize(
    ("notes", "name", "kind"),
    [
        ("# dataset: MERRA-2 (reanalysis)\n", "f.csv", "modelled"),
        ("Source: WRF at 3 km\n", "f.csv", "modelled"),
        ("", "site_ERA5_100m.csv", "modelled"),
        ("# Typical meteorological year\n", "f.csv", "typical_year"),
        ("# Mast data; gaps filled from ERA5\n", "f.csv", "measured"),
        ("Logger model: 9431\nSite: Cerrado near Merrall\n", "f.csv", "measured"),
    ],
)
def test_a_named_model_makes_the_record_modelled(notes, name, kind):
    assert read(notes + "time,ws\n" + rows("{t},{s}"), name).kind == kind


def test_tens_of_degrees_are_known_by_their_range():
    tens = np.arange(200) % 36 + 1
    assert values_of(read(table(SPEEDS[:200], wd_80m=tens)), "direction") == list(tens * 10)


def test_a_quality_is_a_filter_only_as_a_percentage():
    def quantities(name, value):
        return [c.quantity for c in read(f"time,ws_80m,{name}\n" + rows(f"{{t}},{{s}},{value}")).channels]

    assert quantities("Quality 80m (%)", 97) == ["speed", "availability"]
    assert quantities("Quality", 70) == quantities("Quality 80m", 2) == ["speed"]


def test_months_of_different_years_make_a_typical_year_but_a_stray_stamp_does_not():
    mixed = read("time,ws\n2018-01-31 22:00,1\n2018-01-31 23:00,2\n2007-02-01 00:00,3\n")
    assert (mixed.kind, times_of(mixed)[-1]) == ("typical_year", "2001-02-01 00:00")
    stray = read("time,ws\n" + rows("{t:%m/%d/%Y %H:%M},{s}").replace("03/14/2021 05", "13/03/2099 05"))
    assert (stray.kind, stray.step_s, times_of(stray)[0]) == ("measured", 3600, "2021-03-14 00:00")


def test_last_rows_that_begin_with_a_missing_value_are_no_footer():
    recording = read("ws,time\n5,2021-03-14 00:00\nNaN,2021-03-14 01:00\nNULL,2021-03-14 02:00\nTotal,5\nEnd\n")
    assert (values_of(recording), recording.bad_line_count) == ([5, None, None], 0)


def test_dwd_heights_follow_the_list_of_instruments():
    members = {
        "Metadaten_Geraete_Windgeschwindigkeit_1.txt": "Stations_ID;Geberhoehe ueber Grund [m];Von_Datum;Bis_Datum\n"
        "1;10;19900101;20210314\n1;26;20210315;20301231\n",
        "produkt_ff_stunde_1.txt": "STATIONS_ID;MESS_DATUM;F;D\n" + rows("1;{t:%Y%m%d%H};{s};{d}"),
    }
    assert [(r.channels[0].height_m, r.values.height) for r in read_all(zipped(**members))] == [(10, 24), (26, 6)]


def test_a_logger_file_with_only_its_header_has_no_rows_yet():
    with pytest.raises(NoRowsError):
        read('"TOA5","x","CR1000"\n"TIMESTAMP","RECORD","WS_Avg"\n"TS","RN","m/s"\n"","","Avg"\n')


def follow(message):
    """The hints that a refusal suggests."""
    if match := re.search(r"If '([^']+)'.* --speed", message):
        return {"speed": (match[1],)}
    if match := re.search(r"--date-order (\w+)", message):
        return {"date_order": match[1]}
    if match := re.search(r"--time '([^']+)'|If '([^']+)' holds the times", message):
        return {"time": match[1] or match[2]}
    if match := re.search(r"If '([^']+)' and '([^']+)' are the year", message):
        return {"time": f"{match[1]},{match[2]},3"}
    if match := re.search(r"--missing '([^']+)'", message):
        return {"missing": (match[1],)}
    if match := re.search(r"different means \('([^']+)'", message):
        return {"speed": (f"{match[1]}@40",)}
    return {"unit": "km/h"} if "--unit" in message else {}


@pytest.mark.parametrize(
    "content",
    [
        "time,n,a1,a2\n" + rows("{t},{n},990{n:02},{s}"),
        rows("X;01/07/2022;{t:%H:%M};{s}", 10),
        rows("{t:%Y %m %d %H} {s}"),
        "a,b,c,ws\n" + rows("{t:%Y},{doy},{hhmm},{s}", 10),
        "date,site_no,q,ws\n" + rows("{t:%Y-%m-%d},777,{t:%H},{s}"),
        "time,ws_a,ws_b\n" + rows("{t},{s},{low}"),
        "time,ws\n" + rows("{t},off").replace("off", "5", 3),
        table(SPEEDS * 3.6 + 0.0123),
    ],
    ids=range(8),
)
def test_following_each_suggestion_gets_the_file_in(content):
    hints = {}
    with pytest.raises(UnreadableError):
        read(content)
    for _ in range(3):
        try:
            assert read(content, **hints).values.height >= 24
        except UnreadableError as refusal:
            assert follow(str(refusal)), refusal
            hints |= follow(str(refusal))
        else:
            return
    pytest.fail(f"still refused with {hints}")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("time,gust,temp\n" + rows("{t},{g},{s}"), "'time', 'gust' and 'temp'.*only gusts"),
        ("time,remark,pressure\n" + rows("{t},dry,1010.{n}"), "'remark'"),
        ("a,b\n" + rows("{s},{d}"), "'a' and 'b'"),
        ("ws,wd\n" + rows("{s},{d}"), "no column with dates"),
        ("date,ws\n2024-01-01,5\n2024-02-01,6\n2024-03-01,7\n", "daily means"),
    ],
    ids=range(5),
)
def test_no_flag_is_suggested_where_none_would_help(content, words):
    with pytest.raises(UnreadableError, match=words) as refusal:
        read(content)
    assert "--" not in str(refusal.value)


def test_every_row_of_the_layouts_cases(shared):
    folder = shared / "cases/layouts"
    with (folder / "expected.tsv").open() as file:
        cases = [row for row in csv.DictReader(file, delimiter="\t") if row["records"] and "lull" not in row["file"]]
    assert len(cases) >= 16
    reportgen.load([folder / row["file"] for row in cases])
    for row in cases:
        ((records, mean_ms, first, kind),) = sql(
            """SELECT count(*), avg(speed_ms), min(time_utc), any_value(kind) FROM wind JOIN source_files USING (station_id)
            WHERE name = $name AND height_m = $height""",
            name=row["file"],
            height=float(row["height_m"] or 10),
        )
        assert (records, mean_ms) == (int(row["records"]), pytest.approx(float(row["mean_speed_ms"]), abs=1e-3)), row
        assert f"{first:%Y-%m-%d %H:%M}".startswith(row["first_time_utc"]), row
        assert kind == (row["kind"] or kind), row
