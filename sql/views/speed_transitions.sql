-- One row per station, height and pair of speed states, at the record's own time step.
-- The states are stations.speed_edges_ms; speed_transition_counts() counts hourly means with any edges.
CREATE VIEW speed_transitions AS
WITH states AS (
    SELECT station_id, height_m, time_utc, wind.step_s, speed_state(speed_ms, speed_edges_ms) AS state
    FROM wind
    JOIN stations USING (station_id)
),
pairs AS (
    SELECT
        station_id,
        height_m,
        state AS from_state,
        lead(state) OVER in_order AS to_state,
        lead(time_utc) OVER in_order = time_utc + to_seconds(step_s) AS unbroken
    FROM states
    WINDOW in_order AS (PARTITION BY station_id, height_m ORDER BY time_utc)
),
counted AS (
    SELECT station_id, height_m, from_state, to_state, count(*) AS transitions
    FROM pairs
    WHERE unbroken
    GROUP BY ALL
)
SELECT
    counted.*,
    speed_edges_ms[from_state + 1] AS from_lower_ms, -- Lower edge of the earlier state.
    speed_edges_ms[to_state + 1] AS to_lower_ms -- Lower edge of the later state.
FROM counted
JOIN stations USING (station_id);
