// Package cdcl is one conflict-driven clause-learning worker.
//
// A Worker is made of parts: the trail, the clause arena, the watches, the
// analyzer, two decision orders, the phases, and the schedules. The irredundant
// clauses of two and three literals are in a Table, which all workers share. Search, in
// search.go, is the loop that runs the parts. The worker knows the rest of the
// solver through three seams: a Link for sharing, a Prover for proofs, and a Propagator
// for constraints that are not clauses.
//
// All schedules count conflicts or ticks, never time, so a worker that is given
// the same imports at the same points repeats itself exactly.
//
// Hot loops index with flat.At, unchecked. Three invariants keep that in range:
// every literal in a clause, a watch, the table or the trail is of a variable that Grow
// has made room for; every reference in a watch or a reason is to a whole
// clause in the arena; and a variable is on the trail at most once.
package cdcl

import (
	"math/rand/v2"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

type (
	lit      = cnf.Lit
	variable = cnf.Var
)

// Link connects a worker with the others. No call may keep its slice.
type Link interface {
	// Export offers a learned clause, which is already in the proof.
	Export(lits []cnf.Lit, glue int)
	// Snapshot offers the trail at a conflict's parent. Its first unchanged
	// literals are those of the last snapshot.
	Snapshot(trail []cnf.Lit, unchanged int)
	// Import returns the next clause to take in, if any, with a copy in the
	// proof that is now the worker's. The worker may reorder the literals.
	Import() (cnf.Shared, bool)
	// Pace is called every so often, also during long steps. It returns the
	// ticks and conflicts to go until the next call, or false to stop Search.
	Pace() (ticks, conflicts uint64, ok bool)
}

// Prover takes proof steps. The worker adds and deletes its own copy of each
// learned clause. It never deletes a unit or a clause given to Load.
type Prover interface {
	Add(lits []cnf.Lit)
	Delete(lits []cnf.Lit)
}

// Worker is one CDCL search. It is not safe for concurrent use.
type Worker struct {
	trail      trail
	clauses    arena
	watches    watches
	table      *Table
	short      shortLists // the table's, one load nearer
	duplicates filter
	stats      Stats

	analyzer analyzer
	queue    queue // the decision order in focused mode
	heap     heap  // the decision order in stable mode
	chb      chb
	phases   phases
	walks    walks
	mode     mode
	restarts restarts
	tiers    tiers
	reducer  reducer
	cleaner  cleaner
	vivifier vivifier
	pacer    pacer
	late     lateLiteral

	assistant assistant
	external  external

	irredundant struct{ clauses, literals int } // in the table, or loaded

	assumptions []lit
	failed      []lit
	importing   bool // the link may have clauses to import
	refuted     bool // the empty clause is derived

	opts     Options
	profile  profile
	random   *rand.Rand
	sorter   flat.Sorter
	link     Link
	prover   Prover      // nil without a proof
	hinter   hinter      // nil unless the proof takes hints
	observer UseObserver // nil unless clause use is being measured
}

// New returns a worker with no variables. Its index decides how it differs
// from the other workers, of which there are count in all.
func New(opts *Options, index, count int, seed uint64, link Link, prover Prover) *Worker {
	w := &Worker{opts: *opts, link: link, prover: prover, hinter: hinterOf(prover), table: EmptyTable()}
	w.short = w.table.shortLists
	w.random = rand.New(rand.NewPCG(seed, uint64(index)))
	w.profile = profileOf(&w.opts, index, count, seed, w.random)
	w.trail.reset()
	w.clauses.reset()
	w.watches.reset()
	w.heap.increment = 1
	w.initMode()
	w.tiers.init()
	w.reducer.next = uint64(opts.ReduceInterval)
	w.vivifier.next = uint64(w.opts.VivifyInterval)
	w.phases.next = uint64(w.opts.RephaseInterval)
	return w
}

// Vars returns the number of variables.
func (w *Worker) Vars() int { return len(w.trail.vars) - 1 }

// Grow makes room for variables up to n. New ones are decided first.
func (w *Worker) Grow(n int) {
	first := w.Vars() + 1
	if n < first {
		return
	}
	w.backtrack(0)
	w.allocate(n)
	order := w.profile.order(first, n, w.random)
	for _, v := range order {
		w.phases.saved[v] = w.profile.phase
		w.queue.push(v)
	}
	if w.profile.needsHeap() {
		// Best first, so that none has to rise in the heap.
		for _, v := range slices.Backward(order) {
			w.heap.add(v, 1-1/float64(w.queue.links[v].stamp))
		}
	}
	flat.Release(order)
}

// allocate sizes every table that is indexed by variable or literal.
func (w *Worker) allocate(n int) {
	if n > maxVars {
		panic(ErrFull)
	}
	w.trail.grow(n)
	w.watches.grow(n)
	w.queue.grow(n)
	w.phases.grow(n, w.keepsRecords())
	if w.profile.needsHeap() {
		w.heap.grow(n)
	}
	if w.chb.times != nil {
		w.chb.grow(n)
	}
}

// Stats returns the worker's counters, which Search goes on changing.
func (w *Worker) Stats() *Stats { return &w.stats }

// Model returns the true literals of the model that Search has just found, and how many
// at the front are those of the last call.
func (w *Worker) Model() (lits []cnf.Lit, unchanged int) {
	t := &w.trail
	lits, copied := w.appendHidden(t.lits[:t.size])
	if unchanged, t.modelWater = int(t.modelWater), t.size; copied {
		unchanged, t.modelWater = 0, 0
	}
	return lits, unchanged
}

// Bytes returns about how much memory the worker holds.
func (w *Worker) Bytes() int64 {
	return flat.Bytes(w.clauses.words) + flat.Bytes(w.watches.memory) + flat.Bytes(w.vivifier.lits) + flat.Bytes(w.duplicates.slots) +
		int64(w.Vars())*bytesPerVariable + int64(len(w.heap.index))*heapBytesPerVariable + int64(len(w.chb.times))*chbBytesPerVariable +
		w.walks.bytes + w.external.bytes()
}

// bytesPerVariable sums the tables that allocate sizes, and the scratch space. The
// heap is apart, since only some workers have one.
const bytesPerVariable, heapBytesPerVariable = 56, 28

// Estimate returns what Bytes will be once a worker has loaded a formula, whose table it uses.
func Estimate(vars int, clauses *cnf.Clauses, t *Table) int64 {
	copies, literals := int64(clauses.Len()-t.clauses), int64(clauses.Literals()-t.literals)
	lists := min(2*int64(vars), 2*copies)
	return int64(vars)*(bytesPerVariable+heapBytesPerVariable) + 16*lists + copies*(4*headerWords+24) + 4*literals
}

func (w *Worker) proofAdd(lits []lit) {
	if w.prover != nil {
		w.prover.Add(lits)
	}
}

func (w *Worker) proofDelete(lits []lit) {
	if w.prover != nil && len(lits) > 1 {
		w.prover.Delete(lits)
	}
}

// deleteLearned takes a learned clause that was attached out of the duplicate filter and the proof.
func (w *Worker) deleteLearned(lits []lit) {
	w.duplicates.remove(lits)
	w.proofDelete(lits)
}

func (w *Worker) deleteLearnedBinary(a, b lit) {
	w.deleteLearned(spell(&w.analyzer.short, a, others{b, cnf.False}))
}

// refute records that the clauses have no model.
func (w *Worker) refute() {
	if !w.refuted {
		w.refuted = true
		w.proofAdd(nil)
	}
}
