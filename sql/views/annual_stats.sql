-- One row per station, height and calendar year. A year with low completeness is no annual mean.
CREATE VIEW annual_stats AS
WITH measured AS (
    SELECT
        station_id,
        height_m,
        year,
        count(*) AS records,
        avg(speed_ms) AS mean_speed_ms,
        var_samp(speed_ms) AS variance_m2s2,
        avg(power_density_wm2) AS power_density_wm2,
        count(*) * any_value(step_s) / (86400 * dayofyear(make_date(any_value(year), 12, 31))) AS completeness
    FROM wind
    GROUP BY ALL
),
possible AS (
    SELECT station_id, year, sum(possible_records)::BIGINT AS possible_records
    FROM possible_steps
    GROUP BY ALL
)
SELECT
    measured.*,
    possible_records,
    records / possible_records AS recovery
FROM measured
JOIN possible USING (station_id, year);
