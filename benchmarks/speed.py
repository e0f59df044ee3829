"""The public mast and MERRA-2, from raw files to results, against a script that uses brightwind and SciPy."""

import sys
import tempfile
import time
from contextlib import redirect_stdout
from functools import wraps
from importlib import import_module
from pathlib import Path

from measure import REPORTGEN, Cost, in_turn, required, timed

FILES = [required("REPORTGEN_SHARED") / "data/mast" / name for name in ("mast.csv.gz", "merra2.csv.gz")]
ASSESS = ("assess", FILES[0], "--station", "mast", "--reference", FILES[1], "--quiet", "--format")
STAGES = {
    "read the files": ("batch.on_request", "read_paths"),
    "clean": ("batch.job", "update_station"),
    "read the views": ("batch.job", "read_views"),
    "assess": ("assessment.station", "assess_station"),
    "draw the charts": ("report.files", "draw_charts"),
    "lay out the PDF": ("report.pdf", "pdf_bytes"),
    "make the database": ("batch.owner", "create"),
    "commit": ("batch.owner", "_commit"),
}


def ours(formats: str) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        return timed(*REPORTGEN, *ASSESS, formats, cwd=Path(folder))


def print_stages() -> None:
    from reportgen.cli.main import main

    spent_s = dict.fromkeys(STAGES, 0.0)

    def watched(stage, function):
        @wraps(function)
        def call(*arguments, **named):
            began = time.perf_counter()
            result = function(*arguments, **named)
            spent_s[stage] += time.perf_counter() - began
            return result

        return call

    began = time.perf_counter()
    for stage, (module_name, name) in STAGES.items():
        module = import_module(f"reportgen.{module_name}")
        setattr(module, name, watched(stage, getattr(module, name)))
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w") as log, redirect_stdout(log):
        sys.argv[1:] = map(str, (*ASSESS, "json,html,pdf", "--db", Path(folder, "w.duckdb"), "--out", folder))
        try:
            main()
        except SystemExit:
            total_s = time.perf_counter() - began
    for stage, seconds in (spent_s | {"imports and the rest": total_s - sum(spent_s.values())}).items():
        print(f"{stage:26} {seconds / total_s:4.0%}")


if __name__ == "__main__":
    script = (required("REPORTGEN_PEERS_PYTHON"), Path(__file__).with_name("peer_script.py"), *FILES)
    cases = {
        "brightwind and SciPy": lambda: timed(*script),
        "JSON": lambda: ours("json"),
        "JSON, HTML and PDF": lambda: ours("json,html,pdf"),
    }
    in_turn(cases, rounds=int(sys.argv[1]) if sys.argv[1:] else 5)
    print_stages()
