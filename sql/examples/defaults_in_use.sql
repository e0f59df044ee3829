-- Which of a report's assumptions are still the program's defaults? Takes $station.
SELECT topic, text
FROM results.assumptions
WHERE station_id = $station AND source = 'default';
