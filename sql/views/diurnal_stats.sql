-- One row per station, height and hour of the day.
CREATE VIEW diurnal_stats AS
WITH measured AS (
    SELECT
        station_id,
        height_m,
        hour,
        count(*) AS records,
        avg(speed_ms) AS mean_speed_ms,
        var_samp(speed_ms) AS variance_m2s2,
        avg(power_density_wm2) AS power_density_wm2
    FROM wind
    GROUP BY ALL
),
possible AS (
    SELECT station_id, hour, sum(possible_records)::BIGINT AS possible_records
    FROM possible_steps
    GROUP BY ALL
)
SELECT
    measured.*,
    possible_records,
    records / possible_records AS recovery
FROM measured
JOIN possible USING (station_id, hour);
