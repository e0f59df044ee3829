"""From files to the P90 and the grade: the way to the hub, the references, and the doubts about both."""

import math

import numpy as np
import polars as pl
import pytest

import reportgen
from tests.support import load, record, stamps, weibull_series

RAW = {"cleaning": {"enabled": False}, "unit": "m/s"}
YEAR, DAYS = 8760, 16 * 365 + 4
LENDER = "lender's technical review"


@pytest.fixture(autouse=True)
def _no_synthetic_checks(monkeypatch):
    monkeypatch.setattr("reportgen.assessment.validation.MIN_DAYS", 10**6)


def doubt(found, *keys):
    return math.hypot(*(item["speed_share"] for item in found["energy"]["uncertainties"] if item["key"] in keys))


def hub_cycle(found):
    cells = pl.DataFrame(found["climate"]["month_hour"]).filter("is_hub")
    return cells.group_by("hour").agg(pl.mean("mean_speed_ms")).sort("hour")["mean_speed_ms"].to_numpy()


def test_from_one_height_a_roughness_gives_the_log_law_and_the_daily_cycle_reverses():
    wave = np.cos((stamps(YEAR).dt.hour().to_numpy() - 13) * np.pi / 12)
    speed_ms = weibull_series(YEAR, c_ms=4) + 1.5 + wave
    load(record(YEAR, ws_80m=None, wd_80m=None, ws_10m=speed_ms), **RAW)
    found = reportgen.assess("s", shear={"roughness_m": 0.1}, turbine={"hub_height_m": 140})
    assert found["energy"]["mean_speed_ms"] == pytest.approx(speed_ms.mean() * math.log(1400) / math.log(100), rel=1e-6)
    assert -1 < np.corrcoef(hub_cycle(found), wave[:24])[0, 1] < -0.9
    with pytest.raises(reportgen.UsageError, match="roughness_m is 3 m"):
        reportgen.assess("s", shear={"roughness_m": 3})


def test_a_bend_or_an_implausible_exponent_widens_the_doubt():
    top_ms = weibull_series(YEAR) + 0.5
    for station, (lower, upper) in {"straight": (0.15, 0.15), "bent": (0.05, 0.27), "steep": (0.55, 0.55)}.items():
        middle_ms = top_ms * 0.75**upper
        load(record(YEAR, ws_80m=top_ms, ws_60m=middle_ms, ws_40m=middle_ms * (2 / 3) ** lower), station, **RAW)
    straight, bent, steep = (reportgen.assess(station) for station in ("straight", "bent", "steep"))
    assert bent["shear"]["bend"] == pytest.approx(0.22)
    assert doubt(steep, "vertical_pct") > doubt(bent, "vertical_pct") > 2 * doubt(straight, "vertical_pct")
    assert "implausible" in steep["verdict"]["risks"][0] or "implausible" in steep["verdict"]["risks"][1]
    assert {row["name"]: row["allows"] for row in steep["evidence"]["criteria"]}["Shear"] == "B"


def test_a_top_cup_that_was_lost_early_still_sets_the_hubs_wind():
    speed_ms = weibull_series(YEAR) + 0.5
    top_ms = np.where(np.arange(YEAR) < 3000, 1.08 * speed_ms, np.nan)
    load(record(YEAR, ws_80m=top_ms, ws_60m=speed_ms, ws_40m=0.97 * speed_ms), **RAW)
    found = reportgen.assess("s", turbine={"hub_height_m": 80})
    assert found["energy"]["mean_speed_ms"] == pytest.approx(1.08 * speed_ms.mean(), rel=1e-3)


def test_hidden_heights_at_cabauw(shared):
    tower = pl.read_csv(shared / "data/backtest/cabauw.csv.gz", try_parse_dates=True, infer_schema_length=None)
    tower = tower.filter(pl.col("time").dt.year() == 2010, pl.col("time").dt.minute() == 0)
    for shown, hidden in (((10, 20, 40), 80), ((40, 80), 200)):
        load(tower.select("time", *(f"ws_{height_m}m" for height_m in shown)), f"to{hidden}", **RAW)
        found = reportgen.assess(f"to{hidden}", turbine={"hub_height_m": hidden})
        truth = tower.group_by(pl.col("time").dt.hour()).mean().sort("time")[f"ws_{hidden}m"].to_numpy()
        assert abs(found["energy"]["mean_speed_ms"] / truth.mean() - 1) < min(0.022, doubt(found, "vertical_pct"))
        assert np.std(hub_cycle(found) / truth) < 0.025


