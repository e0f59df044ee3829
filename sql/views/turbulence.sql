-- One row per station, height and 1 m/s bin centred on a whole number: deviation over mean speed.
CREATE VIEW turbulence AS
SELECT
    station_id,
    height_m,
    floor(speed_ms + 0.5) AS bin_ms, -- Centre of the speed bin.
    count(*) AS records,
    avg(speed_sd_ms / speed_ms) AS mean_intensity, -- Mean turbulence intensity.
    quantile_cont(speed_sd_ms / speed_ms, 0.9) AS p90_intensity -- Its 90th percentile.
FROM wind
WHERE speed_sd_ms IS NOT NULL AND speed_ms >= 0.5
GROUP BY ALL;
