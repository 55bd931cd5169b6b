package graph

import (
	"context"
	"math/bits"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/tally"
)

// maxCoreNodes keeps a core's matrix within 8 MiB.
const maxCoreNodes = 1 << 13

// core is the nodes of highest degree, where they are dense enough that a matrix of
// bits finds their triangles sooner than following paths does. Edges point to higher
// degrees, so a triangle that starts in the core is all in it. A nil core is empty.
type core struct {
	rowOf []int32 // by node: its row in the matrix, or -1
	words int     // in a row
}

func (c *core) has(u int) bool { return c != nil && c.rowOf[u] >= 0 }

func denseCore(degree, start, head []uint32) *core {
	above := int64(128) // a node of lower degree starts few paths
	if len(degree) == 0 || int64(slices.Max(degree)) <= above {
		return nil
	}
	if len(degree) > maxCoreNodes {
		degrees := make([]int64, len(degree))
		for u, d := range degree {
			degrees[u] = int64(d)
		}
		above = max(above, tally.Select(degrees, len(degree)-maxCoreNodes-1))
	}
	c := &core{rowOf: make([]int32, len(degree))}
	var rows, edges, paths int64
	for u, d := range degree {
		if int64(d) <= above {
			c.rowOf[u] = -1
			continue
		}
		c.rowOf[u] = int32(rows)
		rows++
		for _, v := range head[start[u]:start[u+1]] {
			edges, paths = edges+1, paths+int64(start[v+1]-start[v])
		}
	}
	if c.words = int(rows+63) / 64; paths <= (edges+rows)*int64(c.words) {
		return nil
	}
	return c
}

// addTriangles counts on their edges the triangles that are all in the core.
func (c *core) addTriangles(ctx context.Context, onEdge, start, head []uint32) error {
	if c == nil {
		return nil
	}
	matrix := make([]uint64, 64*c.words*c.words)
	row := func(u uint32) []uint64 { return matrix[int(c.rowOf[u])*c.words:][:c.words] }
	for u := range uint32(len(c.rowOf)) {
		for e := start[u]; c.has(int(u)) && e < start[u+1]; e++ {
			i, j := c.rowOf[u], c.rowOf[head[e]]
			row(u)[j/64] |= 1 << (j % 64)
			row(head[e])[i/64] |= 1 << (i % 64)
		}
	}
	for u := range uint32(len(c.rowOf)) {
		if !c.has(int(u)) {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		for e, own := start[u], row(u); e < start[u+1]; e++ {
			shared := 0
			for i, word := range row(head[e])[:len(own)] {
				shared += bits.OnesCount64(word & own[i])
			}
			onEdge[e] += uint32(shared)
		}
	}
	return nil
}
