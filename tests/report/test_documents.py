import json
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import fastexcel
import jsonschema
import numpy as np
import polars as pl
import pypdf
import pytest
from PIL import Image

import reportgen
from reportgen.report import numbers
from reportgen.report.charts.canvas import label_text
from reportgen.resources import resource
from tests.support import load, record, report_json, sql, write

STRAY = re.compile(r"\b(?:nan|NaN|None|null|inf|Undefined)\b|\{\{|\{%")


def pdf_pages(path):
    return [page.extract_text() for page in pypdf.PdfReader(path).pages]


def visible(html):
    return re.sub(r"<style.*?</style>|<[^>]+>", " ", html, flags=re.DOTALL)


def test_the_demo_shows_every_chapter_and_is_labelled(demo):
    assert report_json("demo", demo)["omitted"] == {}
    path = demo / "demo/demo.pdf"
    pages, reader = pdf_pages(path), pypdf.PdfReader(path)
    assert "Synthetic data" in pages[0]
    assert all(
        words in pages[1] for words in ("wind site", "P50", "P90", "How reliable", "Main risks", "What to do next")
    )
    assert 15 <= len(pages) <= 30
    assert path.stat().st_size < 5e6
    assert not STRAY.search("\n".join(pages))
    assert all(f"Page {n} of {len(pages)}" in text for n, text in enumerate(pages[1:], 2))
    assert not any(page.images for page in reader.pages)
    fonts = {font.get_object()["/BaseFont"] for page in reader.pages for font in page["/Resources"]["/Font"].values()}
    assert all("Reportgen" in name or "Source" in name for name in fonts), fonts
    chapters = {
        entry.title: reader.get_destination_page_number(entry) + 1
        for entry in reader.outline[1]
        if not isinstance(entry, list)
    }
    assert "Reliability of supply" in pages[chapters["10 Reliability of supply"] - 1]
    assert {str(page) for title, page in chapters.items() if title != "Contents"} <= set(re.findall(r"\d+", pages[2]))
    assert len(reader.pages[2]["/Annots"]) >= 16


def test_figures_and_tables_are_numbered_in_order(demo):
    html = (demo / "demo/demo.html").read_text()
    for kind, mark in (("Figure", "<figure>"), ("Table", "<table>")):
        assert re.findall(rf"<b>{kind} (\d+)\.</b>", html) == [str(n + 1) for n in range(html.count(mark))]
    assert "<svg" not in re.sub("<figure>.*?</figure>", "", html, flags=re.DOTALL)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_no_page_is_half_empty_or_ends_on_a_heading(demo):
    reader = pypdf.PdfReader(demo / "demo/demo.pdf")
    html = (demo / "demo/demo.html").read_text()
    headings = {" ".join(visible(text).split()) for text in re.findall("<h[23][^>]*>(.*?)</h[23]>", html)}
    for number in range(2, len(reader.pages)):  # the cover and the last page end where they will
        command = ["pdftotext", "-f", str(number), "-l", str(number), "-x", "0", "-W", "600", demo / "demo/demo.pdf"]
        # In points from the top of an A4 page: the lower 40% of the text area, above the footer.
        lower = subprocess.run([*command, "-y", "500", "-H", "288", "-layout", "-"], capture_output=True, text=True)
        lines = [" ".join(line.split()) for line in lower.stdout.splitlines() if line.strip()]
        assert lines, number
        assert lines[-1] not in headings, number


def test_headline_figures_agree_in_every_format(demo):
    energy = report_json("demo", demo)["energy"]
    figures = (energy["p50_mwh"], energy["p90_mwh"]["year_10"], energy["gross_mwh"])
    assert (
        reportgen.query("SELECT p50_mwh, p90_mwh_year_10, gross_mwh FROM results.energy", db=demo / "demo.duckdb").row(
            0
        )
        == figures
    )
    sheet = fastexcel.read_excel(demo / "demo/demo.xlsx").load_sheet("energy").to_polars()
    assert sheet.select("p50_mwh", "p90_mwh_year_10", "gross_mwh").row(0) == figures
    for text in (" ".join(pdf_pages(demo / "demo/demo.pdf")), visible((demo / "demo/demo.html").read_text())):
        assert all(f"{float(f'{figure:.3g}'):,.0f} MWh" in " ".join(text.split()) for figure in figures)


