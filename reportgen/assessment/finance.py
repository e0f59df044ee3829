"""Whether the farm pays: its cash flows at each level of energy, the debt that it can carry, and what moves them."""

import math
from dataclasses import replace

from reportgen.assessment.exceedance import chance_below, exceeded_mwh
from reportgen.assessment.site import Concern, Site, UnavailableError
from reportgen.models import finance
from reportgen.models.finance import Loan, Terms
from reportgen.results.energy import Energy
from reportgen.results.finance import CashFlow, DebtCover, Finance, FinanceCase, FinanceTerms, Swing
from reportgen.results.site import Evidence
from reportgen.settings.finance import Finance as Settings
from reportgen.wording import listed

OPEX_SHARE = 0.025  # of the capital cost, a year: 40 on 1,587 a kW in NREL's System Advisor Model
USUAL_COVERS = {"p50": 1.35, "p90_year_10": 1.20, "p99_year_1": 1.00}
_MOST_DEBT_COST = 0.05  # a smaller loan mends it, so it never outranks a grave doubt about the wind
_RATE_KEYS = ("discount_pct", "debt_pct", "tax_pct")


def opex_per_kw_year(settings: Settings) -> float:
    return OPEX_SHARE * settings.capex_per_kw if settings.opex_per_kw_year is None else settings.opex_per_kw_year


def terms_of(settings: Settings, capacity_kw: float, years: int) -> Terms:
    return Terms(
        capex=settings.capex_per_kw * capacity_kw,
        price_per_mwh=settings.price_per_mwh,
        years=years,
        opex_per_year=opex_per_kw_year(settings) * capacity_kw,
        opex_per_mwh=settings.opex_per_mwh,
        price_escalation=settings.price_escalation_pct / 100,
        inflation=settings.inflation_pct / 100,
        real_discount=settings.discount_pct / 100,
        degradation=settings.degradation_pct / 100,
        tax=settings.tax_pct / 100,
        depreciation_years=settings.depreciation_years,
        refunds_tax_losses=settings.tax_losses == "refunded",
        debt_share=settings.debt_pct / 100,
        dscr=settings.dscr,
        debt_rate=settings.debt_rate_pct / 100,
        debt_years=min(settings.debt_years, years) or years,
    )


def _note_assumptions(site: Site, settings: Settings, terms: Terms) -> None:
    defaults = {
        "currency": f"amounts in {settings.currency}",
        "opex_per_kw_year": f"running costs of {OPEX_SHARE:.1%} of the capital a year",
        "price_escalation_pct": "a price that never rises",
        "inflation_pct": f"{settings.inflation_pct:g}% inflation",
        "discount_pct": f"a real discount rate of {settings.discount_pct:g}%",
        "tax_pct": "no tax",
    }
    if terms.tax:
        defaults["depreciation_years"] = f"depreciation over {settings.depreciation_years} years"
    if settings.has_debt:
        defaults |= {"debt_pct": f"{settings.debt_pct:g}% debt"} if settings.dscr is None else {}
        defaults["debt_rate_pct"] = f"{settings.debt_rate_pct:g}% interest"
        defaults["debt_years"] = f"a loan of {terms.debt_years} years"
    if unset := [words for key, words in defaults.items() if settings.source(key) == "default"]:
        site.assume("Finance", f"These terms are defaults, not this project's: {listed(unset)}.")
    site.assume(
        "Finance",
        "All the wind's energy is sold at one price, and the farm is built at once. There are no fees, reserves, "
        "subsidies or costs of dismantling, and no PV or battery.",
    )
    if terms.degradation and site.settings.losses.degradation_pct:
        site.assume(
            "Finance",
            f"The energy falls by {settings.degradation_pct:g}% a year from a P50 that already holds "
            f"{site.settings.losses.degradation_pct:g}% for degradation; losses.degradation_pct = 0 counts it once.",
            "configured",
        )
    if small := [f"finance.{key} ({getattr(settings, key):g})" for key in _RATE_KEYS if 0 < getattr(settings, key) < 1]:
        site.assume("Finance", f"{listed(small)}: read as percent, not as a fraction.", "configured")


