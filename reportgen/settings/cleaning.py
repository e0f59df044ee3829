"""The cleaning rules' settings."""

from typing import Self

from pydantic import Field, NaiveDatetime, model_validator

from reportgen.settings.base import FilePath, NotNegative, Percent, Positive, Section, Share


class Rule(Section):
    enabled: bool = True


class Range(Rule):
    max_speed_ms: Positive = 75.0
    min_temperature_c: float = -70.0
    max_temperature_c: float = 60.0
    min_pressure_hpa: Positive = 540.0
    max_pressure_hpa: Positive = 1100.0


class Spike(Rule):
    speed_ms: Positive = 15.0
    temperature_c: Positive = 10.0
    pressure_hpa: Positive = 12.0


class Stuck(Rule):
    hours: Positive = 1.0
    coarse_hours: Positive = 24.0


class Dead(Rule):
    rest_ms: NotNegative = 0.5
    wind_ms: Positive = 3.0
    longest_calm_hours: Positive = 72.0


class Icing(Rule):
    max_temperature_c: float = 1.5
    min_humidity_pct: Percent = 80.0
    wind_ms: Positive = 2.0


class Disagreement(Rule):
    difference_ms: Positive = 1.5
    share: Share = 0.25


class Calibration(Rule):
    min_pct: Positive = 3.0


class Alignment(Rule):
    max_deg: float = Field(default=12.0, gt=0, le=90)


class Availability(Rule):
    min_pct: Percent = 80.0


class Exclusion(Section):
    sensor: str = "All"
    start: NaiveDatetime | None = None
    stop: NaiveDatetime | None = None
    reason: str = ""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.stop and self.stop < self.start:
            raise ValueError("stop lies before start")
        return self


class Cleaning(Section):
    enabled: bool = True
    corrections: bool = True
    log: FilePath | None = None
    exclude: tuple[Exclusion, ...] = ()
    wake_sector_deg: float = Field(default=60.0, ge=0, le=180)
    range: Range = Field(default_factory=Range)
    spike: Spike = Field(default_factory=Spike)
    stuck: Stuck = Field(default_factory=Stuck)
    dead: Dead = Field(default_factory=Dead)
    icing: Icing = Field(default_factory=Icing)
    disagreement: Disagreement = Field(default_factory=Disagreement)
    availability: Availability = Field(default_factory=Availability)
    calibration: Calibration = Field(default_factory=Calibration)
    alignment: Alignment = Field(default_factory=Alignment)
    shadow: Rule = Field(default_factory=Rule)
    filling: Rule = Field(default_factory=Rule)
