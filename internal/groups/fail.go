package groups

// fewRows is more than the leaves of a window's tree have.
const fewRows = 64

// fail makes reading a group an error. It returns the error too once the group is
// surely one that will be read. A window's tree has nodes that mix partitions, which
// never are.
func (co *cohort) fail(g *Group, err error) error {
	co.moveOutside(g)
	if g.sketch == 0 || co.sketchAt(g.sketch).err == nil {
		co.dropSketch(g)
		g.sketch, g.counted = co.keep(nil, err), 0
	}
	// The next row comes back here, through a review.
	g.newest, g.bytes, g.due = 0, 0, 0
	if g.counted++; g.counted > fewRows { // nothing reads the counts any more
		return err
	}
	return nil
}
