"""The load, and what supplies it beside the wind."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from reportgen.settings.base import FilePath, NotNegative, Positive, Section, Share
from reportgen.settings.finance import Cost, Price, Years

Size = Annotated[float, Field(ge=0, le=1e10)]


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
    capex_per_kw: Price | None = None  # of peak power; with it, the search for the cheapest mix includes PV
    opex_per_kw_year: Cost | None = None
    lifetime_years: Years = 25


class Battery(Section):
    energy_kwh: Size = 0.0  # without it, the battery is only sized
    power_kw: Size | None = None  # by default the peak load
    round_trip: Annotated[float, Field(gt=0, le=1)] = 0.85
    initial_charge: Share | None = None  # by default what is left at the end of the record
    capex_per_kwh: Price | None = None  # with it, the cheapest mix is searched for
    capex_per_kw: Cost = 0.0
    opex_per_kwh_year: Cost | None = None
    lifetime_years: Years = 15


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
