"""Many stations, several workers and a large file, all on synthetic data. Name the parts to run, or none for all."""

import itertools
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl
from measure import REPORTGEN, Cost, in_turn, timed
from scipy import signal, special

HOURS, MAST_ROWS = 87_648, 95_629


def synthetic(
    rows: int, step_min: int, seed: int, heights_m: tuple[int, ...] = (80,), booms: tuple[str, ...] = ("",)
) -> pl.DataFrame:
    random, memory = np.random.default_rng(seed), 0.95 ** (step_min / 60)

    def wander() -> np.ndarray:
        return signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.standard_normal(rows))

    speed_ms, direction_deg = 8 * np.sqrt(-special.log_ndtr(-wander())), 230 + 70 * wander()
    first = datetime(2005, 1, 1)
    columns = {
        "Timestamp": pl.datetime_range(
            first, first + timedelta(minutes=step_min * (rows - 1)), f"{step_min}m", eager=True
        )
    }
    for height_m, boom in itertools.product(heights_m, booms):
        own_ms = speed_ms * (height_m / 80) ** 0.14 * random.normal(1, 0.01, rows)
        columns[f"Spd{height_m}m{boom}"] = own_ms
        if boom:
            sd_ms = own_ms * random.uniform(0.08, 0.16, rows)
            columns |= {f"Spd{height_m}m{boom}Std": sd_ms, f"Spd{height_m}m{boom}Max": own_ms + 2.5 * sd_ms}
            columns |= {
                f"Dir{height_m}m": (direction_deg + random.normal(0, 2, rows)) % 360,
                f"Dir{height_m}mStd": random.uniform(3, 12, rows),
            }
    columns |= {"Dir80m": direction_deg % 360, "T2m": 12 + 4 * wander(), "P2m": 1000 + 5 * wander()}
    if booms[0]:
        columns |= {
            "RH2m": random.uniform(50, 100, rows),
            "PrcpTot": np.zeros(rows),
            "BattMin": random.normal(12.7, 0.1, rows),
        }
    return pl.DataFrame(columns).with_columns(pl.col(pl.Float64).round(3))


def write(frame: pl.DataFrame, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    frame.write_csv(path, datetime_format="%Y-%m-%d %H:%M:%S")


def project(folder: Path, numbers: range) -> Path:
    for number in numbers:
        write(synthetic(HOURS, 60, number), folder / f"station_{number:03}.csv")
    tables = "".join(f'[stations.station_{n:03}]\nfiles = "station_{n:03}*.csv"\n' for n in numbers)
    (folder / "reportgen.toml").write_text(f'formats = ["json"]\n{tables}')
    return folder


def network(root: Path) -> None:
    alone, crowd = project(root / "alone", range(50, 51)), project(root / "crowd", range(100))
    timed(*REPORTGEN, "run", cwd=alone)
    first = timed(*REPORTGEN, "run", cwd=crowd)
    size_mb = (crowd / "wind.duckdb").stat().st_size / 2**20
    print(
        f"first run of 100 stations: {first.seconds:.0f} s, {first.peak_mb:.0f} MB of memory, database {size_mb:.0f} MB"
    )
    in_turn({"a run with nothing new": lambda: timed(*REPORTGEN, "run", cwd=crowd)}, 5)
    folders = {"alone": alone, "among 100": crowd}
    in_turn(
        {
            f"one station's JSON, {name}": lambda f=folder: timed(*REPORTGEN, "report", "station_050", cwd=f)
            for name, folder in folders.items()
        },
        5,
    )
    days = {folder: itertools.count() for folder in folders.values()}

    def append(folder: Path) -> Cost:
        day = next(days[folder])
        path = folder / f"station_050_{day}.csv"
        write(synthetic(24, 60, day).with_columns(pl.col("Timestamp") + timedelta(hours=HOURS + 24 * day)), path)
        return timed(*REPORTGEN, "load", path, "--station", "station_050", cwd=folder)

    in_turn({f"appending a day, {name}": lambda f=folder: append(f) for name, folder in folders.items()}, 5)


def workers(root: Path) -> None:
    folder = project(root / "workers", range(8))
    timed(*REPORTGEN, "run", cwd=folder)
    for formats in ("json,html,pdf", "json"):
        command = (*REPORTGEN, "run", "--force", "--format", formats, "--workers")
        in_turn(
            {
                f"8 stations as {formats}, --workers {count}": lambda c=command, n=count: timed(*c, n, cwd=folder)
                for count in (2, 1)
            },
            2,
        )


def large_file(root: Path) -> None:
    def assess(rows: int) -> Cost:
        with tempfile.TemporaryDirectory() as folder:
            return timed(*REPORTGEN, "assess", root / f"{rows}.csv", cwd=Path(folder))

    sizes = (MAST_ROWS, 10 * MAST_ROWS)
    for rows in sizes:
        write(synthetic(rows, 10, 0, (80, 60, 40), ("N", "S")), root / f"{rows}.csv")
    in_turn({f"{rows:,} rows of 29 channels": lambda rows=rows: assess(rows) for rows in sizes}, 2)


if __name__ == "__main__":
    for part in (network, workers, large_file):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(scratch))
