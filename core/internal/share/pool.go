package share

import (
	"math"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/internal/litorder"
)

// entry is what the pool knows of a clause beside its literals.
type entry struct {
	note
	activity float32
}

const maxActivity = 1e20

// pool holds the clauses that rounds test, and a copy of each in the proof.
// Ids change only in rebuild, which needs all rounds collected.
type pool struct {
	store     backend.Store
	entries   []entry // by id
	increment float32
	ranker    *litorder.Ranker
	ordered   bool // literals are put in the ranker's order, not left as learned
	lits      []cnf.Lit
}

func (p *pool) len() int { return len(p.entries) }

// clause returns a clause's literals, valid until the next call.
func (p *pool) clause(id backend.ClauseID) []cnf.Lit {
	p.lits = p.store.AppendClause(p.lits[:0], id)
	return p.lits
}

// add enters a clause, whose literals it may reorder, and ages the others.
func (p *pool) add(lits []cnf.Lit, n note, decay float32) {
	p.put(lits, entry{n, p.increment})
	if p.increment /= decay; p.increment > maxActivity {
		for i := range p.entries {
			p.entries[i].activity /= maxActivity
		}
		p.increment /= maxActivity
	}
}

func (p *pool) put(lits []cnf.Lit, e entry) {
	if p.ordered {
		p.ranker.Order(lits)
	}
	p.store.Add(lits)
	p.entries = append(flat.Reserve(p.entries, 1), e)
}

func (p *pool) bump(id backend.ClauseID) { p.entries[id].activity += p.increment }

// rebuild replaces each clause by what keep makes of it.
func (p *pool) rebuild(keep func(id backend.ClauseID, lits []cnf.Lit) ([]cnf.Lit, bool)) {
	old := pool{store: p.store, entries: p.entries}
	p.store, p.entries = backend.Store{}, nil
	for id, e := range old.entries {
		if lits, ok := keep(backend.ClauseID(id), old.clause(backend.ClauseID(id))); ok {
			p.put(lits, e)
		}
	}
}

// reduce keeps so many clauses: the most active, and of equals the newest.
func (p *pool) reduce(keep int, prover *proof.Prover) {
	order := make([]flat.Keyed, p.len())
	for id, e := range p.entries {
		order[id] = flat.Key(math.Float32bits(e.activity), uint32(id))
	}
	new(flat.Sorter).Sort(order)
	doomed := make([]bool, p.len())
	for _, k := range order[:p.len()-keep] {
		doomed[k.Payload()] = true
	}
	p.rebuild(func(id backend.ClauseID, lits []cnf.Lit) ([]cnf.Lit, bool) {
		if doomed[id] {
			prover.Delete(lits)
		}
		return lits, !doomed[id]
	})
}

// bytes allows for the slack of growing arrays, and for the second store that
// a rebuild fills.
func (p *pool) bytes() int64 { return 2*p.store.Bytes() + flat.Bytes(p.entries) }
