-- Which stations promise the most energy at P90, and how good is the evidence?
SELECT
    station_id,
    grade,
    turbines,
    round(p50_mwh) AS p50_mwh,
    round(p90_mwh_year_10) AS p90_mwh,
    round(1000 * p90_mwh_year_10 / capacity_kw) AS p90_full_load_hours
FROM results.energy
JOIN results.evidence USING (station_id)
ORDER BY p90_mwh DESC NULLS LAST;
