"""Plants faults in real records, and counts those that the audit finds and its false alarms.

python benchmarks/faults.py SHARED [TRIALS]
"""

import gzip
import re
import sys
from collections.abc import Iterator
from itertools import permutations
from pathlib import Path

import numpy as np
import polars as pl

from reportgen.assessment.cross_check import daily_means
from reportgen.cleaning.findings import Audit, Finding
from reportgen.cleaning.rules import apply_rules
from reportgen.cleaning.sensors import Mast, Sensor
from reportgen.models import ratios
from reportgen.models.arrays import Floats
from reportgen.models.changes import REFERENCE_SWING, Search, change_against_reference
from reportgen.settings.cleaning import Cleaning

QUANTITIES = {"Spd": "speed", "ws_": "speed", "Dir": "direction", "wd_": "direction"}
NEW_FLAGS = ("step", "drift", "unit", "misaligned", "spike")
CUP_FAULTS = (
    *(("step", size) for size in (0.03, 0.05, 0.08, 0.15, 0.4)),
    *(("drift", size) for size in (0.05, 0.1, 0.2)),
    ("episode", 0.15),
    ("unit", 0.944),
    ("glitch", 15.0),
    ("glitch", 50.0),
)


def read(path: Path) -> pl.DataFrame:
    frame = pl.read_csv(path, try_parse_dates=True, infer_schema_length=None)
    return frame.rename({frame.columns[0]: "time_utc"})


def audited(frame: pl.DataFrame) -> Audit:
    sensors = []
    for key, name in enumerate(frame.columns[1:]):
        height_m, boom_deg = float(re.findall(r"\d+", name)[0]), {"N": 0.0, "S": 180.0}.get(name[-1])
        sensors.append(Sensor(key, name, QUANTITIES[name[:3]], height_m, boom_deg, None, frame[name].to_numpy().copy()))
    time_s = frame["time_utc"].dt.epoch("s").to_numpy()
    audit = Audit(Mast(time_s, int(np.median(np.diff(time_s))), sensors), 0, [])
    apply_rules(audit, Cleaning(), False)
    return audit


def course(kind: str, count: int, random: np.random.Generator) -> Floats:
    """How much of the fault each record has. It begins between 10% and 85% of the record, a drift by 50%."""
    at = np.arange(count) / count
    start = random.uniform(0, 0.5) if kind == "drift" else random.uniform(0.1, 0.85)
    if kind == "drift":
        return np.clip((at - start) / (1 - start), 0, 1)
    length = {"episode": 30 * 144 / count, "glitch": int(random.integers(1, 5)) / count}.get(kind, 1)
    return ((at >= start) & (at < start + length)).astype(float)


def outcome(findings: list[Finding], name: str, faulty_s: Floats) -> tuple[bool, bool]:
    """Whether anything was found in the faulty period, and whether this sensor is left out for most of it."""
    shares = [float(np.mean((faulty_s >= own.start_s) & (faulty_s < own.stop_s))) for own in findings]
    named = (own.left_out and own.sensor is not None and own.sensor.name == name for own in findings)
    return bool(findings), any(is_named and share > 0.6 for is_named, share in zip(named, shares, strict=True))


def planted(frame: pl.DataFrame, kind: str, size: float, trials: int) -> str:
    random, time_s = np.random.default_rng(0), frame["time_utc"].dt.epoch("s").to_numpy()
    names = [name for name in frame.columns[1:] if (QUANTITIES[name[:3]] == "direction") == (kind == "vane")]
    known, results = {own.text for own in audited(frame).findings}, []
    for trial in range(trials):
        name = names[trial % len(names)]
        values = frame[name].to_numpy()
        alive = int(np.flatnonzero(np.diff(values))[-1])  # a fault is planted while the sensor still works
        part = np.append(course(kind, alive, random), np.zeros(len(values) - alive))
        signed = size * (1 if kind in ("unit", "glitch") else random.choice((-1, 1)))
        changed = values + signed * part if kind in ("glitch", "vane") else values * (1 + signed * part)
        found = audited(frame.with_columns(pl.Series(name, changed % 360))).findings
        results.append(outcome([own for own in found if own.text not in known], name, time_s[part > 0.3]))
    return "{:.0%} / {:.0%}".format(*np.mean(results, axis=0))


def stations(folder: Path) -> Iterator[pl.DataFrame]:
    for path in sorted(folder.glob("knmi_*.csv.gz")):
        frame = pl.read_csv(gzip.decompress(path.read_bytes()), infer_schema_length=None)
        time = pl.col("YYYYMMDD").cast(pl.String).str.to_datetime("%Y%m%d") + pl.duration(hours=pl.col("HH") - 1)
        direction_deg = pl.when(pl.col("DD").is_between(1, 360)).then("DD").cast(pl.Float64)
        yield frame.select(time_utc=time, speed_ms=pl.col("FH") / 10, direction_deg=direction_deg).drop_nulls(
            "speed_ms"
        )


