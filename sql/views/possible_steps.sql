-- One row per station, month and hour of the day: how many time steps lie between its first and last record.
-- Every recovery figure divides by these.
CREATE VIEW possible_steps AS
WITH steps AS (
    SELECT
        station_id,
        first_time_utc + to_seconds(utc_offset_s) AS first_local,
        step_s,
        unnest(range(date_diff('second', first_time_utc, last_time_utc) // step_s + 1)) AS position
    FROM stations
),
local_steps AS (
    SELECT station_id, make_timestamp(epoch_us(first_local) + position * step_s * 1000000) AS time_local
    FROM steps
),
counted AS (
    SELECT
        station_id,
        year(time_local)::INTEGER AS year,
        month(time_local)::INTEGER AS month,
        hour(time_local)::INTEGER AS hour,
        count(*) AS possible_records
    FROM local_steps
    GROUP BY ALL
)
SELECT
    counted.*,
    stations.season_by_month[month] AS season,
    year + stations.season_year_shift[month] AS season_year
FROM counted
JOIN stations USING (station_id);
