-- One row per channel and time: the raw value in SI units, with its flag, its source file and its correction.
-- Where files overlap, the one loaded last holds; see conflicts.
CREATE VIEW observations AS
WITH periods AS (
    SELECT *, coalesce(start_utc, '-infinity') AS first_utc, coalesce(stop_utc, 'infinity') AS end_utc
    FROM sensor_periods
),
scaled AS (
    SELECT
        samples.*,
        periods.height_m AS period_height_m,
        coalesce(value * slope + value_offset + direction_offset_deg, value) AS scaled_value
    FROM samples
    LEFT JOIN periods ON periods.channel_key = samples.channel_key AND time_utc >= first_utc AND time_utc < end_utc
)
SELECT
    station_id,
    channel,
    quantity,
    coalesce(period_height_m, height_m) AS height_m,
    time_utc,
    value,
    flag,
    file_id,
    CASE
        WHEN scaled_value = value THEN value
        WHEN quantity = 'direction' THEN scaled_value - 360 * floor(scaled_value / 360)
        WHEN quantity IN ('speed', 'gust') THEN greatest(scaled_value, 0)
        ELSE scaled_value
    END AS corrected_value -- The value after the corrections in sensor_history.
FROM scaled
JOIN channels USING (channel_key);
