package store

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// loadVars sets the variables up, and takes the input's units.
func (f *Formula) loadVars() {
	in := &f.In
	f.allocateVars()
	for v := 1; v <= in.Vars; v++ {
		f.Tick(1)
		f.Flags[v] = dueAll
		if v < len(f.History.due) {
			f.Flags[v] = f.History.due[v]
		}
		if v < len(in.Frozen) && in.Frozen[v] {
			f.Flags[v] |= Frozen
		}
	}
	f.takeUnits()
}

// takeUnits makes the input's units wait for propagation, also if they have been propagated while the formula was cut.
// Pre: no other variable is fixed.
func (f *Formula) takeUnits() {
	f.units = f.units[:0]
	for _, l := range f.In.Units {
		f.Values[l], f.Values[l.Not()] = 0, 0
	}
	for _, l := range f.In.Units {
		f.Tick(1)
		f.assign(l)
	}
}

// Load copies the input's clauses into the formula, and propagates the units.
func (f *Formula) Load() {
	in := &f.In
	f.allocateArena()
	f.takeUnits()
	seen := f.History.clauses
	for lits := range in.Clauses.All() {
		due := dueAll
		if seen > 0 {
			seen, due = seen-1, 0
		}
		f.loadClause(lits, 0, due)
	}
	if in.Learned != nil {
		for lits := range in.Learned.All() {
			f.loadClause(lits, learnedFlag, DueSubsume)
		}
	}
	f.connect()
	f.Propagate()
	f.CollectGarbage()
	f.room = f.roomToGrow()
}

func (f *Formula) allocateArena() {
	words := 1 + int(f.In.Clauses.End())
	if f.In.Learned != nil {
		words += int(f.In.Learned.End())
	}
	f.fit(words + words/2)
	f.words = flat.Make[cnf.Lit](1, words+words/2)
}

func (f *Formula) allocateVars() {
	f.words = make([]cnf.Lit, 1)
	vars, more := f.In.Vars+1, f.In.Vars/16
	f.Flags = flat.Make[VarFlags](vars, more)
	f.Classes.parent = flat.Make[cnf.Lit](vars, more)
	f.occs.Extents = flat.Make[Extent](2*vars, 2*more)
	f.Counts = flat.Make[uint32](2*vars, 2*more)
	f.Values = flat.Make[int8](2*vars, 2*more)
	f.Marks = flat.Make[bool](2*vars, 2*more)
}

func (f *Formula) loadClause(lits []cnf.Lit, flags cnf.Lit, due VarFlags) {
	switch len(lits) {
	case 0:
		f.Refute()
	case 1:
		f.Tick(1)
		f.assign(lits[0])
	default:
		f.store(lits, flags)
		for _, l := range lits {
			f.Tick(1)
			f.Counts[l]++
			f.Flags[l.Var()] |= due
		}
	}
}
