-- One row per station, height, year and month that has records.
CREATE VIEW monthly_stats AS
WITH measured AS (
    SELECT
        station_id,
        height_m,
        year,
        month,
        count(*) AS records,
        avg(speed_ms) AS mean_speed_ms,
        var_samp(speed_ms) AS variance_m2s2,
        avg(power_density_wm2) AS power_density_wm2,
        count(*) * any_value(step_s) / (86400 * day(last_day(any_value(time_local)))) AS completeness
    FROM wind
    GROUP BY ALL
),
possible AS (
    SELECT station_id, year, month, sum(possible_records)::BIGINT AS possible_records
    FROM possible_steps
    GROUP BY ALL
)
SELECT
    measured.*,
    possible_records,
    records / possible_records AS recovery
FROM measured
JOIN possible USING (station_id, year, month);
