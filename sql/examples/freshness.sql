-- How old is each station's newest record, and when was its last file loaded?
SELECT
    station_id,
    max(last_time_utc) AS newest_record_utc,
    max(loaded_at) AS last_load_utc,
    date_diff('day', max(last_time_utc), current_date) AS age_days
FROM source_files
GROUP BY station_id
ORDER BY age_days DESC;
