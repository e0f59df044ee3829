-- One row per station, height and time step with a valid speed. Cups at one height are merged.
CREATE VIEW wind AS
SELECT
    stations.station_id,
    wind_records.height_m,
    wind_records.time_utc,
    wind_records.time_utc + to_seconds(stations.utc_offset_s) AS time_local,
    wind_records.speed_ms,
    wind_records.direction_deg,
    wind_records.speed_sd_ms,
    wind_records.gust_ms,
    wind_records.air_density_kgm3,
    0.5 * air_density_kgm3 * speed_ms * speed_ms * speed_ms AS power_density_wm2, -- ½ρv³ of this record.
    wind_records.speed_ms <= stations.calm_ms AS is_calm, -- True at or below the calm threshold.
    sector_of(wind_records.direction_deg, stations.sectors) AS sector,
    year(time_local)::INTEGER AS year,
    month(time_local)::INTEGER AS month,
    hour(time_local)::INTEGER AS hour,
    stations.season_by_month[month] AS season,
    year + stations.season_year_shift[month] AS season_year,
    stations.step_s
FROM wind_records
JOIN stations USING (station_key);
