from datetime import timedelta

import numpy as np
import polars as pl
import pytest

from reportgen.models import icing, rounding
from tests.cleaning.masts import cleaned, findings, scaled, synthetic_mast

MAST = synthetic_mast()
SHORT = synthetic_mast(days=20, step_min=10)
HALF_WAY = MAST["time"][MAST.height // 2]
ROW = pl.int_range(pl.len())


def put(frame, start, stop, **values):
    during = ROW.is_between(start, stop, "left")
    return frame.with_columns(pl.when(during).then(new).otherwise(name).alias(name) for name, new in values.items())


def flagged(mast):
    return {sensor.name: int((sensor.flags > 0).sum()) for sensor in mast.sensors if sensor.flags.any()}


@pytest.mark.parametrize("heights_m", [(80, 60, 40), (80, 40), (140, 80, 40, 10)])
@pytest.mark.parametrize("seed", range(3))
def test_the_swing_of_shear_is_no_fault(heights_m, seed):
    tables, mast = cleaned(synthetic_mast(heights_m=heights_m, seed=seed, start=f"2021-0{1 + 3 * seed}-01"))
    assert tables["finding_records"].is_empty()
    assert not flagged(mast)


@pytest.mark.parametrize("cup", ["ws_80m", "ws_60m", "ws_40m"])
@pytest.mark.parametrize("factor", [0.6, 0.92, 1.08])
def test_a_step_is_named_dated_sized_and_left_out(cup, factor):
    tables, mast = cleaned(scaled(MAST, cup, factor))
    (found,) = tables["finding_records"].to_dicts()
    assert (found["kind"], found["channel"], found["left_out"]) == ("step", cup, True)
    assert abs(found["start_utc"] - HALF_WAY) < timedelta(days=1)
    assert found["size"] == pytest.approx(factor - 1, abs=0.015)
    assert flagged(mast) == {cup: pytest.approx(MAST.height / 2, abs=24)}


def test_a_drift_and_a_second_fault_are_both_found():
    faulty = scaled(scaled(MAST, "ws_40m", 0.85, 0.4, drift=True), "ws_80m", 1.2, 0.1, 0.2)
    found = [(own["kind"], own["channel"], round(own["size"], 1)) for own in findings(faulty)]
    assert found == [("step", "ws_80m", 0.2), ("drift", "ws_40m", pytest.approx(-0.15, abs=0.051))]


def test_the_profile_shows_that_the_earlier_period_is_the_wrong_one():
    (found,) = findings(scaled(MAST, "ws_60m", 0.85, 0, 0.5))
    assert found["start_utc"] == MAST["time"][0]
    assert abs(found["stop_utc"] - HALF_WAY) < timedelta(days=1)


def test_a_sound_first_week_is_enough_where_the_profile_bears_it_out():
    (found,) = findings(scaled(MAST, "ws_80m", 1.1, 7 / 365))
    assert (found["channel"], found["left_out"], found["start_utc"].day) == ("ws_80m", True, 8)


def test_two_cups_cannot_tell_which_is_wrong():
    tables, mast = cleaned(scaled(MAST.drop("ws_60m"), "ws_40m", 0.85))
    (found,) = tables["finding_records"].to_dicts()
    assert "cannot tell" in found["text"]
    assert found["speed_doubt"] > 0.05
    assert not flagged(mast)


def test_units_are_recognised_on_one_cup_and_on_all():
    assert [(own["kind"], own["left_out"]) for own in findings(scaled(MAST, "ws_60m", 2.237, 0))] == [("unit", True)]
    (found,) = findings(scaled(MAST, "^ws.*$", 3.6, 0.7))
    assert (found["kind"], found["channel"], found["left_out"]) == ("unit", None, True)
    assert "km/h" in found["text"]


def test_a_known_correction_leaves_nothing_to_find():
    history = {"ws_40m": [{"start": HALF_WAY, "slope": 1 / 0.8}]}
    assert findings(scaled(MAST, "ws_40m", 0.8), sensors=history) == []
    assert len(findings(scaled(MAST, "ws_40m", 0.8), sensors=history, cleaning={"corrections": False})) == 1


EVERY_CUP = {name: pl.col(name) + 20 for name in ("ws_80m", "ws_60m", "ws_40m")}


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (put(SHORT, 500, 502, ws_80m=pl.col("ws_80m") + 52), {"ws_80m": 2}),
        (put(SHORT, 500, 505, ws_40m=pl.col("ws_40m") + 12), {"ws_40m": 5}),
        (put(SHORT, 500, 502, ws_80m=pl.col("ws_80m") + 52).drop("ws_60m", "ws_40m"), {"ws_80m": 2}),
        (put(SHORT, 500, 503, **EVERY_CUP), {}),
        (
            put(SHORT.with_columns(gust_80m=pl.col("ws_80m") * 1.3), 500, 503, **EVERY_CUP),
            {"ws_80m": 3, "gust_80m": 3, "ws_60m": 3, "ws_40m": 3},
        ),
    ],
    ids=["two records", "five records", "lone cup", "squall", "no gust"],
)
def test_glitches(frame, expected):
    assert flagged(cleaned(frame)[1]) == expected


