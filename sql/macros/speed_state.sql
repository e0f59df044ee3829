-- The state of a speed, counted from 0. `edges` are the states' lower edges; a speed on an edge is in the upper state.
CREATE MACRO speed_state(speed_ms, edges) AS
    len([edge FOR edge IN edges IF edge > 0 AND edge <= speed_ms])::INTEGER;
