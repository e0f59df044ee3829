"""Turbines and their losses."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from reportgen.settings.base import FilePath, NotNegative, Percent, Positive, Section, Share

DEFAULT_MODEL = "V126/3450"
SPEED_KEYS = ("cut_in_ms", "rated_ms", "cut_out_ms")


class Turbine(Section):
    model: str | None = None
    curve: FilePath | None = None
    rated_kw: Positive | None = None
    cut_in_ms: NotNegative | None = None
    rated_ms: Positive | None = None
    cut_out_ms: Annotated[float, Field(gt=0, le=60)] | None = None
    shape: Literal["cubic", "weibull"] = "cubic"
    hub_height_m: float = Field(default=100.0, ge=2, le=300)
    count: int = Field(default=1, ge=1, le=10_000)
    availability: Share | None = None

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        speeds = {key: getattr(self, key) for key in SPEED_KEYS}
        by_speeds = any(speed is not None for speed in speeds.values()) or (
            self.rated_kw is not None and not self.curve
        )
        if sum((self.model is not None, self.curve is not None, by_speeds)) > 1:
            raise ValueError("give only one of model, curve, or rated_kw with cut_in_ms, rated_ms and cut_out_ms")
        if by_speeds:
            if missing := [key for key in ("rated_kw", *SPEED_KEYS) if getattr(self, key) is None]:
                raise ValueError(f"a curve from three speeds also needs {', '.join(missing)}")
            for (low_key, low), (high_key, high) in pairwise(speeds.items()):
                if high <= low:
                    raise ValueError(f"{high_key} ({high:g}) must be above {low_key} ({low:g})")
        return self


class Losses(Section):
    """Percent of energy. The defaults are those of NREL's System Advisor Model."""

    wake_pct: Percent | None = None
    turbine_availability_pct: Percent = 3.58
    plant_availability_pct: Percent = 0.5
    grid_availability_pct: Percent = 1.5
    electrical_efficiency_pct: Percent = 1.91
    parasitic_consumption_pct: Percent = 0.1
    suboptimal_performance_pct: Percent = 1.1
    generic_power_curve_pct: Percent = 1.7
    site_power_curve_pct: Percent = 0.81
    high_wind_hysteresis_pct: Percent = 0.4
    icing_pct: Percent = 0.21
    degradation_pct: Percent = 1.8
    environmental_pct: Percent = 0.4
    load_curtailment_pct: Percent = 0.99
    grid_curtailment_pct: Percent = 0.84
    permit_curtailment_pct: Percent = 1.0
    other_pct: Percent = 0.0


class Energy(Section):
    lifetime_years: int = Field(default=20, ge=1, le=60)
    density_correction: bool = True
