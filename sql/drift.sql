-- How far did the pages viewed move from one day to the next? "drift" is 0 if
-- every page had the same views on both days, and 1 if no page was seen on both.
-- It compares counts, so a change in volume is drift too. "entropy_change", in
-- bits, ignores volume, and falls when the views gather on fewer pages.

CREATE TABLE daily_pages AS
SELECT day, freq_sketch(page) AS s
FROM visits
GROUP BY day;

CREATE VIEW drift AS
SELECT today.day,
       sketch_distance(yesterday.s, today.s, 1) / (sketch_rows(yesterday.s) + sketch_rows(today.s)) AS drift,
       sketch_entropy(today.s) - sketch_entropy(yesterday.s) AS entropy_change
FROM daily_pages AS today
JOIN daily_pages AS yesterday ON yesterday.day = today.day - 1;

SELECT * FROM drift ORDER BY day;
