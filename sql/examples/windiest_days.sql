-- Which days were the windiest at each height? Takes $station.
SELECT height_m, time_local::DATE AS day, round(avg(speed_ms), 1) AS mean_speed_ms, max(gust_ms) AS gust_ms
FROM wind
WHERE station_id = $station
GROUP BY height_m, day
HAVING sum(step_s) >= 0.9 * 86400
QUALIFY row_number() OVER (PARTITION BY height_m ORDER BY avg(speed_ms) DESC) <= 3
ORDER BY height_m DESC, mean_speed_ms DESC;
