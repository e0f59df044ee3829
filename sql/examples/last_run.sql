-- What happened in the last scheduled run?
SELECT started_at, exit_code, station_id, event, code, message
FROM runs
LEFT JOIN run_events USING (run_id)
WHERE run_id = (SELECT max(run_id) FROM runs)
ORDER BY event, station_id;
