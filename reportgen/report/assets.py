"""The typeface, and what a project adds to the look of its reports."""

import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from reportgen.resources import installed_file

FONT_FAMILY = "Reportgen Sans"  # a name that no system font can answer to
FONT_FILES = {400: "SourceSansPro-Regular.ttf", 600: "SourceSansPro-Semibold.ttf"}


def font_path(weight: int) -> Path:
    return installed_file("font_source_sans_pro", "files", FONT_FILES[weight])


@cache
def _advances_em() -> dict[str, float]:
    from fontTools.ttLib import TTFont

    with TTFont(font_path(400), lazy=True) as font:
        widths, em = font["hmtx"].metrics, font["head"].unitsPerEm
        return {chr(code): widths[glyph][0] / em for code, glyph in font.getBestCmap().items()}


def text_width_em(text: str) -> float:
    """A character that the typeface lacks counts as a full em."""
    advances = _advances_em()
    return sum(advances.get(char, 1.0) for char in text)


def without_emoji(text: str) -> str:
    """An emoji font can make WeasyPrint drop a chart, and without one the PDF's text cannot be searched."""
    return re.sub(
        "[\U0001f000-\U0001faff\U000e0020-\U000e007f\u2300-\u23ff\u2600-\u27bf\u2b00-\u2bff\ufe0f\u200d\u20e3]",
        "",
        text,
    )


@dataclass(frozen=True)
class Assets:
    """File contents rather than paths, so that a report can be made on a host without them."""

    logo: str | None = None  # a data: address
    templates: dict[str, str] = field(default_factory=dict)
