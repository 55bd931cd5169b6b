-- Weekly active visitors for every day: the distinct visitors of that day and
-- the six before it, from one stored sketch a day.

CREATE TABLE daily_visitors AS
SELECT day, distinct_sketch(visitor) AS s
FROM visits
GROUP BY day;

-- RANGE, since ROWS would reach back too far after a day with no visits. For a
-- DATE in DuckDB, write INTERVAL 6 DAYS; in SQLite, order by julianday(day).
CREATE VIEW sliding_week AS
SELECT day,
       CAST(active ->> 'estimate' AS DOUBLE) AS visitors,
       CAST(active ->> 'lower' AS DOUBLE) AS at_least,
       CAST(active ->> 'upper' AS DOUBLE) AS at_most
FROM (
  SELECT day, sketch_distinct_bounds(sketch_merge(s) OVER (ORDER BY day RANGE 6 PRECEDING)) AS active
  FROM daily_visitors
);

SELECT * FROM sliding_week ORDER BY day;