def test_the_reports_tables_equal_the_views(demo):
    differences = reportgen.query(
        """SELECT count(*), max(abs(r.mean_speed_ms - v.mean_speed_ms)) FROM results.monthly AS r
        JOIN monthly_stats AS v USING (station_id, height_m, year, month)""",
        db=demo / "demo.duckdb",
    )
    assert differences.row(0) == (72, pytest.approx(0, abs=1e-9))
    counted = reportgen.query("FROM speed_transition_counts('demo')", db=demo / "demo.duckdb").rows()
    assert all(report_json("demo", demo)["markov"]["speed"]["counts"][i][j] == n for i, j, n in counted)


def test_the_html_in_a_browser(demo):
    browser_path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser_path:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path)
        for path in (demo / "index.html", demo / "demo/demo.html"):
            page, trouble = browser.new_page(viewport={"width": 390, "height": 800}), []
            page.on(
                "request",
                lambda r, path=path, trouble=trouble: (
                    r.url.startswith(("data:", path.as_uri())) or trouble.append(r.url)
                ),
            )
            page.on("console", lambda message, trouble=trouble: trouble.append(message.text))
            page.on("pageerror", trouble.append)
            page.goto(path.as_uri())
            assert (
                page.evaluate("document.fonts.ready.then(fonts => [...fonts].map(font => font.status))")
                == ["loaded"] * 2
            )
            assert page.evaluate("document.documentElement.scrollWidth") <= 390
            assert trouble == []
        assert page.locator("svg").count() == page.locator("svg[role=img][aria-label]").count() > 30
        assert page.evaluate(
            "[...document.querySelectorAll('a')].every(a => document.querySelector(a.getAttribute('href')))"
        )
        assert page.evaluate(OVERLAPPING_LABELS) == []
        browser.close()


OVERLAPPING_LABELS = """[...document.querySelectorAll('svg')].flatMap(svg => {
    const frame = svg.getBoundingClientRect(), texts = [...svg.querySelectorAll('text')];
    const boxes = texts.map(text => text.getBoundingClientRect());
    const share = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 0.4 * Math.min(a.height, b.height);
    return texts.filter((text, i) => boxes[i].left < frame.left - 2 || boxes[i].right > frame.right + 2
        || boxes.some((box, j) => j < i && share(box, boxes[i]))).map(text => svg.ariaLabel + ': ' + text.textContent);
})"""


def check_report(station):
    document = json.loads(Path("reports", station, f"{station}.json").read_text())
    jsonschema.validate(document, json.loads(resource("data", "report.schema.json").read_text()))
    assert all(key in document["omitted"] for key, value in document.items() if value is None)
    assert not STRAY.search(visible(Path("reports", station, f"{station}.html").read_text()))
    return document


PUBLIC_FILES = [
    "asos",
    "dwd",
    "eccc",
    "isd/725090-14739-2017.gz",
    "isd/sao_paulo_2017.csv.gz",
    "knmi",
    "lidar/windcube.sta",
    "lidar/zx_cabauw.csv",
    "mast/merra2.csv.gz",
    "modelled/open_meteo.csv",
    "modelled/wind_toolkit.csv.gz",
    "ndbc",
    "nrg",
    "plain",
    "toa5/resaved_in_excel.csv",
    "toa5/mauritius.dat",
    "typical_year/pvgis.epw.gz",
    "typical_year/sand_point_tmy3.csv.gz",
    "windographer/fergus.csv",
    "windographer/mast.txt",
]


@pytest.mark.parametrize("name", PUBLIC_FILES)
def test_every_public_file_gives_a_report(shared, cli, name):
    ran = cli("assess --station s --verbose --format html,json", shared / "data" / name)
    assert ran.code == 0, ran.err
    assert all(item["text"] in ran.err for item in check_report("s")["assumptions"] if item["topic"] != "Reading")


