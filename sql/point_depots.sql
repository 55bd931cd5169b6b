-- Choose 3 depots among some places so that none is far from a depot. One
-- sketch is stored for each region, so any set of regions can be planned later.
-- The radius is in km, and at most 2.1 times the least possible.

CREATE TABLE region_places AS
SELECT CASE WHEN lon < -30 THEN 'americas' WHEN lon < 60 THEN 'europe' ELSE 'asia' END AS region,
       point_sketch(lat, lon, 3, 0.1, 'metric=haversine') AS s
FROM places
GROUP BY 1;

CREATE VIEW point_depots AS
SELECT sketch_centers(sketch_merge(s)) AS depots FROM region_places;

SELECT * FROM point_depots;
