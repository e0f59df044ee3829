"""Settles a station's facts from its settings and its files: a setting beats a file, which beats a default."""

import json
from collections import Counter
from typing import Any

from reportgen.settings.station import StationSettings
from reportgen.wording import listed, step_words
from reportgen.zones import fixed_offset_s, standard_offset_s

_BLOCKS = ((12, 1, 2), (3, 4, 5), (6, 7, 8), (9, 10, 11))


def seasons_by_month(configured: dict[str, tuple[int, ...]], latitude: float | None) -> tuple[list[str], list[int]]:
    """Each month's season, and 1 for the months at the year's end whose season goes on in January."""
    names = ("DJF", "MAM", "JJA", "SON")
    if latitude is not None:
        names = ("winter", "spring", "summer", "autumn") if latitude >= 0 else ("summer", "autumn", "winter", "spring")
    seasons = configured or dict(zip(names, _BLOCKS, strict=True))
    by_month = [next(name for name, months in seasons.items() if month in months) for month in range(1, 13)]
    runs_on = [len(seasons) > 1 and set(by_month[index:]) == {by_month[0]} for index in range(12)]
    return by_month, list(map(int, runs_on))


def _step_s(files: list[dict[str, Any]], notices: list[str]) -> int:
    """The slowest step that covers a tenth of the record: faster data can be averaged, slower cannot be split."""
    covered_s = Counter[int]()
    for file in files:
        covered_s[file["step_s"]] += file["rows"] * file["step_s"] if file["rows"] > 3 else 1
    step_s = max(
        step for step, seconds in covered_s.items() if seconds >= min(0.1 * covered_s.total(), max(covered_s.values()))
    )
    if others := sorted({file["step_s"] for file in files if file["rows"] > 3} - {step_s}):
        notices.append(
            f"Some files have a step of {listed(map(step_words, others))}. The station's is {step_words(step_s)}: "
            "faster records are averaged to it, and a slower one counts as a single step."
        )
    return step_s


def settle_site(
    station_id: str, files: list[dict[str, Any]], settings: StationSettings, notices: list[str]
) -> dict[str, Any]:
    """Columns of the table `stations`. `files` are rows of `source_files`, oldest first."""
    sites = [json.loads(file["site"]) for file in reversed(files)]

    def fact(key: str) -> Any:
        configured = getattr(settings, key)
        return (
            configured if configured is not None else next((site[key] for site in sites if site[key] is not None), None)
        )

    zones = [site["timezone"] for site in sites if site["timezone"]]
    year = max(file["last_time_utc"] for file in files).year
    # Stamps with offsets give +02:00 in a summer file and +01:00 in a winter one; a named zone knows both.
    named = next((zone for zone in zones if fixed_offset_s(zone) is None), None)
    given = next(
        (
            site["timezone"]
            for site, file in zip(sites, reversed(files), strict=True)
            if "timezone" in json.loads(file["hints"])
        ),
        None,
    )
    zone = (
        settings.local_timezone or given or named or min(zones, key=lambda z: standard_offset_s(z, year), default=None)
    )
    if clockless := [file["name"] for file in files if file["clock"] is None and zone]:
        notices.append(
            f"{listed(clockless, 3)} had no time zone and counts as UTC. If that is wrong, "
            "load it again with --timezone."
        )
    longitude, latitude = fact("longitude"), fact("latitude")
    if zone == "UTC" and not (settings.local_timezone or given) and (longitude is None or abs(longitude) > 15):
        notices.append("The site's own time zone is unknown, so hours of the day are UTC. --local-timezone sets it.")
    if latitude is None and not settings.seasons:
        notices.append(
            "The latitude is unknown, so the seasons have neutral names (DJF, MAM, JJA, SON). --latitude sets it."
        )
    if len(sources := sorted({file["source_station"] for file in files} - {None})) > 1:
        notices.append(f"The files name different stations ({listed(sources)}) and are treated as one record.")
    kinds = {file["kind"] for file in files}
    by_month, year_shift = seasons_by_month(settings.seasons, latitude)
    return {
        "name": fact("name") or station_id,
        "kind": settings.kind or next(k for k in ("synthetic", "typical_year", "modelled", "measured") if k in kinds),
        "latitude": latitude,
        "longitude": longitude,
        "elevation_m": fact("elevation_m"),
        "timezone": zone,
        "utc_offset_s": standard_offset_s(zone, year) if zone else 0,
        "step_s": _step_s(files, notices),
        "calm_ms": settings.calm.threshold_ms,
        "sectors": settings.states.sectors,
        "speed_edges_ms": list(map(float, settings.states.speed_edges_ms)),
        "season_by_month": by_month,
        "season_year_shift": year_shift,
    }
