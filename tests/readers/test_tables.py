import gzip
import io
import zipfile
from datetime import date, datetime, time, timedelta

import polars as pl
import pytest
import xlsxwriter
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.readers import limits
from reportgen.readers.text import split_lines
from reportgen.readers.types import UnreadableError
from tests.support import read, read_all, times_of, values_of

HOURS = ["2024-03-01 00:00", "2024-03-01 01:00", "2024-03-01 02:00"]
PLAIN = "time,ws,wd\n2024-03-01 00:00,5.5,90\n2024-03-01 01:00,6.5,180\n2024-03-01 02:00,7.5,270\n"


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        formats = {datetime: "yyyy-mm-dd hh:mm", date: "dd/mm/yyyy", time: "hh:mm"}
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    sheet.write(r, c, cell, book.add_format({"num_format": formats.get(type(cell), "General")}))
    return buffer.getvalue()


def old_workbook(rows):
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("wind")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            sheet.write(
                r,
                c,
                cell,
                xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm" if isinstance(cell, datetime) else "General"),
            )
    book.save(buffer)
    return buffer.getvalue()


def parquet(frame):
    buffer = io.BytesIO()
    frame.write_parquet(buffer)
    return buffer.getvalue()


ROWS = [["time", "ws", "wd"], *([datetime(2024, 3, 1, h), 5.5 + h, 90 * (h + 1)] for h in range(3))]
FRAME = pl.DataFrame(ROWS[1:], ROWS[0], orient="row")
SAME_TABLE = {
    "gzip": gzip.compress(PLAIN.encode()),
    "gzip in two parts, padded": gzip.compress(PLAIN[:50].encode()) + gzip.compress(PLAIN[50:].encode()) + bytes(9),
    "zip with a readme": zipped(**{"README.txt": "About these data.\n", "d/a.csv": PLAIN, "__MACOSX/a": "x"}),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-le"),
    "bare CR": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.strip(),
    "semicolons and decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "sep line": "sep=;\n" + PLAIN.replace(",", ";"),
    "quoted decimal commas": 'time,ws,wd\n2024-03-01 00:00,"5,5",90\n2024-03-01 01:00,"6,5",180\n2024-03-01 02:00,"7,5",270\n',
    "titles, units and footer": "Mast 7, north field\n\n"
    + PLAIN.replace("wd\n", "wd\n,m/s,deg\n")
    + "\nMean,6.5,180\nEnd of report\n",
    "commented header": "# exported\n# " + PLAIN,
    "header cell on two lines": PLAIN.replace("ws,", '"Wind speed\n(m/s)",'),
    "two header rows": PLAIN.replace("time,ws,wd", ",Wind,Wind\nTime,Speed,Direction"),
    "names over statistics": PLAIN.replace("time,ws,wd", "Time,Wind speed,Wind direction\n,Avg,Avg"),
    "pasted together": PLAIN.replace("2024-03-01 02", "time,ws,wd\n2024-03-01 02"),
    "newest first": "\n".join([PLAIN.split("\n")[0], *PLAIN.split("\n")[:0:-1]]),
    "index column": ",time,ws,wd\n0,2024-03-01 00:00,5.5,90\n1,2024-03-01 01:00,6.5,180\n2,2024-03-01 02:00,7.5,270\n",
    "unnamed time column": PLAIN.replace("time", ""),
    "side table": "time,ws,wd,,,\n2024-03-01 00:00,5.5,90,,Mean speed,6.5\n2024-03-01 01:00,6.5,180,,Max,7.5\n2024-03-01 02:00,7.5,270,,,\n",
    "spaces, stamp in two": "Date Time WS WD\n" + PLAIN.split("\n", 1)[1].replace(",", " "),
    "spaces, stamp in one": PLAIN.replace(",", "   "),
    "spaces in names": "Time stamp        Wind speed (m/s)  Wind direction\n"
    + PLAIN.split("\n", 1)[1].replace(",", "      "),
    "spaces and decimal commas": "Datum Zeit WG WR\n" + PLAIN.split("\n", 1)[1].replace(",", " ").replace(".", ","),
    "ruled": "| time | ws | wd |\n|---|---|---|\n"
    + "".join(f"| {line.replace(',', ' | ')} |\n" for line in PLAIN.splitlines()[1:]),
    "signed directions": PLAIN.replace(",270", ",-90"),
    "compass letters": PLAIN.replace(",90", ",E").replace(",180", ",south").replace(",270", ",W"),
    "German compass": PLAIN.replace(",90", ",O").replace(",180", ",S").replace(",270", ",W"),
    "Spanish compass": PLAIN.replace(",90", ",E").replace(",180", ",S").replace(",270", ",O"),
    "components": "time,u,v\n2024-03-01 00:00,-5.5,0\n2024-03-01 01:00,0,6.5\n2024-03-01 02:00,7.5,0\n",
    "xlsx": workbook(notes=[["About"]], wind=[["Title"], [], *ROWS]),
    "xlsx with date and time": workbook(
        w=[["Date", "Time", "ws", "wd"], *([t.date(), t.time(), v, d] for t, v, d in ROWS[1:])]
    ),
    "xlsx with a pasted CSV": workbook(w=[[line] for line in PLAIN.splitlines()]),
    "xls": old_workbook(ROWS),
    "parquet": parquet(FRAME),
    "parquet with a zone": parquet(
        FRAME.with_columns(pl.col("time").dt.replace_time_zone("UTC").dt.convert_time_zone("Asia/Tokyo"))
    ),
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_every_form_of_one_table_reads_alike(form):
    recording = read(SAME_TABLE[form])
    assert times_of(recording) == HOURS
    assert values_of(recording) == pytest.approx([5.5, 6.5, 7.5])
    assert values_of(recording, "direction") == pytest.approx([90, 180, 270])


STAMPS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M",
    "%d/%m/%Y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%d.%m.%y %H:%M",
    "%Y%m%d%H%M",
    "%d-%b-%Y %H:%M",
]
UNITS = {"m/s": 1, "knots": 1852 / 3600, "km/h": 1 / 3.6, "mph": 0.44704}


