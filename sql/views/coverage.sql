-- One row per station, height and month from its first record to its last, empty months included.
CREATE VIEW coverage AS
WITH possible AS (
    SELECT station_id, year, month, sum(possible_records)::BIGINT AS possible_records
    FROM possible_steps
    GROUP BY ALL
),
levels AS (
    SELECT DISTINCT station_id, coalesce(level_m, channels.height_m) AS height_m
    FROM channels
    LEFT JOIN sensor_periods USING (channel_key)
    WHERE quantity = 'speed'
),
measured AS (
    SELECT station_id, height_m, year, month, count(*) AS records
    FROM wind
    GROUP BY ALL
)
SELECT
    station_id,
    height_m,
    year,
    month,
    coalesce(measured.records, 0) AS records,
    possible_records,
    coalesce(measured.records, 0) / possible_records AS recovery
FROM possible
JOIN levels USING (station_id)
LEFT JOIN measured USING (station_id, height_m, year, month);
