-- Does the wind blow during the evening peak of demand, from 17:00 to 21:00?
SELECT
    station_id,
    height_m,
    round(avg(power_density_wm2) FILTER (hour BETWEEN 17 AND 20) / avg(power_density_wm2), 2) AS evening_over_whole_day
FROM diurnal_stats
GROUP BY ALL
ORDER BY ALL;