@settings(max_examples=150)
@given(
    speeds=st.lists(st.none() | st.integers(1, 3000), min_size=30, max_size=60).filter(
        lambda found: sum(map(bool, found)) > 5
    ),
    first=st.datetimes(datetime(1990, 1, 1), datetime(2025, 1, 1)),
    stamp=st.sampled_from(STAMPS),
    separator=st.sampled_from(",;\t|"),
    comma=st.booleans(),
    quoted=st.booleans(),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    name=st.sampled_from(["Wind speed", "WS", "Windgeschwindigkeit", "velocidad viento", "VITESSE"]),
    unit=st.sampled_from(list(UNITS)),
    missing=st.sampled_from(["", "NaN", "-9999", "N/A", "NULL", "-"]),
    title=st.booleans(),
    backward=st.booleans(),
    order=st.permutations(range(3)),
)
def test_random_tables_in_random_dialects_read_back(
    speeds, first, stamp, separator, comma, quoted, end, encoding, name, unit, missing, title, backward, order
):
    times = [first.replace(minute=0, second=0, microsecond=0) + timedelta(hours=n) for n in range(len(speeds))]
    mark = "," if comma else "."
    rows = [
        [t.strftime(stamp), missing if v is None else f"{v / 100:.2f}".replace(".", mark), "12"]
        for t, v in zip(times, speeds, strict=True)
    ]
    rows = [["Timestamp", f"{name} 60 m ({unit})", "Température (°C)"], *(rows[::-1] if backward else rows)]
    lines = [separator.join(f'"{row[n]}"' if quoted or separator in row[n] else row[n] for n in order) for row in rows]
    recording = read(end.join([*(["Site report", ""] if title else []), *lines, ""]).encode(encoding))
    assert recording.values[:, 0].to_list() == times
    assert values_of(recording) == pytest.approx([v and v / 100 * UNITS[unit] for v in speeds])
    assert next(c.height_m for c in recording.channels if c.quantity == "speed") == 60


@settings(max_examples=300)
@given(
    st.lists(
        st.tuples(st.integers(0, len(PLAIN)), st.integers(0, 3), st.text(',;"\n\t -:./0123456789wsé\0', max_size=4)),
        min_size=1,
        max_size=5,
    )
)
def test_a_damaged_table_is_read_or_refused_but_never_crashes(edits):
    text = PLAIN
    for at, length, inserted in edits:
        text = text[:at] + inserted + text[at + length :]
    try:
        assert all(recording.values.height for recording in read_all(text))
    except UnreadableError as error:
        assert str(error)


def test_units_become_si():
    text = "time,speed 100 ft (mph),temp (°F),T (K) 50m,pressure (kPa)\n2024-03-01 00:00,10,50,283.15,101.3\n"
    recording = read(text.replace("T (K)", "temp (K)"))
    assert recording.values.row(0)[1:] == pytest.approx((4.4704, 10, 10, 1013))
    assert recording.channels[0].height_m == 30.48