def _case(key: str, name: str, terms: Terms, loan: Loan, energy_mwh: float) -> FinanceCase:
    flows = finance.cash_flows(terms, energy_mwh, loan)
    return FinanceCase(
        case=key,
        name=name,
        energy_mwh=energy_mwh,
        lcoe_per_mwh=finance.lcoe_per_mwh(terms, energy_mwh),
        nominal_lcoe_per_mwh=finance.lcoe_per_mwh(terms, energy_mwh, real=False),
        npv=finance.npv(terms.nominal_discount, flows.equity),
        project_npv=finance.npv(terms.nominal_discount, flows.project),
        project_irr=finance.irr(flows.project),
        equity_irr=finance.irr(flows.equity),
        payback_years=finance.payback_years(flows.project),
        min_dscr=finance.min_dscr(flows.ebitda, loan.service),
    )


def _cases(terms: Terms, loan: Loan, energy: Energy) -> tuple[FinanceCase, ...]:
    assert energy.p75_mwh and energy.p90_mwh and energy.p99_mwh
    levels = (
        ("p50", "P50", energy.p50_mwh),
        ("p75_year_10", "P75, ten years", energy.p75_mwh.year_10),
        ("p90_year_10", "P90, ten years", energy.p90_mwh.year_10),
        ("p90_year_1", "P90, one year", energy.p90_mwh.year_1),
        ("p99_year_1", "P99, one year", energy.p99_mwh.year_1),
    )
    return tuple(_case(key, name, terms, loan, energy_mwh) for key, name, energy_mwh in levels)


def _years(terms: Terms, loan: Loan, energy_mwh: float) -> tuple[CashFlow, ...]:
    flows = finance.cash_flows(terms, energy_mwh, loan)
    return tuple(
        CashFlow(
            year=year,
            energy_mwh=flows.energy_mwh[year],
            revenue=flows.revenue[year],
            opex=flows.opex[year],
            ebitda=flows.ebitda[year],
            depreciation=flows.depreciation[year],
            debt_service=service,
            interest=loan.interest[year],
            principal=service - loan.interest[year],
            debt_balance=loan.balance[year],
            tax=flows.tax[year],
            project_tax=flows.project_tax[year],
            project_cash_flow=flows.project[year],
            project_balance=flows.project[: year + 1].sum(),
            equity_cash_flow=flows.equity[year],
            dscr=flows.ebitda[year] / service if service > 0 else None,
        )
        for year, service in enumerate(loan.service.tolist())
    )


def _covers(terms: Terms, cases: tuple[FinanceCase, ...]) -> tuple[DebtCover, ...]:
    pattern = finance.repayment_pattern(terms, cases[0].energy_mwh)
    return tuple(
        DebtCover(
            case=case.case,
            required_dscr=cover,
            met=None if case.min_dscr is None else case.min_dscr >= cover - 1e-9,
            debt_allowed=finance.debt_allowed(terms, pattern, case.energy_mwh, cover),
        )
        for case in cases
        if (cover := USUAL_COVERS.get(case.case))
    )


