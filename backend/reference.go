package backend

import "math/bits"

// Reference is the paper's multiTrigger listing in plain Go, with an early
// exit, on contiguous clauses. It defines the right reports and is the
// baseline for speed. Launch builds the tables afresh, and Collect does
// nothing but scan. The zero value is ready for Reset.
type Reference struct {
	shape      Shape
	closed     bool
	generation uint64
	lits       []Lit
	ends       []int      // clause c ends before lits[ends[c]]
	last       [][]values // for each worker, its last snapshot in every bit
	inFlight   []referenceRound
}

// values holds one variable's values in the snapshots of a group.
type values struct{ set, isTrue uint32 }

// aggregate holds which values one variable takes in each of 32 groups.
type aggregate struct {
	canFalsify [2]uint32 // by the literal's sign: can be false, can be true
	canBeUnset uint32
}

type referenceRound struct {
	epoch      uint32
	clauses    int
	masks      []uint32
	groups     [][]values
	aggregates [][]aggregate // one table for each 32 groups
}

// Info implements TriggerBackend.
func (*Reference) Info() Info { return Info{Backend: "reference", OnHost: true} }

func (r *Reference) ready() error {
	switch {
	case r.closed:
		return ErrClosed
	case r.last == nil:
		return ErrNotReset
	}
	return nil
}

// Reset implements TriggerBackend.
func (r *Reference) Reset(shape Shape) error {
	if r.closed {
		return ErrClosed
	}
	if err := shape.Check(); err != nil {
		return err
	}
	*r = Reference{shape: shape, last: make([][]values, shape.Workers)}
	for w := range r.last {
		r.last[w] = make([]values, shape.Vars+1)
	}
	return nil
}

// Upload implements TriggerBackend.
func (r *Reference) Upload(store *Store) error {
	if err := r.ready(); err != nil {
		return err
	}
	if store.Generation() != r.generation {
		if len(r.inFlight) > 0 {
			return ErrBusy
		}
		r.generation, r.lits, r.ends = store.Generation(), r.lits[:0], r.ends[:0]
	}
	for c := len(r.ends); c < store.Len(); c++ {
		r.lits = store.AppendClause(r.lits, ClauseID(c))
		r.ends = append(r.ends, len(r.lits))
	}
	return nil
}

// Launch implements TriggerBackend.
func (r *Reference) Launch(round *Round) error {
	if err := r.ready(); err != nil {
		return err
	}
	if len(r.inFlight) == MaxInFlight {
		return ErrBusy
	}
	if err := round.Check(r.shape); err != nil {
		return err
	}
	rr := referenceRound{epoch: round.Epoch, clauses: len(r.ends)}
	for i := range round.Groups {
		g := &round.Groups[i]
		last := r.last[g.Worker]
		table := append([]values(nil), last...)
		for _, c := range g.Changes {
			table[c.Var] = values{c.Set, c.True}
			last[c.Var] = values{-(c.Set >> 31), -(c.True >> 31)}
		}
		if i%32 == 0 {
			rr.aggregates = append(rr.aggregates, make([]aggregate, len(table)))
		}
		aggregateGroup(rr.aggregates[i/32], 1<<(i%32), table, g.Mask())
		rr.groups, rr.masks = append(rr.groups, table), append(rr.masks, g.Mask())
	}
	r.inFlight = append(r.inFlight, rr)
	return nil
}

func aggregateGroup(dst []aggregate, bit uint32, table []values, mask uint32) {
	for v, x := range table {
		if x.set&^x.isTrue&mask != 0 {
			dst[v].canFalsify[0] |= bit
		}
		if x.set&x.isTrue&mask != 0 {
			dst[v].canFalsify[1] |= bit
		}
		if ^x.set&mask != 0 {
			dst[v].canBeUnset |= bit
		}
	}
}

// Collect implements TriggerBackend.
func (r *Reference) Collect(buf []Report) (Outcome, error) {
	if err := r.ready(); err != nil {
		return Outcome{}, err
	}
	if len(r.inFlight) == 0 {
		return Outcome{}, ErrIdle
	}
	rr := r.inFlight[0]
	r.inFlight = append(r.inFlight[:0], r.inFlight[1:]...)
	out := Outcome{Epoch: rr.epoch, Reports: buf[:0]}
	for word, table := range rr.aggregates {
		start := 0
		for c, end := range r.ends[:rr.clauses] {
			clause := r.lits[start:end]
			start = end
			for hits := aggregateTrigger(table, clause); hits != 0; hits &= hits - 1 {
				g := word*32 + bits.TrailingZeros32(hits)
				out.Positives++
				if mask := snapshotTrigger(rr.groups[g], rr.masks[g], clause); mask != 0 {
					out.Reports = append(out.Reports, Report{ClauseID(c), uint32(g), mask})
				}
			}
		}
	}
	return out, nil
}

// aggregateTrigger returns the groups on whose aggregate the clause triggers.
// A bit with no group can take no value, so the first literal clears it.
func aggregateTrigger(table []aggregate, clause []Lit) uint32 {
	allFalse, oneUnset := ^uint32(0), uint32(0)
	for _, l := range clause {
		a := &table[l>>1]
		canBeFalse := a.canFalsify[l&1]
		oneUnset = allFalse&a.canBeUnset | oneUnset&canBeFalse
		allFalse &= canBeFalse
		if allFalse|oneUnset == 0 {
			return 0
		}
	}
	return allFalse | oneUnset
}

// snapshotTrigger returns the snapshots in mask on which the clause triggers.
func snapshotTrigger(table []values, mask uint32, clause []Lit) uint32 {
	allFalse, oneUnset := mask, uint32(0)
	for _, l := range clause {
		x := table[l>>1]
		isFalse := x.set &^ (x.isTrue ^ -uint32(l&1))
		oneUnset = allFalse&^x.set | oneUnset&isFalse
		allFalse &= isFalse
		if allFalse|oneUnset == 0 {
			return 0
		}
	}
	return allFalse | oneUnset
}

// Close implements TriggerBackend.
func (r *Reference) Close() error {
	*r = Reference{closed: true}
	return nil
}
