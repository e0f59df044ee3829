-- Which stations have the same weather? A low correlation smooths a portfolio's output.
WITH days AS (
    SELECT station_id, height_m, time_utc::DATE AS day, avg(speed_ms) AS speed_ms
    FROM wind
    GROUP BY station_id, height_m, day
    QUALIFY height_m = max(height_m) OVER (PARTITION BY station_id)
)
SELECT one.station_id, other.station_id AS other_id, count(*) AS days, round(corr(one.speed_ms, other.speed_ms), 3) AS correlation
FROM days AS one
JOIN days AS other ON one.day = other.day AND one.station_id < other.station_id
GROUP BY ALL
ORDER BY correlation;
