-- One row per sequence of five consecutive hourly states of 'speed' or 'direction', for chains of higher order.
-- A state that is unknown or lies beyond a gap is null, so shorter sequences are sums over the earlier columns.
CREATE MACRO chain_windows(station, height := NULL, edges := NULL, variable := 'speed') AS TABLE
WITH states AS (
    SELECT time_local, stretch, CASE variable WHEN 'speed' THEN speed_state WHEN 'direction' THEN direction_state END AS state
    FROM chain_states(station, height := height, edges := edges)
),
lagged AS (
    SELECT
        CASE WHEN lag(stretch, 4) OVER in_order = stretch THEN lag(state, 4) OVER in_order END AS back_4,
        CASE WHEN lag(stretch, 3) OVER in_order = stretch THEN lag(state, 3) OVER in_order END AS back_3,
        CASE WHEN lag(stretch, 2) OVER in_order = stretch THEN lag(state, 2) OVER in_order END AS back_2,
        CASE WHEN lag(stretch, 1) OVER in_order = stretch THEN lag(state, 1) OVER in_order END AS back_1,
        state
    FROM states
    WINDOW in_order AS (ORDER BY time_local)
)
SELECT back_4, back_3, back_2, back_1, state, count(*) AS windows
FROM lagged
GROUP BY ALL;