def test_references_are_judged_set_aside_and_combined():
    """Synthetic daily records of one weather. One reference reads 20% high before 2008, and one is noise."""
    weather = weibull_series(DAYS, memory=0.5) + 1
    year = stamps(DAYS, 1440, "2000-01-01").dt.year().to_numpy()

    def station(name, speed_ms, days=slice(None), seed=0):
        speed_ms = speed_ms * np.exp(np.random.default_rng(seed).normal(0, 0.08, DAYS))
        load(record(DAYS, 1440, "2000-01-01", ws_80m=speed_ms, wd_80m=None)[days], name, **RAW)

    station("s", 0.9 * weather, slice(-365, None))
    station("one", weather, seed=1)
    station("two", 1.1 * weather, seed=2)
    station("stepped", weather * np.where(year < 2008, 1.2, 1), seed=3)
    station("noise", weibull_series(DAYS, seed=9))
    found = reportgen.assess("s", reference=["stepped", "one", "noise", "two"])["long_term"]
    rows = {row["reference"]: row for row in found["references"]}
    assert [row["status"] for row in rows.values()] == ["set_aside", "used", "declined", "used"]
    assert (rows["stepped"]["consistency"], rows["stepped"]["step_year"]) == ("step", 2008)
    assert rows["stepped"]["drift"] == pytest.approx(1 / 1.2 - 1, abs=0.01)
    assert sum(row["weight"] for row in rows.values()) == pytest.approx(1)
    assert found["mean_speed_ms"] == pytest.approx(0.9 * weather.mean(), rel=0.015)

    chosen = reportgen.assess("s", reference="stepped", long_term={"from_year": 2008})["long_term"]
    assert (chosen["from_year"], chosen["to_year"], chosen["references"][0]["consistency"]) == (
        2008,
        2015,
        "consistent",
    )
    # Years on the far side of the step are the user's to choose, but the doubt holds all of it.
    wrong = reportgen.assess("s", reference="stepped", long_term={"to_year": 2007})
    assert doubt(wrong, "historical_pct") == pytest.approx(math.log(1.2), rel=0.25)
    assert (
        "2000 to 2015" in reportgen.assess("s", reference="one", long_term={"from_year": 2030})["omitted"]["long_term"]
    )
    with pytest.raises(reportgen.UsageError, match="lies after to_year"):
        reportgen.assess("s", long_term={"from_year": 2010, "to_year": 2005})


def test_the_energy_follows_the_sectors_that_the_campaign_saw_too_little_of():
    """A synthetic site that is sheltered to the east, measured in a year with few east winds."""
    count = 4 * YEAR
    reference_ms = weibull_series(count)
    east = np.random.default_rng(3).random(count) < np.where(np.arange(count) < YEAR, 0.2, 0.6)
    site_ms, direction_deg = reference_ms * np.where(east, 0.7, 1.1), np.where(east, 90, 270)
    load(record(count, ws_80m=reference_ms, wd_80m=direction_deg), "reference", **RAW)
    load(record(count, ws_80m=site_ms, wd_80m=direction_deg).head(YEAR), **RAW)
    cubic = {"rated_kw": 1701, "cut_in_ms": 3, "rated_ms": 12, "cut_out_ms": 40, "hub_height_m": 80}
    found = reportgen.assess("s", reference="reference", turbine=cubic)
    assert found["energy"]["gross_mwh"] == pytest.approx(8.76 * (np.clip(site_ms, 3, 12) ** 3 - 27).mean(), rel=0.01)
    assert found["long_term"]["variance_ratio"]["mean_speed_ms"] > 1.1 * site_ms.mean()


def test_months_filled_from_the_reference_are_not_corrected_twice():
    """A synthetic site whose stormy February is missing. It is its reference times 1.1, so that gives the truth."""
    count = 4 * YEAR
    times = stamps(count)
    reference_ms = weibull_series(count) * np.where(times.dt.month() == 2, 1.8, 1)
    load(record(count, ws_80m=reference_ms), "reference", **RAW)
    load(record(count, ws_80m=1.1 * reference_ms).head(YEAR).filter(pl.col("time").dt.month() != 2), unit="m/s")
    cubic = {"rated_kw": 1701, "cut_in_ms": 3, "rated_ms": 12, "cut_out_ms": 25, "hub_height_m": 80}
    found = reportgen.assess("s", reference="reference", turbine=cubic)
    power_kw = (np.clip(1.1 * reference_ms, 3, 12) ** 3 - 27) * (1.1 * reference_ms <= 25)
    assert found["quality"]["filled_share"] > 0.07
    assert found["energy"]["gross_mwh"] == pytest.approx(8.76 * power_kw.mean(), rel=0.01)


