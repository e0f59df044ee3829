-- One row per station and month in which a thermometer or a cleaning log could have shown ice on the cups.
CREATE VIEW icing AS
SELECT
    station_id,
    year(time_utc + to_seconds(utc_offset_s))::INTEGER AS year,
    month(time_utc + to_seconds(utc_offset_s))::INTEGER AS month,
    sum(records)::BIGINT AS records, -- Records with a valid or an iced cup.
    sum(iced_records)::BIGINT AS iced_records
FROM icing_records
JOIN stations USING (station_key)
GROUP BY ALL;
