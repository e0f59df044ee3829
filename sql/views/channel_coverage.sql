-- One row per station, channel and month, empty months included: recovery before and after cleaning.
CREATE VIEW channel_coverage AS
WITH possible AS (
    SELECT station_id, year, month, sum(possible_records)::BIGINT AS possible_records
    FROM possible_steps
    GROUP BY ALL
),
days AS (
    SELECT
        station_id,
        channel_key,
        make_timestamp(epoch_us(time_utc) + utc_offset_s::BIGINT * 1000000)::DATE AS day,
        count(*) AS raw_records,
        count(flag) AS flagged
    FROM samples
    JOIN stations USING (station_key)
    GROUP BY ALL
),
measured AS (
    SELECT
        station_id,
        channel_key,
        year(day) AS year,
        month(day) AS month,
        sum(raw_records)::BIGINT AS raw_records,
        sum(raw_records - flagged)::BIGINT AS records
    FROM days
    GROUP BY ALL
)
SELECT
    station_id,
    channel,
    quantity,
    height_m,
    possible.year,
    possible.month,
    possible_records,
    coalesce(measured.raw_records, 0) AS raw_records, -- Values in the files, flagged or not.
    coalesce(measured.records, 0) AS records,
    least(coalesce(measured.raw_records, 0) / possible_records, 1) AS raw_recovery, -- Recovery before cleaning.
    least(coalesce(measured.records, 0) / possible_records, 1) AS recovery
FROM possible
JOIN channels USING (station_id)
LEFT JOIN measured USING (station_id, channel_key, year, month);
