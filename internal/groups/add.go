package groups

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/cells"
	"github.com/sqlsketch/sqlsketch/internal/prefetch"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const (
	// stretch is how many rows have their cache misses together.
	stretch = 256
	// longRun is how many rows of one group are worth a visit to its sketch.
	longRun = 256
)

// IsDirect reports whether the rows of a chunk with these groups would go straight to
// a sketch. Otherwise, [Call.Add] doesn't need the keys of a packed aggregate's items.
func (c *Call) IsDirect(groups []*Group, a *Aggregate) bool {
	g := groups[0]
	if len(groups) < longRun || !g.isOutside() || !udf.AllSame(groups) {
		return false
	}
	p := c.use(g.cohort)
	// A group that comes in long runs has its sketch in the cache, and doesn't wait if
	// the memory hardly matters: it is alone, or its rows repeat or near the sketch's size.
	return p.key() == a.key() && (g.sketch != 0 || p.groups.Load() == 1 || g.counted > 0 || a.Packed && g.bytes > p.fullBytes()/4)
}

// AddDirect adds rows for which IsDirect holds. They skip the wait, though they don't
// overtake the rows that are waiting.
func (c *Call) AddDirect(g *Group, rows *udf.Batch) error {
	p := c.use(g.cohort)
	if err := c.drain(p, g); err != nil {
		return err
	}
	s := p.sketchAt(g.sketch)
	if s.err != nil {
		return s.err
	}
	err := s.state.Add(rows)
	p.resize(s)
	return cmp.Or(err, checkGrowth())
}

// AddCounts is AddDirect for keys with a count each, in an aggregate of one column.
func (c *Call) AddCounts(g *Group, keys []value.Key, counts []int64) error {
	return c.AddDirect(g, c.chunkCounts.of(c.use(g.cohort).Columns[0], udf.Cast[uint64](keys), counts, nil))
}

// Add gives each row to its group.
func (c *Call) Add(groups []*Group, rows *udf.Batch, a *Aggregate) error {
	home := c.home(groups, a)
	var text []value.Cell
	if source, ok := rows.Source(0).(TextSource); ok && a.Packed && !slices.ContainsFunc(rows.Args[1:], udf.Arg.HasItems) {
		text = source.Cells()
	}
	for first := 0; first < len(groups); first += stretch {
		end := min(first+stretch, len(groups))
		if g := groups[first]; g.sketch == 0 { // there may be more groups than the cache holds
			prefetch.Each(groups[end:min(end+stretch, len(groups))])
		}
		var err error
		switch {
		case text != nil && len(rows.Args) == 1:
			err = c.addTexts(home, groups[first:end], rows, first, text)
		case text != nil:
			err = c.addTextsAndWords(home, groups[first:end], rows, first, text)
		case !a.Packed:
			err = c.addWords(home, groups[first:end], rows, first)
		default:
			err = c.addRows(home, groups[first:end], rows, first)
		}
		if err != nil {
			return err
		}
	}
	return checkGrowth()
}

