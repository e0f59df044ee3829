"""The way to the hub and to the long term, and the uncertainties."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from reportgen.settings.base import Height, NotNegative, Percent, Section, Share

Year = Annotated[int, Field(ge=1800, le=2200)]


class Uncertainty(Section):
    """One standard deviation, in percent of speed, or of energy for plant and wakes. None means from the data."""

    measurement_pct: Percent | None = None
    historical_pct: Percent | None = None
    correlation_pct: Percent | None = None
    horizontal_pct: Percent = 3.6
    vertical_pct: Percent | None = None
    year_to_year_pct: Percent | None = None
    plant_pct: Percent = 4.1
    wake_pct: Percent | None = None


class LongTerm(Section):
    method: Literal["variance_ratio", "least_squares"] = "variance_ratio"
    min_r2: Share = 0.6
    min_overlap_days: int = Field(default=90, ge=45)
    clock_offset_h: Annotated[int, Field(ge=-24, le=24)] | None = None
    from_year: Year | None = None
    to_year: Year | None = None

    @property
    def has_years(self) -> bool:
        return self.from_year is not None or self.to_year is not None

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.from_year and self.to_year and self.from_year > self.to_year:
            raise ValueError(f"from_year ({self.from_year}) lies after to_year ({self.to_year}); swap them")
        return self


class Shear(Section):
    alpha: Annotated[float, Field(ge=-0.5, le=1)] | None = None
    min_speed_ms: NotNegative = 3.0
    heights_m: tuple[Height, ...] = ()
    roughness_m: Annotated[float, Field(gt=0, le=3)] | None = None
    adjust_daily_cycle: bool | None = None  # from one height; by default unless alpha is set
