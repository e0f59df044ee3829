-- One row per month, hour of the day and pair of consecutive hourly states of speed and direction.
-- A pair belongs to the month and hour of its earlier record.
CREATE MACRO chain_pairs(station, height := NULL, edges := NULL) AS TABLE
WITH pairs AS (
    SELECT
        month(time_local)::INTEGER AS month,
        hour(time_local)::INTEGER AS hour,
        speed_state AS from_speed,
        lead(speed_state) OVER in_order AS to_speed,
        direction_state AS from_direction,
        lead(direction_state) OVER in_order AS to_direction,
        lead(stretch) OVER in_order = stretch AS unbroken
    FROM chain_states(station, height := height, edges := edges)
    WINDOW in_order AS (ORDER BY time_local)
)
SELECT month, hour, from_speed, to_speed, from_direction, to_direction, count(*) AS transitions
FROM pairs
WHERE unbroken
GROUP BY ALL;
