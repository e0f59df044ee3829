-- One row per station, height, season and year in which that season ends.
CREATE VIEW seasonal_stats AS
WITH measured AS (
    SELECT
        station_id,
        height_m,
        season_year,
        season,
        count(*) AS records,
        avg(speed_ms) AS mean_speed_ms,
        var_samp(speed_ms) AS variance_m2s2,
        avg(power_density_wm2) AS power_density_wm2
    FROM wind
    GROUP BY ALL
),
possible AS (
    SELECT station_id, season_year, season, sum(possible_records)::BIGINT AS possible_records
    FROM possible_steps
    GROUP BY ALL
)
SELECT
    measured.*,
    season_year AS year, -- The same as season_year.
    possible_records,
    records / possible_records AS recovery
FROM measured
JOIN possible USING (station_id, season_year, season);
