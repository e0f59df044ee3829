import re
import shutil
import subprocess
from pathlib import Path

import polars as pl
import pytest

import reportgen
from reportgen.resources import resource
from tests.support import ROOT, load, record, write

SIDES = re.compile(r"\((?:left|right)\)|\b(?:on|at|to) the (?:left|right)\b|\b(?:left|right)-hand|\b(?:Left|Right):")


def test_no_caption_places_a_chart_left_or_right():
    """A phone stacks the two charts of a figure."""
    texts = {path.name: path.read_text() for path in resource("templates").rglob("*.html")}
    assert len(texts) > 20
    assert [name for name, text in texts.items() if SIDES.search(text)] == []


def test_a_sentence_on_pooled_months_claims_nothing_of_a_single_month():
    frame = record(24 * 731)
    first_june = pl.col("time").dt.strftime("%Y-%m") == f"{frame['time'][0].year}-06"
    load(frame.with_columns(pl.col("ws_80m") * pl.when(first_june).then(0.5).otherwise(1.5)))
    text = " ".join(reportgen.render("s", formats=["html"])["html"].read_text().split())
    assert "Every calendar month of the record averages at least 300 W/m² there. These means pool the years" in text


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_on_a_phone_the_index_shows_its_warnings_and_links(cli):
    from playwright.sync_api import sync_playwright

    write(record(10), "mast.csv")
    Path("reportgen.toml").write_text('[stations.a_mast_with_a_rather_long_name_and_no_spaces]\nfiles = ["mast.csv"]\n')
    cli("run --format html,json")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for width in (320, 390, 768, 1210):
            page.set_viewport_size({"width": width, "height": 800})
            page.goto(Path("reports/index.html").absolute().as_uri())
            boxes = [item.bounding_box() for item in page.locator(".warning, .files a").all()]
            assert len(boxes) >= 3
            assert all(0 <= box["x"] < box["x"] + box["width"] <= width for box in boxes), width


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_each_label_of_the_cover_and_the_summary_stands_beside_its_text(demo):
    command = ["pdftotext", "-l", "2", "-layout", demo / "demo/demo.pdf", "-"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert all(re.search(line, text) for line in ("Station +demo", "Evidence +Grade", "How sure +The", "Figure 1"))


def test_each_link_to_an_appendix_names_its_letter(demo):
    html = (demo / "demo/demo.html").read_text()
    letters = dict(re.findall(r'<h2 id="(\w+)"><span class="number">([A-Z])<', html))
    links = re.findall(r'<a href="#(\w+)">Appendix ([A-Z])<', html)
    assert len(links) >= 3
    assert links == [(anchor, letters[anchor]) for anchor, _ in links]


def test_copies_of_the_released_templates_still_work_as_overrides(demo):
    released = subprocess.run(["git", "-C", ROOT, "archive", "e10c8b2", "templates"], capture_output=True, check=False)
    if released.returncode:
        pytest.skip("needs the repository's history")
    subprocess.run(["tar", "-x"], input=released.stdout, check=True)
    shutil.copy(demo / "demo.duckdb", "wind.duckdb")
    paths = reportgen.render(
        "demo", "out", ["html"], config=demo / "demo.toml", db="wind.duckdb", document={"templates": "templates"}
    )
    assert "Mean speed by month (left)" in paths["html"].read_text()


def test_empty_cells_of_a_load_are_warned_of_and_reach_the_report(cli):
    write(record(24 * 10), "mast.csv")
    write(record(48, ws_80m=None, wd_80m=None, load_kw=[None, *[500.0] * 47]), "load.csv")
    Path("reportgen.toml").write_text('[demand]\nfile = "load.csv"\n')
    ran = cli("assess mast.csv --format html")
    notice = "The load is missing in 1 of 48 rows, first on line 2."
    assert (notice in ran.err, notice in Path("reports/mast/mast.html").read_text()) == (True, True)
