"""Puts a recording on one clock, where the logger's was changed during the campaign."""

from dataclasses import replace
from datetime import timedelta

import polars as pl

from reportgen.readers.types import TIME, Recording
from reportgen.settings.station import StationSettings
from reportgen.wording import counted
from reportgen.zones import standard_offset_s

_INTO_STEP = {"start": 0.0, "middle": 0.5, "end": 1.0}


def on_one_clock(recording: Recording, settings: StationSettings) -> Recording:
    """Moves the rows that `settings.clocks` puts on another clock than the one that they were read with."""
    if not settings.clocks:
        return recording
    year = recording.values[TIME][-1].year

    def ahead(zone: str | None, stamp: str | None) -> timedelta:
        """How far a stamp lies after its interval's start in UTC."""
        offset_s = standard_offset_s(zone or recording.clock or "UTC", year)
        return timedelta(seconds=offset_s + _INTO_STEP[stamp or settings.stamp or "start"] * recording.step_s)

    time, read_with = pl.col(TIME), ahead(None, None)
    moved = time
    for clock in settings.clocks:
        during = (time + read_with).is_between(*clock.span, closed="left")
        moved = pl.when(during).then(time + (read_with - ahead(clock.timezone, clock.stamp))).otherwise(moved)
    if not (count := recording.values.select((moved != time).sum()).item()):
        return recording
    values = recording.values.with_columns(moved.alias(TIME)).unique(TIME, keep="last").sort(TIME)
    notice = f"The logger's clock was changed; the clock of their own period moves {counted(count, 'row')}."
    if lost := recording.values.height - values.height:
        notice += f" Left out, as later rows have the same times: {counted(lost, 'row')}."
    suspect = {name: times.to_frame(TIME).select(moved).to_series() for name, times in recording.suspect.items()}
    return replace(recording, values=values, suspect=suspect, notices=(*recording.notices, notice))
