-- Is the shear steeper in winter than in summer?
SELECT station_id, label AS season, round(alpha, 3) AS alpha, records
FROM results.shear_by_group
WHERE grouping = 'season'
ORDER BY station_id, alpha DESC;
