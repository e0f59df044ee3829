"""The loss table: what the settings give, what the record and the wake model show, and typical values for the rest."""

from dataclasses import dataclass

import numpy as np

from reportgen.assessment.hub import Hub
from reportgen.assessment.icing import icing_loss
from reportgen.assessment.site import Concern, Site, floats, missing_months
from reportgen.assessment.wakes import MODEL_NAMES
from reportgen.errors import UsageError
from reportgen.models.arrays import Floats
from reportgen.models.turbine import awaiting_restart
from reportgen.results.farm import Wakes
from reportgen.results.turbines import Loss
from reportgen.settings.farm import FARM_WAKE_PCT

RESTART_BELOW_CUT_OUT_MS = 3.0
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
    "temperature_pct": ("Shutdown in heat or cold", "Environment"),
    "degradation_pct": ("Blade degradation", "Environment"),
    "environmental_pct": ("Other environmental", "Environment"),
    "load_curtailment_pct": ("Load curtailment", "Curtailment"),
    "grid_curtailment_pct": ("Grid curtailment", "Curtailment"),
    "permit_curtailment_pct": ("Permit curtailment", "Curtailment"),
    "other_pct": ("Other", "Other"),
}


@dataclass(frozen=True)
class Measured:
    """A loss that the record shows."""

    share: float
    basis: str
    is_complete: bool  # else the record may hide part of it, and it counts only if it passes the typical value


def _hysteresis(
    site: Site, hub: Hub, record_mwh: Floats, cut_out_ms: float, restart_ms: float | None
) -> Measured | None:
    restart_ms = site.settings.turbine.restart_ms or (restart_ms if restart_ms and restart_ms < cut_out_ms else None)
    if restart_ms and restart_ms > cut_out_ms:
        raise UsageError(
            f"turbine.restart_ms: {restart_ms:g} m/s is above the cut-out of {cut_out_ms:g} m/s. Lower it."
        )
    if hub.step_s > 3600:
        return None
    assumed = "" if restart_ms else " (assumed; see turbine.restart_ms)"
    restart_ms = restart_ms or cut_out_ms - RESTART_BELOW_CUT_OUT_MS
    follows = np.diff(hub.records["time_utc"].dt.epoch("s").to_numpy(), prepend=0) <= hub.step_s
    waiting = awaiting_restart(hub.long_term_speed_ms, follows, cut_out_ms, restart_ms)
    basis = (
        f"After a stop above {cut_out_ms:g} m/s, a turbine waits for the wind to drop to {restart_ms:g} m/s{assumed}."
    )
    # Weather models and typical years smooth storms away.
    return Measured(
        float(record_mwh[waiting].sum() / record_mwh.sum()), basis, site.has_year and site.row.kind == "measured"
    )


def _temperature(site: Site, hub: Hub, record_mwh: Floats) -> Measured | None:
    weather = hub.records.select("time_local").join(site["weather"], on="time_local", how="left", maintain_order="left")
    temperature_c = floats(weather["temperature_c"])
    known, month = ~np.isnan(temperature_c), hub.records["month"].to_numpy()
    if hub.step_s > 6 * 3600 or not record_mwh[known].any():  # daily means hide the afternoons and the nights
        return None
    settings = site.settings.turbine
    stopped = (temperature_c < settings.min_temperature_c) | (temperature_c > settings.max_temperature_c)
    # Month by month, so that a thermometer which failed for part of the winter does not make the winter milder.
    all_mwh, known_mwh, stopped_mwh = (np.bincount(month, record_mwh * part, 13) for part in (1, known, stopped))
    share = float(all_mwh @ (stopped_mwh / np.where(known_mwh > 0, known_mwh, 1)) / all_mwh.sum())
    basis = (
        f"Turbines stop below {settings.min_temperature_c:g} °C and above {settings.max_temperature_c:g} °C; the "
        f"record runs from {np.nanmin(temperature_c):.0f} to {np.nanmax(temperature_c):.0f} °C."
    ).replace("-", "−")
    return Measured(share, basis, not missing_months(hub.records["month"].filter(known), hub.step_s))


