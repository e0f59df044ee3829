-- One row per station, height and calendar month, with all years pooled.
CREATE VIEW pooled_month_stats AS
SELECT
    station_id,
    height_m,
    month,
    count(*) AS records,
    count(*) * any_value(step_s) / 86400 AS days_measured, -- The valid records' length in days.
    avg(speed_ms) AS mean_speed_ms,
    avg(power_density_wm2) AS power_density_wm2
FROM wind
GROUP BY ALL;
