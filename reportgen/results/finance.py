"""Whether the farm pays. Money is nominal and in the project's currency."""

from typing import Annotated as A

from reportgen.results.shape import Result


class FinanceTerms(Result):
    """The terms in force."""

    capex_per_kw: A[float, "Capital cost of a kW."]
    price_per_mwh: A[float, "Price in the first year."]
    opex_per_kw_year: A[float, "Fixed running cost in the first year."]
    opex_per_mwh: A[float, "Variable running cost in the first year."]
    price_escalation: A[float, "Yearly growth of the price."]
    inflation: A[float, "Yearly growth of the running costs."]
    real_discount: A[float, "The return that the equity asks, above inflation."]
    nominal_discount: A[float, "The same with inflation. The NPVs use it, and the IRRs compare with it."]
    degradation: A[float, "Yearly fall of the energy."]
    lifetime_years: A[int, "Years of operation."]
    tax: A[float, "The tax rate."]
    tax_losses: A[str, "carried_forward or refunded."]
    depreciation_years: A[int, "Years of straight-line depreciation."]
    repayment: A[str, "level, sculpted or none."]
    dscr: A[float | None, "The cover that sculpted debt is sized to."]
    debt_rate: A[float, "The rate of interest."]
    debt_years: A[int, "Years of repayment."]


class CashFlow(Result, table="cash_flows"):
    """One row per year at P50. Year 0 holds the investment, and the other flows fall at the end of their year."""

    year: A[int, "Year of operation."]
    energy_mwh: A[float, "Energy sold."]
    revenue: A[float, "Energy times price."]
    opex: A[float, "Running costs."]
    ebitda: A[float, "Revenue less running costs."]
    depreciation: A[float, "Capital cost written off."]
    debt_service: A[float, "Interest and principal."]
    interest: A[float, "Interest on the opening balance."]
    principal: A[float, "Debt repaid."]
    debt_balance: A[float, "Debt at the end of the year."]
    tax: A[float, "Tax paid; negative for a refund."]
    project_tax: A[float, "The tax if there were no debt."]
    project_cash_flow: A[float, "After tax, as if there were no debt."]
    project_balance: A[float, "The project's cash flows to date."]
    equity_cash_flow: A[float, "After tax and debt service."]
    dscr: A[float | None, "EBITDA over debt service; null in a year without any."]


class FinanceCase(Result, table="finance_cases"):
    """One row per energy case: the returns if every year yields that energy, with the debt as sized on the P50."""

    case: A[str, "p50, p75_year_10, p90_year_10, p90_year_1 or p99_year_1."]
    name: A[str, "The case in words."]
    energy_mwh: A[float, "Energy of the first year."]
    lcoe_per_mwh: A[float | None, "Real levelised cost of energy, without tax or debt; null without energy."]
    nominal_lcoe_per_mwh: A[float | None, "The same as a price that never rises."]
    npv: A[float, "Net present value of the equity's cash flows, after tax and debt service."]
    project_npv: A[float, "Net present value after tax, as if there were no debt."]
    project_irr: A[float | None, "Nominal internal rate of return after tax, without debt; null if there is none."]
    equity_irr: A[float | None, "Nominal internal rate of return of the equity; null if there is none."]
    payback_years: A[float | None, "Years until the project's cash flows repay the capital; null if they never do."]
    min_dscr: A[float | None, "The lowest EBITDA over debt service; null without debt."]


class DebtCover(Result, table="debt_covers"):
    """One row per test that lenders usually set."""

    case: A[str, "The energy case."]
    required_dscr: A[float, "The cover that they ask for."]
    met: A[bool | None, "True if the debt has that cover in every year; null without debt."]
    debt_allowed: A[float, "The largest loan on the same terms that has it."]


class Swing(Result, table="finance_swings"):
    """One row per input, the weightiest first: the equity's NPV at P50 when that input alone changes."""

    key: A[str, "energy, or the input's key under [finance]."]
    name: A[str, "The input and its range in words."]
    npv_at_low: A[float, "With the input at the low end."]
    npv_at_high: A[float, "With the input at the high end."]


class Finance(Result, table="finance"):
    """One row per station: whether the wind farm pays, without any PV or battery."""

    currency: A[str, "The currency of all amounts."]
    is_screening: A[bool, "True if the evidence is of grade C, which serves to compare sites and not to invest."]
    terms: FinanceTerms
    capex: A[float, "The capital cost."]
    debt: A[float, "The loan, sized on the P50."]
    debt_share: A[float, "The loan over the capital cost."]
    debt_allowed: A[float, "The largest loan that has all the usual covers, up to the capital cost."]
    break_even_price_per_mwh: A[float | None, "The first year's price at which the equity's NPV is 0 at P50."]
    break_even_energy_mwh: A[float | None, "The energy at which it is 0; null if no energy is enough."]
    miss_probability: A[float, "Chance that the equity earns less than its discount rate, from the energy alone."]
    cases: tuple[FinanceCase, ...]
    cash_flows: tuple[CashFlow, ...]
    covers: tuple[DebtCover, ...]
    swings: tuple[Swing, ...]


class Option(Result, table="options"):
    """One row per turbine and hub height for a farm of the same number, by LCOE or else by net energy."""

    turbine: A[str, "The turbine's name."]
    rated_kw: A[float, "One turbine's rated power."]
    rotor_diameter_m: A[float | None, "Rotor diameter."]
    hub_height_m: float
    configured: A[bool, "True for the farm that the report assesses."]
    suits_site: A[bool, "False if the site is too severe for the turbine, or its curve fails a check."]
    p50_mwh: float
    capacity_factor: float
    capex_per_kw: A[float | None, "The capital cost that is assumed; null without finance."]
    lcoe_per_mwh: A[float | None, "Real levelised cost of energy at P50; null without finance."]
