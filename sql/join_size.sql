-- How many rows would a join have? Sketch the key of each side, in one scan of
-- each, and find out before running it. Here the join pairs every web visit with
-- every app visit of the same visitor. As in a join, NULL keys match nothing.

CREATE TABLE join_keys AS
SELECT (SELECT freq_sketch(visitor) FROM visits WHERE segment = 'web') AS web,
       (SELECT freq_sketch(visitor) FROM visits WHERE segment = 'app') AS app;

-- The bounds hold with a chance of 99%. A side with no rows has a NULL sketch.
CREATE VIEW join_size AS
SELECT coalesce(CAST(size ->> 'estimate' AS DOUBLE), 0) AS join_rows,
       coalesce(CAST(size ->> 'lower' AS DOUBLE), 0) AS at_least,
       coalesce(CAST(size ->> 'upper' AS DOUBLE), 0) AS at_most
FROM (SELECT sketch_join_size_bounds(web, app, 0.99) AS size FROM join_keys);

SELECT * FROM join_size;
