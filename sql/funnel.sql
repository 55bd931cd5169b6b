-- A funnel of three steps: how many visitors took each step and all those before
-- it, and how many of them didn't take the next? One sketch for each day and page
-- answers for any days and pages, with no join on the visitors. A sketch knows who
-- took a step but not when, so the order of the steps is not checked.

CREATE TABLE page_audience AS
SELECT day, page, set_sketch(visitor) AS s
FROM visits
GROUP BY day, page;

CREATE TABLE funnel_steps (step INTEGER, page TEXT);
INSERT INTO funnel_steps VALUES (1, '/page/1'), (2, '/page/2'), (3, '/page/3');

-- A step that nobody took has a NULL sketch, which counts as the empty set.
CREATE VIEW funnel AS
WITH took AS (
  SELECT step, sketch_merge(s) AS s
  FROM funnel_steps
  LEFT JOIN page_audience ON page_audience.page = funnel_steps.page AND day <= 14
  GROUP BY step
), so_far AS (
  SELECT step,
         sketch_intersect_all(s) OVER (ORDER BY step) AS reached,
         lead(s) OVER (ORDER BY step) AS took_next
  FROM took
)
SELECT step,
       coalesce(sketch_distinct(reached), 0) AS visitors,
       coalesce(sketch_distinct(sketch_except(reached, took_next)), 0) AS stopped,
       sketch_distinct_bounds(reached) AS bounds
FROM so_far;

SELECT * FROM funnel ORDER BY step;
