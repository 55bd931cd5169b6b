-- A tour in DuckDB: each estimate beside the exact answer, with both times.
-- It reads the Go files below the working directory; `make demo` runs it in the
-- Go toolchain's source tree.

-- The input: one row for each use of an identifier. Comments, literals and
-- keywords are dropped, and so is testdata, which isn't all Go.
SET VARIABLE files = (
  SELECT list(file) FROM glob('**/*.go') WHERE NOT list_contains(parse_path(file), 'testdata'));

CREATE TEMP TABLE words AS
WITH code AS (
  SELECT parse_path(filename)[if(starts_with(filename, '.'), 2, 1)] AS folder,
         regexp_replace(content,
           '//[^\n]*|/\*(?s:.*?)\*/|"(?:[^"\\\n]|\\.)*"|`[^`]*`|''(?:[^''\\\n]|\\.)*''',
           ' ', 'g') AS text
  FROM read_text(getvariable('files'))
), tokens AS (
  SELECT folder, unnest(regexp_extract_all(text, '[\w\x{80}-\x{10FFFF}]+')) AS word FROM code
)
SELECT folder, word FROM tokens
WHERE word >= 'A' AND word NOT IN (
  'break', 'case', 'chan', 'const', 'continue', 'default', 'defer', 'else', 'fallthrough',
  'for', 'func', 'go', 'goto', 'if', 'import', 'interface', 'map', 'package', 'range',
  'return', 'select', 'struct', 'switch', 'type', 'var');

-- The exact answers all need this GROUP BY, with a counter for every word.
CREATE TEMP VIEW counts AS SELECT word, count(*) AS f FROM words GROUP BY word;

-- now() is when a statement began, so the time between two marks is that of the
-- query between them.
CREATE TEMP MACRO elapsed() AS epoch(now() - getvariable('mark')) * 1000;
CREATE TEMP TABLE runs (step INTEGER, way VARCHAR, answer DOUBLE, ms DOUBLE);
CREATE TEMP MACRO run(step, way) AS TABLE SELECT step, way, getvariable('answer'), elapsed();

SELECT unnest([
  format('{:,} uses of identifiers in {:,} Go files are in words(folder, word).',
         count(*), len(getvariable('files'))),
  'A sketch reads them once, in bounded memory. The exact query groups by word.',
  'For heavy_hitters, the answer shown is the length of its list.'
]) AS "1. Five aggregates, each beside its exact query" FROM words;

-- How many different identifiers are there?
SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT approx_distinct(word) FROM words);
INSERT INTO runs FROM run(1, 'sketch');
SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT count(DISTINCT word) FROM words);
INSERT INTO runs FROM run(1, 'exact');

-- How many bits does it take to name one?
SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT entropy_est(word) FROM words);
INSERT INTO runs FROM run(2, 'sketch');
SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT log2(sum(f)) - sum(f * log2(f)) / sum(f) FROM counts);
INSERT INTO runs FROM run(2, 'exact');

-- How many rows would a self-join have? That is the sum of f squared.
SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT fk(word, 2) FROM words);
INSERT INTO runs FROM run(3, 'sketch');
SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT sum(f * f) FROM counts);
INSERT INTO runs FROM run(3, 'exact');

-- How long is the tail? The sum of 1/f is mostly the rare words.
SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT negmoment(word, -1, 0.05) FROM words);
INSERT INTO runs FROM run(4, 'sketch');
SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT sum(1 / f) FROM counts);
INSERT INTO runs FROM run(4, 'exact');

-- Which are at least 1% of all uses?
SET VARIABLE mark = now();
SET VARIABLE hitters = (SELECT heavy_hitters(word, 0.01) FROM words);
INSERT INTO runs SELECT 5, 'sketch', len(getvariable('hitters')), elapsed();
SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT count(*) FROM counts WHERE f >= 0.01 * (SELECT count(*) FROM words));
INSERT INTO runs FROM run(5, 'exact');

CREATE TEMP MACRO figure(x) AS CASE
  WHEN x >= 1e9 THEN format('{:.4e}', x)
  WHEN x < 100 AND x <> round(x) THEN format('{:.3f}', x)
  ELSE format('{:,}', round(x)::BIGINT) END;
