"""Makes the synthetic mast and its reference. It shares no code with the models that it is used to check."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import polars as pl
from scipy import special

from reportgen.models.arrays import Floats

FIRST_YEAR, MAST_YEAR, END_YEAR = 2010, 2023, 2025
UNUSUAL_YEAR = 2023
ALPHA, LATITUDE, TOP_M = 0.16, -31.7, 80
# What was planted: the rule that should find it, the column, and from when until when.
FAULTS = (
    ("dead", "Spd80mS [m/s]", datetime(2024, 11, 10), datetime(2025, 1, 1)),
    ("stuck", "Dir78m [deg]", datetime(2024, 3, 4), datetime(2024, 3, 18)),
    ("icing", "Spd60m [m/s]", datetime(2023, 7, 12, 1), datetime(2023, 7, 12, 8)),
    ("spike", "Spd40m [m/s]", datetime(2023, 9, 20, 14), datetime(2023, 9, 20, 14, 10)),
)
GAP = (datetime(2024, 5, 6), datetime(2024, 5, 13))
# Two rows across the prevailing wind, and the mast between them.
LAYOUT = pl.DataFrame(
    {
        "name": [*(f"WTG{number:02}" for number in range(1, 11)), "Met mast"],
        "x_m": [-1010, -520, -20, 480, 980, -800, -310, 190, 690, 1190, -60],
        "y_m": [330, 450, 520, 530, 470, -480, -360, -300, -310, -390, 80],
    }
)


@dataclass(frozen=True)
class SyntheticSite:
    mast: pl.DataFrame
    reference: pl.DataFrame
    long_term_mean_ms: float  # the true mean at 80 m over all fifteen years
    mean_by_year_ms: dict[int, float]


def _noise(random: np.random.Generator, count: int, memory_steps: float) -> Floats:
    """Gaussian noise of unit variance whose correlation fades over `memory_steps`."""
    size = 1 << count.bit_length()
    gain = 1 / np.abs(1 - np.exp(-1 / memory_steps - 2j * np.pi * np.fft.rfftfreq(size)))
    series = np.fft.irfft(np.fft.rfft(random.standard_normal(size)) * gain)[:count]
    return np.asarray((series - series.mean()) / series.std())


def _weibull(scores: Floats, k: float, c_ms: Floats) -> Floats:
    return np.asarray(c_ms * (-special.log_ndtr(-scores)) ** (1 / k))


def _clock(first_year: int, every: str) -> tuple[pl.Series, Floats, Floats]:
    """The stamps, the time of year as an angle, and the hour of the day."""
    times = pl.datetime_range(datetime(first_year, 1, 1), datetime(END_YEAR, 1, 1), every, closed="left", eager=True)
    hour = times.dt.hour().cast(pl.Float64) + times.dt.minute() / 60
    return times.alias("Timestamp"), 2 * np.pi * times.dt.ordinal_day().to_numpy() / 365.25, hour.to_numpy()


def synthetic_site(seed: int = 1) -> SyntheticSite:
    random = np.random.default_rng(seed)
    times, season, hour = _clock(FIRST_YEAR, "1h")
    count, year = len(times), times.dt.year().to_numpy() - FIRST_YEAR
    windiness = 1 + 0.03 * random.standard_normal(END_YEAR - FIRST_YEAR)
    windiness[UNUSUAL_YEAR - FIRST_YEAR] = 1.09
    scale = windiness[year] * (1 - 0.10 * np.cos(season - 0.3))
    weather = _noise(random, count, 26)
    reference_ms = _weibull(0.97 * weather + 0.243 * _noise(random, count, 8), 2.3, 7.0 * scale)
    top_ms = _weibull(
        0.95 * weather + 0.312 * _noise(random, count, 4),
        2.15,
        8.3 * scale * (1 + 0.09 * np.cos((hour - 17) * np.pi / 12)),
    )
    turning = _noise(random, count, 40)
    heading_deg = (
        160
        + 150 * special.ndtr(6 * (turning - 0.5 + 0.5 * np.cos(season)))
        + 45 * np.exp(-0.4 * weather) * _noise(random, count, 12)
    )
    reference = pl.DataFrame(
        {"Timestamp": times, "Spd50m [m/s]": reference_ms.round(2), "Dir50m [deg]": (heading_deg % 360).round(1)}
    )
    means = {FIRST_YEAR + index: float(top_ms[year == index].mean()) for index in range(len(windiness))}
    measured = year >= MAST_YEAR - FIRST_YEAR
    return SyntheticSite(_mast(random, top_ms[measured], heading_deg[measured]), reference, float(top_ms.mean()), means)


def _mast(random: np.random.Generator, hourly_ms: Floats, hourly_deg: Floats) -> pl.DataFrame:
    times, season, hour = _clock(MAST_YEAR, "10m")
    count = len(times)
    between = (np.arange(count) - 2.5) / 6
    top_ms = np.interp(between, np.arange(len(hourly_ms)), hourly_ms) * (1 + 0.05 * _noise(random, count, 1.5))
    direction_deg = np.interp(between, np.arange(len(hourly_deg)), hourly_deg) + 4 * _noise(random, count, 2)
    alpha = ALPHA + 0.06 * np.cos((hour - 3) * np.pi / 12)
    columns: dict[str, Floats] = {}
    for name, height_m, wake_deg in (("80mN", 80, 180), ("80mS", 80, 0), ("60m", 60, None), ("40m", 40, None)):
        speed_ms = top_ms * (height_m / TOP_M) ** alpha * (1 + 0.008 * random.standard_normal(count))
        if wake_deg is not None:
            speed_ms *= 1 - 0.15 * np.exp(-((((direction_deg - wake_deg + 180) % 360 - 180) / 12) ** 2))
        sd_ms = (
            0.095 * (TOP_M / height_m) ** 0.2 * (0.75 * speed_ms + 3.8) * np.exp(0.2 * random.standard_normal(count))
        )
        columns |= {
            f"Spd{name} [m/s]": speed_ms,
            f"Spd{name}Std [m/s]": sd_ms,
            f"Spd{name}Max [m/s]": speed_ms + 2.6 * sd_ms,
        }
    for height_m in (78, 38):
        columns[f"Dir{height_m}m [deg]"] = (direction_deg + 1.5 * random.standard_normal(count)).round(1) % 360
    declination, latitude = -0.409 * np.cos(season + 0.17), np.radians(LATITUDE)
    sun = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(
        (hour - 12.5) * np.pi / 12
    )
    clearness = 0.3 + 0.7 * special.ndtr(_noise(random, count, 100) + 1)
    temperature_c = (
        15 + 6 * np.cos(season - 0.3) + 5 * np.cos((hour - 15) * np.pi / 12) + 2.5 * _noise(random, count, 300)
    )
    columns |= {
        "Temp2m [degC]": temperature_c,
        "Pressure2m [hPa]": 912 + 4 * _noise(random, count, 400),
        "RH2m [%]": np.clip(95 - 2.2 * temperature_c + 8 * _noise(random, count, 100), 5, 100),
        "GHI [W/m2]": 1050 * np.maximum(sun, 0) ** 1.15 * clearness,
    }
    for rule, name, start, stop in FAULTS:
        during = times.is_between(start, stop, "left").to_numpy()
        columns[name][during] = {"stuck": 212.4, "spike": 48.0}.get(rule, 0.24)
        if rule == "icing":
            frost = np.convolve(during, np.hanning(61) / np.hanning(61).sum(), "same").clip(0, 0.4) / 0.4
            columns["Temp2m [degC]"] += frost * (-2 + 0.05 * random.standard_normal(count) - columns["Temp2m [degC]"])
            columns["RH2m [%]"] += frost * (98 - columns["RH2m [%]"])
    frame = pl.DataFrame({"Timestamp": times} | {name: values.round(2) for name, values in columns.items()})
    return frame.filter(~pl.col("Timestamp").is_between(*GAP, "left"))
