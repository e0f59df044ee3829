-- 0 for a calm, 1 to 8 for N, NE, E, SE, S, SW, W and NW, and null without a direction.
CREATE MACRO direction_state(direction_deg, is_calm) AS
    CASE WHEN is_calm THEN 0 ELSE 1 + sector_of(direction_deg, 8) END;
