-- Of each day's visitors, how many came back 1, 7 and 14 days later? One sketch
-- a day answers for any pair of days, with no join on the visitors.

CREATE TABLE daily_audience AS
SELECT day, freq_sketch(visitor) AS s
FROM visits
GROUP BY day;

CREATE VIEW retention AS
SELECT day, days_later, returned, returned / (returned + lost) AS share
FROM (
  SELECT day, days_later,
         CAST(overlap ->> 'both' AS DOUBLE) AS returned,
         CAST(overlap ->> 'only_a' AS DOUBLE) AS lost
  FROM (
    SELECT cohort.day, later.day - cohort.day AS days_later, sketch_overlap(cohort.s, later.s) AS overlap
    FROM daily_audience AS cohort
    JOIN daily_audience AS later ON later.day - cohort.day IN (1, 7, 14)
  )
);

SELECT * FROM retention ORDER BY day, days_later;
