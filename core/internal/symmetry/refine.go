package symmetry

import (
	"cmp"
	"slices"
)

// refiner does colour refinement: it splits cells until any two vertices of a cell have as many
// neighbours in each cell. No symmetry of the partition maps a vertex out of its cell then. Of the
// parts of a cell that has already been used for splitting, the largest need not be (Hopcroft).
type refiner struct {
	*visitBudget
	graph *graph

	queue  []cell
	queued []bool // by cell

	counts  []uint32 // by vertex: its neighbours in the cell in hand
	counted []vertex
	hits    []uint32 // by cell: its vertices that are counted
	hit     []cell
}

// negationCount tells the edge between a literal and its negation from those of binary clauses.
const negationCount = 1 << 31

func newRefiner(work *visitBudget, g *graph) *refiner {
	n := g.vertices()
	work.visit(int(n))
	return &refiner{visitBudget: work, graph: g, queued: make([]bool, n), counts: make([]uint32, n), hits: make([]uint32, n)}
}

// coarsest returns the partition with the fewest cells that is refined and keeps literals from clauses.
func (r *refiner) coarsest() *partition {
	g := r.graph
	p := newPartition(r.visitBudget, g.vertices())
	if g.literals < g.vertices() {
		p.cut(0, cell(g.literals))
		r.enqueue(cell(g.literals))
	}
	r.enqueue(0)
	r.refine(p)
	p.splits = nil
	return p
}

// separate splits some different vertices from the rest of their cells, and refines.
func (r *refiner) separate(p *partition, vertices ...vertex) {
	r.count(p, vertices, 1)
	r.splitCounted(p)
	r.refine(p)
}

func (r *refiner) enqueue(c cell) {
	if !r.queued[c] {
		r.queued[c] = true
		r.queue = append(r.queue, c)
	}
}

func (r *refiner) refine(p *partition) {
	g := r.graph
	for len(r.queue) > 0 {
		c := r.queue[len(r.queue)-1]
		r.queue, r.queued[c] = r.queue[:len(r.queue)-1], false
		for _, v := range p.members(c) {
			r.count(p, g.neighbours(v), 1)
			if g.isLiteral(v) {
				r.count(p, []vertex{v.not()}, negationCount)
			}
		}
		r.splitCounted(p)
	}
}

func (r *refiner) count(p *partition, vertices []vertex, by uint32) {
	r.visit(1 + len(vertices))
	for _, v := range vertices {
		if r.counts[v] == 0 {
			if p.sizeAround(v) == 1 {
				continue
			}
			r.counted = append(r.counted, v)
		}
		r.counts[v] += by
	}
}

// splitCounted splits each cell by the counts of its vertices, and clears those.
func (r *refiner) splitCounted(p *partition) {
	r.visit(3 * len(r.counted))
	for _, v := range r.counted {
		c := p.cells[v]
		if r.hits[c] == 0 {
			r.hit = append(r.hit, c)
		}
		r.hits[c]++
		p.move(v, uint32(c)+p.sizes[c]-r.hits[c])
	}
	r.hit = slices.DeleteFunc(r.hit, func(c cell) bool {
		whole := r.hits[c] == p.sizes[c] && r.alike(p.members(c))
		if whole {
			r.hits[c] = 0
		}
		return whole
	})
	slices.Sort(r.hit)
	for _, c := range r.hit {
		r.splitCell(p, c)
		r.hits[c] = 0
	}
	for _, v := range r.counted {
		r.counts[v] = 0
	}
	r.counted, r.hit = r.counted[:0], r.hit[:0]
}

func (r *refiner) alike(vertices []vertex) bool {
	first := r.counts[vertices[0]]
	return !slices.ContainsFunc(vertices, func(v vertex) bool { return r.counts[v] != first })
}

// splitCell makes a cell for each count, in rising order. Pre: the counted vertices are at its end.
func (r *refiner) splitCell(p *partition, c cell) {
	end := c + cell(p.sizes[c])
	first := end - cell(r.hits[c])
	r.visit(8 + int(r.hits[c]))
	if counted := p.order[first:end]; !r.alike(counted) {
		r.visit(6 * len(counted))
		slices.SortFunc(counted, func(a, b vertex) int { return cmp.Compare(r.counts[a], r.counts[b]) })
		for i, v := range counted {
			p.places[v] = uint32(first) + uint32(i)
		}
	}
	before := len(p.splits)
	for at := end - 1; at >= first && at > c; at-- {
		if count := r.counts[p.order[at]]; count != r.counts[p.order[at-1]] {
			p.cut(c, at)
			p.trace = mix(p.trace + uint64(at)<<32 + uint64(count))
		}
	}
	largest := c
	for _, s := range p.splits[before:] {
		if !r.queued[c] && p.sizes[s.made] > p.sizes[largest] {
			largest = s.made
		}
	}
	if largest != c {
		r.enqueue(c)
	}
	for _, s := range p.splits[before:] {
		if s.made != largest {
			r.enqueue(s.made)
		}
	}
}
