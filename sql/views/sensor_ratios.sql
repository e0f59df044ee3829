-- One row per pair of cups and month, or direction sector, in wind above about 3 m/s.
-- A month's ratio is freed of direction, time of day and speed, and includes periods that were then left out.
CREATE VIEW sensor_ratios AS
SELECT station_id, ratio_records.* EXCLUDE (station_key)
FROM ratio_records
JOIN stations USING (station_key);
