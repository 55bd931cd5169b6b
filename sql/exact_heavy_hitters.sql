-- Exactly the pages with at least 1% of the views, with exact counts, without a
-- counter for every page. The first pass (Misra-Gries) names at most 111
-- candidates and can miss none. The second counts only those.

CREATE TABLE page_candidates AS
SELECT heavy_hitters(page, 0.01) AS hits, count(page) AS total FROM visits;

-- In DuckDB an item is text, so cast it back for a column of another type.
CREATE TABLE exact_heavy_hitters AS
SELECT page, count(*) AS views
FROM visits
WHERE page IN (SELECT hit.value ->> 'item' FROM page_candidates, json_each(hits) AS hit)
GROUP BY page
HAVING 100 * count(*) >= (SELECT total FROM page_candidates);

SELECT * FROM exact_heavy_hitters ORDER BY views DESC, page;