ODD_RECORDS = {
    "one row": lambda: record(1),
    "all calm": lambda: record(24 * 40, ws_80m=[0.0] * 960),
    "one speed": lambda: record(24 * 40, ws_80m=[7.0] * 960, wd_80m=[90] * 960),
    "two speeds": lambda: record(24 * 370, ws_80m=[1.0, 9.0] * 4440),
    "below cut-in": lambda: record(24 * 370, c_ms=0.5),
    "above cut-out": lambda: record(24 * 40, ws_80m=np.linspace(40, 50, 960)),
    "daily": lambda: record(800, 1440),
    "three-hourly": lambda: record(3000, 180),
    "two days a month": lambda: record(24 * 400).filter(pl.col("time").dt.day() < 3),
    "daytime only": lambda: record(24 * 400).filter(pl.col("time").dt.hour().is_between(8, 16)),
    "heights that never meet": lambda: record(
        2000, ws_40m=[None] * 1000 + [5.5] * 1000, ws_80m=[6.5] * 1000 + [None] * 1000
    ),
    "one-minute data": lambda: record(1440 * 8, 1),
}


@pytest.mark.parametrize("name", ODD_RECORDS)
def test_odd_records_give_a_report_with_reasons(cli, name):
    write(ODD_RECORDS[name](), "s.csv")
    ran = cli("assess s.csv --unit m/s --no-clean --format html,json,xlsx")
    assert ran.code == 0, ran.err
    assert check_report("s")["station"]["id"] == "s"


def test_wind_from_the_east_points_east_on_the_rendered_chart():
    if not shutil.which("pdftoppm"):
        pytest.skip("pdftoppm is not installed")
    load(record(100, wd_80m=np.random.default_rng(0).normal(90, 3, 100).round(1)))
    Path("own").mkdir()
    Path("own/report.html").write_text(
        '<style>img { width: 100% }</style>{{ outline.chart("climate.energy_rose", false, 240, "") }}'
    )
    reportgen.render("s", formats=["pdf"], document={"templates": "own"})
    subprocess.run(["pdftoppm", "-r", "40", "-png", "-singlefile", "reports/s/s.pdf", "page"], check=True)
    pixels = np.asarray(Image.open("page.png").convert("RGB")).astype(int)
    rows, columns = np.nonzero(np.abs(pixels - [0xE6, 0x9F, 0x00]).sum(axis=2) < 30)
    rows, columns = rows[rows > 55], columns[rows > 55]  # without the key
    assert columns.min() >= pixels.shape[1] / 2 - 2
    assert np.ptp(columns) > 1.8 * np.ptp(rows)


def test_users_text_stays_text_everywhere(cli):
    name = "=1+1 <script>x</script> 'a' \"b\" $\\x$ 风电场 \U0010fffd 🌬️"  # no font has the private character
    write(record(100).rename({"ws_80m": "=ws_80m <b>$x^$"}), "o'brien & <i>.csv")
    ran = cli(
        "assess",
        "o'brien & <i>.csv",
        "--station",
        "../../x'; DROP TABLE stations;--",
        "--name",
        name,
        "--format",
        "html,pdf,json,xlsx",
    )
    assert ran.code == 0, ran.err
    assert "so the PDF shows boxes" in ran.err
    (folder,) = (path for path in Path("reports").iterdir() if path.is_dir())
    files = {path.suffix: path for path in folder.iterdir()}
    assert len(files) == 4
    for html in (files[".html"].read_text(), Path("reports/index.html").read_text()):
        assert "<script>" not in html
        assert "&lt;script&gt;" in html
    text = " ".join(pdf_pages(files[".pdf"]))
    assert all(
        words in text for words in ("o'brien & <i>.csv", "Before cleaning", "Mean speed (m/s)", "=ws_80m <b>$x^$")
    )
    assert fastexcel.read_excel(files[".xlsx"]).load_sheet("station").to_polars()["name"].item() == name
    assert sql("SELECT name FROM stations") == [(name,)]


