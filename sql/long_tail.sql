-- Describe the rare visitors: the share who came only once, the harmonic mean of
-- visits per visitor, which a few very frequent ones can't move, and how many
-- more visits it would take for everyone to have 5.

CREATE TABLE visitor_sketch AS
SELECT freq_sketch(visitor) AS s FROM visits;

CREATE VIEW visitor_histogram AS
SELECT CAST(bin.value ->> 'frequency' AS BIGINT) AS frequency,
       CAST(bin.value ->> 'items' AS DOUBLE) AS items
FROM visitor_sketch, json_each(sketch_histogram(s)) AS bin;

-- sum(items * g(frequency)) serves any g that is never negative and never rises.
-- For a rising g, use sketch_moment: the histogram comes from a sample of the
-- values, and can miss the few most frequent.
CREATE VIEW long_tail AS
SELECT sum(CASE WHEN frequency = 1 THEN items ELSE 0 END) / sum(items) AS share_seen_once,
       (SELECT sketch_mean_frequency(s, -1) FROM visitor_sketch) AS harmonic_mean,
       sum(items * CASE WHEN frequency < 5 THEN 5 - frequency ELSE 0 END) AS visits_short_of_five
FROM visitor_histogram;

SELECT * FROM long_tail;
