-- One row per station and time step with a valid temperature, pressure, humidity or irradiance.
CREATE VIEW weather AS
SELECT
    stations.station_id,
    weather_records.time_utc,
    weather_records.time_utc + to_seconds(stations.utc_offset_s) AS time_local,
    weather_records.temperature_c,
    weather_records.pressure_hpa,
    weather_records.humidity_pct,
    weather_records.irradiance_wm2
FROM weather_records
JOIN stations USING (station_key);
