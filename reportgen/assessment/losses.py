"""The loss table."""

from reportgen.assessment.site import Site
from reportgen.results.turbines import Loss

FARM_WAKE_PCT = 7.0
_LOSSES = {
    "wake_pct": ("Wakes", "Wakes"),
    "turbine_availability_pct": ("Turbine availability", "Availability"),
    "plant_availability_pct": ("Balance of plant", "Availability"),
    "grid_availability_pct": ("Grid availability", "Availability"),
    "electrical_efficiency_pct": ("Electrical efficiency", "Electrical"),
    "parasitic_consumption_pct": ("Own consumption", "Electrical"),
    "suboptimal_performance_pct": ("Sub-optimal performance", "Performance"),
    "generic_power_curve_pct": ("Generic power curve", "Performance"),
    "site_power_curve_pct": ("Site power curve", "Performance"),
    "high_wind_hysteresis_pct": ("High-wind hysteresis", "Performance"),
    "icing_pct": ("Icing", "Environment"),
    "degradation_pct": ("Blade degradation", "Environment"),
    "environmental_pct": ("Other environmental", "Environment"),
    "load_curtailment_pct": ("Load curtailment", "Curtailment"),
    "grid_curtailment_pct": ("Grid curtailment", "Curtailment"),
    "permit_curtailment_pct": ("Permit curtailment", "Curtailment"),
    "other_pct": ("Other", "Other"),
}


def loss_table(site: Site, gross_mwh: float) -> tuple[Loss, ...]:
    settings, turbine = site.settings.losses, site.settings.turbine
    rows, left_mwh = [], gross_mwh
    for key, (name, group) in _LOSSES.items():
        percent, source = getattr(settings, key), settings.source(key)
        if key == "wake_pct" and percent is None:
            percent = FARM_WAKE_PCT if turbine.count > 1 else 0.0
        if key == "turbine_availability_pct" and turbine.availability is not None:
            percent, source = 100 * (1 - turbine.availability), "configured"
        if percent or key != "other_pct":
            rows.append(Loss(key, name, group, percent / 100, left_mwh * percent / 100, source))
            left_mwh -= rows[-1].loss_mwh
    alone = turbine.count == 1 and not rows[0].share
    wakes = (
        "A single turbine stands in no wake."
        if alone
        else f"Wakes are not modelled; they are taken as {rows[0].share:.1%}."
    )
    site.assume("Losses", wakes, rows[0].source)
    if defaults := sum(row.source == "default" for row in rows[1:]):
        site.assume(
            "Losses",
            f"{defaults} other losses take the typical values of NREL's System Advisor Model, not this project's.",
        )
    return tuple(rows)
