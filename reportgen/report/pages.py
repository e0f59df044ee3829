"""Fills the templates, and makes the HTML into one self-contained file."""

import base64
import contextlib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.util import cache_from_source
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jinja2 import ChoiceLoader, DictLoader, Environment, FileSystemLoader, StrictUndefined, TemplateError
from jinja2.bccache import Bucket, FileSystemBytecodeCache
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import escape

from reportgen import wording
from reportgen.errors import UsageError
from reportgen.report import numbers
from reportgen.report.assets import FONT_FAMILY, FONT_FILES, Assets, font_path
from reportgen.report.outline import ChartSlot, Outline, one, where
from reportgen.report.tables import column_shares, row
from reportgen.resources import resource
from reportgen.settings.station import Branding, Document
from reportgen.version import __version__

if TYPE_CHECKING:  # the index needs none of the result types
    from reportgen.results.assessment import Assessment

FONTS_TOKEN = "/*fonts*/"


@dataclass(frozen=True)
class Page:
    """The report's HTML, with placeholders for its charts and fonts."""

    html: str
    charts: tuple[ChartSlot, ...]


class _CompiledTemplates(FileSystemBytecodeCache):
    """Keeps our own templates' bytecode where Python keeps this module's. Compiling is most of the cost of a page."""

    def __init__(self) -> None:
        super().__init__(str(Path(cache_from_source(__file__)).parent), f"template-{__version__}-%s.cache")

    def dump_bytecode(self, bucket: Bucket) -> None:
        with contextlib.suppress(OSError):  # a read-only installation compiles them each time
            super().dump_bytecode(bucket)


@cache
def _environment(overrides: tuple[tuple[str, str], ...]) -> Environment:
    loader = ChoiceLoader([DictLoader(dict(overrides)), FileSystemLoader(resource("templates"))])
    kind = SandboxedEnvironment if overrides else Environment
    environment = kind(
        loader=loader,
        autoescape=True,
        bytecode_cache=None if overrides else _CompiledTemplates(),
        optimized=False,  # a template is filled once, so folding its constants only costs time
        undefined=StrictUndefined,
        finalize=lambda value: numbers.DASH if value is None else value,
    )
    environment.filters |= {
        "n": numbers.fixed,
        "pct": numbers.percent,
        "sig": numbers.significant,
        "g": numbers.short,
        "p": numbers.p_value,
        "day": numbers.day,
        "minute": numbers.minute,
        "listed": wording.listed,
        "counted": wording.counted,
        "step": wording.step_words,
        "span": wording.span_words,
        "where": where,
        "one": one,
        "month": lambda number: wording.MONTHS[number - 1],
        "sentence": lambda text: text[:1].upper() + text[1:],
    }
    environment.globals |= {
        "row": row,
        "column_shares": column_shares,
        "FONT_FAMILY": FONT_FAMILY,
    }
    return environment


def _is_light(colour: str) -> bool:
    red, green, blue = (int(colour[at : at + 2], 16) for at in (1, 3, 5))
    return 0.299 * red + 0.587 * green + 0.114 * blue > 140


def fill(template: str, assets: Assets, branding: Branding, **values: Any) -> str:
    colour = branding.colour
    # Headings must stay readable on white, and the cover's text on the brand's colour.
    colours = {
        "colour": colour,
        "on_colour": "#1f2933" if _is_light(colour) else "#ffffff",
        "heading": "#1f2933" if _is_light(colour) else colour,
    }
    try:
        environment = _environment(tuple(sorted(assets.templates.items())))
        return environment.get_template(template).render(brand=branding, logo=assets.logo, **colours, **values)
    except (TemplateError, TypeError, ValueError, ArithmeticError) as error:
        if not assets.templates:
            raise
        place = f" in {name}, line {getattr(error, 'lineno', '?')}" if (name := getattr(error, "name", None)) else ""
        raise UsageError(
            f"document.templates: a template fails{place}: {error}. Mend it, or take it out of the folder."
        ) from error


def _without_indentation(html: str) -> str:
    """White space between cells or blocks costs WeasyPrint a box, and parts blocks that a style sets side by side."""
    return re.sub(r">\n(?=<(?:div|col|t[rdh])\b)", ">", re.sub(r"\n\s+", "\n", html.lstrip()))


def report_page(assessment: "Assessment", assets: Assets, branding: Branding, document: Document) -> Page:
    outline = Outline()
    main = one(assessment.heights, height_m=assessment.station.main_height_m)
    html = fill("report.html", assets, branding, a=assessment, main=main, outline=outline, document=document)
    return Page(_without_indentation(html), tuple(outline.charts))


def font_faces(addresses: Mapping[int, str]) -> str:
    return "".join(
        f'@font-face{{font-family:"{FONT_FAMILY}";font-weight:{weight};src:url("{address}")}}'
        for weight, address in addresses.items()
    )


def with_fonts(html: str) -> str:
    embedded = {
        weight: f"data:font/ttf;base64,{base64.b64encode(font_path(weight).read_bytes()).decode()}"
        for weight in FONT_FILES
    }
    return html.replace(FONTS_TOKEN, font_faces(embedded), 1)


def standalone_html(page: Page, charts: Mapping[ChartSlot, str]) -> bytes:
    html = page.html
    for slot in page.charts:
        html = html.replace(
            slot.token,
            charts[slot].replace("<svg ", f'<svg role="img" aria-label="{escape(slot.description)}" ', 1),
            1,
        )
    return with_fonts(html).encode()
