package check

// This file is the backward pass, on one thread or on several. It follows Lammich, "The GRAT tool
// chain" (SAT 2017). Every thread undoes all the steps, with watches of its own, and checks each
// lemma of the core that no other thread has claimed. A thread marks only clauses that it has yet to
// pass, so every marked lemma is checked by some thread.
//
// Which lemmas join the core depends on the threads' timing, and the verdict must not. So several
// threads only ever accept, and only proofs that screen accepts too. They leave all others to one thread.

import (
	"cmp"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/trigsat/trigsat/backend/support/cputime"
)

// lemmasPerThread is the fewest lemmas that are worth a thread. Several threads check a witness against
// all clauses, which only pays if the proof has lemmasPerWitness lemmas for each. Tests lower both.
var lemmasPerThread, lemmasPerWitness = 2000, 200

// errLemma ends a backward pass that has met a wrong lemma.
var errLemma = errors.New("a lemma does not hold")

// backward checks the lemmas that the conflict needs, or those that outlast a section, or all those of a partial proof.
func (c *checker) backward(conflict ref) error {
	c.releaseWatches()
	lemmas := c.stats.Lemmas - c.earlier.Lemmas
	threads := min(c.threads, lemmas/lemmasPerThread, int((c.budget.limit-c.budget.live)/c.bytesPerThread()))
	// Whether a proof with witnesses has an LRAT form depends on its core, which must then be the same each time.
	if witnesses := len(c.verbatim); witnesses*lemmasPerWitness > lemmas || witnesses > 0 && c.wantLRAT {
		threads = 1
	}
	for threads > 1 {
		switch err := c.runPass(conflict, threads); {
		case errors.Is(err, ErrMemory):
			threads /= 2
		case errors.Is(err, errLemma):
			threads = 1
		default:
			return err
		}
	}
	return c.runPass(conflict, 1)
}

// bytesPerThread estimates what a thread takes: its tables, and its copies and watches of the clauses that are live together.
func (c *checker) bytesPerThread() int64 {
	const perVariable, perClause, perLiveWord = 128, 5, 16
	return perVariable*int64(len(c.vars)) + perClause*int64(len(c.refs)) + perLiveWord*c.mostLiveWords
}

// The marks of a clause, which only rise.
const (
	outsideCore uint32 = iota
	inCore
	claimed // A thread has taken on the clause's check.
)

// pass is what the threads of one backward pass share, beside the checker, which they only read.
type pass struct {
	marks  []atomic.Uint32 // by clause
	joined []atomic.Uint32 // the clauses in the order in which checks put them in the core, and then zeros
	count  atomic.Uint32   // of those

	mu        sync.Mutex     // guards the rest
	moved     sync.Cond      // A position or err has changed.
	positions []int          // by thread: the steps that it has yet to undo
	lead      int            // how many steps a thread may be ahead of the last one
	report    func(left int) // takes the steps that the last thread has yet to undo
	err       error          // why the threads must stop
}

// mark adds a clause to the core.
func (p *pass) mark(n clauseNumber) {
	if p.marks[n].CompareAndSwap(outsideCore, inCore) {
		p.joined[p.count.Add(1)-1].Store(uint32(n))
	}
}

// claim reports whether the caller is the one thread that has to check a clause.
func (p *pass) claim(n clauseNumber) bool {
	return p.marks[n].Load() == inCore && p.marks[n].CompareAndSwap(inCore, claimed)
}

// keepPace notes a thread's position, and holds the thread back while it is too far ahead. There it
// would find few marks, and so end early and leave the work to the others.
func (p *pass) keepPace(thread, position int) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.positions[thread] = position
	p.report(slices.Max(p.positions))
	p.moved.Broadcast()
	for p.err == nil && slices.Max(p.positions)-position > p.lead {
		p.moved.Wait()
	}
	return p.err
}