def measured_losses(
    site: Site, hub: Hub, record_mwh: Floats, cut_out_ms: float | None, restart_ms: float | None
) -> dict[str, Measured]:
    """By their keys. `record_mwh` is what each record adds to the gross energy; `cut_out_ms` is None if in doubt."""
    if not record_mwh.any():
        return {}
    ice = icing_loss(site)
    found = {
        "icing_pct": Measured(*ice, is_complete=False) if ice else None,
        "high_wind_hysteresis_pct": _hysteresis(site, hub, record_mwh, cut_out_ms, restart_ms) if cut_out_ms else None,
        "temperature_pct": _temperature(site, hub, record_mwh),
    }
    return {key: loss for key, loss in found.items() if loss}


def _wake_loss(site: Site, turbines: int, wakes: Wakes | None) -> tuple[float, str]:
    percent = site.settings.losses.wake_pct
    if percent is not None:
        modelled = f"in place of the {wakes.loss:.1%} that the layout gives" if wakes else "and are not modelled"
        site.assume("Losses", f"Wakes are set to {percent / 100:.1%}, {modelled}.", "configured")
        if wakes and (gap := wakes.loss - percent / 100) >= 0.02:
            risk = (
                f"The configured wake loss of {percent:g}% is well below the {wakes.loss:.1%} modelled for the layout."
            )
            site.concern(Concern("Wakes", risk, gap, remedy="Justify losses.wake_pct, or take it out."))
        return percent / 100, "configured"
    if turbines == 1:
        site.assume("Losses", "A single turbine stands in no wake.")
        return 0.0, "modelled" if wakes else "default"
    if wakes:
        text = f"Wakes take {wakes.loss:.1%} by {MODEL_NAMES[wakes.model]}. Terrain and blockage are not modelled."
        site.assume("Losses", text, site.settings.wakes.source("model"))
        return wakes.loss, "modelled"
    lack = "the record lacks wind with directions" if site.settings.layout else "there is no layout"
    site.assume("Losses", f"Wakes are not modelled, as {lack}; they are taken as {FARM_WAKE_PCT / 100:.1%}.")
    return FARM_WAKE_PCT / 100, "default"


def _other_loss(site: Site, key: str, measured: Measured | None) -> tuple[float, str]:
    settings, availability = site.settings.losses, site.settings.turbine.availability
    share, source = getattr(settings, key) / 100, settings.source(key)
    if key == "turbine_availability_pct" and availability is not None:
        return 1 - availability, "configured"
    if source == "configured" or measured is None or not (measured.is_complete or measured.share > share):
        return share, source
    site.assume("Losses", f"{_LOSSES[key][0]} takes {measured.share:.2%}. {measured.basis}", "measured")
    if key == "temperature_pct" and measured.share >= 0.01:
        risk = f"Heat or cold would stop the turbines for {measured.share:.1%} of the energy, which the losses include."
        site.concern(Concern("Temperature", risk, measured.share / 2, remedy="Ask for a hot or cold climate package."))
    return measured.share, "measured"


def loss_table(
    site: Site, gross_mwh: float, turbines: int, wakes: Wakes | None, measured: dict[str, Measured]
) -> tuple[Loss, ...]:
    rows, left_mwh = [], gross_mwh
    for key, (name, group) in _LOSSES.items():
        share, source = (
            _wake_loss(site, turbines, wakes) if key == "wake_pct" else _other_loss(site, key, measured.get(key))
        )
        if share or source == "measured" or key not in ("other_pct", "temperature_pct"):
            rows.append(Loss(key, name, group, share, left_mwh * share, source))
            left_mwh -= rows[-1].loss_mwh
    if defaults := sum(row.source == "default" for row in rows[1:]):
        site.assume(
            "Losses",
            f"{defaults} other losses take the typical values of NREL's System Advisor Model, not this project's.",
        )
    return tuple(rows)
