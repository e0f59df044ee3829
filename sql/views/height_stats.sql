-- One row per station and height: the whole record. The annual figures need five days or more of every month.
CREATE VIEW height_stats AS
WITH measured AS (
    SELECT
        station_id,
        height_m,
        count(*) AS records,
        avg(speed_ms) AS mean_speed_ms,
        median(speed_ms) AS median_speed_ms,
        stddev_samp(speed_ms) AS sd_ms,
        max(speed_ms) AS max_speed_ms,
        avg(is_calm::INTEGER) AS calm_share,
        avg(power_density_wm2) AS power_density_wm2,
        0.5 * 1.225 * avg(speed_ms * speed_ms * speed_ms) AS standard_power_density_wm2,
        avg(air_density_kgm3) AS air_density_kgm3
    FROM wind
    GROUP BY ALL
),
months AS (
    SELECT *, day(last_day(make_date(2001, month, 1))) AS days
    FROM pooled_month_stats
),
annual AS (
    SELECT
        station_id,
        height_m,
        count(*) FILTER (days_measured >= 5) = 12 AS every_month,
        CASE WHEN every_month THEN sum(mean_speed_ms * days) / 365 END AS annual_mean_speed_ms,
        CASE WHEN every_month THEN sum(power_density_wm2 * days) / 365 END AS annual_power_density_wm2,
        CASE WHEN every_month THEN avg(mean_speed_ms) END AS mean_of_monthly_means_ms
    FROM months
    GROUP BY station_id, height_m
)
SELECT
    measured.*,
    records / (date_diff('second', first_time_utc, last_time_utc) // step_s + 1) AS recovery,
    annual_mean_speed_ms,
    annual_power_density_wm2,
    mean_of_monthly_means_ms
FROM measured
JOIN annual USING (station_id, height_m)
JOIN stations USING (station_id);
