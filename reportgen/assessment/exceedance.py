"""The chance of any level of energy, over any number of years, from a finished energy estimate."""

import math
from collections.abc import Sequence

import numpy as np

from reportgen.models.energy import Outlook
from reportgen.results.energy import Energy, SpeedResponse, UncertaintyItem

YEAR_TO_YEAR = "year_to_year_pct"


def speed_sigma(items: Sequence[UncertaintyItem], years: float) -> float:
    """All doubt about the mean speed of so many years. Only the swing from year to year averages out."""
    return math.hypot(
        *((item.speed_share or 0) / (math.sqrt(years) if item.key == YEAR_TO_YEAR else 1) for item in items)
    )


def outlook(response: Sequence[SpeedResponse], items: Sequence[UncertaintyItem], years: float) -> Outlook:
    return Outlook.of(
        np.array([step.speed_factor for step in response]),
        np.array([step.net_mwh for step in response]),
        speed_sigma(items, years),
        math.hypot(*(item.energy_share if item.speed_share is None else item.shape_share for item in items)),
    )


def exceeded_mwh(energy: Energy, probability: float, years: float) -> float:
    """The yearly net energy that the mean of `years` exceeds with `probability` (0.9 gives P90). Needs `is_annual`."""
    return outlook(energy.speed_response, energy.uncertainties, years).exceeded_mwh(probability)


def chance_below(energy: Energy, mwh: float, years: float) -> float:
    """The probability that the mean yearly net energy of `years` is below `mwh`. Needs `is_annual`."""
    return outlook(energy.speed_response, energy.uncertainties, years).chance_below(mwh)
