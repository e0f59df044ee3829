"""The share of all CPU time that the database's owner uses, on twelve synthetic stations of ten hourly years."""

import subprocess
import sys
import tempfile
from pathlib import Path

from scale import HOURS, synthetic, write

# The owner is the command's own process. Its workers have ended by the time that it prints this.
WATCHED = """
import os, sys
from reportgen.cli.main import main
try:
    main()
finally:
    times = os.times()
    print(times.user + times.system, times.children_user + times.children_system)
"""


def share(name: str, folder: str, *flags: str) -> None:
    command = (sys.executable, "-c", WATCHED, "run", "--quiet", "--workers", "2", *flags)
    printed = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    owner_s, workers_s = map(float, printed.splitlines()[-1].split())
    print(
        f"{name:28} owner {owner_s:5.1f} s of {owner_s + workers_s:5.1f} s = {owner_s / (owner_s + workers_s):5.1%}; "
        f"it keeps {workers_s / owner_s:.0f} workers busy"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(12):
            write(synthetic(HOURS, 60, number, (80, 40)), Path(scratch, f"station_{number}.csv"))
        tables = "".join(f'[stations.station_{n}]\nfiles = "station_{n}.csv"\n' for n in range(12))
        Path(scratch, "reportgen.toml").write_text(f'formats = ["json"]\n{tables}')
        share("first run, JSON", scratch)
        share("reports redone, JSON", scratch, "--force")
        if "pdf" in sys.argv[1:]:
            share("reports redone, with PDF", scratch, "--force", "--format", "json,html,pdf")
