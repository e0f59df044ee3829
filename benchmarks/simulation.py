"""The first-order chain against PyDTMC, the cost of the mast's fits, and the default model against three records."""

import json
import logging
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from measure import required

import reportgen
from reportgen.assessment import fits
from reportgen.assessment.site import Site
from reportgen.models import markov, series, synthesis
from reportgen.models.weather_model import LULL_MS, lull_statistics
from reportgen.results.inputs import Extras
from reportgen.settings.station import StationSettings
from reportgen.store.access import reading
from reportgen.store.stations import hand_out
from reportgen.store.views import read_views

DATA = required("REPORTGEN_SHARED") / "data"
RECORDS = {
    "mast": [DATA / "mast/mast.csv.gz"],
    "MERRA-2": [DATA / "mast/merra2.csv.gz"],
    "Boston": sorted(DATA.glob("isd/725090-*")),
}
PYDTMC = """
import json, sys, time, numpy, pydtmc
chain = pydtmc.MarkovChain(numpy.array(json.load(sys.stdin)))
began = time.perf_counter()
chain.simulate(100_000, seed=1)
print(100_000 / (time.perf_counter() - began))
"""


def against_pydtmc(document: dict) -> None:
    counts, edges_ms = (np.array(document["markov"]["speed"][key], float) for key in ("counts", "lower_edges_ms"))
    matrix = json.dumps(markov.transition_matrix(counts).tolist())
    theirs = float(
        subprocess.run(
            [required("REPORTGEN_PEERS_PYTHON"), "-c", PYDTMC],
            input=matrix,
            capture_output=True,
            text=True,
            check=True,
        ).stdout
    )
    source, steps = (
        synthesis.ChainSpeeds(counts, edges_ms, edges_ms + 0.5, np.random.default_rng(1)),
        np.ones(876_000, int),
    )
    began = time.perf_counter()
    source.speeds(steps, steps)
    ours = len(steps) / (time.perf_counter() - began)
    print(
        f"first-order chain: {ours:,.0f} steps a second with values, PyDTMC {theirs:,.0f}: {ours / theirs:.0f} times "
        "as fast"
    )


def mast_fits(db: Path) -> None:
    with reading(db, 0) as database:
        site = Site(read_views(hand_out(database, "mast")), StationSettings(), Extras())
    began = time.perf_counter()
    count = 4 * len(fits.assess_heights(site)) + sum(
        len(part(site)) for part in (fits.period_fits, fits.sector_fits, fits.assess_distributions)
    )
    print(f"{count} fits on the mast: {time.perf_counter() - began:.2f} s")


def figures(frame) -> tuple:
    seconds, speed_ms = frame[:, 0].dt.epoch("s").to_numpy(), frame["speed_ms"].to_numpy()
    month, hour = (part.to_numpy().astype(np.int64) for part in (frame[:, 0].dt.month(), frame[:, 0].dt.hour()))
    grid, weights = series.on_grid((seconds - seconds[0]) // 3600, speed_ms), series.seasonal_weights(month)
    lulls = lull_statistics(grid < LULL_MS, len(speed_ms), 1)
    return (
        weights @ speed_ms,
        weights @ speed_ms**3,
        series.autocorrelation(grid, 72),
        series.month_hour_means(month, hour, speed_ms),
        *lulls,
    )


def default_model(db: Path, name: str) -> None:
    reportgen.render(name, db.parent, ["json"], db=db)
    measured = figures(
        reportgen.query(
            "SELECT time_local, speed_ms FROM results.hub_wind WHERE station_id = $s ORDER BY 1", {"s": name}, db=db
        )
    )
    for model in ("default", "markov"):
        made = figures(reportgen.simulate(name, 100, model=model, db=db))
        errors = [float(np.sqrt(np.mean((made[n] - measured[n]) ** 2))) for n in (2, 3)]
        print(
            f"| {name} | {model} | {made[0] / measured[0] - 1:+.1%} | {made[1] / measured[1] - 1:+.1%} | "
            f"{errors[0]:.3f} | {errors[1]:.2f} "
            f"| {made[4] / measured[4] - 1:+.1%} | {made[5]:.2%} against {measured[5]:.2%} |"
        )


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "wind.duckdb")
        for station, files in RECORDS.items():
            reportgen.load(files, station, db=path)
        against_pydtmc(reportgen.assess("mast", db=path))
        mast_fits(path)
        for station in RECORDS:
            default_model(path, station)
