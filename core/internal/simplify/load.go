package simplify

import "github.com/trigsat/trigsat/core/internal/cnf"

// load copies the input into the formula and propagates its units.
func (r *run) load() {
	in := &r.in
	r.allocate()
	for v := 1; v <= in.Vars; v++ {
		r.tick(1)
		r.flags[v] = dueAll
		if v < len(r.memory.due) {
			r.flags[v] = r.memory.due[v]
		}
		if v < len(in.Frozen) && in.Frozen[v] {
			r.flags[v] |= frozen
		}
	}
	for _, l := range in.Units {
		r.tick(1)
		r.assign(l)
	}
	seen := r.memory.clauses
	for lits := range in.Clauses.All() {
		due := dueAll
		if seen > 0 {
			seen, due = seen-1, 0
		}
		r.loadClause(lits, 0, due)
	}
	if in.Learned != nil {
		for lits := range in.Learned.All() {
			r.loadClause(lits, learnedFlag, dueSubsume)
		}
	}
	r.connect()
	r.propagate()
	r.tidy()
}

func (r *run) allocate() {
	words := 1 + int(r.in.Clauses.End())
	if r.in.Learned != nil {
		words += int(r.in.Learned.End())
	}
	r.words = make([]cnf.Lit, 1, words+words/2)
	r.flags = make([]varFlags, r.in.Vars+1)
	literals := 2 * len(r.flags)
	r.occs.spans = make([]span, literals)
	r.counts = make([]uint32, literals)
	r.values = make([]int8, literals)
	r.marks = make([]bool, literals)
	r.classes.parent = make([]cnf.Lit, len(r.flags))
}

func (r *run) loadClause(lits []cnf.Lit, flags cnf.Lit, due varFlags) {
	switch len(lits) {
	case 0:
		r.refute()
	case 1:
		r.tick(1)
		r.assign(lits[0])
	default:
		r.store(&r.meter, lits, flags)
		for _, l := range lits {
			r.tick(1)
			r.counts[l]++
			r.flags[l.Var()] |= due
		}
	}
}
