"""The few figures of a report that index.html and the commands show."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reportgen.results.assessment import Assessment


def headline(a: "Assessment", doubts: list[str]) -> dict[str, Any]:
    energy = a.energy if a.energy and a.energy.is_annual else None
    failed = [channel.channel for channel in a.quality.channels if channel.failed_since]
    return {
        "name": a.station.name,
        "kind": a.station.kind,
        "verdict": a.verdict.headline,
        "grade": a.evidence.grade,
        "speed_100m_ms": a.verdict.speed_100m_ms,
        "p50_mwh": energy and energy.p50_mwh,
        "p90_mwh": energy and energy.p90_mwh and energy.p90_mwh.year_10,
        "capacity_factor": energy and energy.capacity_factor,
        "lcoe_per_mwh": a.finance and a.finance.cases[0].lcoe_per_mwh,
        "currency": a.finance and a.finance.currency,
        "warnings": [
            *doubts[:3],
            *(f"{name} has no valid values at the end of the record." for name in failed[:4]),
            *([f"Recovery is {a.quality.recovery:.0%}."] if a.quality.recovery < 0.9 else []),
            *([f"{a.quality.conflicts:,} values conflict between files."] if a.quality.conflicts else []),
            *(["The report covers a selected period."] if a.station.is_period else []),
        ],
    }