def _swings(terms: Terms, loan: Loan, energy: Energy) -> tuple[Swing, ...]:
    """The terms are known when the loan is signed, so it follows them. The wind is not."""

    def changed(sign: int) -> dict[tuple[str, str], Terms]:
        running = 1 + 0.2 * sign
        return {
            ("price_per_mwh", "Price ±10%"): replace(terms, price_per_mwh=terms.price_per_mwh * (1 + 0.1 * sign)),
            ("capex_per_kw", "Capital cost ±10%"): replace(terms, capex=terms.capex * (1 + 0.1 * sign)),
            ("opex_per_kw_year", "Running costs ±20%"): replace(
                terms, opex_per_year=terms.opex_per_year * running, opex_per_mwh=terms.opex_per_mwh * running
            ),
            ("discount_pct", "Discount rate ±1 point"): replace(terms, real_discount=terms.real_discount + sign / 100),
            ("debt_rate_pct", "Interest ±1 point"): replace(terms, debt_rate=terms.debt_rate + sign / 100),
        }

    low, high = changed(-1), changed(1)
    swings = [Swing(*row, *(finance.equity_npv(end[row], energy.p50_mwh) for end in (low, high))) for row in low]
    ends_mwh = (exceeded_mwh(energy, probability, terms.years) for probability in (0.9, 0.1))
    swings.append(Swing("energy", "Energy, P90 to P10", *(finance.equity_npv(terms, mwh, loan) for mwh in ends_mwh)))
    moving = (swing for swing in swings if swing.npv_at_low != swing.npv_at_high)
    return tuple(sorted(moving, key=lambda swing: -abs(swing.npv_at_high - swing.npv_at_low)))


def _terms_in_force(settings: Settings, terms: Terms) -> FinanceTerms:
    return FinanceTerms.of(
        vars(terms),
        capex_per_kw=settings.capex_per_kw,
        opex_per_kw_year=opex_per_kw_year(settings),
        nominal_discount=terms.nominal_discount,
        lifetime_years=terms.years,
        tax_losses=settings.tax_losses,
        repayment="sculpted" if settings.dscr else "level" if settings.has_debt else "none",
    )


def assess_finance(site: Site, energy: Energy, evidence: Evidence) -> Finance:
    settings = site.settings.finance
    if settings is None:
        raise UnavailableError(
            "No capital cost or price is configured. A [finance] table with capex_per_kw and price_per_mwh adds them."
        )
    if evidence.grade == "D" or energy.p90_mwh is None:
        raise UnavailableError(
            "The evidence is of grade D, too thin for an annual energy, so cash flows would only seem precise."
        )
    terms = terms_of(settings, energy.capacity_kw, energy.lifetime_years)
    _note_assumptions(site, settings, terms)
    loan = finance.size_loan(terms, energy.p50_mwh)
    cases = _cases(terms, loan, energy)
    covers = _covers(terms, cases)
    needed_mwh = finance.break_even_energy_mwh(terms, loan, guess_mwh=energy.capacity_kw)
    return Finance(
        currency=settings.currency,
        is_screening=evidence.grade == "C",
        terms=_terms_in_force(settings, terms),
        capex=terms.capex,
        debt=loan.amount,
        debt_share=loan.amount / terms.capex,
        debt_allowed=min(terms.capex, *(cover.debt_allowed for cover in covers)),
        break_even_price_per_mwh=finance.break_even_price_per_mwh(terms, energy.p50_mwh),
        break_even_energy_mwh=needed_mwh,
        miss_probability=1.0 if needed_mwh is None else chance_below(energy, needed_mwh, terms.years),
        cases=cases,
        cash_flows=_years(terms, loan, energy.p50_mwh),
        covers=covers,
        swings=_swings(terms, loan, energy),
    )


def raise_concerns(site: Site, found: Finance) -> None:
    """Each costs the share by which the revenue falls short, which ranks it among the doubts about the energy."""
    p50 = found.cases[0]
    if p50.npv < 0:
        needed = found.break_even_price_per_mwh
        site.concern(
            Concern(
                "Finance",
                risk="At the given price and costs, the equity does not earn its discount rate.",
                cost=1 - found.terms.price_per_mwh / needed if needed else 1.0,
                remedy="Seek a higher price or lower costs before spending more on the site.",
            )
        )
    if failed := [cover for cover in found.covers if cover.met is False]:
        allowed_pct = math.floor(100 * found.debt_allowed / found.capex)
        site.concern(
            Concern(
                "Debt",
                risk="The debt is larger than the lenders' usual covers allow.",
                cost=min(1 - min(cover.debt_allowed for cover in failed) / found.debt, _MOST_DEBT_COST),
                remedy=f"Plan on a debt of {allowed_pct}% of the capital at most." if allowed_pct else "",
            )
        )