// leave notes that a thread has ended. An error stops the others.
func (p *pass) leave(thread int, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.positions[thread], p.err = 0, cmp.Or(p.err, err)
	p.moved.Broadcast()
}

// leadsPerProof is the proof's length in units of pass.lead.
const leadsPerProof = 32

func (c *checker) newPass(threads int) *pass {
	p := &pass{positions: slices.Repeat([]int{len(c.steps)}, threads), lead: len(c.steps) / leadsPerProof}
	p.moved.L, p.report = &p.mu, func(left int) { c.report(len(c.steps)-left, !c.goesOn) }
	p.marks, p.joined = extend(c.budget, p.marks, len(c.refs)), extend(c.budget, p.joined, len(c.refs))
	return p
}

// runPass makes one backward pass. Each thread gets an equal share of the memory that is left.
func (c *checker) runPass(conflict ref, count int) error {
	p := c.newPass(count)
	defer release(c.budget, &p.marks)
	defer release(c.budget, &p.joined)
	for n := 1; n < len(c.refs) && (c.partial || c.goesOn); n++ {
		if c.partial || !c.arena.has(c.refs[n], isDeleted) {
			p.marks[n].Store(inCore) // Propagation prefers the clause only once a check has used it.
		}
	}
	threads := make([]*thread, count)
	for i := range threads {
		threads[i] = &thread{c: c, pass: p, index: i, alone: count == 1, exhaustive: count > 1 || c.partial || c.goesOn}
		threads[i].budget = c.budget.share(count)
	}
	run := func(t *thread) {
		_, err := within(func() (Stats, error) { return Stats{}, t.undoAll(conflict) })
		p.leave(t.index, err)
	}
	if count == 1 {
		run(threads[0])
	} else {
		var all sync.WaitGroup
		times := make([]cputime.Stopwatch, count)
		for i, t := range threads {
			all.Go(func() {
				times[i].Start()
				defer times[i].Stop()
				run(t)
			})
		}
		all.Wait()
		for i := range times {
			c.stats.ParallelTime += times[i].Total()
		}
	}
	c.collect(p, threads)
	return p.err
}

// collect takes the results of a pass from its threads, and gives up their tables.
func (c *checker) collect(p *pass, threads []*thread) {
	e := &c.earlier
	c.stats.CoreClauses, c.stats.CoreLemmas, c.stats.RATLemmas, c.stats.SRLemmas = e.CoreClauses, e.CoreLemmas, e.RATLemmas, e.SRLemmas
	for n := range c.formulaClauses {
		if c.before == 0 && p.marks[n+1].Load() != outsideCore {
			c.stats.CoreClauses++
		}
	}
	c.budget.garbage = 0 // The shares have it.
	for _, t := range threads {
		c.ticks += t.ticks
		c.stats.CoreLemmas += t.stats.CoreLemmas
		c.stats.RATLemmas += t.stats.RATLemmas
		c.stats.SRLemmas += t.stats.SRLemmas
		var kept int64
		if p.err == nil && c.wantLRAT {
			c.logs, kept = append(c.logs, t.log), t.log.bytes()
		}
		c.budget.rejoin(t.budget, kept)
	}
}

// paceSteps is the most steps between a thread's calls of keepPace.
const paceSteps = 256

// undoAll is one thread's part of the pass.
func (t *thread) undoAll(conflict ref) error {
	c := t.c
	t.setUp()
	if t.index == 0 && !c.partial && !c.goesOn {
		t.deriveFixed(noRef, conflict)
	}
	watching, pace := false, min(paceSteps, t.pass.lead+1)
	for i, s := range slices.Backward(c.steps) {
		if i%pace == 0 {
			if err := cmp.Or(c.ctx.Err(), t.pass.keepPace(t.index, i)); err != nil {
				return err
			}
		}
		if s.clause == noRef {
			continue
		}
		n := c.arena.number(s.clause)
		if s.pivot == deletionStep {
			t.state[n] &^= gone
			if watching { // A section or a partial proof may end in deletions.
				t.add(n)
			}
			continue
		}
		t.remove(n)
		t.unfix(s.clause)
		if !watching {
			t.addAll()
			watching = true
		}
		t.compact()
		if !t.pass.claim(n) {
			continue
		}
		t.stats.CoreLemmas++
		t.followCore()
		t.findRecent(i)
		fault := t.redundant(i)
		if err := c.ctx.Err(); err != nil {
			return err
		}
		if fault != "" {
			return errLemma
		}
		t.conclude(s)
	}
	t.deriveUnits(t.trail)
	return nil
}

