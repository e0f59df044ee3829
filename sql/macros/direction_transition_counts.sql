-- One row per pair of the nine hourly direction states, for any list of months and hours of the day.
CREATE MACRO direction_transition_counts(station, height := NULL, months := NULL, hours := NULL) AS TABLE
SELECT from_direction AS from_state, to_direction AS to_state, sum(transitions)::BIGINT AS transitions
FROM chain_pairs(station, height := height, edges := [0])
WHERE from_direction IS NOT NULL AND to_direction IS NOT NULL
    AND (months IS NULL OR list_contains(months::INTEGER[], month))
    AND (hours IS NULL OR list_contains(hours::INTEGER[], hour))
GROUP BY ALL
ORDER BY ALL;
