"""Counts the records in which a cup was iced."""

import re

import numpy as np
import polars as pl

from reportgen.cleaning.rules import listed_period
from reportgen.cleaning.sensors import Mast, utc_times
from reportgen.settings.cleaning import Cleaning

_ICE = re.compile(r"\b(ic(e|ed|ing)|frozen|frost|rime|(ver)?eis(ung)?|givre|hielo)\b", re.IGNORECASE)


def icing_table(mast: Mast, settings: Cleaning, utc_offset_s: int) -> pl.DataFrame:
    """The table `icing_records`. It is empty where neither a thermometer nor a cleaning log could have shown ice."""
    cups, logged = mast.of("speed"), [period for period in settings.exclude if _ICE.search(period.reason)]
    iced = np.any([cup.flagged("icing") for cup in cups], axis=0)
    if logged:
        periods = np.any([listed_period(mast, period, utc_offset_s) for period in logged], axis=0)
        iced |= periods & np.any([cup.flagged("excluded") for cup in cups], axis=0)
    is_watched = bool(logged or (mast.of("temperature") and settings.enabled and settings.icing.enabled))
    seen = (iced | ~np.isnan(mast.highest(cups))) & is_watched
    day = (mast.time_s[seen] + utc_offset_s) // 86400
    starts = np.flatnonzero(np.diff(day, prepend=day[:1] - 1))
    return pl.DataFrame(
        [
            utc_times("time_utc", day[starts] * 86400 - utc_offset_s),
            pl.Series("records", np.diff(starts, append=len(day)), pl.Int64),
            pl.Series("iced_records", np.add.reduceat(iced[seen], starts, dtype=np.int64), pl.Int64),
        ]
    )
