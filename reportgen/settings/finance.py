"""What the farm costs and earns, and how it is financed."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from reportgen.settings.base import Percent, Section

# Wide enough for any currency, and narrow enough that no cash flow overflows.
Cost = Annotated[float, Field(ge=0, le=1e12)]
Price = Annotated[float, Field(gt=0, le=1e12)]
Growth = Annotated[float, Field(gt=-50, le=100)]
Years = Annotated[int, Field(ge=1, le=60)]


class Finance(Section):
    """Money is that of the first year, and rates are percent a year."""

    currency: str = Field(default="EUR", min_length=1, max_length=20)
    capex_per_kw: Price
    price_per_mwh: Price
    opex_per_kw_year: Cost | None = None  # by default a share of the capital cost, which suits any currency
    opex_per_mwh: Cost = 0.0
    price_escalation_pct: Growth = 0.0
    inflation_pct: Growth = 2.5
    discount_pct: Growth = 6.0
    degradation_pct: Annotated[float, Field(ge=0, le=20)] = 0.0
    tax_pct: Percent = 0.0
    tax_losses: Literal["carried_forward", "refunded"] = "carried_forward"
    depreciation_years: Years = 10
    debt_pct: Annotated[float, Field(ge=0, le=100)] = 65.0
    dscr: Annotated[float, Field(ge=1, le=10)] | None = None
    debt_rate_pct: Percent = 5.0
    debt_years: Annotated[int, Field(ge=0, le=60)] = 12
    rotor_cost_pct: Percent = 20.0
    tower_cost_pct: Percent = 15.0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.dscr is not None and "debt_pct" in self.model_fields_set:
            raise ValueError("give debt_pct for level payments or dscr for sculpted debt, not both")
        if self.has_debt and not self.debt_years:
            raise ValueError("debt_years is 0, which leaves no time to repay; for no debt write debt_pct = 0")
        if self.rotor_cost_pct + self.tower_cost_pct > 100:
            raise ValueError("rotor_cost_pct and tower_cost_pct are shares of one cost, so together at most 100")
        return self

    @property
    def has_debt(self) -> bool:
        return self.dscr is not None or self.debt_pct > 0

    def check_lifetime(self, lifetime_years: int) -> None:
        if self.has_debt and "debt_years" in self.model_fields_set and self.debt_years > lifetime_years:
            raise ValueError(
                f"finance.debt_years ({self.debt_years}) is longer than energy.lifetime_years ({lifetime_years}), so "
                "the debt would outlast the farm; shorten the one or lengthen the other"
            )
