-- In which months did a cup or vane fall below 90% recovery, and was that a gap or a fault?
SELECT station_id, channel, year, month, round(raw_recovery, 3) AS before_cleaning, round(recovery, 3) AS after_cleaning
FROM channel_coverage
WHERE quantity IN ('speed', 'direction') AND recovery < 0.9
ORDER BY ALL;
