-- When did the hub-height wind stay below 4 m/s the longest? Takes $station.
WITH lulls AS (
    SELECT
        time_local,
        greatest(step_s, 3600) AS step_s,
        epoch(time_local) // greatest(step_s, 3600) - row_number() OVER (ORDER BY time_local) AS spell
    FROM results.hub_wind
    JOIN stations USING (station_id)
    WHERE station_id = $station AND speed_ms < 4
)
SELECT min(time_local) AS start_local, sum(step_s) / 3600 AS duration_h
FROM lulls
GROUP BY spell
ORDER BY duration_h DESC, start_local
LIMIT 10;
