"""Hides heights or years of real records, predicts them through the public API, and compares with the truth.

    python benchmarks/backtest.py [hub] [knmi] [years] [future] [ireland] [faults] [--windows N] [--cases]

With another release on PYTHONPATH, the same cases measure that release, if it has their settings.
"""

import argparse
import logging
import math
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from measure import required

import reportgen

DATA = required("REPORTGEN_SHARED") / "data"
SEED, Z_90 = 1, 1.2816
LONG_TERM = ("historical_pct", "correlation_pct")
FUTURE = ("year_to_year_pct",)
# Latitude and longitude, near enough to find each station's neighbours.
KNMI = {
    "209": (52.47, 4.52), "235": (52.93, 4.78), "242": (53.24, 4.92), "249": (52.64, 4.98), "260": (52.10, 5.18),
    "269": (52.46, 5.52), "270": (53.22, 5.75), "275": (52.06, 5.87), "277": (53.41, 6.20), "280": (53.13, 6.59),
    "283": (52.07, 6.66), "310": (51.44, 3.60), "319": (51.23, 3.86), "330": (51.99, 4.12), "340": (51.45, 4.34),
    "348": (51.97, 4.93), "370": (51.45, 5.38), "375": (51.66, 5.71), "380": (50.91, 5.76), "391": (51.50, 6.20),
}  # fmt: skip
IRELAND = {
    "RPT": (51.80, -8.25), "VAL": (51.93, -10.25), "ROS": (52.28, -6.36), "KIL": (52.67, -7.27),
    "SHA": (52.70, -8.92), "BIR": (53.08, -7.88), "DUB": (53.43, -6.25), "CLA": (53.72, -8.98),
    "MUL": (53.53, -7.37), "CLO": (54.18, -7.23), "BEL": (54.23, -10.00), "MAL": (55.37, -7.33),
}  # fmt: skip
VOLKEL, ARCEN = "375", "391"
SOUND_KNMI = {name: place for name, place in KNMI.items() if name != ARCEN}  # whose anemometer drifts
CABAUW = [
    ((10, 20), 40), ((10, 20, 40), 80), ((10, 20, 40), 140), ((20, 40, 80), 140), ((40, 80), 200),
    ((40, 80, 140), 200),
]  # fmt: skip


@dataclass(frozen=True)
class Case:
    test: str
    name: str
    error: float  # prediction over truth, less 1
    sigma: float | None = None  # of the terms under test


def load(frame: pl.DataFrame, station: str, db: Path, **settings: Any) -> None:
    path = db.with_name(f"{station}.csv")
    frame.write_csv(path, datetime_format="%Y-%m-%d %H:%M:%S")
    reportgen.load(path, station, db=db, **{"unit": "m/s", "timezone": "UTC"} | settings)


def sigma(report: dict, keys: tuple[str, ...], share: str) -> float:
    return math.hypot(*(item[share] for item in report["energy"]["uncertainties"] if item["key"] in keys))


def neighbours(places: dict[str, tuple[float, float]], station: str) -> list[str]:
    north, east = places[station]
    others = set(places) - {station}
    return sorted(others, key=lambda other: math.hypot(places[other][0] - north, 0.61 * (places[other][1] - east)))


def daily_cycle(report: dict) -> np.ndarray:
    """The hub's mean of each hour of the day, over its mean."""
    cells = pl.DataFrame(report["climate"]["month_hour"]).filter("is_hub")
    means = cells.group_by("hour").agg(pl.mean("mean_speed_ms")).sort("hour")["mean_speed_ms"].to_numpy()
    return means / means.mean()


