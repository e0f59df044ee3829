-- One row per file whose values are kept although the station's files no longer hold them.
-- `reportgen remove STATION --gone` drops them.
CREATE VIEW gone_files AS
SELECT
    station_id,
    file_id,
    path, -- Where the file was last seen.
    rows, -- Time stamps that are kept.
    first_time_utc,
    last_time_utc,
    is_partial, -- True if a later version of the file has replaced some of its values.
    is_mixed, -- True if it was read with another unit, height or clock than the project file now gives.
    gone_since -- When a run said that it is gone, in UTC.
FROM source_files
WHERE is_gone;
