-- The sector of a direction, clockwise from 0, which is centred on north.
CREATE MACRO sector_of(direction_deg, sectors) AS
    floor(direction_deg * sectors / 360 + 0.5)::INTEGER % sectors;
