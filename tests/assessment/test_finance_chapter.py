import json
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pytest import approx

import reportgen
from reportgen.assessment import investment
from reportgen.results.shape import plain
from reportgen.settings.farm import Losses
from reportgen.settings.station import StationSettings
from tests.support import load, record, write

YEAR = 8760
NO_LOSSES = dict.fromkeys(Losses.model_fields, 0)
CUBIC = {"rated_kw": 3450, "cut_in_ms": 3, "rated_ms": 12, "cut_out_ms": 25, "count": 10, "hub_height_m": 80}
COSTS = {"capex_per_kw": 1500, "price_per_mwh": 70, "opex_per_kw_year": 40}


def text_of(path):
    return " ".join(re.sub("<[^>]+>", " ", Path(path).read_text(encoding="utf-8")).replace("&#39;", "'").split())


def rendered(station="s", **settings):
    paths = reportgen.render(station, formats=["html", "json"], **settings)
    return json.loads(paths["json"].read_text(encoding="utf-8")), text_of(paths["html"])


def close_to(expected, rel):
    return None if expected is None else approx(expected, rel=rel)


def rerun(monkeypatch, chapter):
    """After one whole assessment, gives a chapter's JSON under other settings without the cost of another."""
    assess, seen = getattr(investment, chapter), []
    monkeypatch.setattr(investment, chapter, lambda *arguments: seen.append(arguments) or assess(*arguments))

    def again(**tables):
        site, *rest = seen[0]
        checked = StationSettings.model_validate(tables)
        settings = site.settings.model_copy(update={name: getattr(checked, name) for name in tables})
        return plain(assess(replace(site, settings=settings, assumptions=[], omitted={}), *rest))

    return again


def keys_of(inputs):
    percents = {"price_escalation": "price_escalation_pct", "inflation": "inflation_pct", "tax": "tax_pct"}
    percents |= {"real_discount": "discount_pct", "degradation": "degradation_pct", "debt_rate": "debt_rate_pct"}
    return {
        "capex_per_kw": inputs["capex"] / inputs["capacity_kw"],
        "price_per_mwh": 1000 * inputs["price_per_kwh"],
        "opex_per_mwh": 1000 * inputs["opex_per_kwh"],
        "tax_losses": "refunded",
        **{key: inputs[key] for key in ("opex_per_kw_year", "depreciation_years", "debt_years")},
        **{key: 100 * inputs[name] for name, key in percents.items()},
        **({"dscr": inputs["dscr"]} if inputs["dscr"] else {"debt_pct": 100 * (inputs["debt_share"] or 0)}),
    }


def test_the_five_cases_of_sam_through_the_settings(shared, monkeypatch):
    finance_of = rerun(monkeypatch, "assess_finance")
    load(record(YEAR, ws_80m=np.full(YEAR, 15.0)), cleaning={"enabled": False})
    losses = NO_LOSSES | {"other_pct": 100 * (1 - 105_000 / (34.5 * YEAR))}  # which leaves SAM's 105,000 MWh
    reportgen.assess("s", turbine=CUBIC, losses=losses)
    for case in json.loads((shared / "reference/economics.json").read_text())["cases"]:
        found = finance_of(finance=keys_of(case["inputs"]))
        sam, own, project = case["pysam"], case["own_only"], case["numpy_financial_on_pysam_flows"]
        expected = {
            "energy_mwh": 105_000,
            "npv": sam["equity_npv"],
            "equity_irr": sam["equity_irr"],
            "min_dscr": sam["min_dscr"],
            "project_npv": project["project_npv"],
            "project_irr": project["project_irr"],
            "payback_years": own["payback_years"],
            "lcoe_per_mwh": 1000 * own["plain_lcoe_real"],
            "nominal_lcoe_per_mwh": 1000 * own["plain_lcoe_nominal"],
        }
        assert {key: found["cases"][0][key] for key in expected} == {
            key: close_to(value, 1e-5) for key, value in expected.items()
        }
        assert found["debt"] == approx(sam["debt"], rel=1e-5)
        for key in ("revenue", "opex", "interest", "principal", "equity_cash_flow", "project_cash_flow"):
            assert [year[key] for year in found["cash_flows"]] == approx(case["pysam_by_year_from_0"][key], rel=1e-5)


