-- One row per station, height, direction sector and 1 m/s bin. Calms and records without a direction are in no sector.
-- A rounded direction stands for an arc, and counts in each sector with its part of that arc.
CREATE VIEW wind_rose AS
WITH counted AS (
    SELECT
        station_id,
        height_m,
        sectors,
        coalesce(direction_step_deg, 0) * sectors / 360 AS arc, -- in sectors, like middle
        CASE WHEN arc > 0 THEN direction_deg * sectors / 360 ELSE sector END + 0.5 AS middle,
        floor(speed_ms) AS lower_ms,
        count(*) AS records,
        avg(speed_ms) AS mean_speed_ms,
        avg(power_density_wm2) AS power_density_wm2
    FROM wind
    JOIN stations USING (station_id)
    WHERE sector IS NOT NULL
    GROUP BY ALL
),
touched AS (
    SELECT *, unnest(range(floor(middle - arc / 2)::INTEGER, ceil(middle + arc / 2)::INTEGER)) AS edge
    FROM counted
),
parts AS (
    SELECT
        *,
        ((edge + sectors) % sectors)::INTEGER AS sector,
        records * CASE
            WHEN arc > 0 THEN (least(middle + arc / 2, edge + 1) - greatest(middle - arc / 2, edge)) / arc ELSE 1
        END AS part
    FROM touched
),
cells AS (
    SELECT
        station_id,
        height_m,
        sector,
        sector * 360 / sectors AS sector_deg,
        lower_ms,
        sum(part) AS spread_records,
        sum(part * mean_speed_ms) / sum(part) AS mean_speed_ms,
        sum(part * power_density_wm2) / sum(part) AS power_density_wm2
    FROM parts
    WHERE part > 1e-9
    GROUP BY ALL
),
running AS (
    SELECT *, sum(spread_records) OVER (PARTITION BY station_id, height_m ORDER BY sector, lower_ms) AS so_far
    FROM cells
)
SELECT
    station_id,
    height_m,
    sector,
    lower_ms,
    (round(so_far + 1e-6) - round(so_far - spread_records + 1e-6))::BIGINT AS records, -- Whole records, with the right sum.
    mean_speed_ms,
    power_density_wm2,
    sector_deg,
    spread_records -- The same with the parts of records.
FROM running;
