-- Describe the rare visitors: the share who came only once, the harmonic mean of
-- visits per visitor, which a few very frequent ones can't move, and how many
-- more visits it would take for everyone to have 5.

CREATE TABLE visitor_sketch AS
SELECT freq_sketch(visitor) AS s FROM visits;

-- The text is a function of a visitor's visits, f, that is never negative and never
-- rises. For one that rises, use sketch_moment.
CREATE VIEW long_tail AS
SELECT sketch_decreasing_sum(s, 'f = 1') / sketch_decreasing_sum(s, '1') AS share_seen_once,
       sketch_mean_frequency(s, -1) AS harmonic_mean,
       sketch_decreasing_sum(s, 'max(5 - f, 0)') AS visits_short_of_five
FROM visitor_sketch;

-- The whole distribution, for a chart. It comes from a sample of the visitors, and can
-- miss the few most frequent.
CREATE VIEW visitor_histogram AS
SELECT CAST(bin.value ->> 'frequency' AS BIGINT) AS frequency,
       CAST(bin.value ->> 'items' AS DOUBLE) AS items
FROM visitor_sketch, json_each(sketch_histogram(s)) AS bin;

SELECT * FROM long_tail;
