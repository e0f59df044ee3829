-- One row per station, height and unbroken stretch without a valid speed between two records.
CREATE VIEW gaps AS
WITH neighbours AS (
    SELECT
        station_id,
        height_m,
        step_s,
        time_local,
        lag(time_local) OVER (PARTITION BY station_id, height_m ORDER BY time_local) AS previous
    FROM wind
)
SELECT
    station_id,
    height_m,
    previous + to_seconds(step_s) AS start_local, -- Start of the first missing interval.
    time_local AS end_local, -- Start of the next valid interval.
    (date_diff('second', previous, time_local) - step_s) / 3600 AS duration_h -- Length of the gap.
FROM neighbours
WHERE date_diff('second', previous, time_local) > step_s;
