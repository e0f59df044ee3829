"""The typeface, and what a project adds to the look of its reports."""

from dataclasses import dataclass, field
from pathlib import Path

from reportgen.resources import installed_file

FONT_FAMILY = "Reportgen Sans"  # a name that no system font can answer to
FONT_FILES = {400: "SourceSansPro-Regular.ttf", 600: "SourceSansPro-Semibold.ttf"}


def font_path(weight: int) -> Path:
    return installed_file("font_source_sans_pro", "files", FONT_FILES[weight])


@dataclass(frozen=True)
class Assets:
    """File contents rather than paths, so that a report can be made on a host without them."""

    logo: str | None = None  # a data: address
    templates: dict[str, str] = field(default_factory=dict)