def test_a_missing_code_is_kept_where_it_is_a_real_value():
    rows = [(5, 99, 999), (99.9, 999, 1001), (-999, 100, -9999), (6, 101, 998)]
    recording = read(
        "time,ws,wd,pressure\n" + "".join(f"2024-03-01 0{h}:00,{v},{d},{p}\n" for h, (v, d, p) in enumerate(rows))
    )
    assert values_of(recording) == [5, None, None, 6]
    assert values_of(recording, "direction") == [99, None, 100, 101]
    assert values_of(recording, "pressure") == [999, 1001, None, 998]


def test_calm_is_zero_with_no_direction():
    recording = read(
        "time,speed,dir\n2024-03-01 00:00,Calm,CALM\n2024-03-01 01:00,,calm\n2024-03-01 02:00,3 mph,VRB\n2024-03-01 "
        "03:00,5 mph,NNE\n"
    )
    assert values_of(recording) == pytest.approx([0, 0, 1.34112, 2.2352])
    assert values_of(recording, "direction") == [None, None, None, 22.5]


def test_thousands_marks_and_accountants_negatives():
    recording = read('time,ws,temp,pressure\n2024-03-01 00:00,1.5,(2.5),"1,013"\n2024-03-01 01:00,2.5,3.5-,998\n')
    assert values_of(recording, "temperature") == [-2.5, -3.5]
    assert values_of(recording, "pressure") == [1013, 998]


def test_a_blank_cell_in_aligned_text_shifts_nothing():
    text = "date       time     ws     wd\n2024-03-01 00:00   5.5     90\n2024-03-01 01:00          180\n2024-03-01 02:00   7.5    270\n"
    assert values_of(read(text)) == [5.5, None, 7.5]


def test_unreadable_rows_are_counted_by_line_number():
    recording = read(
        PLAIN + "\nlogger reset\n2024-03-01 03:00,oops,10\n2024-03-01 04:00,1,5,20\n2024-03-01 05:00,8,20\n"
    )
    assert [bad.line for bad in recording.bad_lines] == [6, 7, 8]
    assert values_of(recording) == [5.5, 6.5, 7.5, None, 8]
    assert any("6, 7 and 8" in notice for notice in recording.notices)


def test_several_stations_or_heights_in_one_file():
    rows = [f"{name},2024-03-01 0{h}:00,{speed}\n" for h in range(3) for name, speed in (("40", 1), ("80", 2))]
    assert [(r.source_station, values_of(r)) for r in read_all("station,time,ws\n" + "".join(rows))] == [
        ("40", [1] * 3),
        ("80", [2] * 3),
    ]
    assert [(r.channels[0].height_m, values_of(r)) for r in read_all("height,time,ws\n" + "".join(rows))] == [
        (40, [1] * 3),
        (80, [2] * 3),
    ]


def test_a_slip_in_the_station_column_does_not_split_the_record():
    rows = [f"{'Hil' if h == 2 else 'Hill'},2024-03-01 0{h}:00,{h}\n" for h in range(6)]
    assert values_of(read("site,time,ws\n" + "".join(rows))) == [0, 1, 2, 3, 4, 5]


def test_sheets_continue_one_station_unless_they_cover_the_same_time():
    later = [ROWS[0], *([t + timedelta(days=1), v, d] for t, v, d in ROWS[1:])]
    other = [ROWS[0], *([t, v + 1, d + 1] for t, v, d in ROWS[1:])]
    assert [r.source_station for r in read_all(workbook(march=ROWS, april=later))] == [None, None]
    assert [r.source_station for r in read_all(workbook(north=ROWS, south=other))] == ["north", "south"]


def test_hour_by_day_grid():
    def block(title, base):
        days = [
            f"{day}," + ",".join(str(base + day + hour / 100) for hour in range(1, 25)) + ",0" for day in (1, 2, 30)
        ]
        return "\n".join(
            [title, "DD," + ",".join(f"h{hour:02}" for hour in range(1, 25)) + ",avg", *days, "avg" + ",1" * 25, ""]
        )

    recording = read(
        block("HOURLY DATA : Wind Speed (m/s) - February 2005", 0) + block("Wind Direction - February 2005", 100)
    )
    assert times_of(recording)[::47] == ["2005-02-01 00:00", "2005-02-02 23:00"]
    assert values_of(recording)[::47] == pytest.approx([1.01, 2.24])
    assert values_of(recording, "direction")[0] == pytest.approx(101.01)
    with pytest.raises(UnreadableError, match="no month or year"):
        read(block("Wind Speed", 0))


