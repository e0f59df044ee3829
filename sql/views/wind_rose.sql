-- One row per station, height, direction sector and 1 m/s bin. Calms and records without a direction are in no sector.
CREATE VIEW wind_rose AS
WITH counted AS (
    SELECT
        station_id,
        height_m,
        sector,
        floor(speed_ms) AS lower_ms,
        count(*) AS records,
        avg(speed_ms) AS mean_speed_ms,
        avg(power_density_wm2) AS power_density_wm2
    FROM wind
    WHERE sector IS NOT NULL
    GROUP BY ALL
)
SELECT
    counted.*,
    sector * 360 / stations.sectors AS sector_deg
FROM counted
JOIN stations USING (station_id);
