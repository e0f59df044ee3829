-- One row per hour with its speed and direction state. With no height, the latest report's hub-height series;
-- with no edges, the station's own. `stretch` is the same for all rows between two gaps.
CREATE MACRO chain_states(station, height := NULL, edges := NULL) AS TABLE
WITH series AS (
    SELECT time_local, speed_ms, direction_deg FROM hourly_wind WHERE station_id = station AND height_m = height
    UNION ALL
    SELECT time_local, speed_ms, direction_deg FROM results.hub_wind WHERE station_id = station AND height IS NULL
),
site AS (
    SELECT greatest(step_s, 3600) AS chain_step_s, calm_ms, coalesce(edges::DOUBLE[], speed_edges_ms) AS state_edges
    FROM stations
    WHERE station_id = station
)
SELECT
    time_local,
    floor(epoch(time_local) / chain_step_s)::BIGINT - row_number() OVER (ORDER BY time_local) AS stretch,
    speed_state(speed_ms, state_edges) AS speed_state,
    direction_state(direction_deg, speed_ms <= calm_ms) AS direction_state
FROM series, site;