// addRows adds any rows, from first on, to any groups. The other add methods are
// quicker ways to do the same for the commonest rows.
func (c *Call) addRows(home *pin, groups []*Group, rows *udf.Batch, first int) error {
	for i, g := range groups {
		p, err := c.admit(home, g)
		if p != nil {
			row, elsewhere := p.appendRow(c.rows.encoded[:0], rows, first+i)
			c.rows.encoded = row
			err = c.addEncoded(p, g, row, elsewhere)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// admit returns the cohort of a group that is to get a row, or nil if the group has
// other parameters than the row.
func (c *Call) admit(home *pin, g *Group) (*pin, error) {
	if g.cohort == 0 {
		home.start(g)
	}
	if g.cohort == home.id {
		return home, nil
	}
	p := c.use(g.cohort)
	if p.key() != home.key() {
		return nil, p.fail(g, home.Function.Varying())
	}
	return p, nil
}

// addWords is for rows that are a word in each column.
func (c *Call) addWords(home *pin, groups []*Group, rows *udf.Batch, first int) error {
	var all [udf.MaxColumns][]uint64
	columns := all[:len(rows.Args)]
	for i := range columns {
		columns[i] = rows.Words[i][first:][:len(groups)]
	}
	var room [stretch]uint8
	late := room[:appendWords(groups, columns, home.id, home.arena.pages(), &room)]
	for len(late) > 0 {
		start, run := int(late[0]), 1
		g := groups[start]
		for run < len(late) && int(late[run]) == start+run && groups[start+run] == g {
			run++
		}
		p, err := c.admit(home, g)
		if p != nil {
			err = c.addEncoded(p, g, c.rows.encodeWords(columns, start, start+run), 0)
		}
		if err != nil {
			return err
		}
		late = late[run:]
	}
	return nil
}

// appendEachWord appends a row of words to each of a cohort's groups that has room for it. It
// lists the other rows in late, and returns their number. Once a group's row is late
// so are its next ones, which keeps them in order.
func appendEachWord(groups []*Group, columns [][]uint64, cohort uint64, pages pages, late *[stretch]uint8) (n int) {
	rowBytes := 8 * len(columns)
	for i, g := range groups {
		var place []byte
		switch {
		case g.cohort == cohort && int(g.inline)+rowBytes <= inlineBytes:
			place = g.inlineRoom()[g.inline:]
			g.inline += uint8(rowBytes)
		case g.cohort == cohort && g.isOutside() && g.newest.free() >= rowBytes:
			place = pages.from(g.newest.end())
			g.newest += block(rowBytes) * oneByte
		default:
			late[n] = uint8(i)
			n++
			continue
		}
		for c, words := range columns {
			binary.NativeEndian.PutUint64(place[8*c:], words[i])
		}
	}
	return n
}

func (c *Call) addTexts(home *pin, groups []*Group, rows *udf.Batch, first int, text []value.Cell) error {
	if rows.Rows == nil {
		text = text[rows.Row(first):][:len(groups)]
	} else {
		var room [stretch]value.Cell
		for i, row := range rows.Rows[first:][:len(groups)] {
			room[i] = text[row]
		}
		text = room[:len(groups)]
	}
	for i := 0; i < len(groups); i++ {
		i += appendTexts(groups[i:], text[i:], home.id, home.arena.pages())
		if i == len(groups) {
			break
		}
		p, err := c.admit(home, groups[i])
		if item := cells.Bytes(&text[i]); p != nil && len(item) < kindTag {
			c.rows.encoded = appendText(c.rows.encoded[:0], item)
			err = c.addEncoded(p, groups[i], c.rows.encoded, 0)
		} else if p != nil {
			err = c.addRows(home, groups[i:i+1], rows, first+i)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// addTextsAndWords is for text with a weight or an amount. Unlike addRows, it doesn't
// work out a key for the text, which a waiting row has no use for.
func (c *Call) addTextsAndWords(home *pin, groups []*Group, rows *udf.Batch, first int, text []value.Cell) error {
	for i, g := range groups {
		item := cells.Bytes(&text[rows.Row(first+i)])
		p, err := c.admit(home, g)
		if p != nil && len(item) < kindTag {
			row := appendText(c.rows.encoded[:0], item)
			for _, words := range rows.Words[1:len(rows.Args)] {
				row = binary.NativeEndian.AppendUint64(row, words[first+i])
			}
			c.rows.encoded = row
			err = c.addEncoded(p, g, row, 0)
		} else if p != nil {
			err = c.addRows(home, groups[i:i+1], rows, first+i)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// appendEachText appends texts to a cohort's groups until one doesn't fit in its
// group's newest block, and returns how many it appended.
func appendEachText(groups []*Group, text []value.Cell, cohort uint64, pages pages) int {
	for i, g := range groups {
		item := cells.Bytes(&text[i])
		if g.cohort != cohort || !g.isOutside() || len(item) >= min(kindTag, g.newest.free()) {
			return i
		}
		g.newest += block(len(appendText(pages.from(g.newest.end())[:0], item))) * oneByte
	}
	return len(groups)
}

// addEncoded appends whole rows, some of whose bytes may be kept elsewhere in the cohort.
func (c *Call) addEncoded(p *pin, g *Group, rows []byte, elsewhere int) error {
	if int(g.inline)+len(rows) <= inlineBytes {
		g.inline += uint8(copy(g.inlineRoom()[g.inline:], rows))
		return nil
	}
	if g.isOutside() && g.bytes >= g.due && (len(rows) > g.newest.free() || elsewhere > 0) {
		if err := c.review(p, g); err != nil {
			return err
		}
	}
	p.moveOutside(g)
	p.write(g, rows)
	// One large item alone never brings on a sketch, since its next rows may be other groups'.
	g.bytes += uint32(min(elsewhere, int(g.due/2)))
	return nil
}
