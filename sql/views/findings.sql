-- One row per thing that the audit of a station's sensors against each other found. The channel is null for all cups.
-- What a report finds against its references is in results.findings, beside these.
CREATE VIEW findings AS
SELECT
    station_id,
    finding_records.kind, -- step, drift, offset, unit, glitch, misaligned or shadow.
    finding_records.* EXCLUDE (station_key, kind)
FROM finding_records
JOIN stations USING (station_key);
