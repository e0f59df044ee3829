-- One row per value on which two overlapping files disagree.
CREATE VIEW conflicts AS
WITH replaced AS (
    SELECT channels.station_id, channels.channel, superseded_samples.*
    FROM superseded_samples
    JOIN channels USING (channel_key)
)
SELECT
    replaced.station_id,
    replaced.channel,
    replaced.time_utc,
    samples.value,
    samples.file_id,
    replaced.value AS replaced_value, -- The value of the file that was loaded earlier.
    replaced.file_id AS replaced_file_id -- That file; joins to source_files.
FROM samples
JOIN replaced USING (channel_key, time_utc)
WHERE abs(samples.value - replaced.value) > 1e-6;
