"""What is known of a mast's sensors and its logger, period by period."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import combinations
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from reportgen.settings.base import Height, Positive, Section, Text, Zone

Unit = Literal["m/s", "knots", "km/h", "mph", "cm/s", "ft/s", "°C", "°F", "K", "hPa", "kPa", "Pa", "mmHg", "inHg"]


class Dated(Section):
    """It holds from `start` up to `stop`. A time without an offset is the station's standard time."""

    start: datetime | None = None
    stop: datetime | None = None

    @property
    def is_dated(self) -> bool:
        return bool(self.start or self.stop)

    @property
    def span(self) -> tuple[datetime, datetime]:
        return (self.start or datetime.min).replace(tzinfo=None), (self.stop or datetime.max).replace(tzinfo=None)

    def seconds(self, utc_offset_s: int) -> tuple[float, float]:
        """Start and stop in seconds since 1970 UTC; an open end is infinite."""

        def in_utc(time: datetime) -> float:
            offset = time.utcoffset()
            local_s = (time.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds()
            return local_s - (utc_offset_s if offset is None else offset.total_seconds())

        return in_utc(self.start) if self.start else float("-inf"), in_utc(self.stop) if self.stop else float("inf")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.span[1] <= self.span[0]:
            raise ValueError("stop must lie after start")
        return self


class Sensor(Dated):
    quantity: (
        Literal[
            "speed",
            "speed_sd",
            "gust",
            "direction",
            "direction_sd",
            "temperature",
            "pressure",
            "sea_level_pressure",
            "humidity",
            "irradiance",
            "availability",
            "ignore",
        ]
        | None
    ) = None
    height_m: Height | None = None
    boom_deg: Annotated[float, Field(ge=0, le=360)] | None = None
    unit: Unit | None = None
    parent: Text | None = None
    slope: Positive | None = None
    offset: float | None = None
    direction_offset_deg: Annotated[float, Field(ge=-360, le=360)] | None = None
    calibrated: bool | None = None

    @property
    def facts(self) -> dict[str, Any]:
        return self.model_dump(exclude={"start", "stop", "column"}, exclude_none=True)


class Described(Sensor):
    """One period of one column, as a mast's metadata file has it."""

    column: str


class Clock(Dated):
    """A period in which the logger's clock was not the one that `timezone` and `stamp` give. Times are as logged."""

    timezone: Zone | None = None
    stamp: Literal["start", "middle", "end"] | None = None


def _table_or_list(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return value
    if not isinstance(value, dict | Sensor):
        raise ValueError("must be a table such as { height_m = 80 }, or a list of such tables with start and stop")
    return (Sensor.model_validate(value),)


def _one_value_at_a_time(periods: tuple[Sensor, ...]) -> tuple[Sensor, ...]:
    for (first_number, first), (number, second) in combinations(enumerate(periods, 1), 2):
        overlap = first.span[0] < second.span[1] and second.span[0] < first.span[1]
        clashing = [key for key, value in first.facts.items() if second.facts.get(key, value) != value]
        if overlap and clashing and not (clashing == ["quantity"] and "ignore" in (first.quantity, second.quantity)):
            raise ValueError(
                f"periods {first_number} and {number} overlap and give different values of {clashing[0]}; "
                "set the stop of one to the start of the other"
            )
    if len({period.quantity for period in periods} - {None, "ignore"}) > 1:
        raise ValueError('a column has one quantity; leave the other period out with quantity = "ignore"')
    return tuple(sorted(periods, key=lambda period: period.span))


History = Annotated[tuple[Sensor, ...], BeforeValidator(_table_or_list), AfterValidator(_one_value_at_a_time)]


def reading_facts(sensors: Mapping[str, History], described: Sequence[Described]) -> dict[str, dict[str, Any]]:
    """What a reader needs to know of each column. Of facts that change it gets the first; cleaning does the rest."""
    found: dict[str, dict[str, Any]] = {}
    for column in dict.fromkeys([*(period.column for period in described), *sensors]):
        own = sensors.get(column, ())
        periods = [*own, *(period for period in described if period.column == column)]
        facts: dict[str, Any] = {}
        for period in periods:
            given = {key: getattr(period, key) for key in ("quantity", "height_m", "boom_deg", "unit", "parent")}
            if period.is_dated and period.quantity == "ignore":
                continue
            if period.is_dated and period in own:
                del given["unit"]  # the rest of the record keeps the unit that the file has
            facts = {key: value for key, value in given.items() if value is not None} | facts
        if facts:
            found[column] = facts
    return found
