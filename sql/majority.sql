-- The value that more than half of the rows hold, or no row if there is none.
-- The first pass leaves at most two candidates, and can't tell 49% from 51%.
-- The second counts them. NULLs don't vote.

CREATE TABLE majority_candidates AS
SELECT heavy_hitters(segment, 0.5) AS hits, count(segment) AS total FROM visits;

-- In DuckDB an item is text, so cast it back for a column of another type.
CREATE TABLE majority AS
SELECT segment, count(*) AS votes
FROM visits
WHERE segment IN (SELECT hit.value ->> 'item' FROM majority_candidates, json_each(hits) AS hit)
GROUP BY segment
HAVING 2 * count(*) > (SELECT total FROM majority_candidates);

SELECT * FROM majority;
