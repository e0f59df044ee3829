"""Ice on the cups, as an ice class, a loss and a risk."""

import numpy as np
import polars as pl

from reportgen.assessment.site import MIN_DAYS_A_MONTH, Concern, Site, floats
from reportgen.models import icing
from reportgen.models.series import DAYS_IN_MONTH
from reportgen.results.quality import Icing

_LEAST_SHARE = 0.0075  # the middle of the lowest class; below it the typical loss is the larger
_LEAST_RISK_SHARE = 0.01


def measured_icing(site: Site) -> Icing | None:
    """None if nothing could have shown ice. A calendar month that was not measured counts as free of it."""
    months = site["icing"].group_by("month").agg(pl.sum("records", "iced_records")).sort("month")
    if months.is_empty():
        return None
    least = MIN_DAYS_A_MONTH * 86400 / site.row.step_s
    shares = floats(months["iced_records"]) / np.maximum(floats(months["records"]), least)
    share = float(shares @ DAYS_IN_MONTH[months["month"].to_numpy() - 1] / 365)
    number = icing.ice_class(share)
    return Icing(share, months.height, number, icing.production_loss(share), *icing.class_losses(number))


def icing_loss(site: Site) -> tuple[float, str] | None:
    """The share of the energy that ice costs, and its basis. None if too little was seen to beat the typical value."""
    found = measured_icing(site)
    if found is None or found.iced_share < _LEAST_SHARE:
        return None
    return found.loss, (
        f"The cups were iced for {found.iced_share:.1%} of the year, which is IEA Task 19 ice class "
        f"{found.ice_class}: a loss of {found.loss:.1%} for turbines without heated blades."
    )


def assess_icing(site: Site) -> Icing | None:
    found = measured_icing(site)
    if found and found.iced_share >= _LEAST_RISK_SHARE:
        taken = found.loss
        if site.settings.losses.source("icing_pct") == "configured":
            taken = (site.settings.losses.icing_pct or 0.0) / 100
        risk = (
            f"Icing stopped the cups for {found.iced_share:.1%} of the year (IEA ice class {found.ice_class}). Such "
            f"sites lose {100 * found.low_loss:g} to {100 * found.high_loss:g}% of their energy; {taken:.1%} is taken."
        )
        remedy = "Commission an icing study, and price heated blades."
        allows = "B" if found.ice_class >= 4 else "A"
        finding = f"ice class {found.ice_class}"
        site.concern(Concern("Icing", risk, max(found.high_loss - taken, found.loss), allows, finding, remedy))
    return found
