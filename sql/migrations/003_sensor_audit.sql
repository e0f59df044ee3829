ALTER TABLE stations ADD COLUMN direction_step_deg DOUBLE; -- The step that directions are rounded to, where it would upset the sectors.

-- One row per channel and period in which it stayed in one place with one correction. Query the view sensor_history instead.
CREATE TABLE sensor_periods (
    station_key INTEGER NOT NULL,
    channel_key INTEGER NOT NULL,
    start_utc TIMESTAMP,
    stop_utc TIMESTAMP,
    height_m DOUBLE,
    level_m DOUBLE,
    boom_deg DOUBLE,
    shadow_deg DOUBLE,
    slope DOUBLE NOT NULL,
    value_offset DOUBLE NOT NULL,
    direction_offset_deg DOUBLE NOT NULL,
    is_calibrated BOOLEAN NOT NULL
);

-- One row per thing that the audit of a station's sensors found. Query the view findings instead.
CREATE TABLE finding_records (
    station_key INTEGER NOT NULL,
    kind VARCHAR NOT NULL, -- What was found; see findings.
    channel VARCHAR,
    height_m DOUBLE,
    start_utc TIMESTAMP NOT NULL,
    stop_utc TIMESTAMP NOT NULL,
    size DOUBLE NOT NULL,
    left_out BOOLEAN NOT NULL,
    is_certain BOOLEAN NOT NULL,
    speed_doubt DOUBLE NOT NULL,
    text VARCHAR NOT NULL
);

-- One row per pair of cups and month or direction sector. Query the view sensor_ratios instead.
CREATE TABLE ratio_records (
    station_key INTEGER NOT NULL,
    channel VARCHAR NOT NULL,
    other VARCHAR NOT NULL,
    are_twins BOOLEAN NOT NULL,
    year INTEGER,
    month INTEGER,
    sector_deg DOUBLE,
    records BIGINT NOT NULL,
    ratio DOUBLE NOT NULL
);

-- One row per station, height and time step whose speed was filled from another height. Query the view filled_wind instead.
CREATE TABLE filled_records (
    station_key INTEGER NOT NULL,
    height_m DOUBLE NOT NULL,
    time_utc TIMESTAMP NOT NULL,
    speed_ms DOUBLE NOT NULL,
    direction_deg DOUBLE,
    air_density_kgm3 DOUBLE NOT NULL,
    from_height_m DOUBLE NOT NULL -- The height that it was filled from.
);

-- One row per station and local day on which ice could have been seen. Query the view icing instead.
CREATE TABLE icing_records (
    station_key INTEGER NOT NULL,
    time_utc TIMESTAMP NOT NULL,
    records BIGINT NOT NULL, -- Records with a valid or an iced cup.
    iced_records BIGINT NOT NULL
);
