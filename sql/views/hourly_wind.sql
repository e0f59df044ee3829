-- One row per station, height and local hour that has at least half of its records. Slower data keep their own step.
CREATE VIEW hourly_wind AS
WITH hours AS (
    SELECT
        station_id,
        height_m,
        step_s,
        CASE WHEN step_s < 3600 THEN date_trunc('hour', time_local) ELSE time_local END AS hour_start,
        count(*) AS records,
        avg(speed_ms) AS mean_speed_ms,
        avg(air_density_kgm3) AS air_density_kgm3,
        sum(speed_ms * sin(radians(direction_deg))) AS east,
        sum(speed_ms * cos(radians(direction_deg))) AS north
    FROM wind
    GROUP BY ALL
)
SELECT
    station_id,
    height_m,
    hour_start AS time_local,
    -- Rounded, so that a mean on a state's edge does not fall just below it.
    round(mean_speed_ms, 9) AS speed_ms,
    round(degrees(atan2(east, north)) + 360, 6) % 360 AS direction_deg, -- Direction of the mean wind vector.
    air_density_kgm3,
    records,
    greatest(step_s, 3600) AS step_s
FROM hours
WHERE 2 * records * step_s >= 3600;
