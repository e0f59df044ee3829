-- One row per station, height and pair of direction states, at the record's own time step.
-- State 0 is calm, and 1 to 8 are N, NE, E, SE, S, SW, W and NW.
CREATE VIEW direction_transitions AS
WITH states AS (
    SELECT station_id, height_m, time_utc, step_s, direction_state(direction_deg, is_calm) AS state
    FROM wind
),
pairs AS (
    SELECT
        station_id,
        height_m,
        state AS from_state,
        lead(state) OVER in_order AS to_state,
        lead(time_utc) OVER in_order = time_utc + to_seconds(step_s) AS unbroken
    FROM states
    WHERE state IS NOT NULL
    WINDOW in_order AS (PARTITION BY station_id, height_m ORDER BY time_utc)
)
SELECT station_id, height_m, from_state, to_state, count(*) AS transitions
FROM pairs
WHERE unbroken
GROUP BY ALL;
