package symmetry

// move sends a positive literal to a literal, and so its negation to that one's.
type move struct{ from, to vertex }

// permutation lists the variables that a map of literals does not leave alone.
type permutation []move

// images is a map of literals, written out. A literal that stays has 0.
type images []vertex

func (m images) of(l vertex) vertex {
	if m[l] == 0 {
		return l
	}
	return m[l]
}

func (m images) set(from, to vertex) { m[from], m[from.not()] = to, to.not() }

func (m images) clear(p permutation) {
	for _, x := range p {
		m[x.from], m[x.from.not()] = 0, 0
	}
}

// checker decides whether a map of literals is a symmetry. A wrong generator would give a wrong
// answer, so it trusts no partition and no hash, and compares the clauses themselves.
type checker struct {
	*visitBudget
	graph  *graph
	images images
	seen   []bool // by clause vertex: scratch
}

func newChecker(work *visitBudget, g *graph) checker {
	work.visit(int(g.literals))
	return checker{visitBudget: work, graph: g, images: make(images, g.literals), seen: make([]bool, g.vertices())}
}

// isSymmetry reports whether the map is one to one, and sends each clause to a clause. Since there
// are finitely many, it then permutes them.
func (k *checker) isSymmetry(p permutation) bool {
	k.visit(8 * len(p))
	defer k.images.clear(p)
	for _, x := range p {
		if k.images[x.from] != 0 {
			return false
		}
		k.images.set(x.from, x.to)
	}
	if !k.isOneToOne(p) {
		return false
	}
	for _, x := range p {
		if !k.keepsBinaries(x.from) || !k.keepsBinaries(x.from.not()) {
			return false
		}
	}
	return k.keepsLongClauses(p)
}

// isOneToOne reports whether the images are of different variables, all of which move.
func (k *checker) isOneToOne(p permutation) bool {
	marks, ok := k.graph.marks, true
	for _, x := range p {
		ok = ok && k.images[x.to] != 0 && !marks[x.to&^1]
		marks[x.to&^1] = true
	}
	for _, x := range p {
		marks[x.to&^1] = false
	}
	return ok
}

func (k *checker) keepsBinaries(l vertex) bool {
	g := k.graph
	partners, wanted := g.partners(l), g.partners(k.images.of(l))
	k.visit(len(partners) + len(wanted))
	g.mark(wanted, true)
	defer g.mark(wanted, false)
	for _, other := range partners {
		if !g.marks[k.images.of(other)] {
			return false
		}
	}
	return true
}

func (k *checker) keepsLongClauses(p permutation) bool {
	g := k.graph
	var touched, image []vertex
	for _, x := range p {
		for _, l := range []vertex{x.from, x.from.not()} {
			clauses := g.neighbours(l)[len(g.partners(l)):]
			k.visit(len(clauses))
			for _, c := range clauses {
				if !k.seen[c] {
					k.seen[c] = true
					touched = append(touched, c)
				}
			}
		}
	}
	for _, c := range touched {
		k.seen[c] = false
	}
	for _, c := range touched {
		image = image[:0]
		for _, l := range g.neighbours(c) {
			image = append(image, k.images.of(l))
		}
		k.visit(lookUpVisits + 3*len(image))
		if !g.has(image, hashOf(image)) {
			return false
		}
	}
	return true
}