def test_grid_with_dates_down_the_side_or_days_across():
    dated = (
        "Date;"
        + ";".join(f"{hour}:00" for hour in range(24))
        + "\n2020-05-01;"
        + ";".join(f"{hour},5" for hour in range(24))
        + "\n"
    )
    assert (times_of(read(dated))[-1], values_of(read(dated))[-1]) == ("2020-05-01 23:00", 23.5)
    across = "Velocidad del viento, abril 2020\nHora," + ",".join(map(str, range(1, 31))) + "\n"
    across += "".join(f"{hour:02}:00," + ",".join(str(day / 10) for day in range(1, 31)) + "\n" for hour in range(24))
    assert (times_of(read(across))[-1], values_of(read(across))[-1]) == ("2020-04-30 23:00", 3.0)


def test_hints_settle_what_a_file_cannot_say():
    text = "2024-03-01 00:00,7,10,90\n2024-03-01 01:00,8,-1,180\n"
    recording = read(text, speed=("3@45",), direction=("column4",), unit="knots", missing=("-1",))
    assert values_of(recording) == pytest.approx([5.14444, None], abs=1e-5)
    assert [channel.height_m for channel in recording.channels] == [45, 45]


def test_defaults_come_with_the_flag_that_settles_them():
    notices = " ".join(read(PLAIN).notices)
    assert all(flag in notices for flag in ("--unit", "--height", "--timezone", "--stamp"))


def hourly(header, cells, count=120):
    return header + "\n" + "".join(f"{datetime(2024, 3, 1) + timedelta(hours=h)},{cells(h)}\n" for h in range(count))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (bytes(range(256)) * 8, "binary"),
        (gzip.compress(PLAIN.encode())[:-12], "damaged"),
        (b"PK\x03\x04junk", "damaged"),
        (b"PAR1junk", "damaged"),
        ("time,ws,wd\n", "header but no rows"),
        ("time,rain\n2024-03-01 00:00,1\n2024-03-01 01:00,2\n", "'time' and 'rain'.*--speed"),
        ("ws,wd\n5,90\n6,100\n", "no column with dates"),
        (hourly("time,ws", lambda h: 25 + h % 9), "--unit"),
        (hourly("time,ws1,ws2", lambda h: "5,7"), "--speed COLUMN@HEIGHT"),
        (hourly("time,wind (bft)", lambda h: 3), "Beaufort"),
        (hourly("time,ws", lambda h: "5,5"), "decimal commas"),
        (hourly("time,ws", lambda h: ""), "missing in every row"),
        (PLAIN + "time,wd,ws\n2024-03-01 03:00,90,5\n", "line 5 starts a second table"),
        ("date,ws\n" + "".join(f"2024-03-0{1 + n // 24},{n}\n" for n in range(48)), "repeats the time"),
        ("date,ws\n2024-01-01,5\n2024-02-01,6\n2024-03-01,7\n", "daily means are the coarsest"),
        ("x" * (limits.MAX_LINE_BYTES + 1), "limit"),
        (hourly("time,ws" + ",x" * 2000, lambda h: "1" + ",1" * 2000, 3), "2,002 columns"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_bad_input_is_refused_with_its_cause(content, message):
    with pytest.raises(UnreadableError, match=message):
        read(content)


@pytest.mark.parametrize(
    "pack", [gzip.compress, lambda data: zipped(a=data), lambda data: zipped(a=gzip.compress(data))]
)
def test_an_archive_that_unpacks_too_far_is_refused(pack, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(UnreadableError, match="unpacks to more"):
        read(pack(b"0" * 20_000))


@pytest.mark.parametrize(
    "header",
    [
        ",80 m,,40 m,\nTime,Speed,Direction,Speed,Direction",
        "Time,Wind speed,,Wind direction,\n,80 m,40 m,80 m,40 m",
    ],
)
def test_merged_header_cells(header):
    recording = read(header + "\n2024-03-01 00:00,1,2,3,4\n2024-03-01 01:00,1,2,3,4\n")
    assert sorted((c.quantity, c.height_m) for c in recording.channels) == [
        (q, h) for q in ("direction", "speed") for h in (40, 80)
    ]


@given(st.text("ab\n", max_size=30), st.integers(1, 8))
def test_lines_are_the_same_wherever_the_pieces_end(content, piece_length):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("reportgen.readers.text._PIECE_LENGTH", piece_length)
        assert split_lines(content).to_list() == content.split("\n")


@pytest.mark.parametrize("short_row", ["", "2024-03-01 04:00,8.5\n"])
def test_a_row_with_a_cell_too_many_is_dropped_even_if_another_lacks_one(short_row):
    recording = read(f"{PLAIN}2024-03-01 03:00,9,5,45\n{short_row}2024-03-01 05:00,4.5,10\n")
    assert 9 not in values_of(recording)
    assert [bad.line for bad in recording.bad_lines] == [5]
