-- One row per station, height, calendar month and hour of the day, with all years pooled.
CREATE VIEW month_hour_stats AS
SELECT
    station_id,
    height_m,
    month,
    hour,
    count(*) AS records,
    avg(speed_ms) AS mean_speed_ms,
    avg(power_density_wm2) AS power_density_wm2
FROM wind
GROUP BY ALL;
