-- One row per fact about the database itself: format_version, and a hash of the installed views.
CREATE TABLE meta (
    key VARCHAR NOT NULL, -- Name of the fact.
    value VARCHAR NOT NULL -- Its value.
);

-- One row per station.
CREATE TABLE stations (
    station_key INTEGER NOT NULL,
    station_id VARCHAR NOT NULL,
    name VARCHAR, -- The name that reports show.
    kind VARCHAR,
    latitude DOUBLE,
    longitude DOUBLE,
    elevation_m DOUBLE,
    timezone VARCHAR, -- The station's time zone; null if none is known.
    utc_offset_s INTEGER, -- Seconds that time_local is ahead of time_utc.
    step_s INTEGER,
    first_time_utc TIMESTAMP,
    last_time_utc TIMESTAMP,
    calm_ms DOUBLE, -- A speed at or below this is a calm.
    sectors INTEGER, -- Number of sectors in the wind rose.
    speed_edges_ms DOUBLE[], -- Lower edges of the speed states.
    season_by_month VARCHAR[], -- The season of each month, January first.
    season_year_shift INTEGER[], -- 1 for a month whose season runs on into the next year, else 0.
    density_source VARCHAR, -- Basis of the air density: measured, elevation, configured or default.
    notices VARCHAR[], -- What was assumed while cleaning and merging.
    settings VARCHAR, -- The flags and project-file keys that cleaning last used, as JSON.
    digest VARCHAR -- Changes whenever the station's files, hints or cleaning settings do.
);

-- One row per loaded file and station; an archive or workbook has one for each member that was read.
CREATE TABLE source_files (
    file_id INTEGER NOT NULL,
    station_id VARCHAR NOT NULL,
    name VARCHAR NOT NULL, -- The file's name.
    path VARCHAR NOT NULL, -- Where the file was when it was loaded.
    member VARCHAR NOT NULL, -- The archive member or sheet; empty for a plain file.
    sha256 VARCHAR NOT NULL, -- Hash of the file's bytes.
    size_bytes BIGINT NOT NULL, -- Size of the file.
    modified_ns BIGINT NOT NULL, -- The file's modification time, in nanoseconds since 1970.
    loaded_at TIMESTAMP NOT NULL, -- When it was loaded, in UTC.
    format VARCHAR NOT NULL, -- The format that it was recognised as.
    kind VARCHAR NOT NULL,
    source_station VARCHAR, -- The station's identifier inside the file.
    rows BIGINT NOT NULL, -- Time stamps read.
    unreadable_rows BIGINT NOT NULL, -- Lines that could not be read in full.
    last_line_held BOOLEAN NOT NULL, -- True if a last line that might still grow was left for a later run.
    step_s INTEGER NOT NULL,
    first_time_utc TIMESTAMP NOT NULL,
    last_time_utc TIMESTAMP NOT NULL,
    clock VARCHAR, -- The zone that the stamps were read in; null if none is known.
    site VARCHAR NOT NULL, -- What the file says about the site, as JSON.
    hints VARCHAR NOT NULL, -- The hints that it was read with, as JSON.
    channel_keys INTEGER[] NOT NULL, -- The channels that it holds.
    notices VARCHAR[] NOT NULL -- What was assumed or left out while reading it.
);

-- One row per sensor channel of a station.
CREATE TABLE channels (
    channel_key INTEGER NOT NULL,
    station_id VARCHAR NOT NULL,
    channel VARCHAR NOT NULL, -- The column's name, with @height added if the station has it at several heights.
    column_name VARCHAR NOT NULL, -- The column's name in the source file.
    quantity VARCHAR NOT NULL,
    unit VARCHAR NOT NULL, -- Unit of the stored values.
    source_unit VARCHAR NOT NULL, -- Unit in the file that was loaded last.
    height_m DOUBLE,
    height_assumed BOOLEAN NOT NULL, -- True if neither the file nor the user stated the height.
    boom_deg DOUBLE, -- Direction in which the boom points from the tower.
    parent VARCHAR -- The cup or vane that a deviation, gust or availability describes.
);

