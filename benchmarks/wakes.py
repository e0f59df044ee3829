"""What a layout adds to a report on the public mast: 10 and 100 turbines by each wake model, against no layout."""

import sys
import tempfile
from pathlib import Path

from measure import REPORTGEN, Cost, in_turn, required, timed

FILES = [required("REPORTGEN_SHARED") / "data/mast" / name for name in ("mast.csv.gz", "merra2.csv.gz")]
ASSESS = ("assess", FILES[0], "--station", "mast", "--reference", FILES[1], "--quiet", "--format", "json,html,pdf")


def report(count: int, model: str | None) -> Cost:
    project = f'[turbine]\nmodel = "V112/3450"\ncount = {count}\n'
    if model:
        project += f'[layout]\nspacing_d = [4, 7]\n[wakes]\nmodel = "{model}"\n'
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "farm.toml").write_text(project, encoding="utf-8")
        return timed(*REPORTGEN, *ASSESS, "--config", "farm.toml", cwd=Path(folder))


if __name__ == "__main__":
    farms = [(10, "park2"), (100, "park2"), (100, "niayifar"), (100, "turbopark"), (300, "park2")]
    cases = {"no layout": lambda: report(10, None)}
    cases |= {f"{count} turbines, {model}": lambda farm=(count, model): report(*farm) for count, model in farms}
    costs = in_turn(cases, rounds=int(sys.argv[1]) if sys.argv[1:] else 3)
    for name in list(costs)[1:]:
        print(f"{name:44} adds {costs[name].seconds - costs['no layout'].seconds:5.1f} s")
