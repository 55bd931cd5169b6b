-- Follow a network as it grows: store one graph sketch for each batch of links,
-- then read how many pieces and triangles it had after each batch, without
-- going back to the links. Here the weight w stands for the batch.

CREATE TABLE link_batches AS
SELECT w AS batch, graph_sketch(u, v) AS s
FROM edges
GROUP BY w;

CREATE VIEW graph_health AS
SELECT batch,
       sketch_components(so_far) AS components,
       sketch_is_bipartite(so_far) AS bipartite,
       sketch_triangles_bounds(so_far) AS triangles
FROM (SELECT batch, sketch_merge(s) OVER (ORDER BY batch) AS so_far FROM link_batches);

SELECT * FROM graph_health ORDER BY batch;