def test_the_cases_share_one_debt_and_the_break_evens_break_even(monkeypatch):
    finance_of = rerun(monkeypatch, "assess_finance")
    load(record(YEAR))
    terms = COSTS | {"dscr": 1.35, "tax_pct": 25, "price_per_mwh": 62}
    first = reportgen.assess("s", turbine=CUBIC, finance=terms)
    found, energy = first["finance"], first["energy"]
    cases = {case["case"]: case for case in found["cases"]}
    assert cases["p90_year_10"]["energy_mwh"] == energy["p90_mwh"]["year_10"]
    assert cases["p50"]["min_dscr"] == approx(1.35)
    last, lost_mwh = found["cash_flows"][12], energy["p50_mwh"] - energy["p99_mwh"]["year_1"]
    assert cases["p99_year_1"]["min_dscr"] == approx((last["ebitda"] - 62 * lost_mwh) / last["debt_service"])
    assert found["covers"][0]["debt_allowed"] == approx(found["debt"])
    assert found["debt_allowed"] == approx(found["debt"] * cases["p99_year_1"]["min_dscr"])
    assert (found["miss_probability"] > 0.5) == (cases["p50"]["npv"] < 0)
    assert all(
        min(swing["npv_at_low"], swing["npv_at_high"])
        < cases["p50"]["npv"]
        < max(swing["npv_at_low"], swing["npv_at_high"])
        for swing in found["swings"]
    )
    even = finance_of(finance=terms | {"price_per_mwh": found["break_even_price_per_mwh"]})
    assert even["cases"][0]["equity_irr"] == approx(1.06 * 1.025 - 1)
    assert even["miss_probability"] == approx(0.5, abs=0.01)
    # Without other costs that vary, a price that breaks even at the lifetime's P90 misses one time in ten.
    level = COSTS | {"debt_pct": 0}
    price = finance_of(finance=level)["break_even_price_per_mwh"]
    level["price_per_mwh"] = price * energy["p50_mwh"] / energy["p90_mwh"]["lifetime"]
    assert finance_of(finance=level)["miss_probability"] == approx(0.1, abs=1e-3)


def test_a_project_that_never_pays_says_so_and_weak_evidence_is_marked():
    load(record(YEAR), kind="modelled")
    document, text = rendered(turbine=CUBIC, finance=COSTS | {"price_per_mwh": 5, "dscr": 1.3})
    p50 = document["finance"]["cases"][0]
    assert [p50[key] for key in ("project_irr", "equity_irr", "payback_years", "min_dscr")] == [None] * 4
    assert (document["finance"]["debt"], document["finance"]["debt_allowed"]) == (0, 0)
    assert "Does it pay Screening only. No: at 5 EUR/MWh and the P50, the farm never pays back" in text
    assert "none none never" in text
    assert any("does not earn its discount rate" in risk for risk in document["verdict"]["risks"])


def test_there_is_no_finance_at_grade_d():
    load(record(1000))
    document, text = rendered(finance=COSTS)
    assert (document["evidence"]["grade"], document["finance"], document["options"]) == ("D", None, None)
    assert "grade D" in document["omitted"]["finance"]
    assert "LCOE is" not in text


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("", "finance.price_per_mwh is missing"),
        ("price_per_mwh = -1", "finance.price_per_mwh is -1"),
        ("price_per_mwh = 70\ndebt_pct = 60\ndscr = 1.3", "not both"),
        ("price_per_mwh = 70\ndebt_years = 25", "longer than energy.lifetime_years (20)"),
        ("price_per_mwh = 70\ndebt_years = 0", "debt_pct = 0"),
        ("price_per_mwh = 70\n[battery]\nround_trip = 85", "battery.round_trip is 85"),
    ],
)
def test_impossible_terms_are_refused_by_name(cli, lines, message):
    Path("reportgen.toml").write_text(f"[finance]\ncapex_per_kw = 1500\n{lines}\n")
    ran = cli("run")
    assert (ran.code, message in " ".join(ran.err.split())) == (2, True), ran.err


def test_options_are_ranked_and_agree_with_a_report_of_their_own():
    load(record(YEAR, c_ms=7))
    turbine = {"model": "V112/3450", "count": 4}
    without = reportgen.assess("s", turbine=turbine)
    assert "capex_per_kw and price_per_mwh" in without["omitted"]["finance"]
    uncosted = without["options"]
    assert [row["p50_mwh"] for row in uncosted] == sorted((row["p50_mwh"] for row in uncosted), reverse=True)
    assert {row["lcoe_per_mwh"] for row in uncosted} == {None}
    found = reportgen.assess("s", turbine=turbine, finance=COSTS, energy={"lifetime_years": 10})
    options, costs = found["options"], [row["lcoe_per_mwh"] for row in found["options"]]
    assert costs == sorted(costs)
    assert found["finance"]["terms"]["debt_years"] == 10  # the default of 12 is cut to the lifetime
    own = {row["hub_height_m"]: row for row in options if row["turbine"] == "V112/3450"}
    assert own[100]["configured"]
    assert own[100]["lcoe_per_mwh"] == approx(found["finance"]["cases"][0]["lcoe_per_mwh"])
    assert own[120]["capex_per_kw"] == approx(1500 * (1 + 0.15 * 0.2))
    other = next(row for row in options if row["turbine"] != "V112/3450" and row["hub_height_m"] == 120)
    alone = reportgen.assess("s", turbine={"model": other["turbine"], "count": 4, "hub_height_m": 120})
    assert other["p50_mwh"] == approx(alone["energy"]["p50_mwh"], rel=0.01)


