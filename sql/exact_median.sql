-- The exact median in two scans and no sort of the table, after Munro and
-- Paterson: bracket it, then select among the 0.6% of rows inside the bracket.
-- The second pass checks the first, so the answer is exact, or NULL with a
-- reason. The column must hold numbers, not text; they are read as doubles.

CREATE TABLE median_bracket AS
SELECT sketch_quantile(s, 0.497) AS low, sketch_quantile(s, 0.503) AS high
FROM (SELECT quantile_sketch(millis, 0.002, 'delta=1e-6') AS s FROM visits);

-- A sketch this fine is exact up to 876,000 distinct values. It takes memory only
-- for those that it sees, so ties cost nothing.
CREATE VIEW median_second_pass AS
SELECT count(millis) AS total,
       count(*) FILTER (WHERE millis < low) AS below,
       count(*) FILTER (WHERE millis BETWEEN low AND high) AS inside,
       quantile_sketch(millis, 0.00001) FILTER (WHERE millis BETWEEN low AND high) AS s
FROM median_bracket CROSS JOIN visits;

-- A quarter of a row to each side of the middle picks the two middle rows of an
-- even total, and the one middle row of an odd total twice.
CREATE VIEW exact_median AS
SELECT CASE WHEN status = 'exact' THEN
         (sketch_quantile(s, (middle - 0.25) / inside) + sketch_quantile(s, (middle + 0.25) / inside)) / 2
       END AS median,
       status
FROM (
  SELECT s, inside, total / 2.0 - below AS middle,
         CASE WHEN total = 0 THEN 'no rows'
              WHEN 2 * below >= total OR 2 * (below + inside) <= total THEN 'the bracket missed: widen it'
              WHEN NOT CAST(sketch_info(s) ->> 'exact' AS BOOLEAN) THEN 'the bracket holds too many values: narrow it'
              ELSE 'exact' END AS status
  FROM median_second_pass
);

SELECT * FROM exact_median;