def test_a_lull_under_a_night_jet_is_wind():
    slow = 0.8 + (ROW % 7) / 20
    night = put(synthetic_mast(5, 10, (160, 80, 40)), 100, 140, ws_160m=slow + 5, ws_80m=slow + 0.1, ws_40m=slow)
    assert not flagged(cleaned(put(night, 120, 123, ws_80m=0.4 - ROW / 1000))[1])


def test_a_third_vane_shows_which_is_misaligned():
    true = pl.col("wd_80m")
    vanes = MAST.with_columns(wd_60m=(true + 2) % 360, wd_40m=(true - 3) % 360)
    tables, mast = cleaned(put(vanes, 4380, 9000, wd_80m=(true + 30) % 360))
    (found,) = tables["finding_records"].to_dicts()
    assert (found["channel"], found["is_certain"], round(found["size"])) == ("wd_80m", True, 30)
    assert flagged(mast) == {"wd_80m": pytest.approx(4380, abs=24)}


def test_a_reversed_vane_that_fails_is_not_spliced_with_the_other():
    vanes = MAST.with_columns(wd_40m="wd_80m", wd_80m=pl.when(ROW < 4380).then((pl.col("wd_80m") + 180) % 360))
    tables, _ = cleaned(vanes)
    assert tables["finding_records"].select("kind", "is_certain").rows() == [("misaligned", False)]
    assert tables["wind_records"].filter(height_m=80)["direction_deg"].to_list() == MAST["wd_80m"].to_list()


def test_the_towers_shadow_is_found_and_avoided():
    def shaded(from_deg):
        off_deg = (pl.col("wd_80m") - from_deg + 180) % 360 - 180
        return pl.col("ws_80m") * (1 - 0.3 * (-((off_deg / 12) ** 2)).exp())

    tables, _ = cleaned(MAST.select("time", "wd_80m", ws_80m_a=shaded(135), ws_80m_b=shaded(315)))
    assert tables["sensor_periods"]["shadow_deg"].to_list()[1:] == pytest.approx([135, 315], abs=3)
    assert tables["wind_records"]["speed_ms"].mean() == pytest.approx(MAST["ws_80m"].mean(), rel=0.001)


def test_gaps_are_filled_beside_the_wind_and_close_to_the_truth():
    tables, _ = cleaned(put(MAST, 2000, 3000, ws_80m=None))
    filled, true_ms = tables["filled_records"], MAST["ws_80m"][2000:3000]
    assert filled.select("height_m", "from_height_m").unique().rows() == [(80, 60)]
    assert filled["speed_ms"].mean() == pytest.approx(true_ms.mean(), rel=0.01)
    assert np.std(filled["speed_ms"].to_numpy() / true_ms.to_numpy()) < 0.025
    assert tables["wind_records"].filter(height_m=80).height == MAST.height - 1000


@pytest.mark.parametrize("hours", [30, 200])
def test_cups_that_all_freeze_are_iced_however_long(hours):
    frame = MAST.with_columns(temp_2m=8 + (ROW % 9) / 10)
    stopped = dict.fromkeys(EVERY_CUP, 0.2)
    tables, _ = cleaned(put(frame, 500, 500 + hours, **stopped, temp_2m=pl.col("temp_2m") - 12))
    assert tables["icing_records"].select(pl.sum("records", "iced_records")).row(0) == (MAST.height, hours)


@pytest.mark.parametrize(("share", "number"), [(0.005, 1), (0.03, 2), (0.068, 3), (0.18, 4), (0.35, 5)])
def test_the_icing_loss_lies_in_its_class(share, number):
    low, high = icing.class_losses(number)
    assert icing.ice_class(share) == number
    assert low <= icing.production_loss(share) <= high


def test_spreading_recovers_what_rounding_hid():
    true_ms = MAST["ws_80m"].to_numpy()
    rounded_ms = np.round(true_ms / rounding.KNOT_MS) * rounding.KNOT_MS
    spread_ms = rounding.spread_speeds(rounded_ms, rounding.KNOT_MS)
    assert np.abs(spread_ms - rounded_ms).max() < rounding.KNOT_MS / 2
    assert spread_ms.mean() == pytest.approx(rounded_ms.mean())
    for edge_ms in np.arange(3, 12, 0.1):
        assert np.mean(spread_ms < edge_ms) == pytest.approx(np.mean(true_ms < edge_ms), abs=0.005)