def test_the_index_ranks_by_lcoe_within_each_currency(cli):
    project = "formats = ['json']\n[finance]\ncapex_per_kw = 1500\nprice_per_mwh = 70\ndebt_pct = 60\n"
    write(record(366, step_min=1440), "s.csv")
    for name, terms in (("dear", "dscr = 1.3"), ("fair", "capex_per_kw = 900"), ("abroad", "currency = '<ZAR>'")):
        project += f"[stations.{name}]\nfiles = ['s.csv']\nfinance = {{ {terms} }}\n"
    Path("reportgen.toml").write_text(project)
    assert cli("run --workers 1").code == 0
    _, rand, euro = text_of("reports/index.html").split("Ranked by the cost of energy, in ")
    assert re.match(r"&lt;ZAR&gt;.* 1 abroad ", rand)
    assert re.match(r"EUR.* 1 fair .* 2 dear ", euro)


SHEET_RESULTS = {"lcoe_per_mwh": "lcoe_per_mwh", "equity_npv": "npv", "project_npv": "project_npv"}
SHEET_RESULTS |= {key: key for key in ("equity_irr", "project_irr", "payback_years", "min_dscr")}


def cell(book, name):
    return book["cash_flows"][book.defined_names[name].attr_text.split("!")[1].replace("$", "")]


def assert_sheet_shows(path, finance, case=0):
    book = openpyxl.load_workbook(path, data_only=True)
    for name, key in SHEET_RESULTS.items():
        value = cell(book, name).value
        assert (None if isinstance(value, str) else value) == close_to(finance["cases"][case][key], 1e-6), (
            path,
            name,
        )
    rows = list(book["cash_flows"].values)
    header, *years = rows[[row[0] for row in rows].index("year") :]
    for year, expected in zip(years, finance["cash_flows"], strict=True) if case == 0 else ():
        shown = {key: value or 0 for key, value in zip(header, year, strict=True) if key in expected}
        assert shown == approx({key: value or 0 for key, value in expected.items()}, rel=1e-6, abs=0.01), path


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_the_workbook_recalculates_to_our_figures(tmp_path, monkeypatch):
    finance_of = rerun(monkeypatch, "assess_finance")
    load(record(YEAR))
    base = COSTS | {"tax_pct": 25, "opex_per_mwh": 2, "price_escalation_pct": 1, "degradation_pct": 0.3}
    issued = reportgen.render("s", formats=["xlsx", "json"], turbine=CUBIC, finance=base)
    first = json.loads(issued["json"].read_text(encoding="utf-8"))["finance"]
    assert_sheet_shows(issued["xlsx"], first)  # as stored, for readers that do not calculate
    changes = {
        "price": ({"price_per_mwh": 90}, {"price_per_mwh": 90}),
        "hopeless": ({"price_per_mwh": 9, "debt_share": 0}, {"price_per_mwh": 9, "debt_pct": 0}),
        "sculpted": (
            {"target_dscr": 1.4, "refunds_losses": 1, "depreciation_years": 25, "debt_years": 20},
            {"dscr": 1.4, "tax_losses": "refunded", "depreciation_years": 25, "debt_years": 20},
        ),
        "all_debt": (
            {"target_dscr": 1.1, "price_per_mwh": 200, "debt_rate": 0},
            {"dscr": 1.1, "price_per_mwh": 200, "debt_rate_pct": 0},
        ),
        "same": ({}, None),
        "p90": ({"energy_mwh": first["cases"][2]["energy_mwh"]}, None),
    }
    book = openpyxl.load_workbook(issued["xlsx"])  # saving drops the stored results, so all is calculated anew
    for other in set(book.sheetnames) - {"cash_flows"}:
        del book[other]
    book.save("issued.xlsx")
    for name, (cells, _) in changes.items():
        book = openpyxl.load_workbook("issued.xlsx")
        for key, value in cells.items():
            cell(book, key).value = value
        book.save(f"{name}.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "calculated"]
    subprocess.run([*command, *(f"{name}.xlsx" for name in changes)], check=True, capture_output=True, timeout=300)
    for name, (_, keys) in changes.items():
        expected = finance_of(finance=base | keys) if keys else first
        assert_sheet_shows(f"calculated/{name}.xlsx", expected, case=2 if name == "p90" else 0)
