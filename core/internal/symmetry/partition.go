package symmetry

import "slices"

// cell names a cell of a partition, by the place of its first vertex. Refinement places cells
// by the graph's structure alone, so a symmetry between two partitions keeps these names.
type cell uint32

// partition is an ordered partition of a graph's vertices, whose splits can be undone.
type partition struct {
	order  []vertex // each cell's vertices lie together
	places []uint32 // by vertex: in order
	cells  []cell   // by vertex
	sizes  []uint32 // by cell
	splits []split
	// trace is a hash of the splits. Partitions with different traces have no symmetry between them.
	trace uint64
}

// split made a cell out of the end of its parent.
type split struct{ parent, made cell }

// checkpoint is a state to which a partition can go back.
type checkpoint struct {
	splits int
	trace  uint64
}

// newPartition returns one with a single cell.
func newPartition(work *visitBudget, vertices vertex) *partition {
	work.visit(2 * int(vertices))
	p := &partition{
		order: make([]vertex, vertices), places: make([]uint32, vertices),
		cells: make([]cell, vertices), sizes: make([]uint32, vertices),
	}
	for v := range vertices {
		p.order[v], p.places[v] = v, uint32(v)
	}
	p.sizes[0] = uint32(vertices)
	return p
}

// clone returns a copy with no splits to undo.
func (p *partition) clone(work *visitBudget) *partition {
	work.visit(2 * len(p.order))
	return &partition{
		order: slices.Clone(p.order), places: slices.Clone(p.places),
		cells: slices.Clone(p.cells), sizes: slices.Clone(p.sizes), trace: p.trace,
	}
}

func (p *partition) members(c cell) []vertex { return p.order[c:][:p.sizes[c]] }

// sizeAround returns the size of a vertex's cell.
func (p *partition) sizeAround(v vertex) uint32 { return p.sizes[p.cells[v]] }

// move swaps a vertex with the one at a place in its cell.
func (p *partition) move(v vertex, to uint32) {
	from, other := p.places[v], p.order[to]
	p.order[from], p.places[other] = other, from
	p.order[to], p.places[v] = v, to
}

// cut makes the vertices of a cell from some place on a cell of their own.
func (p *partition) cut(parent, made cell) {
	p.sizes[made] = p.sizes[parent] - uint32(made-parent)
	p.sizes[parent] = uint32(made - parent)
	for _, v := range p.members(made) {
		p.cells[v] = made
	}
	p.splits = append(p.splits, split{parent, made})
}

func (p *partition) checkpoint() checkpoint { return checkpoint{len(p.splits), p.trace} }

func (p *partition) undo(work *visitBudget, to checkpoint) {
	for _, s := range slices.Backward(p.splits[to.splits:]) {
		work.visit(1 + int(p.sizes[s.made]))
		for _, v := range p.members(s.made) {
			p.cells[v] = s.parent
		}
		p.sizes[s.parent] += p.sizes[s.made]
	}
	p.splits, p.trace = p.splits[:to.splits], to.trace
}
