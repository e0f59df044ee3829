-- One row per station, height and time step with a speed: those of the view wind, and gaps filled from other heights.
CREATE VIEW filled_wind AS
WITH records AS (
    SELECT * EXCLUDE (speed_sd_ms, gust_ms), NULL::DOUBLE AS from_height_m FROM wind_records
    UNION ALL BY NAME
    FROM filled_records
)
SELECT
    station_id,
    height_m,
    time_utc,
    time_utc + to_seconds(utc_offset_s) AS time_local,
    speed_ms,
    direction_deg,
    air_density_kgm3,
    from_height_m AS filled_from_m -- The height that it was filled from; null for a measured record.
FROM records
JOIN stations USING (station_key);