-- One row per channel and time: the value in force. Query the view observations instead.
CREATE TABLE samples (
    station_key INTEGER NOT NULL USING COMPRESSION rle,
    channel_key INTEGER NOT NULL USING COMPRESSION rle,
    file_id INTEGER NOT NULL USING COMPRESSION rle,
    time_utc TIMESTAMP NOT NULL,
    value DOUBLE NOT NULL,
    suspect BOOLEAN NOT NULL, -- True if the file's own quality code rejects the value.
    flag VARCHAR
);

-- One row per value that a file loaded later replaced. It returns if that file is removed.
CREATE TABLE superseded_samples (
    station_key INTEGER NOT NULL,
    channel_key INTEGER NOT NULL,
    file_id INTEGER NOT NULL,
    time_utc TIMESTAMP NOT NULL,
    value DOUBLE NOT NULL,
    suspect BOOLEAN NOT NULL -- True if the file's own quality code rejects the value.
);

-- One row per station, height and time step with a valid speed, rebuilt from samples. Query the view wind instead.
CREATE TABLE wind_records (
    station_key INTEGER NOT NULL,
    height_m DOUBLE NOT NULL,
    time_utc TIMESTAMP NOT NULL,
    speed_ms DOUBLE NOT NULL,
    direction_deg DOUBLE,
    speed_sd_ms DOUBLE,
    gust_ms DOUBLE,
    air_density_kgm3 DOUBLE NOT NULL
);

-- One row per station and time step with any valid weather value, rebuilt from samples. Query the view weather instead.
CREATE TABLE weather_records (
    station_key INTEGER NOT NULL,
    time_utc TIMESTAMP NOT NULL,
    temperature_c DOUBLE,
    pressure_hpa DOUBLE,
    humidity_pct DOUBLE,
    irradiance_wm2 DOUBLE
);

-- One row per station and output folder: the report that stands there.
CREATE TABLE reports (
    station_id VARCHAR NOT NULL,
    folder VARCHAR NOT NULL, -- The output folder.
    fingerprint VARCHAR NOT NULL, -- Hash of the data, reference, settings, templates and program version.
    issued_at TIMESTAMP NOT NULL, -- When it was made, in UTC.
    files VARCHAR[] NOT NULL, -- Its files, relative to the folder.
    headline VARCHAR NOT NULL -- The figures that index.html shows, as JSON.
);

-- One row per finished `reportgen run`.
CREATE TABLE runs (
    run_id INTEGER NOT NULL,
    started_at TIMESTAMP NOT NULL, -- When it began, in UTC.
    finished_at TIMESTAMP NOT NULL, -- When it ended, in UTC.
    program_version VARCHAR NOT NULL, -- The version of reportgen.
    exit_code INTEGER NOT NULL, -- 0 if all went well, 1 if a file or station failed.
    files_loaded INTEGER NOT NULL, -- Files that were new or had changed.
    reports_written INTEGER NOT NULL, -- Stations whose report was made.
    failures INTEGER NOT NULL, -- Files and stations that failed.
    warnings INTEGER NOT NULL -- Warnings raised.
);

-- One row per thing that happened in a run.
CREATE TABLE run_events (
    run_id INTEGER NOT NULL,
    station_id VARCHAR NOT NULL,
    event VARCHAR NOT NULL, -- loaded, reported, failed or warning.
    code VARCHAR NOT NULL, -- file, report, index or snapshot. For a warning: silent_logger, newly_flagged, conflict, unreadable_rows or no_files.
    message VARCHAR NOT NULL -- What happened, in plain words.
);

CREATE SCHEMA results;

-- One row per station and hour (or slower step) of the hub-height series behind the latest report.
CREATE TABLE results.hub_wind (
    station_id VARCHAR NOT NULL,
    height_m DOUBLE NOT NULL,
    time_local TIMESTAMP NOT NULL,
    speed_ms DOUBLE NOT NULL,
    direction_deg DOUBLE
);
