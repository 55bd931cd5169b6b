-- Small made-up tables for trying the recipes and the manual's examples, in
-- either engine. Every value comes from arithmetic, so both get the same rows.

CREATE TABLE numbers AS
WITH RECURSIVE digits(d) AS (SELECT 0 UNION ALL SELECT d + 1 FROM digits WHERE d < 9)
SELECT CAST(1 + a.d + 10 * b.d + 100 * c.d + 1000 * e.d AS BIGINT) AS i
FROM digits a, digits b, digits c, digits e
ORDER BY 1;

-- Two lines of Hamlet, one a day.
CREATE TABLE words (day INTEGER, word TEXT);
INSERT INTO words VALUES
  (1, 'to'), (1, 'be'), (1, 'or'), (1, 'not'), (1, 'to'), (1, 'be'), (1, 'that'), (1, 'is'), (1, 'the'),
  (1, 'question'), (2, 'whether'), (2, 'tis'), (2, 'nobler'), (2, 'in'), (2, 'the'), (2, 'mind'), (2, 'to'),
  (2, 'suffer');

-- Twenty days of page views. A few pages get most of them.
CREATE TABLE visits AS
SELECT i AS id,
       1 + i % 20 AS day,
       CASE WHEN i % 7 < 4 THEN 'web' ELSE 'app' END AS segment,
       (i * i * 31 + i * 17) % 10007 % 2500 AS visitor,
       '/page/' || CAST((1000 - 1000 % k) / k AS INTEGER) AS page,
       20 + (i * 613 % 101) * (i * 419 % 13) AS millis
FROM (SELECT i, 1 + i * 7919 % 997 AS k FROM numbers);

-- Two triangles that share an edge, and a separate path.
CREATE TABLE edges (u TEXT, v TEXT, w DOUBLE);
INSERT INTO edges VALUES
  ('a', 'b', 3), ('b', 'c', 1), ('c', 'a', 2), ('c', 'd', 4), ('d', 'b', 1), ('x', 'y', 2), ('y', 'z', 5);

CREATE TABLE places (name TEXT, lat DOUBLE, lon DOUBLE);
INSERT INTO places VALUES
  ('London', 51.5, -0.1), ('Paris', 48.9, 2.4), ('Rome', 41.9, 12.5), ('Tokyo', 35.7, 139.7),
  ('Seoul', 37.6, 127.0), ('Lima', -12.0, -77.0), ('Quito', -0.2, -78.5);
