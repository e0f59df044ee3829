-- Which file holds the highest valid speed, and what is that file's hash? Takes $station.
SELECT channel, time_utc, value AS speed_ms, name, sha256
FROM observations
JOIN source_files USING (station_id, file_id)
WHERE station_id = $station AND quantity = 'speed' AND flag IS NULL
ORDER BY value DESC
LIMIT 1;
