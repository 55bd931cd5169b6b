-- Latency percentiles by day and endpoint, rolled up into months. A month's
-- p99 is not the mean of its days' p99s, but the days' sketches merge.
--
-- With error=relative each percentile is certainly within 1% of the true
-- latency, and a day's sketch takes a KB or two. Leave the option out to get
-- latencies that really occurred, and an exact mean.

-- The sample's twenty days stand for 22 January to 10 February.
CREATE VIEW requests AS
SELECT CASE WHEN day <= 10 THEN printf('2026-01-%02d', day + 21) ELSE printf('2026-02-%02d', day - 10) END AS day,
       page AS endpoint, millis
FROM visits;

CREATE TABLE daily_latency (day TEXT, endpoint TEXT, latency BLOB);

-- A nightly job runs this with a WHERE for the new day.
INSERT INTO daily_latency
SELECT day, endpoint, quantile_sketch(millis, NULL, 'error=relative')
FROM requests
GROUP BY day, endpoint;

CREATE VIEW monthly_latency AS
SELECT month, endpoint,
       sketch_rows(latency) AS requests,
       sketch_quantile(latency, 0.5) AS p50,
       sketch_quantile(latency, 0.99) AS p99,
       sketch_quantile(latency, 0.999) AS p999,
       sketch_mean(latency) AS mean,
       sketch_rank(latency, 1000) AS share_within_a_second
FROM (SELECT substr(day, 1, 7) AS month, endpoint, sketch_merge(latency) AS latency FROM daily_latency GROUP BY 1, 2);

SELECT * FROM monthly_latency ORDER BY requests DESC, month, endpoint LIMIT 6;
