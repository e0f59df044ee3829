"""Turbines, losses, uncertainties, demand and PV."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from reportgen.settings.base import FilePath, Height, NotNegative, Percent, Positive, Section, Share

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


class Uncertainty(Section):
    """One standard deviation, in percent of speed; plant_pct is of energy. None means worked out from the data."""

    measurement_pct: Percent | None = None
    historical_pct: Percent | None = None
    correlation_pct: Percent | None = None
    horizontal_pct: Percent = 3.6
    vertical_pct: Percent | None = None
    year_to_year_pct: Percent | None = None
    plant_pct: Percent = 4.1


class Energy(Section):
    lifetime_years: int = Field(default=20, ge=1, le=60)
    density_correction: bool = True


class LongTerm(Section):
    method: Literal["variance_ratio", "least_squares"] = "variance_ratio"
    min_r2: Share = 0.6
    min_overlap_days: int = Field(default=90, ge=45)
    clock_offset_h: Annotated[int, Field(ge=-24, le=24)] | None = None


class Demand(Section):
    load_kw: Positive | None = None
    file: FilePath | None = None

    @model_validator(mode="before")
    @classmethod
    def _file_as_load(cls, keys: Any) -> Any:
        load = keys.get("load_kw") if isinstance(keys, dict) else None
        if isinstance(load, str) and not load.lstrip("-").replace(".", "").isdigit():
            return {"file": load} | {key: value for key, value in keys.items() if key != "load_kw"}
        return keys

    @model_validator(mode="after")
    def _one_load(self) -> Self:
        if self.load_kw is not None and self.file is not None:
            raise ValueError("give load_kw or file, not both")
        return self


class Pv(Section):
    area_m2: NotNegative
    efficiency: Share = 0.2
    availability: Share = 0.98
    knee_wm2: Positive | None = None
    irradiance_table: FilePath | None = None


class Reliability(Section):
    state_power: Literal["mean", "representative"] = "mean"
    apply_losses: bool = False
    target_lolp: Share | None = None
    availability_by_speed: tuple[tuple[NotNegative, Share], ...] = ()
    monte_carlo_years: int = Field(default=40, ge=10, le=1000)

    @model_validator(mode="after")
    def _speeds_rise(self) -> Self:
        speeds = [speed for speed, _ in self.availability_by_speed]
        if speeds and (speeds[0] != 0 or speeds != sorted(set(speeds))):
            raise ValueError("availability_by_speed must start at 0 m/s and rise, as in [[0, 0.98], [15, 0.93]]")
        return self


class Shear(Section):
    alpha: Annotated[float, Field(ge=-0.5, le=1)] | None = None
    min_speed_ms: NotNegative = 3.0
    heights_m: tuple[Height, ...] = ()
