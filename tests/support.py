"""Synthetic records and small helpers that the tests share."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl
from scipy import signal, special

import reportgen
from reportgen.readers.types import Hints
from reportgen.readers.wind_file import read_wind_file

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "reportgen"]


def weibull_series(count, k=2.0, c_ms=8.0, memory=0.9, seed=0):
    """Synthetic speeds with a known Weibull distribution and some persistence."""
    white = np.random.default_rng(seed).standard_normal(count + 300)
    scores = signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], white)[300:]
    return c_ms * (-special.log_ndtr(-scores)) ** (1 / k)


def stamps(count, step_min=60, start="2021-01-01"):
    first = datetime.fromisoformat(start)
    return pl.datetime_range(first, first + timedelta(minutes=step_min * (count - 1)), f"{step_min}m", eager=True)


def record(count, step_min=60, start="2021-01-01", seed=0, c_ms=8.0, **columns):
    """A frame with time, ws_80m and wd_80m. Keywords add or replace columns; None drops one."""
    directions = (230 + np.cumsum(np.random.default_rng(seed + 1).normal(0, 15, count))) % 360
    data = {"time": stamps(count, step_min, start), "ws_80m": weibull_series(count, c_ms=c_ms, seed=seed).round(3)}
    data |= {"wd_80m": directions.round(1)} | columns
    return pl.DataFrame(
        {name: values for name, values in data.items() if values is not None}, nan_to_null=True, strict=False
    )


def write(frame, path):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    frame.write_csv(path, datetime_format="%Y-%m-%d %H:%M:%S")
    return path


def load(frame, station="s", name=None, **settings):
    """Loads a frame into wind.duckdb in the current folder."""
    reportgen.load(write(frame, name or f"{station}.csv"), station, **settings)


def sql(text, **parameters):
    return reportgen.query(text, parameters).rows()


def read_all(content, name="f.csv", **hints):
    return read_wind_file(content.encode() if isinstance(content, str) else content, name, Hints(**hints))[0]


def read(content, name="f.csv", **hints):
    (recording,) = read_all(content, name, **hints)
    return recording


def values_of(recording, quantity="speed"):
    return recording.values[next(c.name for c in recording.channels if c.quantity == quantity)].to_list()


def times_of(recording):
    return [f"{time:%Y-%m-%d %H:%M}" for time in recording.values[:, 0]]


def process(*arguments, env=None, **options):
    """The command as a real process."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | (env or {}),
        timeout=300,
        **options,
    )


def report_json(station="s", folder="reports"):
    document = json.loads(Path(folder, station, f"{station}.json").read_text(encoding="utf-8"))
    del document["issued_at"]
    return document


@dataclass
class Ran:
    code: int
    out: str
    err: str

    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)
