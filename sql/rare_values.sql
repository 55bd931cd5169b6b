-- Count the values that were seen at most twice: here, the visitors who hardly came back.

-- In one scan. The eps sizes the sketch for this question, so the answer is within 5%
-- even if such visitors are a handful among millions. That can take as much memory
-- as the exact query; without an eps the sketch is small, and promises nothing.
CREATE VIEW rare_visitors AS
SELECT decreasing_sum(visitor, 'f <= 2', 0.05) AS at_most_twice FROM visits;

-- From stored sketches. Merge first: a visitor who is rare on each day need not be rare in all.
CREATE TABLE daily_visitors AS
SELECT day, freq_sketch(visitor) AS s FROM visits GROUP BY day;

-- A sketch samples the visitors, so read its bounds: they show when too few of the rare ones are in it.
CREATE VIEW rare_visitors_stored AS
SELECT sketch_decreasing_sum_bounds(s, 'f <= 2') AS at_most_twice,
       sketch_decreasing_sum(s, 'f <= 2') / sketch_distinct(s) AS share
FROM (SELECT sketch_merge(s) AS s FROM daily_visitors);

SELECT (SELECT at_most_twice FROM rare_visitors) AS in_one_scan, * FROM rare_visitors_stored;
