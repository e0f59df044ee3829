"""What finance, one battery and the search for the cheapest mix add to the public mast's report."""

import sys
import tempfile
from functools import partial
from pathlib import Path

from measure import REPORTGEN, Cost, in_turn, required, timed

MAST = required("REPORTGEN_SHARED") / "data/mast"
SUN = "irradiance_wm2,probability\n0,0.5\n100,0.2\n400,0.2\n800,0.1\n"  # invented: the mast measures no sun
PLAIN = """
latitude = 53.3
turbine = { model = "V112/3450", count = 10 }
demand = { load_kw = 6000 }
"""
FINANCE = PLAIN + "finance = { capex_per_kw = 1700, price_per_mwh = 71, tax_pct = 25 }\n"
PROJECTS = {
    "plain": PLAIN,
    "finance and one battery": FINANCE + "battery = { energy_kwh = 48000, power_kw = 6000 }",
    "and PV and the search": FINANCE
    + """
battery = { energy_kwh = 48000, power_kw = 6000, capex_per_kwh = 220, capex_per_kw = 150 }
pv = { area_m2 = 40000, irradiance_table = "sun.csv", capex_per_kw = 700 }
reliability = { target_lolp = 0.02 }
""",
}


def report(folder: Path, project: str) -> Cost:
    (folder / "reportgen.toml").write_text(project)
    return timed(*REPORTGEN, "report", "mast", "--reference", "merra2", "--quiet", cwd=folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "sun.csv").write_text(SUN)
        (folder / "reportgen.toml").write_text(PLAIN)
        for station in ("mast", "merra2"):
            timed(*REPORTGEN, "load", MAST / f"{station}.csv.gz", "--station", station, cwd=folder)
        cases = {label: partial(report, folder, project) for label, project in PROJECTS.items()}
        plain, *others = in_turn(cases, rounds=int(sys.argv[1]) if sys.argv[1:] else 7).values()
    for label, cost in zip(list(PROJECTS)[1:], others, strict=True):
        print(f"{label} adds {cost.seconds - plain.seconds:.2f} s")
