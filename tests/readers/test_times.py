from datetime import datetime, timedelta

import pytest

from reportgen.readers.types import UnreadableError
from tests.support import read, times_of, values_of


def table(header, *stamps):
    return f"{header};ws\n" + "".join(f"{stamp};{n + 1}\n" for n, stamp in enumerate(stamps))


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("time", "2024-03-15T13:00:00.000", "2024-03-15T14:00:00.000"),
        ("time", "2024/3/15 13:00", "2024/3/15 14:00"),
        ("time", "15.03.2024 13.00", "15.03.2024 14.00"),
        ("time", "3/15/24 1:00 PM", "3/15/24 2:00 PM"),
        ("time", "15-Mar-24 13:00", "15-Mar-24 14:00"),
        ("time", "March 15, 2024 1:00 p.m.", "March 15, 2024 2:00 p.m."),
        ("time", "Fri, 15 Mar 2024 13:00:00 GMT", "Fri, 15 Mar 2024 14:00:00 GMT"),
        ("time", "Fri Mar 15 13:00:00 2024", "Fri Mar 15 14:00:00 2024"),
        ("time", "13:00 15/03/2024", "14:00 15/03/2024"),
        ("Zeit", "15. März 2024 13:00", "15. März 2024 14:00"),
        ("Date", "15 mars 2024 13h00", "15 mars 2024 14h00"),
        ("time", "2024031513", "2024031514"),
        ("time", "202403151300", "202403151400"),
        ("time", "20240315T130000Z", "20240315T140000Z"),
        ("time", "20240315:1300", "20240315:1400"),
        ("time", "2024-03-15 13", "2024-03-15 14"),
        ("time", "15MAR2024:13:00:00", "15MAR2024:14:00:00"),
        ("time", "45366.54167", "45366.58333"),
        ("time", "45366,5416666667", "45366,5833333333"),
        ("timestamp", "1710507600", "1710511200"),
        ("timestamp", "1710507600000", "1710511200000"),
        ("time", "2024-03-15T15:00+02:00", "2024-03-15T09:00-0500"),
        ("time", "2024-03-15 14:00 CET", "2024-03-15 15:00 CET"),
        ("Date Time, GMT+02:00", "2024-03-15 15:00", "2024-03-15 16:00"),
        ("Date;Time", "2024-03-15;13:00", "2024-03-15;14:00"),
        ("Fecha;Hora", "15/03/2024;13", "15/03/2024;14"),
        ("Data;Hora UTC", "2024/03/15;1300 UTC", "2024/03/15;1400 UTC"),
        ("date;time", "45366;0.541666667", "45366;0.583333333"),
        ("Year;Month;Day;Hour", "2024;3;15;13", "2024;3;15;14"),
        ("Jahr;Monat;Tag;Stunde;Minute", "2024;3;15;13;0", "2024;3;15;14;0"),
        ("YYYY;MM;DD;hh;mm", "2024;03;15;13;00", "2024;03;15;14;00"),
        ("year;month;day;time", "2024;Mar;15;13:00", "2024;Mar;15;14:00"),
        ("Year;DOY;HHMM", "2024;75;1300", "2024;75;1400"),
        ("año;mes;día;hora", "24;3;15;13", "24;3;15;14"),
        ("date;hour;minute", "2024-03-15;13;0", "2024-03-15;14;0"),
    ],
)
def test_every_usual_spelling(header, first, second):
    assert times_of(read(table(header, first, second))) == ["2024-03-15 13:00", "2024-03-15 14:00"]


def test_midnight_written_as_24_or_left_out():
    expected = ["2024-02-29 23:00", "2024-03-01 00:00", "2024-03-01 01:00"]
    assert times_of(read(table("time", "2024-02-29 23:00", "2024-02-29 24:00", "2024-03-01 01:00"))) == expected
    assert times_of(read(table("time", "2024-02-29 23:00", "2024-03-01", "2024-03-01 01:00"))) == expected


def test_hours_from_1_to_24_mark_the_end():
    recording = read(table("date;hour", *(f"2024-03-15;{hour}" for hour in range(1, 25))))
    assert times_of(recording)[::23] == ["2024-03-15 00:00", "2024-03-15 23:00"]
    assert any("end of each interval" in notice for notice in recording.notices)


@pytest.mark.parametrize(("stamp", "first"), [("start", "00:10"), ("middle", "00:05"), ("end", "00:00")])
def test_times_become_the_start_of_the_interval(stamp, first):
    assert (
        times_of(read(table("time", "2024-03-15 00:10", "2024-03-15 00:20"), stamp=stamp))[0] == f"2024-03-15 {first}"
    )


def test_the_order_that_gives_a_regular_series_wins():
    assert times_of(read(table("date", "03/01/2024", "03/02/2024", "03/03/2024")))[1] == "2024-03-02 00:00"
    assert times_of(read(table("date", "01/03/2024", "02/03/2024", "03/03/2024")))[1] == "2024-03-02 00:00"


def test_an_order_that_nothing_settles_is_asked_for():
    one_day = table("time", "03/01/2024 00:00", "03/01/2024 01:00")
    with pytest.raises(UnreadableError, match="--date-order"):
        read(one_day)
    assert times_of(read(one_day, date_order="mdy"))[0] == "2024-03-01 00:00"
    with pytest.raises(UnreadableError, match="cannot be read month first"):
        read(table("time", "25/01/2024 00:00", "25/01/2024 01:00"), date_order="mdy")


@pytest.mark.parametrize("newest_first", [False, True])
def test_daylight_saving_gives_an_unbroken_series(newest_first):
    autumn = [f"2023-10-29 {clock}" for clock in ("01:30", "02:00", "02:30", "02:00", "02:30", "03:00")]
    lines = table("time", *autumn).splitlines()
    recording = read("\n".join([lines[0], *(lines[:0:-1] if newest_first else lines[1:])]), timezone="Europe/Berlin")
    assert times_of(recording) == [
        f"{datetime(2023, 10, 28, 23, 30) + timedelta(minutes=30 * n):%Y-%m-%d %H:%M}" for n in range(6)
    ]
    assert values_of(recording) == [1, 2, 3, 4, 5, 6]
    spring = read(table("time", "2023-03-26 01:00", "2023-03-26 03:00", "2023-03-26 04:00"), timezone="Europe/Berlin")
    assert times_of(spring) == ["2023-03-26 00:00", "2023-03-26 01:00", "2023-03-26 02:00"]


def test_a_logger_that_ignores_daylight_saving_is_noticed():
    recording = read(table("time", *(f"2023-03-26 0{hour}:00" for hour in range(1, 5))), timezone="Europe/Berlin")
    assert times_of(recording) == [f"2023-03-26 0{hour}:00" for hour in range(4)]
    assert any("standard time" in notice for notice in recording.notices)
