package cpu

import (
	"slices"

	"github.com/trigsat/trigsat/backend"
)

const (
	// teamSize bounds a team, because it has a steady row for each combination
	// of its workers' values.
	teamSize = 4
	// narrow and widest are the least and the most groups in a band.
	narrow = 2
	widest = 16
	// lineStep is what an index counts for one line: the bytes of a narrow one.
	// An address can scale that to any width.
	lineStep = 4 * narrow
	rowStep  = 2 * lineStep
	// maxVars keeps an index within 32 bits.
	maxVars = 1<<32/rowStep - 1<<(2*teamSize) - 1
)

// values holds a variable's value for each worker of a team: bit 2w+s says
// that for worker w the literal of sign s is false.
type values = uint32

const allFalse values = 0x55

// row describes a variable that changes in the round.
type row struct {
	variable backend.Var
	values   values // after the groups that have been applied
}

// band is a table of some successive groups of a round. Each literal has a line
// of 32 bits a group, two groups to a word, and a variable's two lines are its row.
type band struct {
	index []uint32 // by literal: its line's number times lineStep
	// cells has, in each line, the snapshots in which the literal is not false.
	// So the row's other line has those in which it is not true.
	cells []uint64
	// pairs has both for each line of a narrow band, so that one load gets them.
	pairs []pair
	live  [widest / 2]uint64 // the bits that hold a snapshot
}

type pair struct{ notFalse, notTrue uint64 }

// stroke says where one group's changes go.
type stroke struct {
	column, end int // the group's place in its band, and past its worker's last there
	shift       int // of its worker's bits in values
}

// team is up to teamSize workers whose groups share bands.
//
// Only a variable that changes in a round has a row of its own. Any other
// points to the steady row whose number is its values. So the tables are laid
// out afresh for each round, at the cost of its changes.
type team struct {
	firstWorker, workers int
	steadyRows           int
	index                []uint32
	rows                 []row // the first steadyRows are not used

	groups     []backend.Group // of this round
	firstGroup int
	sieve      *sieve
	bands      []band // none between rounds
	cells      []uint64
	pairs      []pair
	stroke     stroke
	aggregates aggregates
}

func newTeams(shape backend.Shape) []team {
	teams := make([]team, (shape.Workers+teamSize-1)/teamSize)
	for i := range teams {
		t := &teams[i]
		t.firstWorker = i * shape.Workers / len(teams)
		t.workers = (i+1)*shape.Workers/len(teams) - t.firstWorker
		t.steadyRows = 1 << (2 * t.workers)
		t.index = make([]uint32, 2*(shape.Vars+1))
		for v := range backend.Var(shape.Vars + 1) {
			point(t.index, v, 0)
		}
		point(t.index, backend.False.Var(), allFalse%uint32(t.steadyRows))
	}
	return teams
}

func point(index []uint32, v backend.Var, row uint32) {
	lines := (*[2]uint32)(index[v.Pos():])
	lines[0], lines[1] = row*rowStep, row*rowStep+lineStep
}

// begin builds the bands of the team's groups, which start at groups[first].
// It returns where the next team's start.
func (t *team) begin(k *kernel, groups []backend.Group, first, clauses int) int {
	end := first
	for end < len(groups) && groups[end].Worker < t.firstWorker+t.workers {
		end++
	}
	t.groups, t.firstGroup, t.sieve = groups[first:end], first, k.sieveFor(end-first)
	t.assignRows()
	width := t.sieve.width
	words := len(t.rows) * width
	t.cells = grown(t.cells, words*((len(t.groups)+width-1)/width))
	for at := 0; at < len(t.groups); at += width {
		cells := t.cells[len(t.bands)*words:][:words]
		t.bands = append(t.bands, band{index: t.index, cells: cells})
		t.fill(&t.bands[len(t.bands)-1], t.groups[at:min(at+width, len(t.groups))])
	}
	if width == narrow {
		t.pairUp()
	}
	t.aggregates.build(t, clauses)
	return end
}

func (t *team) pairUp() {
	lines := 2 * len(t.rows)
	t.pairs = grown(t.pairs, lines*len(t.bands))
	for i := range t.bands {
		pairs, cells := t.pairs[i*lines:][:lines], t.bands[i].cells[:lines]
		for line := 1; line < lines; line += 2 {
			pos, neg := cells[line-1], cells[line]
			pairs[line-1], pairs[line] = pair{pos, neg}, pair{neg, pos}
		}
		t.bands[i].pairs = pairs
	}
}

// assignRows gives a row to each variable that changes.
func (t *team) assignRows() {
	index, steady := t.index, uint32(t.steadyRows)
	rows := grown(t.rows, t.steadyRows)[:steady]
	for _, g := range t.groups {
		for i := range g.Changes {
			v := g.Changes[i].Var
			if r := index[v.Pos()] / rowStep; r < steady {
				point(index, v, uint32(len(rows)))
				rows = append(rows, row{v, r})
			}
		}
	}
	t.rows = rows
}

// fill writes a band: first each variable's values before it, then the changes.
func (t *team) fill(b *band, groups []backend.Group) {
	cells, width := b.cells, t.sieve.width
	var columns [teamSize][widest / 2]uint64 // each worker's bits in a line
	for c, g := range groups {
		b.live[c/2] |= uint64(g.Mask()) << (c % 2 * 32)
		columns[g.Worker-t.firstWorker][c/2] |= 0xffffffff << (c % 2 * 32)
	}
	for i := range width {
		cells[i] = ^uint64(0)
	}
	// Each further bit of values doubles the steady rows.
	for bit := range 2 * t.workers {
		half := width << bit
		copy(cells[half:], cells[:half])
		for line := half + bit%2*width/2; line < 2*half; line += width {
			for i, own := range columns[bit/2][:width/2] {
				cells[line+i] &^= own
			}
		}
	}
	copyRows(cells, t.rows, t.steadyRows, width)
	for c, g := range groups {
		end := c + 1
		for end < len(groups) && groups[end].Worker == g.Worker {
			end++
		}
		t.stroke = stroke{c, end, 2 * (g.Worker - t.firstWorker)}
		t.sieve.paint(cells, t.index, t.rows, g.Changes, &t.stroke)
	}
}

// copyRows starts each row from the steady row of its values. The rows are too
// short to repay a call each.
func copyRows(cells []uint64, rows []row, steady, width int) {
	to := cells[steady*width:]
	for i, r := range rows[steady:] {
		from := int(r.values) * width
		switch at := i * width; width {
		case narrow:
			*(*[narrow]uint64)(to[at:]) = [narrow]uint64(cells[from:])
		case 4:
			whole := [4]uint64(cells[from:])
			*(*[4]uint64)(to[at:]) = whole
		case 8:
			whole := [8]uint64(cells[from:])
			*(*[8]uint64)(to[at:]) = whole
		default:
			copy(to[at:at+width], cells[from:])
		}
	}
}

// end makes every variable steady at its last values.
func (t *team) end() {
	for _, r := range t.rows[t.steadyRows:] {
		point(t.index, r.variable, r.values)
	}
	t.groups, t.bands = nil, t.bands[:0]
}

// grown returns s with at least n elements, and keeps those that it had.
func grown[T any](s []T, n int) []T {
	if n <= len(s) {
		return s
	}
	return slices.Grow(s, n-len(s))[:n]
}
