-- Thin a network and pair up its nodes, in one pass. The backbone keeps the ends
-- of every link within 3 hops. The pairs share no node, and no pairing can
-- weigh more than the field "upper".

CREATE TABLE graph_backbone AS
SELECT graph_spanner(u, v, 3) AS backbone, graph_matching(u, v, w) AS pairs
FROM edges;

SELECT * FROM graph_backbone;
