"""The PDF, by WeasyPrint. It can fetch the report's own charts, fonts and logo, and nothing else."""

import contextlib
import logging
import re
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import Any
from urllib.request import DataHandler, Request

from markupsafe import escape

from reportgen.errors import DataError
from reportgen.report.assets import FONT_FILES, font_path, without_emoji
from reportgen.report.outline import ChartSlot
from reportgen.report.pages import FONTS_TOKEN, Page, font_faces
from reportgen.report.pdf_charts import PAINTED_VERSIONS, PaintedChart

_RENDERING = Lock()  # Pango's state is shared by all threads
# If a line fits but for its last space, WeasyPrint breaks it after the first word.
_SPACE_ENDING_A_BLOCK = re.compile(r"[ \n]+(?=</(?:p|dd|li|td|div|caption|figcaption)>)")
# Pango breaks a line after a slash. Only running text matches: none in a tag, and none in an override's SVG.
_AMOUNT_WITH_SLASH = re.compile(r"\d[\d,.]* (?:m/s|W/m²|kg/m³|[A-Z]{3}/[kM]Wh?)(?=[^<>]*<(?!/text|/?tspan))")
_INSTALL_COMMANDS = {
    "apt-get": "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0",
    "dnf": "sudo dnf install pango",
    "pacman": "sudo pacman -S pango",
    "apk": "sudo apk add pango",
    "brew": "brew install pango",
}


class NoPdfEngineError(DataError):
    """WeasyPrint's system libraries are missing. The other formats can still be written."""


def _open_pango() -> None:
    """Fails as WeasyPrint's import would, but without the advice that it prints on standard output."""
    from cffi import FFI  # type: ignore[import-untyped]

    if sys.platform == "win32":  # only WeasyPrint knows the folders to search there
        return
    for name in ("libpangoft2-1.0.so.0", "libpangoft2-1.0.dylib"):
        with contextlib.suppress(OSError):
            FFI().dlopen(name)
            return
    FFI().dlopen("pangoft2-1.0")


def _load_engine() -> Any:
    try:
        _open_pango()
        import weasyprint
    except (OSError, ImportError) as error:
        command = next((line for tool, line in _INSTALL_COMMANDS.items() if shutil.which(tool)), None)
        fallback = (
            "pacman -S mingw-w64-x86_64-pango (in MSYS2)" if sys.platform == "win32" else _INSTALL_COMMANDS["apt-get"]
        )
        raise NoPdfEngineError(
            f"no PDF was written, because WeasyPrint cannot load the Pango libraries ({str(error)[:80]}). "
            f"Install them with: {command or fallback}"
        ) from error
    return weasyprint


class _MissingCharacters(logging.Handler):
    """WeasyPrint tells of a character that no font has only in its log."""

    def __init__(self) -> None:
        super().__init__()
        self.found: dict[int, str] = {}

    def emit(self, record: logging.LogRecord) -> None:
        if str(record.msg).startswith(".notdef") and isinstance(record.args, tuple):
            self.found[ord(str(record.args[0]))] = "☐"


def pdf_bytes(page: Page, charts: Mapping[ChartSlot, str]) -> tuple[bytes, list[str]]:
    """The PDF, and a notice if some of the user's text could not be drawn."""
    log, missing = logging.getLogger("weasyprint"), _MissingCharacters()
    with _RENDERING:
        log.addHandler(missing)
        try:
            content = _render(page, charts, {})
        finally:
            log.removeHandler(missing)
        if not missing.found:
            return content, []
        # One unknown glyph gives its font an encoding in which some PDF readers can search for nothing.
        return _render(page, charts, missing.found), [
            f"No font on this machine has {''.join(map(chr, missing.found))[:20]!r}, so the PDF shows boxes instead. "
            "Install one that has (on Debian, fonts-noto-core and fonts-noto-cjk), and make the report again."
        ]


def _with_sound_line_breaks(html: str) -> str:
    head, start, body = _SPACE_ENDING_A_BLOCK.sub("", html).partition("<main>")
    return head + start + _AMOUNT_WITH_SLASH.sub(r'<span style="white-space:nowrap">\g<0></span>', body)


def _render(page: Page, charts: Mapping[ChartSlot, str], stand_ins: dict[int, str]) -> bytes:
    weasyprint = _load_engine()
    html = without_emoji(_with_sound_line_breaks(page.html).translate(stand_ins)).replace(
        FONTS_TOKEN, font_faces({weight: f"report:font/{weight}" for weight in FONT_FILES}), 1
    )
    files = {f"report:font/{weight}": ("font/ttf", font_path(weight).read_bytes()) for weight in FONT_FILES}
    # As images, the charts bypass the HTML parser and the style sheet, which would cost more than drawing them.
    images = {}
    for number, slot in enumerate(page.charts):
        address, svg = f"report:chart/{number}", charts[slot].translate(stand_ins)
        html = html.replace(slot.token, f'<img src="{address}" alt="{escape(slot.description)}">', 1)
        if weasyprint.__version__.split(".")[0] in PAINTED_VERSIONS:
            images[address] = PaintedChart(svg)
        else:
            files[address] = ("image/svg+xml", svg.encode())

    class OwnFilesOnly(weasyprint.urls.URLFetcher):  # type: ignore[name-defined,misc]
        def fetch(self, url: str, headers: object = None) -> Any:
            if url.startswith("data:"):
                data = DataHandler().data_open(Request(url))
                return weasyprint.urls.URLFetcherResponse(
                    url, data.read(), {"Content-Type": data.headers["Content-Type"]}
                )
            if url not in files:
                raise ValueError("a report fetches nothing but its own assets")
            return weasyprint.urls.URLFetcherResponse(url, files[url][1], {"Content-Type": files[url][0]})

    with TemporaryDirectory(prefix="reportgen-fonts-", ignore_cleanup_errors=True) as folder:
        fonts = weasyprint.text.fonts.FontConfiguration()
        fonts._folder = Path(folder)  # its own would stay until garbage is collected, which a worker may never do
        return bytes(
            weasyprint.HTML(string=html, url_fetcher=OwnFilesOnly()).write_pdf(font_config=fonts, cache=images)
        )
