"""The workbook's cash flows as formulas on input cells. Each cell also holds our own figure, for readers that do not
recalculate. The formulas follow models/finance.py.
"""

from typing import Any

from xlsxwriter.utility import xl_col_to_name

SHEET = "cash_flows"
_WHOLE, _TWO, _RATE = "#,##0", "#,##0.00", "0.00%"
_HEADER_ROW = 24  # counted from 0

# In a formula {column} is this year's cell, {column_before} last year's, {column_past} all earlier years,
# {column_to_date} those and this one, and {column_all} and {column_running} the whole life with and without year 0.
_SIZING_ENERGY = "p50_mwh*(1-degradation)^({year}-1)"
_COLUMNS = {
    "year": (None, None),
    "energy_mwh": (None, "energy_mwh*(1-degradation)^({year}-1)"),
    "revenue": (None, "{energy_mwh}*price_per_mwh*(1+price_escalation)^({year}-1)"),
    "opex": (None, "(opex_per_kw_year*capacity_kw+opex_per_mwh*{energy_mwh})*(1+inflation)^({year}-1)"),
    "ebitda": (None, "{revenue}-{opex}"),
    "depreciation": (
        None,
        "IF({year}=lifetime_years,capex-SUM({depreciation_past}),IF({year}<=depreciation_years,capex/depreciation_years,0))",
    ),
    "debt_service": (
        None,
        "IF({year}>debt_years,0,IF(target_dscr>0,MAX({p50_ebitda},0)/sculpted_dscr,-PMT(debt_rate,debt_years,debt)))",
    ),
    "interest": (None, "debt_rate*{debt_balance_before}"),
    "principal": (None, "{debt_service}-{interest}"),
    "debt_balance": ("debt", "{debt_balance_before}-{principal}"),
    "tax": (
        None,
        "IF(refunds_losses,tax_rate*({ebitda}-{depreciation}-{interest}),MAX(0,tax_rate*"
        "(SUM({ebitda_to_date})-SUM({depreciation_to_date})-SUM({interest_to_date}))-SUM({tax_past})))",
    ),
    "equity_cash_flow": ("debt-capex", "{ebitda}-{debt_service}-{tax}"),
    "dscr": (None, 'IF({debt_service}>0,{ebitda}/{debt_service},"")'),
    "project_tax": (
        None,
        "IF(refunds_losses,tax_rate*({ebitda}-{depreciation}),"
        "MAX(0,tax_rate*(SUM({ebitda_to_date})-SUM({depreciation_to_date}))-SUM({project_tax_past})))",
    ),
    "project_cash_flow": ("-capex", "{ebitda}-{project_tax}"),
    "project_balance": ("-capex", "{project_balance_before}+{project_cash_flow}"),
    "p50_ebitda": (
        None,
        f"{_SIZING_ENERGY}*(price_per_mwh*(1+price_escalation)^({{year}}-1)-opex_per_mwh*(1+inflation)^({{year}}-1))"
        "-opex_per_kw_year*capacity_kw*(1+inflation)^({year}-1)",
    ),
}
_SERVABLE = "SUMPRODUCT(({year_all}<=debt_years)*({p50_ebitda_all}>0)*{p50_ebitda_all}/(1+debt_rate)^{year_all})"
_LAST_OWING = "SUMPRODUCT(MAX(({project_balance_all}<0)*{year_all}))"

Cell = tuple[str, str, Any, str]  # label, name, value and number format


