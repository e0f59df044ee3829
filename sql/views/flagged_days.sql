-- One row per station, cup or vane, local day and rule that rejected some of its values on that day.
CREATE VIEW flagged_days AS
SELECT
    stations.station_id,
    channel,
    date_trunc('day', time_utc + to_seconds(utc_offset_s))::TIMESTAMP AS day, -- Its midnight, in local standard time.
    flag,
    count(*) AS records -- Number of values with this flag.
FROM samples
JOIN stations USING (station_key)
JOIN channels USING (channel_key)
WHERE flag IS NOT NULL AND quantity IN ('speed', 'direction')
GROUP BY ALL;