def masts(windows: int) -> Iterator[tuple[str, pl.DataFrame, list[tuple[tuple[int, ...], int]]]]:
    """Each record, with the heights to show and the height to hide."""
    cabauw = pl.read_csv(DATA / "backtest/cabauw.csv.gz", try_parse_dates=True, infer_schema_length=None)
    for year in (2012, 2010, 2011, 2009)[: max(windows // 2, 1)]:
        yield f"Cabauw {year}", cabauw.filter(pl.col("time").dt.year() == year), [*CABAUW, ((10,), 80), ((10,), 140)]
    breeze = pl.read_csv(DATA / "backtest/breeze.csv.gz", try_parse_dates=True)
    yield "bReeze", breeze, [((20, 30), 40), ((20,), 40)]
    mast = pl.read_csv(DATA / "mast/mast.csv.gz", try_parse_dates=True, infer_schema_length=None)
    mast = mast.filter(pl.col("Spd80mS") > 0)  # before that cup died
    for name, booms in (("north", "N"), ("south", "S"), ("both", "NS")):
        cups = mast.select(pl.first().alias("time"), "Dir38mS", pl.col(f"^Spd..m[{booms}]$"))
        yield f"mast, {name}", cups, [((40, 60), 80), *[((40,), 80)] * (name == "both")]


def only(frame: pl.DataFrame, heights_m: tuple[int, ...]) -> pl.DataFrame:
    """The cups at these heights, and the vane that tells the tower's shadow."""
    return frame.select(pl.col(f"^(time|Dir38mS|(ws_|Spd)({'|'.join(map(str, heights_m))})m.?)$"))


def hidden_heights(db: Path, windows: int) -> Iterator[Case]:
    for number, (name, frame, setups) in enumerate(masts(windows)):
        truths = {}
        for index, (shown, hidden) in enumerate(setups):
            settings: dict[str, Any] = {"db": db, "turbine": {"hub_height_m": hidden, "model": "V112/3450"}}
            if hidden not in truths:
                load(only(frame, (hidden,)), f"truth{number}_{hidden}", db)
                truths[hidden] = reportgen.assess(f"truth{number}_{hidden}", **settings)
            load(only(frame, shown), f"mast{number}_{index}", db)
            found, truth = reportgen.assess(f"mast{number}_{index}", **settings), truths[hidden]
            test = "one height" if len(shown) == 1 else "two or more heights"
            label = f"{name}: {'/'.join(map(str, shown))} to {hidden} m"
            # A record of under a year has no table of uncertainties.
            annual = found["energy"]["is_annual"]
            stated = sigma(found, ("vertical_pct",), "speed_share") if annual else found["shear"].get("uncertainty")
            speed, energy = (found["energy"][key] / truth["energy"][key] - 1 for key in ("mean_speed_ms", "gross_mwh"))
            yield Case(f"{test}: speed", label, speed, stated)
            yield Case(f"{test}: energy", label, energy, stated and stated * found["energy"]["sensitivity"])
            yield Case(f"{test}: daily cycle", label, float(np.std(daily_cycle(found) - daily_cycle(truth))))


def load_knmi(db: Path, stations: list[str]) -> None:
    for station in stations:
        hours = pl.read_csv(DATA / f"backtest/knmi/knmi_{station}.csv.gz", infer_schema_length=None)
        day = pl.col("YYYYMMDD").cast(pl.String).str.to_datetime("%Y%m%d")
        direction = pl.when(pl.col("DD").is_between(1, 360)).then("DD")
        frame = hours.select(time=day + pl.duration(hours=pl.col("HH") - 1), ws_10m=pl.col("FH") / 10, wd_10m=direction)
        load(frame, station, db)


def window(first_year: int, month: int, months: int) -> dict[str, str]:
    start, end = (f"{first_year + at // 12}-{at % 12 + 1:02}" for at in (month, month + months - 1))
    return {"start": start, "end": end}


def knmi_campaigns(db: Path, campaigns: Callable[[], Iterable[tuple[str, int, int]]]) -> Iterator[Case]:
    """The truth is the station's own 14 years. `campaigns` gives a station's tests, first months and lengths."""
    settings: dict[str, Any] = {"db": db, "shear": {"alpha": 0.14}}
    load_knmi(db, list(SOUND_KNMI))
    for station in SOUND_KNMI:
        truth_mwh = reportgen.assess(station, **settings)["energy"]["gross_mwh"]
        for test, month, months in campaigns():
            period = window(2011, month, months)
            found = reportgen.assess(station, reference=neighbours(SOUND_KNMI, station)[0], **period, **settings)
            if found["long_term"]:
                error, label = found["energy"]["gross_mwh"] / truth_mwh - 1, f"{station} from {period['start']}"
                yield Case(f"KNMI, {test}: energy", label, error, sigma(found, LONG_TERM, "energy_share"))


def knmi(db: Path, windows: int) -> Iterator[Case]:
    random = np.random.default_rng(SEED)

    def drawn() -> Iterator[tuple[str, int, int]]:
        for months in (12, 6):
            for month in random.choice(14 * 12 - months, windows, replace=False):
                yield f"{months} months", month, months

    return knmi_campaigns(db, drawn)


def knmi_years(db: Path, _: int) -> Iterator[Case]:
    return knmi_campaigns(db, lambda: (("every calendar year", 12 * year, 12) for year in range(14)))


def next_years(db: Path, windows: int) -> Iterator[Case]:
    """A campaign and a reference that end by 2020, against the station's own 2021 to 2024."""
    places, random = SOUND_KNMI, np.random.default_rng(SEED)
    load_knmi(db, list(places))
    for station in places:
        truth_ms = reportgen.assess(station, db=db, start="2021")["energy"]["mean_speed_ms"]
        settings: dict[str, Any] = {"reference": neighbours(places, station)[0], "long_term": {"to_year": 2020}}
        for year in random.choice(10, max(windows - 1, 1), replace=False):
            found = reportgen.assess(station, db=db, **window(2011, 12 * year, 12), **settings)
            if found["long_term"]:
                stated = math.hypot(sigma(found, LONG_TERM, "speed_share"), sigma(found, FUTURE, "speed_share") / 2)
                error = found["energy"]["mean_speed_ms"] / truth_ms - 1
                yield Case("KNMI, the next four years: speed", f"{station} in {2011 + year}", error, stated)


def ireland(db: Path, windows: int) -> Iterator[Case]:
    """The truth is the station's own 18 years."""
    days, random = pl.read_csv(DATA / "backtest/ireland_daily.csv.gz"), np.random.default_rng(SEED)
    for station in IRELAND:
        load(
            days.select(time=pl.date(pl.col("year") + 1900, "month", "day"), ws_10m=station), station, db, unit="knots"
        )
    for station in IRELAND:
        truth_ms, nearest = reportgen.assess(station, db=db)["energy"]["mean_speed_ms"], neighbours(IRELAND, station)
        for year in random.choice(18, min(2 * windows, 18), replace=False):
            for test, references in (("one neighbour", nearest[0]), ("four neighbours", nearest[:4])):
                try:
                    found = reportgen.assess(station, db=db, reference=references, **window(1961, 12 * year, 12))
                except reportgen.UsageError:  # a release that takes one reference
                    continue
                if found["long_term"]:
                    error, stated = (
                        found["energy"]["mean_speed_ms"] / truth_ms - 1,
                        sigma(found, LONG_TERM, "speed_share"),
                    )
                    yield Case(f"Ireland, {test}: speed", f"{station} in {1961 + year}", error, stated)


def faults(db: Path) -> None:
    def show(name: str, found: dict, truth_mwh: float) -> None:
        p50, p90 = (mwh / truth_mwh - 1 for mwh in (found["energy"]["p50_mwh"], found["energy"]["p90_mwh"]["year_10"]))
        print(f"| {name} | {found['evidence']['grade']} | {p50:+.1%} | {p90:+.1%} |")

    print("\n| reference | grade | P50 | P90 |\n| --- | --- | --- | --- |")
    load_knmi(db, [VOLKEL, ARCEN])
    truth_mwh = reportgen.assess(VOLKEL, db=db)["energy"]["p50_mwh"]
    for year in ("2012", "2018", "2023"):
        show(
            f"Arcen, for Volkel in {year}",
            reportgen.assess(VOLKEL, db=db, reference=ARCEN, start=year, end=year),
            truth_mwh,
        )
    reportgen.load(DATA / "mast/mast.csv.gz", "mast", db=db)
    merra = pl.read_csv(DATA / "mast/merra2.csv.gz", try_parse_dates=True)
    year, share = pl.first().dt.year(), pl.int_range(pl.len()) / pl.len()
    planted = {"untouched": pl.lit(1.0)}
    for size in (0.1, -0.1):
        planted |= {f"{size:+.0%} from {start}": 1 + size * (year >= start) for start in (2004, 2010, 2014)}
        planted[f"drifting by {size:+.0%}"] = 1 + size * share
    for index, (name, factor) in enumerate(planted.items()):
        frame = merra.select(time=pl.first(), ws_50m=(pl.nth(1) * factor).round(3), wd_50m=pl.nth(2))
        load(frame, f"merra{index}", db)
        found = reportgen.assess("mast", db=db, reference=f"merra{index}", turbine={"model": "V112/3450"})
        truth_mwh = truth_mwh if index else found["energy"]["p50_mwh"]
        show(f"MERRA-2 {name}", found, truth_mwh)


def print_table(cases: list[Case]) -> None:
    print("| test | cases | bias | RMS error | error over sigma | truth below P90 |\n" + "| --- " * 6 + "|")
    for test in dict.fromkeys(case.test for case in cases):
        errors = np.array([case.error for case in cases if case.test == test])
        stated = np.array([(case.error, case.sigma) for case in cases if case.test == test and case.sigma])
        cells = [test, len(errors), "", f"{np.sqrt(np.mean(errors**2)):.1%}", "", ""]
        if len(stated):
            below = 1 / (1 + stated[:, 0]) < 1 - Z_90 * stated[:, 1]
            cells[2] = f"{errors.mean():+.1%}"
            cells[4:] = f"{np.sqrt(np.mean((stated[:, 0] / stated[:, 1]) ** 2)):.2f}", f"{below.mean():.0%}"
        print(f"| {' | '.join(map(str, cells))} |")


def main() -> None:
    tests = {"hub": hidden_heights, "knmi": knmi, "years": knmi_years, "future": next_years, "ireland": ireland}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tests", nargs="*", default=[*tests, "faults"])
    parser.add_argument("--windows", type=int, default=3, help="campaigns drawn for each station and length")
    parser.add_argument("--cases", action="store_true", help="print every case too")
    options = parser.parse_args()
    logging.getLogger("reportgen").addHandler(logging.NullHandler())
    with tempfile.TemporaryDirectory() as folder:
        cases = []
        for name in (name for name in options.tests if name != "faults"):
            for case in tests[name](Path(folder, f"{name}.duckdb"), options.windows):
                cases.append(case)
                if options.cases:
                    print(f"{case.test}; {case.name}: {case.error:+.2%} ± {case.sigma or 0:.2%}", flush=True)
        print_table(cases)
        if "faults" in options.tests:
            faults(Path(folder, "faults.duckdb"))


if __name__ == "__main__":
    main()
