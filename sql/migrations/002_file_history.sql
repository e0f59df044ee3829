ALTER TABLE source_files ADD COLUMN program_version VARCHAR; -- The version of reportgen that read it; null for 0.1.0.
ALTER TABLE source_files ADD COLUMN unchecked_by VARCHAR; -- The version that said it could not read the file again.
ALTER TABLE source_files ADD COLUMN doubts VARCHAR; -- Guesses in reading it that could change the result, as JSON.
ALTER TABLE source_files ADD COLUMN speed_unit VARCHAR; -- The unit that its speeds were read in.
ALTER TABLE source_files ADD COLUMN grid_position VARCHAR; -- For a NetCDF file, the position that picked its node, as JSON.
ALTER TABLE source_files ADD COLUMN project_hints VARCHAR; -- Those of its hints that came from the project file, as JSON.
ALTER TABLE source_files ADD COLUMN changed_ns BIGINT; -- The time of the file's last change of status, in nanoseconds since 1970.
ALTER TABLE source_files ADD COLUMN is_followed BOOLEAN DEFAULT false; -- True if a run has found it among the station's files.
ALTER TABLE source_files ADD COLUMN is_gone BOOLEAN DEFAULT false; -- True if its values are kept although the station's files no longer hold them.
ALTER TABLE source_files ADD COLUMN is_partial BOOLEAN DEFAULT false; -- True if a later version of the file has replaced some of its values.
ALTER TABLE source_files ADD COLUMN is_mixed BOOLEAN DEFAULT false; -- True if it is gone, and was read with another unit, height or clock than the project file now gives.
ALTER TABLE source_files ADD COLUMN gone_since TIMESTAMP; -- When a run said that it is gone, in UTC.
ALTER TABLE samples ADD COLUMN arrival INTEGER; -- Where files overlap, the higher arrival holds. Null counts as file_id.
ALTER TABLE superseded_samples ADD COLUMN arrival INTEGER; -- As in samples.
ALTER TABLE reports ADD COLUMN is_in_results BOOLEAN DEFAULT true; -- True if the schema results holds this report's figures.

-- One row per failure or warning that stands: those of the latest run or report that dealt with each station.
CREATE TABLE alarms (
    station_id VARCHAR NOT NULL,
    event VARCHAR NOT NULL, -- failed or warning.
    code VARCHAR NOT NULL, -- As in run_events.
    message VARCHAR NOT NULL -- What is wrong, in plain words.
);

INSERT INTO alarms
SELECT station_id, event, code, message
FROM run_events
WHERE run_id = (SELECT max(run_id) FROM runs) AND event IN ('failed', 'warning') AND station_id <> '';

COMMENT ON COLUMN run_events.code IS 'file, report, index or snapshot. For a warning, its kind, such as silent_logger or conflict.';
