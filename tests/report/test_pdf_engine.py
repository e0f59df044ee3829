import io
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pypdf
import pytest
from PIL import Image, ImageFilter

from reportgen.report import pdf
from reportgen.report.charts.canvas import GREEN, ORANGE, Canvas
from reportgen.report.outline import ChartSlot
from reportgen.report.pages import Page
from tests.support import process, record, write


def test_without_pango_the_advice_is_ours_and_standard_output_stays_empty():
    program = """
import sys, cffi
from reportgen.report import pages, pdf

def missing(self, name, flags=0):
    raise OSError(f"cannot load library {name!r}")

cffi.FFI.dlopen = missing
try:
    pdf.pdf_bytes(pages.Page("<p>text</p>", ()), {})
except pdf.NoPdfEngineError as error:
    sys.exit(str(error))
"""
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert ran.stdout == ""
    assert "Install them with" in ran.stderr


def test_a_pdf_leaves_no_temporary_files():
    Path("temporary").mkdir()
    source = write(record(100), "s.csv")
    ran = process("assess", source, "--format", "pdf", "--brief", env={"TMPDIR": str(Path("temporary").absolute())})
    assert ran.returncode == 0, ran.stderr
    assert Path("reports/s/s.pdf").is_file()
    assert list(Path("temporary").iterdir()) == []


def lines_at_many_widths(words):
    style = '<style>/*fonts*/ p { font: 10px "Reportgen Sans"; margin: 0 }</style><main>'
    html = style + "".join(f'<p style="width: {n / 2}px">{words}</p>' for n in range(140, 180))
    text = pypdf.PdfReader(io.BytesIO(pdf.pdf_bytes(Page(html, ()), {})[0])).pages[0].extract_text()
    return {" ".join(line.split()) for line in text.splitlines()}


def test_a_line_that_fits_but_for_its_last_space_stays_whole():
    assert lines_at_many_widths("one two three four\n") == {"one two three", "four", "one two three four"}


def test_a_speed_is_never_split_at_its_slash():
    assert lines_at_many_widths("0 above a 22.5 m/s,") == {"0 above a", "22.5 m/s,", "0 above a 22.5 m/s,"}


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs pdftoppm")
def test_a_painted_chart_looks_as_weasyprint_draws_its_svg(monkeypatch):
    canvas, slot = Canvas(240, 160), ChartSlot("test", 240, 160, "")
    canvas.bars([1, 2, 3], [4, 9, 2], label="Bars")
    canvas.line([1, 2, 3], [8, 1, 7], ORANGE, "Dashes", dashed=True)
    canvas.dots([1.5, 2.5], [9, 5], GREEN, "Dots", size=8)
    canvas.frame("Speed (m/s)", "Power <kW>")
    page = Page(f"<style>/*fonts*/ @page {{ size: 480pt 330pt; margin: 0 }}</style>{slot.token}", (slot,))

    def picture():
        content = pdf.pdf_bytes(page, {slot: canvas.svg()})[0]
        image = subprocess.run(["pdftoppm", "-png", "-r", "72"], input=content, capture_output=True, check=True).stdout
        return content, np.asarray(Image.open(io.BytesIO(image)).filter(ImageFilter.BoxBlur(3)), dtype=float)

    content, painted = picture()
    monkeypatch.setattr(pdf, "PAINTED_VERSIONS", ())
    assert painted.min() < 20
    assert np.abs(painted - picture()[1]).max() < 60
    assert "Speed (m/s)" in pypdf.PdfReader(io.BytesIO(content)).pages[0].extract_text()