def test_branding_overrides_paper_and_the_brief_edition(demo):
    Image.new("RGB", (60, 20), "red").save("logo.png")
    Path("own").mkdir()
    Path("own/custom.css").write_text(".kicker::after { content: ' (own style)' }")
    shutil.copy(demo / "demo.duckdb", "wind.duckdb")
    branding = {
        "company": "Acme Wind",
        "client": "A Bank",
        "logo": "logo.png",
        "colour": "#803300",
        "confidentiality": "For your eyes",
    }
    document = {"edition": "brief", "paper": "letter", "templates": "own"}
    paths = reportgen.render(
        "demo", "out", config=demo / "demo.toml", db="wind.duckdb", branding=branding, document=document
    )
    pages, first = pdf_pages(paths["pdf"]), pypdf.PdfReader(paths["pdf"]).pages[0]
    assert len(pages) <= 4
    assert all(words in pages[0] for words in ("Acme Wind", "A Bank", "For your eyes", "own style"))
    assert ("For your eyes" in pages[2], len(first.images), float(first.mediabox.width)) == (True, 1, 612)
    assert "#803300" in paths["html"].read_text()


def test_the_pdf_fetches_nothing(tmp_path):
    load(record(10))
    Image.new("RGB", (9, 9)).save("private.png")
    Path("own").mkdir()
    with socket.create_server(("127.0.0.1", 0)) as server:
        address, picture = f"http://127.0.0.1:{server.getsockname()[1]}/x", (tmp_path / "private.png").as_uri()
        Path("logo.svg").write_text(
            f'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><image href="{picture}" width="9" height="9"/></svg>'
        )
        Path("own/report.html").write_text(
            f'<link rel="stylesheet" href="{address}"><link rel="attachment" href="{picture}"><img src="{address}"><img src="{picture}"><img src="{{{{ logo }}}}">'
        )
        reader = pypdf.PdfReader(
            reportgen.render("s", formats=["pdf"], document={"templates": "own"}, branding={"logo": "logo.svg"})["pdf"]
        )
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    assert (len(reader.pages[0].images), dict(reader.attachments)) == (0, {})


def test_a_broken_override_is_named(cli):
    load(record(10))
    Path("own").mkdir()
    Path("own/summary.html").write_text("ok\n{% if %}")
    Path("reportgen.toml").write_text('[document]\ntemplates = "own"\n')
    ran = cli("report s --format html")
    assert (ran.code, "summary.html, line 2" in ran.err) == (2, True)


def test_without_pango_the_other_formats_are_still_written(cli, monkeypatch):
    load(record(10))
    monkeypatch.setitem(sys.modules, "weasyprint", None)
    ran = cli("report s")
    assert (ran.code, "Install them with" in ran.err, "pango" in ran.err) == (1, True, True)
    assert sorted(path.name for path in Path("reports/s").iterdir()) == ["s.html", "s.json"]


def test_the_same_inputs_give_the_same_json_however_they_arrived():
    frame = record(24 * 60, 30)
    load(frame, db="a.duckdb")
    reportgen.render("s", "a", ["json"], db="a.duckdb")
    load(frame.head(700), db="b.duckdb")
    load(frame, db="b.duckdb")
    reportgen.render("s", "b", ["json"], db="b.duckdb")
    assert report_json("s", "a") == report_json("s", "b")


def test_a_long_sensor_name_keeps_its_height_in_a_chart():
    assert label_text("Horizontal Wind Speed (m/s) at 299m", 20) == "Horizontal Win…299m"


def test_numbers_show_only_the_digits_that_they_have():
    assert [numbers.significant(value) for value in (123456.0, 9.996, 0.0, None, -0.01234)] == [
        "123,000",
        "10.00",
        "0",
        "–",
        "−0.012",
    ]
    assert [numbers.fixed(-0.001, 1, True), numbers.percent(0.1234, 1, True), numbers.fixed(float("nan"))] == [
        "0.0",
        "+12.3",
        "–",
    ]
