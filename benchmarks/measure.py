"""Times whole processes in turn, so that a machine's slow spells fall on all of them alike."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

REPORTGEN = (sys.executable, "-m", "reportgen")


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mb: float


def timed(*command: object, cwd: Path | None = None) -> Cost:
    began = time.perf_counter()
    child = subprocess.Popen(list(map(str, command)), cwd=cwd, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    errors = child.stderr.read()
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = status
    if status:
        sys.exit(f"{command} failed:\n{errors.decode()}")
    return Cost(time.perf_counter() - began, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def in_turn(cases: dict[str, Callable[[], Cost]], rounds: int) -> dict[str, Cost]:
    """The median time and the highest memory of each case. Prints them, with the ratio to the first."""
    runs = [{name: case() for name, case in cases.items()} for _ in range(rounds)]
    costs, first = {}, next(iter(cases))
    for name in cases:
        costs[name] = Cost(statistics.median(run[name].seconds for run in runs), max(run[name].peak_mb for run in runs))
        ratios = sorted(run[name].seconds / run[first].seconds for run in runs)
        spread = f"ratio {statistics.median(ratios):.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})"
        print(f"{name:44} {costs[name].seconds:7.2f} s {costs[name].peak_mb:6.0f} MB   {spread}", flush=True)
    return costs


def required(variable: str) -> Path:
    if not os.environ.get(variable):
        sys.exit(f"Set {variable}; docs/benchmarks.md says to what.")
    return Path(os.environ[variable]).absolute()
