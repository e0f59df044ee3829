"""Series that leave the database as files: cleaned, at hub height, or synthetic."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import IO

import numpy as np
import polars as pl

from reportgen.assessment.chains import count_chains
from reportgen.assessment.hub import RECORD_COLUMNS
from reportgen.assessment.origin import origin_columns
from reportgen.assessment.simulation import simulate
from reportgen.assessment.site import Site, UnavailableError
from reportgen.assessment.station import at_hub
from reportgen.batch.on_request import current_job
from reportgen.errors import DataError, UsageError
from reportgen.listener import Listener
from reportgen.output import drafts, write_files
from reportgen.project.period import Period, during
from reportgen.report.tab import tab_text
from reportgen.results.inputs import Extras
from reportgen.settings.project import Project
from reportgen.store.views import SERIES_VIEWS, read_views, series_sql
from reportgen.wording import listed, nearest

MODELS = ("default", "markov", "markov2", "markov3", "oran-markov", "oran-weibull")
STEPS_S = {"1h": 3600, "1min": 60, "1s": 1}
MOST_YEARS = 100_000


@contextmanager
def _site(project: Project, station_id: str, period: Period, listener: Listener) -> Iterator[Site]:
    job = current_job(project, station_id, period, listener, with_references=False)
    site = Site(read_views(during(job.stored, period), SERIES_VIEWS, bool(period)), job.resolved.settings, Extras())
    try:
        yield site
    except UnavailableError as reason:
        raise DataError(f"station {station_id!r}: {reason}") from reason
    for assumption in site.assumptions:
        listener.notice(assumption.text, station_id)


def synthetic_wind(
    project: Project,
    station_id: str,
    years: int,
    seed: int | None,
    model: str,
    step: str | None,
    listener: Listener,
    with_origin: bool = False,
) -> Iterator[pl.DataFrame]:
    """`with_origin` adds the columns by which a file of it is known again for what it is."""
    if model not in MODELS:
        raise UsageError(f"there is no model {model!r}.{nearest(model, MODELS)} The models are {listed(MODELS)}.")
    if step is not None and step not in STEPS_S:
        raise UsageError(f"the step must be {listed(STEPS_S, last='or')}, not {step!r}.")
    if not 1 <= years <= MOST_YEARS or (seed or 0) < 0:
        raise UsageError(f"years must lie between 1 and {MOST_YEARS:,}, and the seed must be 0 or more.")
    with _site(project, station_id, Period(), listener) as site, at_hub(site, series_sql) as (_, hub):
        seed = site.settings.seed if seed is None else seed
        pieces = simulate(site, hub.hourly, count_chains(site, hub), model, years, STEPS_S.get(step or ""), seed)
        first = next(pieces)  # a model that cannot be fitted says so before any file is opened
        origin = origin_columns(site, site.hub_height_m, simulated=True)
    for piece in chain([first], pieces):
        yield piece.with_columns(height_m=float(site.hub_height_m)).with_columns(**origin) if with_origin else piece


def _write_csv(pieces: Iterable[pl.DataFrame], file: IO[bytes], decimals: int | None) -> None:
    for number, piece in enumerate(pieces):
        text = piece.write_csv(include_header=not number, datetime_format="%Y-%m-%d %H:%M:%S", float_precision=decimals)
        file.write(text.encode())


def write_series(pieces: Iterator[pl.DataFrame], out: Path | None, parquet: bool, decimals: int | None = None) -> None:
    """Piece by piece, so that memory stays bounded however long the series is."""
    from polars.io.plugins import register_io_source

    first = next(pieces)

    def every(*_: object) -> Iterator[pl.DataFrame]:
        yield first
        yield from pieces

    if out is None:
        _write_csv(every(), sys.stdout.buffer, decimals)
        return
    with drafts(out) as (draft,):
        if parquet:
            register_io_source(every, schema=first.schema).sink_parquet(draft, row_group_size=500_000)
        else:
            with draft.open("wb") as file:
                _write_csv(every(), file, decimals)


def _tab(site: Site, records: pl.DataFrame, listener: Listener) -> str:
    with series_sql(site.row, records.select(RECORD_COLUMNS)) as sql:
        rose = sql.view("wind_rose")
    if rose.is_empty():
        raise UnavailableError("a .tab file needs directions, and no record has a valid one.")
    counts = np.zeros((max(int(rose["lower_ms"].sort()[-1]) + 1, 30), site.row.sectors))
    counts[rose["lower_ms"].cast(pl.Int32).to_numpy(), rose["sector"].to_numpy()] = rose["spread_records"].to_numpy()
    calms = int((records["speed_ms"] <= site.row.calm_ms).sum())
    directed, blowing = counts.sum(), records.height - calms
    counts[0] += calms * counts.sum(axis=0) / blowing  # the format has no place for calms but the lowest bin
    if calms:
        listener.notice(
            f"The {calms:,} calms are in the lowest bin, shared among the sectors as the rest of the wind is."
        )
    if directed < blowing:
        listener.notice(f"{blowing - directed:,.0f} records without a direction are left out.")
    if site.row.latitude is None or site.row.longitude is None:
        listener.notice("The position is unknown and is written as 0, 0.")
    return tab_text(
        site.row.name, site.row.latitude or 0, site.row.longitude or 0, records["height_m"][0], counts.tolist()
    )


def export(
    project: Project,
    station_id: str,
    height_m: float | None,
    hub: bool,
    kind: str,
    out: Path | None,
    period: Period,
    listener: Listener,
) -> None:
    if hub and height_m is not None:
        raise UsageError("give --height for a measured height or --hub for the hub, not both.")
    if out is None and kind == "parquet":
        raise UsageError("Parquet needs a file. Give --out FILE.")
    with _site(project, station_id, period, listener) as site:
        if hub or site["wind"].is_empty():  # at_hub explains an empty station
            with at_hub(site, series_sql) as (_, at):
                records = at.records.select(
                    "time_utc", "time_local", "height_m", "speed_ms", "direction_deg", "air_density_kgm3", "fill"
                )
        else:
            if height_m is not None and height_m not in site.levels:
                have = listed(f"{level:g}" for level in site.levels)
                raise UsageError(
                    f"station {station_id!r} has no {height_m:g} m, only {have} m. "
                    f"--hub-height {height_m:g} extrapolates to it."
                )
            height_m = site.main_height_m if kind == "tab" and height_m is None else height_m
            records = (site["wind"] if height_m is None else site.levels[height_m]).select(
                "time_utc",
                "time_local",
                "height_m",
                "speed_ms",
                "direction_deg",
                "speed_sd_ms",
                "gust_ms",
                "air_density_kgm3",
            )
        if kind != "tab":
            records = records.with_columns(**origin_columns(site, site.hub_height_m if hub else None))
            write_series(records.with_columns(pl.col(pl.Float64).round(6)).iter_slices(500_000), out, kind == "parquet")
        elif out is None:
            sys.stdout.buffer.write(_tab(site, records, listener).encode())
        else:
            write_files({out: _tab(site, records, listener).encode()})
