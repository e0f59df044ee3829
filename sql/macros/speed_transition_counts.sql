-- One row per pair of hourly speed states, for any edges and any list of months and hours of the day.
CREATE MACRO speed_transition_counts(station, height := NULL, edges := NULL, months := NULL, hours := NULL) AS TABLE
SELECT from_speed AS from_state, to_speed AS to_state, sum(transitions)::BIGINT AS transitions
FROM chain_pairs(station, height := height, edges := edges)
WHERE (months IS NULL OR list_contains(months::INTEGER[], month))
    AND (hours IS NULL OR list_contains(hours::INTEGER[], hour))
GROUP BY ALL
ORDER BY ALL;
