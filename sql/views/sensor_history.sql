-- One row per channel and period in which it stayed in one place with one correction.
-- A corrected value is slope × value + value_offset + direction_offset_deg.
CREATE VIEW sensor_history AS
SELECT
    channels.station_id,
    channels.channel,
    channels.quantity,
    sensor_periods.* EXCLUDE (station_key, channel_key)
FROM sensor_periods
JOIN channels USING (channel_key);
