package check

// This file has a thread's view of the clauses. Threads only read the checker's arena. Propagation
// reorders literals, so a thread watches copies, and has those only of the clauses that are live at its step.

import "slices"

// clauseState is what one thread knows of a clause.
type clauseState uint8

const (
	gone   clauseState = 1 << iota // deleted or not yet added, at the thread's step
	marked                         // in the core
	copied                         // watched, in the thread's own arena
)

// thread checks lemmas. The refs in its watches are those of its own arena, and so are the reasons
// of the literals that a check implies. The refs of a fixed variable are those of the checker's arena.
type thread struct {
	c     *checker
	pass  *pass // nil in screen
	index int   // among the threads of the pass
	alone bool  // no other thread runs
	// exhaustive checks RAT and SR against all live clauses. Otherwise those of the core
	// are enough, but only a thread that is alone knows the whole core at its step.
	exhaustive bool

	propagator
	state    []clauseState // by clause
	place    []uint32      // by clause: the ref of its copy or, while it is parked, the next parked clause
	waste    int           // the words of copies that are no longer watched
	followed int           // the entries of pass.joined that state has

	occurs       [][]clauseNumber // by literal: the clauses for RAT and SR checks; nil until one needs them
	substitution substitution
	trace        trace
	log          lratLog
	stats        Stats
}

// setUp puts a thread at the checker's last step, with no clause watched.
func (t *thread) setUp() {
	c := t.c
	t.grow(len(c.vars) - 1)
	t.trace.seen = extend(t.budget, t.trace.seen, len(t.vars))
	t.trace.used = extend(t.budget, t.trace.used, len(t.vars))
	t.arena = reserve(t.budget, t.arena, 1+int(c.mostLiveWords))[:1]
	t.catchUp()
}

// catchUp takes over the checker's new fixed literals, and makes room for its new clauses.
func (t *thread) catchUp() {
	c, known := t.c, len(t.state)
	for _, l := range c.trail[len(t.trail):] {
		t.assign(l, noRef)
		t.vars[l.variable()] = c.vars[l.variable()]
	}
	t.state, t.place = extend(t.budget, t.state, len(c.refs)-known), extend(t.budget, t.place, len(c.refs)-known)
	for n := known; n < len(c.refs); n++ {
		if n == 0 || c.arena.has(c.refs[n], isDeleted) {
			t.state[n] = gone
		}
	}
}

// lits returns the literals of a clause, which the caller must not change, and which propagation may reorder.
func (t *thread) lits(n clauseNumber) []lit {
	if t.state[n]&copied != 0 { // The copy is likelier to be in the cache.
		return t.arena.lits(ref(t.place[n]))
	}
	return t.c.arena.lits(t.c.refs[n])
}

// addAll watches all live clauses. Pre: none is watched.
func (t *thread) addAll() {
	for n, state := range t.state {
		if state&gone == 0 {
			t.attach(clauseNumber(n))
		}
	}
}

// add takes in a clause that has become live.
func (t *thread) add(n clauseNumber) {
	t.attach(n)
	if t.occurs != nil && t.isCandidate(n) {
		t.enter(n)
	}
}

// attach watches a clause, or parks it for as long as it is satisfied. The
// forward pass left no clause unit, so the others have two open literals. A clause
// is parked with the literal that stays fixed longest, and so only once.
func (t *thread) attach(n clauseNumber) {
	original := t.c.refs[n]
	size := t.c.arena.size(original)
	if size < 2 {
		return
	}
	clause := ref(len(t.arena))
	t.arena = pushAll(t.budget, t.arena, t.c.arena[original:][:words(size)])
	if satisfier, _ := t.sortOpen(clause); satisfier != 0 {
		v := &t.vars[satisfier.variable()]
		t.arena, t.place[n], v.parked = t.arena[:clause], uint32(v.parked), n
		return
	}
	t.arena.unset(clause, isDeleted)
	if t.state[n]&marked != 0 {
		t.makeCore(clause)
	}
	t.state[n] |= copied
	t.place[n] = uint32(clause)
	t.watch(clause)
}

// remove takes out a clause for good.
func (t *thread) remove(n clauseNumber) {
	if clause := ref(t.place[n]); t.state[n]&copied != 0 {
		t.unwatch(clause)
		t.waste += words(t.arena.size(clause))
	}
	t.state[n] = t.state[n]&^copied | gone
}

// promote notes that a clause is in the core.
func (t *thread) promote(n clauseNumber) {
	if t.state[n]&marked != 0 {
		return
	}
	t.state[n] |= marked
	if clause := ref(t.place[n]); t.state[n]&copied != 0 {
		t.unwatch(clause)
		t.makeCore(clause)
		t.watch(clause)
	}
	if t.occurs != nil && !t.exhaustive {
		t.enter(n)
	}
}

// makeCore flags a copy as in the core, and marks the unit clauses that falsify any of its literals.
// The pass only unfixes literals, so no later use of the copy needs another mark, whichever thread has put it
// in the core. Pre: only fixed literals are assigned.
func (t *thread) makeCore(clause ref) {
	t.arena.set(clause, isCore)
	for _, l := range t.arena.lits(clause) {
		if t.values[l] < 0 {
			t.pass.mark(t.c.arena.number(t.vars[l.variable()].unit))
		}
	}
}

// compact copies and watches the live clauses anew, once enough has been removed to pay for that.
// It also sheds the stale watches and occurrences. Pre: only fixed literals are assigned.
func (t *thread) compact() {
	if t.waste <= len(t.arena)/2+len(t.state)/8+len(t.vars) {
		return
	}
	t.coreWatches.empty()
	t.otherWatches.empty()
	t.arena, t.waste = t.arena[:1], 0
	for n, state := range t.state {
		if state&copied != 0 {
			t.state[n] &^= copied
			t.attach(clauseNumber(n))
		}
	}
	releaseLists(t.budget, t.occurs)
	release(t.budget, &t.occurs)
}

// isCandidate reports whether a RAT or SR check has to look at a clause.
func (t *thread) isCandidate(n clauseNumber) bool {
	return t.state[n]&gone == 0 && (t.exhaustive || t.state[n]&marked != 0)
}

// candidatesWith returns the clauses with l that a RAT or SR check has to look at.
func (t *thread) candidatesWith(l lit) []clauseNumber {
	if t.occurs == nil {
		t.occurs = extend(t.budget, t.occurs, len(t.values))
		for n := range clauseNumber(len(t.state)) {
			if t.isCandidate(n) {
				t.enter(n)
			}
		}
	}
	t.occurs[l] = slices.DeleteFunc(t.occurs[l], func(n clauseNumber) bool { return !t.isCandidate(n) })
	return t.occurs[l]
}

func (t *thread) enter(n clauseNumber) {
	for _, l := range t.lits(n) {
		t.occurs[l] = push(t.budget, t.occurs[l], n)
	}
}
