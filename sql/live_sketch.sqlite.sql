-- Keep a sketch of a column current through inserts, updates and deletes. It is
-- always, byte for byte, the sketch that a scan of the table would build.
--
-- Every connection that writes to the table must load sqlsketch. Each changed
-- row rewrites the sketch, so for a bulk load drop the triggers and build anew.
-- For a table that only grows, any builder will do, with the insert trigger alone.

-- Without this, REPLACE removes rows and fires no trigger. Set it on each connection.
PRAGMA recursive_triggers = ON;

-- A builder gives NULL for no rows. The triggers start from the empty sketch
-- in its place, and go back to NULL when the last value is deleted.
CREATE TABLE live_sketch AS
SELECT freq_sketch(visitor, NULL, 'deletes=true') AS s,
       sketch_empty('freq_sketch', NULL, 'deletes=true') AS empty
FROM visits;

CREATE TRIGGER live_sketch_insert AFTER INSERT ON visits WHEN NEW.visitor IS NOT NULL
BEGIN
  UPDATE live_sketch SET s = sketch_add(coalesce(s, empty), NEW.visitor);
END;

CREATE TRIGGER live_sketch_delete AFTER DELETE ON visits WHEN OLD.visitor IS NOT NULL
BEGIN
  UPDATE live_sketch SET s = nullif(sketch_add(s, OLD.visitor, -1), empty);
END;

-- sketch_add skips a NULL value, as the builders do.
CREATE TRIGGER live_sketch_update AFTER UPDATE OF visitor ON visits
BEGIN
  UPDATE live_sketch
  SET s = nullif(sketch_add(sketch_add(coalesce(s, empty), NEW.visitor), OLD.visitor, -1), empty);
END;

CREATE VIEW live_visitors AS
SELECT coalesce(sketch_rows(s), 0) AS views,
       coalesce(sketch_distinct(s), 0) AS visitors,
       sketch_entropy(s) AS entropy
FROM live_sketch;

SELECT * FROM live_visitors;
