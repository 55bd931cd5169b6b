-- Keep a sketch of a column current through inserts, updates and deletes. It is
-- always, byte for byte, the sketch that a scan of the table would build.
--
-- Every connection that writes to the table must load sqlsketch. Each changed
-- row rewrites the sketch, so for a bulk load drop the triggers and build anew.

-- Without this, REPLACE removes rows and fires no trigger. Set it on each connection.
PRAGMA recursive_triggers = ON;

CREATE TABLE live_sketch AS
SELECT freq_sketch(visitor, NULL, 'deletes=true') AS s FROM visits;

CREATE TRIGGER live_sketch_insert AFTER INSERT ON visits WHEN NEW.visitor IS NOT NULL
BEGIN
  UPDATE live_sketch SET s = sketch_union(s, (SELECT freq_sketch(NEW.visitor, NULL, 'deletes=true')));
END;

-- The last value to go leaves NULL, as a builder gives for no rows.
CREATE TRIGGER live_sketch_delete AFTER DELETE ON visits WHEN OLD.visitor IS NOT NULL
BEGIN
  UPDATE live_sketch
  SET s = iif(sketch_rows(s) = 1, NULL, sketch_subtract(s, (SELECT freq_sketch(OLD.visitor, NULL, 'deletes=true'))));
END;

CREATE TRIGGER live_sketch_update AFTER UPDATE OF visitor ON visits
BEGIN
  UPDATE live_sketch
  SET s = iif(NEW.visitor IS NULL AND OLD.visitor IS NOT NULL AND sketch_rows(s) = 1, NULL,
              sketch_subtract(sketch_union(s, (SELECT freq_sketch(NEW.visitor, NULL, 'deletes=true'))),
                              (SELECT freq_sketch(OLD.visitor, NULL, 'deletes=true'))));
END;

CREATE VIEW live_visitors AS
SELECT coalesce(sketch_rows(s), 0) AS views,
       coalesce(sketch_distinct(s), 0) AS visitors,
       sketch_entropy(s) AS entropy
FROM live_sketch;

SELECT * FROM live_visitors;
