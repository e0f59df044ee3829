-- One row per channel and time: the raw value in SI units, with its flag and its source file.
-- Where files overlap, the one loaded last holds; see conflicts.
CREATE VIEW observations AS
SELECT
    channels.station_id,
    channels.channel,
    channels.quantity,
    channels.height_m,
    samples.time_utc,
    samples.value,
    samples.flag,
    samples.file_id
FROM samples
JOIN channels USING (channel_key);
