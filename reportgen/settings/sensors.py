"""What is known of a mast's sensors."""

from typing import Annotated, Literal

from pydantic import Field

from reportgen.settings.base import Height, Section


class Sensor(Section):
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
