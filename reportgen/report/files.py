"""Makes a report's files, as bytes."""

import json
from collections.abc import Sequence
from typing import Any

from reportgen.report.assets import Assets
from reportgen.report.charts import draw_chart
from reportgen.report.outline import ChartSlot
from reportgen.results.assessment import Assessment
from reportgen.settings.station import Branding, Document


def draw_charts(assessment: Assessment, slots: Sequence[ChartSlot]) -> list[str]:
    return [draw_chart(slot.name, assessment, slot.width_pt, slot.height_pt) for slot in slots]


def json_bytes(document: dict[str, Any]) -> bytes:
    """One line for each row of a table: readable and easy to compare, at a fraction of the size of full indenting."""

    def text(value: Any, indent: str) -> str:
        inner = indent + "  "
        if isinstance(value, dict) and value:
            return (
                "{\n"
                + ",\n".join(f"{inner}{flat(key)}: {text(item, inner)}" for key, item in value.items())
                + f"\n{indent}}}"
            )
        if isinstance(value, list) and value and isinstance(value[0], dict | list):
            return "[\n" + ",\n".join(inner + flat(item) for item in value) + f"\n{indent}]"
        return flat(value)

    flat = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    return (text(document, "") + "\n").encode()


def report_files(
    assessment: Assessment,
    document: dict[str, Any],
    formats: Sequence[str],
    assets: Assets,
    branding: Branding,
    layout: Document,
) -> tuple[dict[str, bytes], list[str], str | None]:
    """The files by format, notices, and why the PDF is missing if it is. `document` is the assessment as JSON."""
    files, problem = {}, None
    notices: list[str] = []
    if {"html", "pdf"} & set(formats):
        from reportgen.report import pages, pdf

        page = pages.report_page(assessment, assets, branding, layout)
        charts = dict(zip(page.charts, draw_charts(assessment, page.charts), strict=True))
        if "html" in formats:
            files["html"] = pages.standalone_html(page, charts)
        if "pdf" in formats:
            try:
                files["pdf"], notices = pdf.pdf_bytes(page, charts)
            except pdf.NoPdfEngineError as error:
                problem = str(error)
    if "json" in formats:
        files["json"] = json_bytes(document)
    if "xlsx" in formats:
        from reportgen.report.workbook import workbook_bytes

        files["xlsx"] = workbook_bytes(document)
    return files, notices, problem