// followCore catches up with the clauses that have joined the core.
func (t *thread) followCore() {
	for ; ; t.followed++ {
		n := clauseNumber(t.pass.joined[t.followed].Load())
		if n == 0 {
			return
		}
		t.promote(n)
	}
}

// recentSteps is how far findRecent looks back. About four in five of the lemmas that join the core
// are that close to the lemma that needs them, since a solver's next conflict builds on its last.
const recentSteps = 32

// findRecent lists the recent clauses for the lemma of step i.
func (t *thread) findRecent(i int) {
	t.recent = t.recent[:0]
	for _, s := range slices.Backward(t.c.steps[max(i-recentSteps, 0):i]) {
		if s.pivot == deletionStep {
			continue
		}
		if n := t.c.arena.number(s.clause); t.state[n]&(copied|marked) == copied && t.c.arena.size(s.clause) < longSize {
			t.recent = append(t.recent, ref(t.place[n]))
		}
	}
}

// unfix takes back the literals that the clauses from end on have fixed.
func (t *thread) unfix(end ref) {
	keep := len(t.trail)
	for keep > 0 && t.vars[t.trail[keep-1].variable()].unit >= end {
		keep--
	}
	t.deriveUnits(t.trail[keep:])
	freed := t.trail[keep:]
	t.backtrack(keep)
	for _, l := range freed {
		v := &t.vars[l.variable()]
		t.state[t.c.arena.number(v.unit)] |= gone
		n := v.parked
		*v = variable{}
		for n != 0 {
			next := clauseNumber(t.place[n])
			if t.state[n]&gone == 0 {
				t.attach(n)
			}
			n = next
		}
	}
}

// deriveUnits justifies the unit clauses that the forward pass made for these
// fixed literals, as far as they were used.
func (t *thread) deriveUnits(fixed []lit) {
	for _, l := range slices.Backward(fixed) {
		if v := t.vars[l.variable()]; v.unit != v.reason && t.pass.claim(t.c.arena.number(v.unit)) {
			t.deriveFixed(v.unit, v.reason)
		}
	}
}

// deriveFixed justifies a unit clause, or for noRef the empty one, by a clause
// whose other literals are fixed and false.
func (t *thread) deriveFixed(unit, reason ref) {
	t.trace.units, t.trace.reasons = t.trace.units[:0], t.trace.reasons[:0]
	s := step{unit, emptyLemma}
	if unit != noRef {
		s.pivot = t.c.arena.lits(unit)[0]
		t.see(s.pivot)
	}
	t.needClause(t.c.arena, reason)
	t.conclude(s)
	t.forget()
}

// conclude moves what a check has used into the core, and logs it.
func (t *thread) conclude(s step) {
	t.trace.reasons = pushAll(t.budget, t.trace.reasons, t.trace.units)
	for i, n := range t.trace.reasons {
		// A RAT lemma does not depend on its candidates, each of which comes before a 0.
		if n != 0 && t.state[n]&marked == 0 && (i+1 == len(t.trace.reasons) || t.trace.reasons[i+1] != 0) {
			t.pass.mark(n)
			t.promote(n)
		}
	}
	if t.c.wantLRAT {
		t.log.add(t.budget, s, t.trace.reasons)
	}
}
