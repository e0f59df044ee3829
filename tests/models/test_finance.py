import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from reportgen.models import finance
from reportgen.models.finance import Terms

PLAIN = Terms(capex=1000, price_per_mwh=10, years=10)


def terms_of(inputs):
    return Terms(
        capex=inputs["capex"],
        price_per_mwh=1000 * inputs["price_per_kwh"],
        opex_per_year=inputs["opex_per_kw_year"] * inputs["capacity_kw"],
        opex_per_mwh=1000 * inputs["opex_per_kwh"],
        refunds_tax_losses=True,
        debt_share=inputs["debt_share"] or 0,
        **{
            key: inputs[key]
            for key in ("years", "price_escalation", "inflation", "real_discount", "degradation", "tax")
        },
        **{key: inputs[key] for key in ("depreciation_years", "dscr", "debt_rate", "debt_years")},
    )


@pytest.mark.parametrize("number", range(5))
def test_cash_flows_match_sam_year_by_year(shared, number):
    case = json.loads((shared / "reference/economics.json").read_text())["cases"][number]
    terms, energy_mwh, own = terms_of(case["inputs"]), case["inputs"]["energy_year1_kwh"] / 1000, case["own_only"]
    loan = finance.size_loan(terms, energy_mwh)
    flows = finance.cash_flows(terms, energy_mwh, loan)
    ours = vars(flows) | {"interest": loan.interest, "principal": loan.service - loan.interest}
    ours |= {"tax_benefit": -flows.tax, "equity_cash_flow": flows.equity, "project_cash_flow": flows.project}
    for name in set(case["pysam_by_year_from_0"]) - {"energy_kwh", "dscr"}:
        assert ours[name] == approx(case["pysam_by_year_from_0"][name], rel=1e-5, abs=1e-3), name
    for real, name in ((True, "lcoe_real"), (False, "lcoe_nominal")):  # SAM's own LCOE holds tax and financing
        cost = finance.npv(terms.nominal_discount, flows.revenue - flows.equity)
        levelised_kwh = 1000 * finance.npv(terms.real_discount if real else terms.nominal_discount, flows.energy_mwh)
        assert cost / levelised_kwh == approx(case["pysam"][name], rel=1e-5)
    carried = finance.cash_flows(replace(terms, refunds_tax_losses=False), energy_mwh, loan)
    assert finance.irr(carried.equity) == approx(own["equity_irr_if_tax_losses_are_carried_forward"], rel=1e-5)
    lower = finance.cash_flows(terms, 0.85 * energy_mwh, loan)
    assert finance.min_dscr(lower.ebitda, loan.service) == approx(own.get("min_dscr_at_85pct_energy_same_debt"))


@pytest.mark.parametrize(
    ("flows", "rate"),
    [
        ([-100, 110], 0.1),
        ([-100, 0, 81], -0.1),
        ([-100, 230, -132], 0.2),  # 10% is a root too
        ([-100, 110, 0, 0], 0.1),
        ([-100, -5, -5], None),
        ([-100, 0, 0], None),
        ([-100, 230, -140], None),
        ([0, 10, 10], None),
    ],
)
def test_irr(flows, rate):
    assert finance.irr(np.array(flows, dtype=float)) == approx(rate)


@pytest.mark.parametrize(
    ("flows", "years"),
    [([-100, 40, 40, 40], 2.5), ([-100, 50, 50], 2), ([-100, 40, 40], None), ([-100, 120, -30], None), ([-100, 120, -30, 20], 2.5)],
)  # fmt: skip
def test_payback_must_last(flows, years):
    assert finance.payback_years(np.array(flows, dtype=float)) == approx(years)


def test_a_tax_loss_is_used_once():
    terms = replace(PLAIN, years=4, tax=0.5, depreciation_years=1)  # profits of -600, 400, 400 and 400
    assert finance.cash_flows(terms, 40, finance.size_loan(terms, 40)).tax == approx([0, 0, 0, 100, 200])