CREATE TEMP MACRO millis(ms) AS format('{:,} ms', ceil(ms)::BIGINT);
CREATE TEMP MACRO comparison(labels, first_step) AS TABLE
  SELECT labels[step - first_step + 1] AS query,
         figure(s.answer) AS estimate,
         figure(e.answer) AS exact,
         if(s.answer = e.answer, '0%', format('{:+.1f}%', 100 * (s.answer / e.answer - 1))) AS error,
         millis(s.ms) AS sketch,
         millis(e.ms) AS "GROUP BY"
  FROM runs s JOIN runs e USING (step)
  WHERE s.way = 'sketch' AND e.way = 'exact' AND step >= first_step
  ORDER BY step;

FROM comparison(['approx_distinct(word)', 'entropy_est(word)', 'fk(word, 2)',
                 'negmoment(word, -1, 0.05)', 'heavy_hitters(word, 0.01)'], 1);

SELECT unnest([
  'Every word with 1% of the rows is listed, and none with under 0.9%.',
  'The true count always lies between lower and upper.'
]) AS "2. The heavy hitters";

SELECT item AS word, figure(count) AS estimate, figure(lower) AS lower, figure(upper) AS upper,
       figure(f) AS exact, repeat('■', round(30 * f / max(f) OVER ())::INTEGER) AS ' '
FROM (SELECT unnest(getvariable('hitters'), recursive := true)) JOIN counts ON word = item
ORDER BY count DESC, item;

SELECT unnest([
  'SELECT folder, approx_distinct(word) FROM words GROUP BY folder',
  'and so on. The answer shown is the sum over the folders; for top_items, that',
  'of the count of each folder''s commonest word.'
]) AS "3. The same with GROUP BY";

CREATE TEMP VIEW by_folder AS SELECT folder, count(*) AS f FROM words GROUP BY folder, word;

SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT sum(a) FROM (SELECT approx_distinct(word) AS a FROM words GROUP BY folder));
INSERT INTO runs FROM run(6, 'sketch');
SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT count(*) FROM by_folder);
INSERT INTO runs FROM run(6, 'exact');

SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT sum(a) FROM (SELECT fk(word, 2) AS a FROM words GROUP BY folder));
INSERT INTO runs FROM run(7, 'sketch');
SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT sum(f * f) FROM by_folder);
INSERT INTO runs FROM run(7, 'exact');

SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT sum(a) FROM (SELECT top_items(word, 1)[1].count AS a FROM words GROUP BY folder));
INSERT INTO runs FROM run(8, 'sketch');
SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT sum(a) FROM (SELECT max(f) AS a FROM by_folder GROUP BY folder));
INSERT INTO runs FROM run(8, 'exact');

FROM comparison(['approx_distinct by folder', 'fk by folder', 'top_items by folder'], 6);

-- One sketch for each top folder, stored as a BLOB.
CREATE TEMP TABLE stored AS SELECT folder, freq_sketch(word) AS s FROM words GROUP BY folder;

SELECT unnest([
  'SELECT folder, freq_sketch(word) AS s FROM words GROUP BY folder',
  format('gives {:,} sketches in {:,} kB. Any set of them merges, without the rows.',
         count(*), ceil(sum(octet_length(s)) / 1000)::BIGINT),
  'Here s is sketch_merge(s) over every folder but cmd.'
]) AS "4. Store sketches now, and choose the question later" FROM stored;

CREATE TEMP VIEW merged AS SELECT sketch_merge(s) AS s FROM stored WHERE folder <> 'cmd';
CREATE TEMP VIEW library AS SELECT count(*) AS f FROM words WHERE folder <> 'cmd' GROUP BY word;

SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT sketch_distinct(s) FROM merged);
INSERT INTO runs FROM run(9, 'sketch');
SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT count(*) FROM library);
INSERT INTO runs FROM run(9, 'exact');

SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT sketch_entropy(s) FROM merged);
INSERT INTO runs FROM run(10, 'sketch');
SET VARIABLE mark = now();
SET VARIABLE answer = (SELECT log2(sum(f)) - sum(f * log2(f)) / sum(f) FROM library);
INSERT INTO runs FROM run(10, 'exact');

FROM comparison(['sketch_distinct(s)', 'sketch_entropy(s)'], 9);

SELECT if((SELECT sketch_merge(s) FROM stored) = (SELECT freq_sketch(word) FROM words), 'yes', 'no')
  AS "Is the merge of all folders byte for byte the sketch of the whole table?";
