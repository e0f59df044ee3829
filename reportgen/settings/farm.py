"""Turbines, their layout, and their losses."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from reportgen.settings.base import FilePath, NotNegative, Percent, Positive, Section, Share, Text

DEFAULT_MODEL = "V126/3450"
FARM_WAKE_PCT = 7.0  # for more than one turbine, where wakes are not modelled
SPEED_KEYS = ("cut_in_ms", "rated_ms", "cut_out_ms")
MODEL_KEYS = ("rotor_diameter_m", "curve_density_kgm3", "mode", "restart_ms")
GRID_KEYS = ("rows", "spacing_d", "facing_deg")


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
    rotor_diameter_m: Annotated[float, Field(ge=0.5, le=400)] | None = None
    curve_density_kgm3: Annotated[float, Field(ge=0.5, le=1.6)] | None = None
    mode: Text | None = None
    restart_ms: Annotated[float, Field(gt=0, le=60)] | None = None
    min_temperature_c: float = Field(default=-20.0, ge=-80, le=15)
    max_temperature_c: float = Field(default=40.0, ge=20, le=70)

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        speeds = {key: getattr(self, key) for key in SPEED_KEYS}
        # A table may be given its nameplate and its cut-out; without a table, those ask for a curve from three speeds.
        by_speeds = (
            self.cut_in_ms is not None
            or self.rated_ms is not None
            or (self.rated_kw is not None and not self.curve)
            or (self.cut_out_ms is not None and not (self.curve or self.model))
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

    @model_validator(mode="after")
    def _keys_of_a_file(self) -> Self:
        for key in ("mode", "curve_density_kgm3"):
            if getattr(self, key) is not None and not self.curve:
                raise ValueError(f"{key} describes a curve file; name the file as curve, or leave {key} out")
        return self


class Layout(Section):
    """A file of positions, or else a grid for turbine.count."""

    file: FilePath | None = None
    rows: Annotated[int, Field(ge=1)] | None = None
    spacing_d: tuple[float, float] = (4.0, 7.0)  # along a row, and between rows
    facing_deg: Annotated[float, Field(ge=0, le=360)] | None = None
    mast_x_m: float | None = None
    mast_y_m: float | None = None

    @field_validator("spacing_d", mode="before")
    @classmethod
    def _one_for_both(cls, spacing: object) -> object:
        if isinstance(spacing, list | tuple) and len(spacing) != 2:
            raise ValueError("must be two numbers, along a row and between rows, as in [4, 7]")
        return (spacing, spacing) if isinstance(spacing, int | float) else spacing

    @model_validator(mode="after")
    def _file_or_grid(self) -> Self:
        if self.file and (grid_keys := [key for key in GRID_KEYS if key in self.model_fields_set]):
            raise ValueError(f"give either file or a grid ({', '.join(grid_keys)}), not both")
        if not all(1 <= spacing <= 50 for spacing in self.spacing_d):
            raise ValueError("spacing_d counts rotor diameters, from 1 (where rotors touch) to 50, as in [4, 7]")
        if (self.mast_x_m is None) != (self.mast_y_m is None):
            raise ValueError("give both mast_x_m and mast_y_m")
        return self

    def check_grid(self, turbine: Turbine) -> None:
        """Raises a ValueError if this is a grid that cannot hold these turbines."""
        from reportgen.models.layout import MOST_TURBINES  # NumPy is not loaded for settings without a layout

        if self.file:
            return
        if "count" not in turbine.model_fields_set:
            raise ValueError("a layout needs layout.file, or the number of turbines (turbine.count) for a grid")
        if turbine.count > MOST_TURBINES:
            raise ValueError(
                f"the limit for a layout is {MOST_TURBINES} turbines, not {turbine.count:,}; assess the farm in parts, "
                "or give losses.wake_pct in place of the layout"
            )
        if self.rows and self.rows > turbine.count:
            raise ValueError(f"layout.rows ({self.rows}) is more than the number of turbines ({turbine.count})")


class Wakes(Section):
    model: Literal["park2", "niayifar", "turbopark"] = "park2"
    expansion: float = Field(default=0.09, ge=0.01, le=0.2)
    turbulence_pct: Annotated[float, Field(ge=2, le=40)] | None = None

    @field_validator("model", mode="before")
    @classmethod
    def _any_case(cls, model: object) -> object:
        return model.lower() if isinstance(model, str) else model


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
    temperature_pct: Percent = 0.0
    degradation_pct: Percent = 1.8
    environmental_pct: Percent = 0.4
    load_curtailment_pct: Percent = 0.99
    grid_curtailment_pct: Percent = 0.84
    permit_curtailment_pct: Percent = 1.0
    other_pct: Percent = 0.0


class Energy(Section):
    lifetime_years: int = Field(default=20, ge=1, le=60)
    density_correction: bool = True