@pytest.mark.parametrize("fault", ["step", "trend", "short"])
def test_a_fault_in_the_masts_reference_costs_the_grade_and_heads_the_risks(
    mast_db, shared, fault, tmp_path, untouched
):
    merra = pl.read_csv(shared / "data/mast/merra2.csv.gz", try_parse_dates=True)
    time, speed = pl.col("DateTime"), pl.col("WS50m_m/s")
    merra = {
        "step": merra.with_columns(speed * (1 + 0.1 * (time.dt.year() < 2010))),
        "trend": merra.with_columns(speed * (1.1 - 0.1 * pl.int_range(pl.len()) / pl.len())),
        "short": merra.filter(time < pl.datetime(2016, 4, 13)),
    }[fault]
    (tmp_path / "wind.duckdb").write_bytes(mast_db.read_bytes())
    load(merra.select(time, speed, "WD50m_deg"), "faulty")
    found = reportgen.assess("mast", reference="faulty")
    assert found["evidence"]["grade"] == "B"
    assert "reference faulty" in found["verdict"]["risks"][0]
    assert LENDER not in found["verdict"]["text"]
    assert found["energy"]["p50_mwh"] == pytest.approx(untouched["energy"]["p50_mwh"], rel=0.04)
    assert found["energy"]["p90_mwh"]["year_10"] < untouched["energy"]["p50_mwh"]
    terms = ("historical_pct", "correlation_pct")
    assert doubt(found, *terms) > 1.1 * doubt(untouched, *terms)


@pytest.fixture(scope="module")
def untouched(mast_db):
    return reportgen.assess("mast", db=mast_db, reference="merra2")


def test_the_untouched_reference_keeps_its_years_and_the_grade(untouched):
    (row,) = untouched["long_term"]["references"]
    assert (row["consistency"], row["from_year"], row["to_year"]) == ("consistent", 2000, 2017)
    assert untouched["evidence"]["grade"] == "A"
    assert LENDER in untouched["verdict"]["text"]
    costs = [risk["cost_share"] for risk in untouched["verdict"]["all_risks"]]
    assert costs == sorted(costs, reverse=True)


def test_volkel_against_arcen_whose_anemometer_drifts(shared):
    for station in (375, 391):
        hours = pl.read_csv(shared / f"data/backtest/knmi/knmi_{station}.csv.gz", infer_schema_length=None)
        days = hours.group_by("YYYYMMDD", maintain_order=True).agg(ws_10m=pl.mean("FH") / 10)
        load(
            days.select(pl.first().cast(pl.String).str.to_date("%Y%m%d").alias("time"), "ws_10m"), f"s{station}", **RAW
        )
    truth_ms = reportgen.query("SELECT avg(speed_ms) FROM wind WHERE station_id = 's375'").item()
    for year in ("2012", "2023"):
        found = reportgen.assess("s375", reference="s391", start=year, end=year)
        assert found["long_term"]["references"][0]["years_cut"]
        error = found["long_term"]["mean_speed_ms"] / truth_ms - 1
        assert abs(error) < min(0.05, 1.28 * doubt(found, "historical_pct", "correlation_pct"))
    assert any("record itself shows" in risk["text"] for risk in reportgen.assess("s391")["verdict"]["all_risks"])


def test_p90_of_a_windy_site_goes_through_the_power_curve():
    """Against a Monte Carlo run of the report's own uncertainties."""
    speed_ms = weibull_series(YEAR, c_ms=13, memory=0)
    load(record(YEAR, ws_80m=speed_ms), **RAW)
    cubic = {"rated_kw": 1701, "cut_in_ms": 3, "rated_ms": 12, "cut_out_ms": 25, "hub_height_m": 80}
    energy = reportgen.assess("s", turbine=cubic, uncertainty={"measurement_pct": 15})["energy"]
    factors = np.linspace(0.3, 2.5, 111)
    yields = [((np.clip(factor * speed_ms, 3, 12) ** 3 - 27) * (factor * speed_ms <= 25)).mean() for factor in factors]
    random, sigma = np.random.default_rng(0), math.hypot(0.15, 0.06, 0.036, 0.06)
    draws = np.interp(random.lognormal(0, sigma, 200_000), factors, yields) * random.normal(1, 0.041, 200_000)
    expected = np.quantile(draws, [0.25, 0.1, 0.01]) * energy["p50_mwh"] / np.interp(1, factors, yields)
    assert [energy[f"p{level}_mwh"]["year_1"] for level in (75, 90, 99)] == pytest.approx(expected, rel=0.01)
