-- One row per sequence of five consecutive hourly speed states, for chains of higher order.
-- A state that lies beyond a gap is null, so shorter sequences are sums over the earlier columns.
CREATE MACRO speed_windows(station, height := NULL, edges := NULL) AS TABLE
WITH lagged AS (
    SELECT
        CASE WHEN lag(stretch, 4) OVER in_order = stretch THEN lag(speed_state, 4) OVER in_order END AS back_4,
        CASE WHEN lag(stretch, 3) OVER in_order = stretch THEN lag(speed_state, 3) OVER in_order END AS back_3,
        CASE WHEN lag(stretch, 2) OVER in_order = stretch THEN lag(speed_state, 2) OVER in_order END AS back_2,
        CASE WHEN lag(stretch, 1) OVER in_order = stretch THEN lag(speed_state, 1) OVER in_order END AS back_1,
        speed_state AS state
    FROM chain_states(station, height := height, edges := edges)
    WINDOW in_order AS (ORDER BY time_local)
)
SELECT back_4, back_3, back_2, back_1, state, count(*) AS windows
FROM lagged
GROUP BY ALL;
