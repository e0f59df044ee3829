-- One row per station, channel and flag. The row with a null flag holds the valid values.
CREATE VIEW flag_summary AS
WITH counted AS (
    SELECT
        station_key,
        channel_key,
        flag,
        count(*) AS records,
        avg(value) AS mean_value,
        min(time_utc) AS first_time_utc,
        max(time_utc) AS last_time_utc
    FROM samples
    GROUP BY ALL
)
SELECT
    station_id,
    channel,
    quantity,
    height_m,
    flag,
    records, -- Number of values with this flag.
    records / sum(records) OVER (PARTITION BY station_id, channel_key) AS share,
    CASE WHEN quantity <> 'direction' THEN mean_value END AS mean_value, -- Their mean; null for directions.
    first_time_utc,
    last_time_utc
FROM counted
JOIN (SELECT station_key, station_id FROM stations) USING (station_key)
JOIN channels USING (station_id, channel_key);
