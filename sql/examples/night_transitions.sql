-- From June to August at night, how likely is each of three speed states an hour after each other? Takes $station.
SELECT from_state, to_state, round(transitions / sum(transitions) OVER (PARTITION BY from_state), 3) AS probability
FROM speed_transition_counts($station, edges := [0, 3, 8], months := [6, 7, 8], hours := [22, 23, 0, 1, 2, 3, 4, 5])
ORDER BY ALL;
