import pytest

from reportgen.readers.names import meaning_of


@pytest.mark.parametrize(
    ("name", "quantity", "height_m", "unit"),
    [
        ("WS", "speed", None, None),
        ("WSPD", "speed", None, None),
        ("ws_62_mean", "speed", 62, None),
        ("Spd80mN", "speed", 80, None),
        ("SPD80MNSTD", "speed_sd", 80, None),
        ("spd80msmax", "gust", 80, None),
        ("WS50m_m/s", "speed", 50, "m/s"),
        ("windspeed_100m", "speed", 100, None),
        ("WindSpeedMph", "speed", None, "mph"),
        ("Wind Speed (kt)", "speed", None, "knots"),
        ("wind_speed_kmh", "speed", None, "km/h"),
        ("Speed 100 ft [mph]", "speed", 30.48, "mph"),
        ("10-min mean wind speed (m s-1)", "speed", None, "m/s"),
        ("wind_ms", "speed", None, "m/s"),
        ("WS_10min_avg", "speed", None, None),
        ("Anemometer 2", "speed", None, None),
        ("Windgeschwindigkeit in 50 m Höhe [m/s]", "speed", 50, "m/s"),
        ("Windrichtung", "direction", None, None),
        ("Vitesse du vent (km/h)", "speed", None, "km/h"),
        ("Direction du vent (°)", "direction", None, "deg"),
        ("Velocidad del viento (nudos)", "speed", None, "knots"),
        ("Dirección", "direction", None, None),
        ("VENTO, VELOCIDADE HORARIA (m/s)", "speed", None, "m/s"),
        ("VENTO, RAJADA MAXIMA (m/s)", "gust", None, "m/s"),
        ("VENTO, DIREÇÃO HORARIA (gr) (° (gr))", "direction", None, "deg"),
        ("Velocità vento", "speed", None, None),
        ("Windsnelheid", "speed", None, None),
        ("Vindhastighet", "speed", None, None),
        ("Vindretning", "direction", None, None),
        ("Prędkość wiatru", "speed", None, None),
        ("Windböe", "gust", None, None),
        ("WD_60_mean", "direction", 60, None),
        ("wind_from_direction", "direction", None, None),
        ("Wind Speed Std Dev 40m", "speed_sd", 40, None),
        ("Temp (F)", "temperature", None, "°F"),
        ("T2m [K]", "temperature", 2, "K"),
        ("Lufttemperatur °C", "temperature", None, "°C"),
        ("temp_c", "temperature", None, "°C"),
        ("Luftdruck [kPa]", "pressure", None, "kPa"),
        ("pressure_pa", "pressure", None, "Pa"),
        ("Sea level pressure", "sea_level_pressure", None, None),
        ("RH%", "humidity", None, "%"),
        ("GHI [W/m2]", "irradiance", None, "W/m²"),
        ("Globalstrahlung", "irradiance", None, None),
        ("u100", "eastward", 100, None),
        ("v_component_of_wind_10m", "northward", 10, None),
        ("U-wind (m/s)", "eastward", None, "m/s"),
    ],
)
def test_a_name_gives_quantity_height_and_unit(name, quantity, height_m, unit):
    meaning = meaning_of(name)
    assert (meaning.quantity, meaning.height_m, meaning.unit) == (quantity, height_m, unit)


@pytest.mark.parametrize(
    "name",
    [
        "ALLSKY_KT",
        "Wind Chill",
        "Rotor speed",
        "Vertical Wind Speed (m/s)",
        "Wind Spd Flag",
        "Wind speed min",
        "BattMin",
        "Dew point temperature",
        "Wave direction",
        "Soil temp",
        "Wind power (kW)",
        "Gust direction",
        "Precipitation (mm)",
        "Wind run (km)",
        "RECORD",
        "Wind speed count",
    ],
)
def test_lookalikes_are_not_read(name):
    assert meaning_of(name) is None


def test_a_letter_after_the_height_is_the_boom():
    assert [meaning_of(name).boom_deg for name in ("Spd80mN", "Spd80mS", "Speed 60 m SW", "ws_80m")] == [
        0,
        180,
        225,
        None,
    ]


def test_a_speed_of_something_unknown_yields_to_a_wind_speed():
    assert [meaning_of(name).weak for name in ("Speed limit", "Wind speed sonic", "Speed 80m Thies")] == [
        True,
        False,
        False,
    ]