def leaves_reference(days: pl.DataFrame, factor: Floats | float = 1.0) -> bool:
    day = days["day"].to_physical().to_numpy().astype(float)
    sector = ratios.sectors(days["direction_deg_right"].to_numpy(), 12)
    ratio = ratios.log_ratio(
        days["speed_ms"].to_numpy() * factor, days["speed_ms_right"].to_numpy(), day - day[0], sector
    )
    return change_against_reference(Search(ratio, REFERENCE_SWING)) is not None


def against_references(data: Path, mast: pl.DataFrame, trials: int) -> None:
    merra = read(data / "mast/merra2.csv.gz").rename({"WS50m_m/s": "speed_ms", "WD50m_deg": "direction_deg"})
    site = daily_means(mast.rename({"Spd80mN": "speed_ms", "Dir38mS": "direction_deg"}), 600, 0)
    days, random = site.join(daily_means(merra, 3600, 0), on="day").sort("day"), np.random.default_rng(0)
    print(
        f"\n| all cups of the mast, against MERRA-2 | found |\n| --- | --- |\n| untouched | {leaves_reference(days)} |"
    )
    for kind, size in (*(("step", size) for size in (0.05, 0.08, 0.12, 0.2)), ("drift", 0.1), ("drift", 0.2)):
        factors = (1 + size * (-1) ** trial * course(kind, days.height, random) for trial in range(4 * trials))
        print(f"| {kind} of {size:.0%} | {np.mean([leaves_reference(days, factor) for factor in factors]):.0%} |")
    records = list(stations(data / "backtest/knmi"))
    daily, alarms = [daily_means(record, 3600, 0) for record in records], []
    for number, (first, second) in enumerate(permutations(daily, 2)):
        year = 2011 + number % 13
        both = first.join(second, on="day").filter(pl.col("day").dt.year().is_between(year, year + 1)).sort("day")
        if both.select(pl.corr(*(pl.col(n).log1p().diff() for n in ("speed_ms", "speed_ms_right")))).item() >= 0.7:
            alarms.append(leaves_reference(both))
    print(f"\nTwo years of one KNMI station against another: {sum(alarms)} alarms in {len(alarms)} pairs.")
    years = [year for record in records for _, year in record.group_by(pl.col("time_utc").dt.year())]
    alone = [audited(year.rename({"speed_ms": "ws_10m", "direction_deg": "wd_10m"})).findings for year in years]
    print(f"One year of a KNMI station alone: {sum(map(bool, alone))} with a finding in {len(alone)}.")


def main(data: Path, trials: int) -> None:
    mast = read(data / "mast/mast.csv.gz").select("time_utc", pl.col(r"^(Spd|Dir)\d+m[NS]$"))
    cabauw, north = read(data / "backtest/cabauw.csv.gz"), ["time_utc", "Spd80mN", "Spd60mN", "Spd40mN", "Dir38mS"]
    years = {f"Cabauw {year}": cabauw.filter(pl.col("time_utc").dt.year() == year) for year in range(2009, 2013)}
    masts = {
        "mast, six cups": mast,
        "mast, three cups": mast.select(north),
        "mast, two cups": mast.select(north).drop("Spd60mN"),
        "Cabauw 2011": years["Cabauw 2011"],
        "breeze": read(data / "backtest/breeze.csv.gz"),
    }
    print("| untouched | findings | cups' values that the audit leaves out |\n| --- | --- | --- |")
    for name, frame in (masts | years).items():
        audit = audited(frame)
        share = np.mean([sum(cup.flagged(flag) for flag in NEW_FLAGS) for cup in audit.mast.of("speed")])
        print(f"| {name} | {' '.join(own.text for own in audit.findings) or 'none'} | {share:.3%} |")
    print(f"\n| found / left out | {' | '.join(masts)} |\n|{' --- |' * (len(masts) + 1)}")
    for kind, size in CUP_FAULTS:
        cells = (planted(frame, kind, size, trials) for frame in masts.values())
        print(f"| {kind} {size:g} | {' | '.join(cells)} |", flush=True)
    print("\n| found / left out | mast, three vanes |\n| --- | --- |")
    for size in (15, 30, 180):
        print(f"| vane {size}° | {planted(mast, 'vane', size, trials)} |")
    against_references(data, mast, trials)


if __name__ == "__main__":
    main(Path(sys.argv[1]) / "data", int(sys.argv[2]) if len(sys.argv) > 2 else 12)