def _inputs(document: dict[str, Any]) -> list[Cell]:
    finance, energy = document["finance"], document["energy"]
    terms, currency = finance["terms"], finance["currency"]
    level_share = 0 if terms["dscr"] else finance["debt_share"]
    return [
        (f"Price ({currency}/MWh)", "price_per_mwh", terms["price_per_mwh"], _TWO),
        (f"Capital cost ({currency}/kW)", "capex_per_kw", terms["capex_per_kw"], _TWO),
        (f"Fixed running cost ({currency}/kW a year)", "opex_per_kw_year", terms["opex_per_kw_year"], _TWO),
        (f"Variable running cost ({currency}/MWh)", "opex_per_mwh", terms["opex_per_mwh"], _TWO),
        ("Energy of the case (MWh a year)", "energy_mwh", energy["p50_mwh"], _WHOLE),
        ("P50, which sizes the debt (MWh a year)", "p50_mwh", energy["p50_mwh"], _WHOLE),
        ("Capacity (kW)", "capacity_kw", energy["capacity_kw"], _WHOLE),
        ("Escalation", "price_escalation", terms["price_escalation"], _RATE),
        ("Inflation", "inflation", terms["inflation"], _RATE),
        ("Real discount rate", "real_discount", terms["real_discount"], _RATE),
        ("Degradation", "degradation", terms["degradation"], _RATE),
        ("Tax rate", "tax_rate", terms["tax"], _RATE),
        ("Tax losses: 0 carried forward, 1 refunded", "refunds_losses", int(terms["tax_losses"] == "refunded"), "0"),
        ("Depreciation (years)", "depreciation_years", terms["depreciation_years"], "0"),
        ("Debt's share, with level payments", "debt_share", level_share, _RATE),
        ("DSCR to sculpt to; 0 for level payments", "target_dscr", terms["dscr"] or 0, _TWO),
        ("Interest rate", "debt_rate", terms["debt_rate"], _RATE),
        ("Debt (years)", "debt_years", terms["debt_years"], "0"),
    ]


def _results(finance: dict[str, Any]) -> list[tuple[Cell, str]]:
    """Each result, and its formula."""
    terms, p50, currency = finance["terms"], finance["cases"][0], finance["currency"]

    def irr(label: str, key: str, column: str) -> tuple[Cell, str]:
        rate = p50[key]
        formula = f'IF({{{column}_first}}<0,IFERROR(IRR({{{column}_all}},{max(rate or 0, 0.05):.2f}),"none"),"none")'
        return (label, key, "none" if rate is None else rate, _RATE), formula

    def npv(label: str, key: str, column: str) -> tuple[Cell, str]:
        formula = f"{{{column}_first}}+NPV(nominal_discount,{{{column}_running}})"
        return (f"{label} ({currency})", column.replace("cash_flow", "npv"), p50[key], _WHOLE), formula

    sculpted_dscr = terms["dscr"] and (p50["min_dscr"] or terms["dscr"])
    return [
        (
            (f"Real LCOE ({currency}/MWh)", "lcoe_per_mwh", p50["lcoe_per_mwh"] or "none", _TWO),
            'IFERROR((capex+NPV(nominal_discount,{opex_running}))/NPV(real_discount,{energy_mwh_running}),"none")',
        ),
        npv("Equity NPV", "npv", "equity_cash_flow"),
        npv("Project NPV", "project_npv", "project_cash_flow"),
        irr("Equity IRR", "equity_irr", "equity_cash_flow"),
        irr("Project IRR", "project_irr", "project_cash_flow"),
        (
            ("Payback (years)", "payback_years", p50["payback_years"] or "never", _TWO),
            f'IF({{project_balance_last}}<0,"never",{_LAST_OWING}-INDEX({{project_balance_all}},{_LAST_OWING}+1)'
            f"/INDEX({{project_cash_flow_all}},{_LAST_OWING}+2))",
        ),
        (
            ("Lowest DSCR", "min_dscr", "no debt" if p50["min_dscr"] is None else p50["min_dscr"], _TWO),
            'IF(COUNT({dscr_all})>0,MIN({dscr_all}),"no debt")',
        ),
        ((f"Capital ({currency})", "capex", finance["capex"], _WHOLE), "capex_per_kw*capacity_kw"),
        (
            (f"Loan ({currency})", "debt", finance["debt"], _WHOLE),
            f"IF(target_dscr>0,{_SERVABLE}/sculpted_dscr,debt_share*capex)",
        ),
        (
            ("DSCR of sculpted debt, held to the capital", "sculpted_dscr", sculpted_dscr or 0, _TWO),
            f"IF(target_dscr>0,MAX(target_dscr,{_SERVABLE}/capex),0)",
        ),
        (
            ("Nominal discount rate", "nominal_discount", terms["nominal_discount"], _RATE),
            "(1+real_discount)*(1+inflation)-1",
        ),
        (("Lifetime (years)", "lifetime_years", terms["lifetime_years"], "0"), "{year_last}"),
    ]


