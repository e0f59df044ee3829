"""The report's tables as a workbook: numbers as numbers, and text as text whatever it begins with."""

import io
from datetime import datetime
from typing import Any

import xlsxwriter

from reportgen.report import cash_flow_sheet
from reportgen.results.assessment import Assessment
from reportgen.results.shape import table_shapes

_HEADLINE = (
    ("Station", "station.name"),
    ("Verdict", "verdict.headline"),
    ("Evidence grade", "evidence.grade"),
    ("Kind of data", "station.kind"),
    ("Hub height (m)", "climate.hub_height_m"),
    ("Mean speed at the hub (m/s)", "energy.mean_speed_ms"),
    ("Gross energy (MWh a year)", "energy.gross_mwh"),
    ("P50 (MWh a year)", "energy.p50_mwh"),
    ("P90 over one year (MWh a year)", "energy.p90_mwh.year_1"),
    ("P90 over ten years (MWh a year)", "energy.p90_mwh.year_10"),
    ("P90 over the lifetime (MWh a year)", "energy.p90_mwh.lifetime"),
    ("Capacity factor", "energy.capacity_factor"),
    ("Loss-of-load probability", "reliability.lolp"),
    ("The same after all losses, at the study load", "reliability.after_losses.lolp"),
    ("The same with any PV and the battery", "storage.lolp"),
    ("Currency", "finance.currency"),
    ("Real LCOE at P50 (a MWh)", "finance.cases.0.lcoe_per_mwh"),
    ("Equity IRR at P50", "finance.cases.0.equity_irr"),
)


def workbook_bytes(document: dict[str, Any]) -> bytes:
    """`document` is the report's JSON."""
    output = io.BytesIO()
    book = xlsxwriter.Workbook(output, {"in_memory": True})
    book.set_properties({"created": datetime.fromisoformat(document["issued_at"])})
    bold, stamp = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "yyyy-mm-dd hh:mm"})

    def put(sheet: Any, row: int, column: int, value: Any, is_time: bool = False) -> None:
        if is_time and value and value >= "1900-03":  # Excel has no earlier dates
            sheet.write_datetime(row, column, datetime.fromisoformat(value), stamp)
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, int | float):
            sheet.write_number(row, column, value)
        elif value is not None:
            sheet.write_string(row, column, "; ".join(map(str, value)) if isinstance(value, list) else value)

    summary = book.add_worksheet("summary")
    summary.set_column(0, 1, 42)
    for row, (label, path) in enumerate(_HEADLINE):
        value: Any = document
        for key in path.split("."):
            value = value and value[int(key) if key.isdigit() else key]
        put(summary, row, 0, label)
        put(summary, row, 1, value)
    summary.write_row(len(_HEADLINE) + 1, 0, ("Sheet", "What it holds"), bold)
    legend = []
    tables = [(shape, rows) for shape in table_shapes(Assessment) if (rows := shape.rows(document))]
    for position, (shape, rows) in enumerate(tables, len(_HEADLINE) + 2):
        summary.write_url(position, 0, f"internal:{shape.name}!A1", string=shape.name)
        put(summary, position, 1, shape.description)
        sheet = book.add_worksheet(shape.name)
        legend += [(shape.name, c.name, c.description) for c in shape.columns if c.member.depth < 2]
        if shape.name == cash_flow_sheet.SHEET:
            cash_flow_sheet.write_cash_flows(book, sheet, document)
            continue
        sheet.freeze_panes(1, 0)
        # A matrix has a sheet of its own, with a row for each cell.
        for at, (index, column) in enumerate((i, c) for i, c in enumerate(shape.columns) if c.member.depth < 2):
            sheet.write_string(0, at, column.name, bold)
            sheet.set_column(at, at, max(len(column.name) + 2, 18 if column.member.kind in (str, datetime) else 11))
            for row, values in enumerate(rows, 1):
                put(sheet, row, at, values[index], column.member.kind is datetime)
    columns = book.add_worksheet("columns")
    columns.set_column(0, 1, 32)
    for row, entry in enumerate([("sheet", "column", "meaning"), *legend]):
        columns.write_row(row, 0, entry, bold if row == 0 else None)
    book.close()
    return output.getvalue()
