"""A seeded synthetic site, whose known truth also serves the tests."""

from pathlib import Path

from reportgen.demo.site import LAYOUT, synthetic_site
from reportgen.output import write_files
from reportgen.resources import resource

HEADER = b"# Synthetic data made by `reportgen demo`. No such site exists.\n"


def write_demo(folder: Path) -> Path:
    """Writes the demo's data and project file, and returns the latter's path. A file that differs is kept as .bak."""
    site = synthetic_site()
    contents = {folder / "demo.toml": resource("data", "demo.toml").read_bytes()}
    for name, frame in (("mast", site.mast), ("reference", site.reference), ("layout", LAYOUT)):
        contents[folder / "synthetic" / f"{name}.csv"] = (
            HEADER + frame.write_csv(datetime_format="%Y-%m-%d %H:%M:%S").encode()
        )
    for path, content in list(contents.items()):
        if path.is_file() and (before := path.read_bytes()) != content:
            contents[path.with_name(f"{path.name}.{path.stat().st_mtime_ns}.bak")] = before
    write_files(contents)
    return folder / "demo.toml"