def _addresses(year: int, years: int) -> dict[str, str]:
    first = _HEADER_ROW + 2
    row, last, found = first + year, first + years, dict[str, str]()
    for index, name in enumerate(_COLUMNS):
        letter = xl_col_to_name(index)
        found |= {
            name: f"{letter}{row}",
            f"{name}_before": f"{letter}{row - 1}",
            f"{name}_past": f"{letter}${first}:{letter}{row - 1}",
            f"{name}_to_date": f"{letter}${first}:{letter}{row}",
            f"{name}_first": f"{letter}{first}",
            f"{name}_last": f"{letter}{last}",
            f"{name}_all": f"{letter}{first}:{letter}{last}",
            f"{name}_running": f"{letter}{first + 1}:{letter}{last}",
        }
    return found


def _write_years(book: Any, sheet: Any, flows: list[dict[str, Any]]) -> None:
    heading = book.add_format({"bold": True, "bottom": 1, "align": "right"})
    whole, two = (book.add_format({"num_format": pattern}) for pattern in (_WHOLE, _TWO))
    sheet.write_row(_HEADER_ROW, 0, list(_COLUMNS), heading)
    for year, flow in enumerate(flows):
        addresses, row = _addresses(year, len(flows) - 1), _HEADER_ROW + 1 + year
        for column, (name, formulas) in enumerate(_COLUMNS.items()):
            value = flow[name.removeprefix("p50_")]
            if formula := formulas[year > 0]:
                style = two if name == "dscr" else whole
                sheet.write_formula(row, column, formula.format(**addresses), style, "" if value is None else value)
            elif value is not None:
                sheet.write_number(row, column, value, whole)


def write_cash_flows(book: Any, sheet: Any, document: dict[str, Any]) -> None:
    """Inputs in columns A and B, results in D and G, and the years below them."""
    finance, bold = document["finance"], book.add_format({"bold": True})
    years = finance["terms"]["lifetime_years"]
    sheet.set_column(0, 0, 42)
    sheet.set_column(1, len(_COLUMNS), 17)
    sheet.write_string(0, 0, "Change a yellow cell, and this sheet follows. The other sheets stay as issued.", bold)
    if finance["is_screening"]:
        sheet.write_string(1, 0, "Screening only: the evidence is of grade C.", bold)
    sheet.write_row(3, 0, ("Inputs", None, None, "Results"), bold)
    for row, (label, name, value, pattern) in enumerate(_inputs(document), 4):
        sheet.write_string(row, 0, label)
        sheet.write_number(row, 1, value, book.add_format({"num_format": pattern, "bg_color": "#fff3d6"}))
        book.define_name(name, f"={SHEET}!$B${row + 1}")
        if most := {"debt_years": years, "depreciation_years": 60}.get(name):
            rule = {"validate": "integer", "criteria": "between", "minimum": 1, "maximum": most}
            sheet.data_validation(row, 1, row, 1, rule | {"error_message": f"Give a whole number from 1 to {most}."})
    addresses = _addresses(0, years)
    for row, ((label, name, value, pattern), formula) in enumerate(_results(finance), 4):
        sheet.write_string(row, 3, label)
        style = book.add_format({"num_format": pattern, "align": "right"})
        sheet.write_formula(row, 6, formula.format(**addresses), style, value)
        book.define_name(name, f"={SHEET}!$G${row + 1}")
    _write_years(book, sheet, finance["cash_flows"])
