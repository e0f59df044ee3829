"""Everything that can be set for one station."""

from typing import Annotated, Literal, Self

from pydantic import AliasChoices, BeforeValidator, Field, field_validator, model_validator

from reportgen.settings.base import FilePath, Height, Many, Positive, Section, Text, Zone
from reportgen.settings.cleaning import Cleaning
from reportgen.settings.estimate import LongTerm, Shear, Uncertainty
from reportgen.settings.farm import Energy, Layout, Losses, Turbine, Wakes
from reportgen.settings.finance import Finance
from reportgen.settings.sensors import Clock, Described, History
from reportgen.settings.supply import Battery, Demand, Pv, Reliability

# Keys that change how a file is read, and keys that change what the database derives from the values.
READING_KEYS = (
    "speed",
    "direction",
    "time",
    "height_m",
    "unit",
    "date_order",
    "timezone",
    "stamp",
    "missing",
    "clocks",
    "source_station",
)
PREPARING_KEYS = (
    "name",
    "kind",
    "latitude",
    "longitude",
    "elevation_m",
    "local_timezone",
    "calm",
    "seasons",
    "states",
    "air",
    "cleaning",
    "sensors",
    "metadata_periods",
)

_UNIT_SPELLINGS = {
    "ms": "m/s",
    "mps": "m/s",
    "kt": "knots",
    "kts": "knots",
    "kn": "knots",
    "knot": "knots",
    "kmh": "km/h",
    "kph": "km/h",
}


def _alone_if_one(names: object) -> object:
    return names[0] if isinstance(names, list | tuple) and len(names) == 1 else names


class Calm(Section):
    threshold_ms: float = Field(default=0.0, ge=0, le=3)


class States(Section):
    speed_edges_ms: tuple[float, ...] = (0, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16)
    sectors: Literal[8, 12, 16, 24, 36] = 12

    @field_validator("speed_edges_ms")
    @classmethod
    def _rising_from_zero(cls, edges: tuple[float, ...]) -> tuple[float, ...]:
        edges = edges if edges[:1] == (0,) else (0.0, *edges)
        if list(edges) != sorted(set(edges)) or not 2 <= len(edges) <= 30:
            raise ValueError("must be 2 to 30 rising speeds, such as [0, 3, 8]")
        return edges


class Air(Section):
    density_kgm3: Annotated[float, Field(ge=0.5, le=1.6)] | None = None


class Climate(Section):
    viable_power_density_wm2: Positive = 300.0


class Monitoring(Section):
    silent_after_days: float = Field(default=3.0, ge=0)


class Branding(Section):
    company: str = Field(default="", max_length=120)
    client: str = Field(default="", max_length=120)
    logo: FilePath | None = None
    colour: str = Field(
        default="#0b4f6c", pattern=r"^#[0-9a-fA-F]{6}$", validation_alias=AliasChoices("colour", "color")
    )
    confidentiality: str = Field(default="", max_length=200)


class Document(Section):
    paper: Literal["A4", "Letter"] = "A4"
    edition: Literal["full", "brief"] = "full"
    templates: FilePath | None = None

    @field_validator("paper", mode="before")
    @classmethod
    def _any_case(cls, paper: object) -> object:
        return paper.capitalize() if isinstance(paper, str) else paper


class StationSettings(Section):
    name: Annotated[Text, Field(max_length=200)] | None = None
    files: Annotated[tuple[str, ...], Many] = ()
    source_station: Text | None = None
    metadata: FilePath | None = None
    reference: Annotated[Text | tuple[Text, ...] | None, BeforeValidator(_alone_if_one)] = None
    report: bool = True
    kind: Literal["measured", "modelled", "typical_year", "synthetic"] | None = None
    seed: int = Field(default=0, ge=0)

    speed: Annotated[tuple[Text, ...], Many] = ()
    direction: Annotated[tuple[Text, ...], Many] = ()
    time: Text | None = None
    height_m: Height | None = Field(default=None, validation_alias=AliasChoices("height_m", "height"))
    unit: Literal["m/s", "knots", "km/h", "mph"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    timezone: Zone | None = None
    local_timezone: Zone | None = None
    stamp: Literal["start", "middle", "end"] | None = None
    missing: Annotated[tuple[Text, ...], Many] = ()
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    elevation_m: Annotated[float, Field(ge=-450, le=6000)] | None = Field(
        default=None, validation_alias=AliasChoices("elevation_m", "elevation")
    )
    sensors: dict[str, History] = Field(default_factory=dict)
    metadata_periods: tuple[Described, ...] = ()
    clocks: tuple[Clock, ...] = ()

    seasons: dict[str, tuple[int, ...]] = Field(default_factory=dict)
    calm: Calm = Field(default_factory=Calm)
    states: States = Field(default_factory=States)
    air: Air = Field(default_factory=Air)
    cleaning: Cleaning = Field(default_factory=Cleaning)
    climate: Climate = Field(default_factory=Climate)
    shear: Shear = Field(default_factory=Shear)
    long_term: LongTerm = Field(default_factory=LongTerm)
    turbine: Turbine = Field(default_factory=Turbine)
    layout: Layout | None = None
    wakes: Wakes = Field(default_factory=Wakes)
    energy: Energy = Field(default_factory=Energy)
    losses: Losses = Field(default_factory=Losses)
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    demand: Demand = Field(default_factory=Demand)
    pv: Pv | None = None
    battery: Battery | None = None
    finance: Finance | None = None
    reliability: Reliability = Field(default_factory=Reliability)
    monitoring: Monitoring = Field(default_factory=Monitoring)
    branding: Branding = Field(default_factory=Branding)
    document: Document = Field(default_factory=Document)

    @field_validator("unit", mode="before")
    @classmethod
    def _usual_spellings(cls, unit: object) -> object:
        return _UNIT_SPELLINGS.get(unit.lower(), unit.lower()) if isinstance(unit, str) else unit

    @field_validator("seasons")
    @classmethod
    def _each_month_once(cls, seasons: dict[str, tuple[int, ...]]) -> dict[str, tuple[int, ...]]:
        if seasons and sorted(month for months in seasons.values() for month in months) != list(range(1, 13)):
            raise ValueError("must name each month from 1 to 12 exactly once, as in wet = [11, 12, 1, 2, 3]")
        if "all" in seasons:
            raise ValueError("cannot have a season named 'all', which stands for the whole record")
        return seasons

    @model_validator(mode="after")
    def _availability_once(self) -> Self:
        if self.turbine.availability is not None and "turbine_availability_pct" in self.losses.model_fields_set:
            raise ValueError("turbine.availability and losses.turbine_availability_pct are one loss; keep one of them")
        return self

    @model_validator(mode="after")
    def _grid_holds_the_turbines(self) -> Self:
        if self.layout:
            self.layout.check_grid(self.turbine)
        return self

    @property
    def references(self) -> tuple[str, ...]:
        return (self.reference,) if isinstance(self.reference, str) else tuple(dict.fromkeys(self.reference or ()))

    @model_validator(mode="after")
    def _debt_within_lifetime(self) -> Self:
        if self.finance:
            self.finance.check_lifetime(self.energy.lifetime_years)
        return self

    @property
    def turbine_availability(self) -> float:
        configured = self.turbine.availability
        return 1 - self.losses.turbine_availability_pct / 100 if configured is None else configured
