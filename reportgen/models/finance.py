"""Yearly cash flows of a power project, and what investors and lenders read from them.

The conventions are those of the single-owner model in NREL's System Advisor Model: the capital cost and the loan fall
at time 0, and all else at the end of years 1 to N. Year 1 is not escalated. Rates are fractions, and money is nominal.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from reportgen.models.arrays import Floats

_NOTHING = 1e-9  # of the capital cost: a rounding error, not money


@dataclass(frozen=True)
class Terms:
    capex: float
    price_per_mwh: float
    years: int
    opex_per_year: float = 0.0
    opex_per_mwh: float = 0.0
    price_escalation: float = 0.0
    inflation: float = 0.0
    real_discount: float = 0.0
    degradation: float = 0.0
    tax: float = 0.0
    depreciation_years: int = 10
    refunds_tax_losses: bool = False  # as SAM does; otherwise they are carried forward
    debt_share: float = 0.0  # of the capital cost, repaid in level payments
    dscr: float | None = None  # if given, the debt is sculpted to this cover instead
    debt_rate: float = 0.0
    debt_years: int = 1

    @property
    def nominal_discount(self) -> float:
        return (1 + self.real_discount) * (1 + self.inflation) - 1

    def growth(self, rate: float) -> Floats:
        """0 at time 0, 1 in year 1, and then growing at `rate`."""
        return np.append(0.0, (1 + rate) ** np.arange(self.years))


@dataclass(frozen=True)
class Loan:
    """Its arrays run from time 0 to the last year of the project."""

    amount: float
    service: Floats
    interest: Floats
    balance: Floats  # at the end of the year


@dataclass(frozen=True)
class CashFlows:
    """Each array runs from time 0 to the last year."""

    energy_mwh: Floats
    revenue: Floats
    opex: Floats
    ebitda: Floats
    depreciation: Floats
    tax: Floats  # with the interest deducted
    project_tax: Floats
    project: Floats  # after tax, as if there were no debt
    equity: Floats


def npv(rate: float, flows: Floats) -> float:
    """Σ flow_t / (1 + rate)^t, from t = 0."""
    return float(flows @ (1 + rate) ** -np.arange(len(flows), dtype=float))


def irr(flows: Floats) -> float | None:
    """The rate at which the NPV is 0, or None if there is none or nothing was invested.

    Losses in the last years give a second, lower root. The highest is the one above which the investment loses.
    """
    if flows[0] >= 0:
        return None
    factors = np.roots(flows[::-1] / -flows[0])
    real = factors.real[(np.abs(factors.imag) < 1e-9) & (factors.real > 0)]
    return float(1 / real.min() - 1) if len(real) else None


def payback_years(flows: Floats) -> float | None:
    """When the running sum turns positive for good, linear within the year. None if it ends below 0."""
    running = np.cumsum(flows)
    owing = np.flatnonzero(running < -_NOTHING * abs(flows[0]))
    if not len(owing):
        return 0.0
    last = int(owing[-1])
    return None if last == len(flows) - 1 else last + float(-running[last] / flows[last + 1])


def capital_recovery(rate: float, years: float) -> float:
    """The level yearly payment that repays 1: r / (1 - (1 + r)^-n)."""
    return float(rate / (1 - (1 + rate) ** -years)) if abs(rate) > 1e-12 else 1 / years


def _operations(terms: Terms, energy_mwh: float) -> tuple[Floats, Floats, Floats]:
    """Energy, revenue and running costs."""
    energy = energy_mwh * terms.growth(-terms.degradation)
    revenue = energy * terms.price_per_mwh * terms.growth(terms.price_escalation)
    return energy, revenue, (terms.opex_per_year + terms.opex_per_mwh * energy) * terms.growth(terms.inflation)


def repayment_pattern(terms: Terms, energy_mwh: float) -> Floats:
    """The yearly debt service, up to a factor: level, or following the earnings where they are positive."""
    if terms.debt_years > terms.years:
        raise ValueError(f"a loan of {terms.debt_years} years outlasts a project of {terms.years}")
    _, revenue, opex = _operations(terms, energy_mwh)
    pattern = terms.growth(0) if terms.dscr is None else np.maximum(revenue - opex, 0)
    return np.where(np.arange(terms.years + 1) <= terms.debt_years, pattern, 0.0)


def size_loan(terms: Terms, energy_mwh: float) -> Loan:
    """Level: an annuity on a share of the capital cost. Sculpted: service = EBITDA / DSCR, up to the capital cost."""
    pattern = repayment_pattern(terms, energy_mwh)
    worth = npv(terms.debt_rate, pattern)
    amount = terms.debt_share * terms.capex if terms.dscr is None else min(worth / terms.dscr, terms.capex)
    service = pattern * (amount / worth if worth else 0.0)
    # What is owed is the present value of the payments to come. Working backwards ends at exactly 0.
    balance = np.zeros(terms.years + 1)
    for year in range(terms.debt_years, 0, -1):
        balance[year - 1] = (balance[year] + service[year]) / (1 + terms.debt_rate)
    return Loan(amount, service, np.append(0.0, terms.debt_rate * balance[:-1]), balance)


def _tax(terms: Terms, profit: Floats) -> Floats:
    if terms.refunds_tax_losses:
        return terms.tax * profit
    # With losses carried forward, tax is due only when the profit to date passes its earlier peak.
    return terms.tax * np.diff(np.maximum.accumulate(np.cumsum(profit)), prepend=0.0)


def cash_flows(terms: Terms, energy_mwh: float, loan: Loan) -> CashFlows:
    """`energy_mwh` is that of year 1. The loan may have been sized on another energy."""
    energy, revenue, opex = _operations(terms, energy_mwh)
    written_off = np.minimum(np.arange(terms.years + 1) / terms.depreciation_years, 1)
    written_off[-1] = 1  # what is left goes when the plant closes
    ebitda, depreciation = revenue - opex, terms.capex * np.diff(written_off, prepend=0.0)
    tax, project_tax = _tax(terms, ebitda - depreciation - loan.interest), _tax(terms, ebitda - depreciation)
    project, equity = ebitda - project_tax, ebitda - loan.service - tax
    project[0], equity[0] = -terms.capex, loan.amount - terms.capex
    return CashFlows(energy, revenue, opex, ebitda, depreciation, tax, project_tax, project, equity)


def lcoe_per_mwh(terms: Terms, energy_mwh: float, real: bool = True) -> float | None:
    """(capex + PV of running costs) / PV of energy, without tax or debt. None without energy.

    Money is discounted at the nominal rate, and energy at the real rate for the real LCOE.
    """
    energy, _, opex = _operations(terms, energy_mwh)
    levelised_mwh = npv(terms.real_discount if real else terms.nominal_discount, energy)
    return (terms.capex + npv(terms.nominal_discount, opex)) / levelised_mwh if levelised_mwh > 0 else None


def min_dscr(ebitda: Floats, service: Floats) -> float | None:
    """The lowest EBITDA over debt service, before tax. None without debt."""
    due = service > 0
    return float((ebitda[due] / service[due]).min()) if due.any() else None


def debt_allowed(terms: Terms, pattern: Floats, energy_mwh: float, cover: float) -> float:
    """The largest loan, repaid in `pattern`, that this energy covers `cover` times in every year."""
    _, revenue, opex = _operations(terms, energy_mwh)
    return max(min_dscr(revenue - opex, pattern) or 0.0, 0.0) / cover * npv(terms.debt_rate, pattern)


def equity_npv(terms: Terms, energy_mwh: float, loan: Loan | None = None) -> float:
    """At the nominal discount rate. Without `loan`, one is sized on this energy."""
    return npv(terms.nominal_discount, cash_flows(terms, energy_mwh, loan or size_loan(terms, energy_mwh)).equity)


def _zero_of(rising: Callable[[float], float], guess: float) -> float | None:
    """Where a rising function of a positive number reaches 0; None if not within a million times the guess."""
    from scipy.optimize import brentq

    if rising(0.0) >= 0:
        return 0.0
    high = next((guess * 4.0**power for power in range(11) if rising(guess * 4.0**power) > 0), None)
    return None if high is None else float(brentq(rising, 0.0, high))


def break_even_price_per_mwh(terms: Terms, energy_mwh: float) -> float | None:
    """The price of year 1 at which the equity earns just its discount rate. Sculpted debt follows the price."""
    guess = lcoe_per_mwh(terms, energy_mwh)
    return guess and _zero_of(lambda price: equity_npv(replace(terms, price_per_mwh=price), energy_mwh), guess)


def break_even_energy_mwh(terms: Terms, loan: Loan, guess_mwh: float) -> float | None:
    """The energy of year 1 at which the equity earns just its discount rate, with the loan held fixed."""
    return _zero_of(lambda energy_mwh: equity_npv(terms, energy_mwh, loan), guess_mwh)
