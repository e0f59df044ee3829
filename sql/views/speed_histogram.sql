-- One row per station, height and 1 m/s bin that has records.
CREATE VIEW speed_histogram AS
SELECT
    station_id,
    height_m,
    floor(speed_ms) AS lower_ms,
    count(*) AS records,
    avg(power_density_wm2) AS power_density_wm2
FROM wind
GROUP BY ALL;
