-- Describe all the traffic from a log that kept each row with a chance of 10%.
-- The bounds cover both the sampling and the sketch. Those of a distinct count
-- are wide, since a sample says little about the values that it missed.

-- A stand-in for the log, the same on every run. Rows must be kept one by one,
-- not by visitor or by block: in DuckDB, TABLESAMPLE 10% (bernoulli).
CREATE VIEW sampled_log AS
SELECT * FROM visits WHERE id * id % 1000003 * 7919 % 1000003 < 100000;

CREATE TABLE log_sketches AS
SELECT freq_sketch(visitor, NULL, 'rate=0.1') AS visitors,
       freq_sketch(page, NULL, 'rate=0.1') AS pages,
       heavy_sketch(page, NULL, 'rate=0.1') AS top_pages
FROM sampled_log;

CREATE VIEW log_statistics AS
SELECT statistic,
       CAST(answer ->> 'estimate' AS DOUBLE) AS estimate,
       CAST(answer ->> 'lower' AS DOUBLE) AS at_least,
       CAST(answer ->> 'upper' AS DOUBLE) AS at_most
FROM (
  SELECT 'views' AS statistic, sketch_moment_bounds(pages, 1, 0.99) AS answer FROM log_sketches
  UNION ALL SELECT 'visitors', sketch_distinct_bounds(visitors, 0.99) FROM log_sketches
  UNION ALL SELECT 'page entropy', sketch_entropy_bounds(pages, 0.99) FROM log_sketches
  UNION ALL SELECT 'page F2', sketch_moment_bounds(pages, 2, 0.99) FROM log_sketches
);

-- The pages that may have 5% of all the views.
CREATE VIEW log_heavy_pages AS
SELECT hit.value ->> 'item' AS page,
       CAST(hit.value ->> 'count' AS BIGINT) AS views,
       CAST(hit.value ->> 'lower' AS BIGINT) AS at_least,
       CAST(hit.value ->> 'upper' AS BIGINT) AS at_most
FROM log_sketches, json_each(sketch_heavy_hitters(top_pages, 0.05)) AS hit;

SELECT * FROM log_statistics ORDER BY statistic;
SELECT * FROM log_heavy_pages ORDER BY views DESC, page;
