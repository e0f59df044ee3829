-- One row per station: its period and heights, and the record at its top height.
CREATE VIEW station_overview AS
WITH levels AS (
    SELECT station_id, height_m, count(*) AS records, avg(speed_ms) AS mean_speed_ms
    FROM wind
    GROUP BY ALL
),
tops AS (
    SELECT
        station_id,
        list(height_m ORDER BY height_m) AS heights_m,
        arg_max(records, height_m) AS records,
        arg_max(mean_speed_ms, height_m) AS mean_speed_ms
    FROM levels
    GROUP BY ALL
),
files AS (
    SELECT station_id, count(DISTINCT sha256) AS files FROM source_files GROUP BY ALL
)
SELECT
    station_id,
    name, -- The name that reports show.
    kind,
    first_time_utc,
    last_time_utc,
    step_s,
    heights_m, -- The heights that have valid wind.
    coalesce(tops.records, 0) AS records,
    coalesce(tops.records, 0) / (date_diff('second', first_time_utc, last_time_utc) // step_s + 1) AS recovery,
    mean_speed_ms,
    files -- Number of loaded files.
FROM stations
JOIN files USING (station_id)
LEFT JOIN tops USING (station_id);