def test_depreciation_that_outlasts_the_plant_ends_with_it():
    terms = replace(PLAIN, years=3, depreciation_years=10)
    assert finance.cash_flows(terms, 1, finance.size_loan(terms, 1)).depreciation == approx([0, 100, 100, 800])


def test_sculpted_debt_stays_between_nothing_and_the_capital_cost():
    terms = replace(PLAIN, dscr=1.25, debt_years=5, opex_per_year=50)
    assert [finance.size_loan(terms, mwh).amount for mwh in (1, 15, 500)] == approx([0, 400, 1000])
    with pytest.raises(ValueError, match="outlasts"):
        finance.size_loan(replace(terms, debt_years=11), 15)


def test_nothing_breaks_even_without_energy_or_a_margin():
    assert finance.lcoe_per_mwh(PLAIN, 0) is None
    assert finance.break_even_price_per_mwh(PLAIN, 0) is None
    assert finance.break_even_energy_mwh(replace(PLAIN, opex_per_mwh=11), finance.size_loan(PLAIN, 1), 1) is None


@st.composite
def projects(draw):
    def percent(low, high):
        return draw(st.integers(low, high)) / 100

    years = draw(st.integers(1, 40))
    return Terms(
        capex=1e6,
        price_per_mwh=draw(st.integers(5, 200)),
        years=years,
        opex_per_year=draw(st.integers(0, 60_000)),
        price_escalation=percent(-3, 8),
        inflation=percent(0, 8),
        real_discount=percent(0, 15),
        degradation=percent(0, 2),
        tax=percent(0, 40),
        depreciation_years=draw(st.integers(1, 30)),
        refunds_tax_losses=draw(st.booleans()),
        debt_share=percent(0, 100),
        dscr=draw(st.sampled_from([None, 1.0, 1.35])),
        debt_rate=percent(0, 15),
        debt_years=draw(st.integers(1, years)),
    )


@given(projects())
def test_the_debt_is_repaid_exactly(terms):
    loan = finance.size_loan(terms, 2000)
    owed = loan.amount
    for year in range(1, terms.years + 1):
        assert loan.interest[year] == approx(owed * terms.debt_rate, abs=1e-4)
        owed += loan.interest[year] - loan.service[year]
    assert owed == approx(0, abs=1e-4)
    assert not loan.service[terms.debt_years + 1 :].any()
    assert 0 <= loan.amount <= terms.capex


@given(projects())
def test_roots_are_roots(terms):
    price = finance.break_even_price_per_mwh(terms, 2000)
    assert finance.equity_npv(replace(terms, price_per_mwh=price), 2000) == approx(0, abs=1e-2)
    flows = finance.cash_flows(terms, 2000, finance.size_loan(terms, 2000)).project
    if (rate := finance.irr(flows)) is not None:
        assert finance.npv(rate + 1e-6, flows) < 0 < finance.npv(rate - 1e-6, flows)
    else:
        assert all(finance.npv(rate, flows) < 0 for rate in np.linspace(-0.9, 1, 40))


@given(projects())
def test_a_price_of_the_lcoe_that_keeps_up_with_inflation_just_pays(terms):
    terms = replace(terms, tax=0, debt_share=0, dscr=None, price_escalation=terms.inflation)
    price = finance.lcoe_per_mwh(terms, 2000) * (1 + terms.inflation)  # the LCOE is in the money of time 0
    assert finance.equity_npv(replace(terms, price_per_mwh=price), 2000) == approx(0, abs=1e-3)


def test_the_debt_allowed_has_just_the_cover():
    terms = replace(PLAIN, opex_per_year=20, inflation=0.05, debt_rate=0.06, debt_years=8)
    allowed = finance.debt_allowed(terms, finance.repayment_pattern(terms, 20), 15, 1.2)
    assert allowed == approx((150 - 20 * 1.05**7) / 1.2 * (1 - 1.06**-8) / 0.06)
