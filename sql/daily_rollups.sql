-- Store sketches for each day and segment, then report on any range of days
-- without the rows. Daily distinct counts and percentiles can't be added up,
-- but their sketches merge.

CREATE TABLE daily (day INTEGER, segment TEXT, visitors BLOB, pages BLOB, latency BLOB);

-- A nightly job runs this with a WHERE for the new day. Late rows can go in as
-- one more row for their day.
INSERT INTO daily
SELECT day, segment, distinct_sketch(visitor), heavy_sketch(page), quantile_sketch(millis)
FROM visits
GROUP BY day, segment;

CREATE VIEW weekly AS
SELECT day - (day - 1) % 7 AS first_day,
       sketch_rows(sketch_merge(pages)) AS views,
       sketch_distinct(sketch_merge(visitors)) AS visitors,
       sketch_quantile(sketch_merge(latency), 0.95) AS p95_millis,
       sketch_top(sketch_merge(pages), 3) AS top_pages
FROM daily
GROUP BY 1;

SELECT * FROM weekly ORDER BY first_day;
