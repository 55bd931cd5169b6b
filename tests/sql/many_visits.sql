-- Replaces the sample table visits by one on which no default sketch is exact:
-- 100,000 rows, with long tails of visitors and pages, and some NULLs.

DROP TABLE visits;

CREATE TABLE visits AS
SELECT i AS id,
       1 + i % 20 AS day,
       CASE WHEN i % 7 < 4 THEN 'web' ELSE 'app' END AS segment,
       CASE WHEN i % 101 = 0 THEN NULL WHEN c % 5 = 0 THEN a % 500 ELSE a % 70000 END AS visitor,
       '/page/' || CASE WHEN i % 103 = 0 THEN NULL WHEN a % 5 < 2 THEN @div(1000, 1 + c % 997) ELSE 1001 + b % 200000 END AS page,
       CASE WHEN i % 107 > 0 THEN 20 + @div(b * b, 1000003) END AS millis
FROM (
  SELECT i, (i * i * 31 + i * 17) % 1000003 AS a, (i * i * 7919 + i * 613) % 999983 AS b, (i * i * 419 + i * 104729) % 999979 AS c
  FROM @series(1, 100000)
);
