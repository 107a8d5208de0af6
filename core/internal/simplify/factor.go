package simplify

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// Bounded variable addition finds clauses that form a product: each of some
// heads joined with each of some tails. A new variable x turns it into a sum,
// (x ∨ head) and (¬x ∨ tail), which undoes an elimination (Manthey, Heule and
// Biere, "Automated Reencoding of Boolean Formulas", 2012). Heads are chosen
// greedily, and the best prefix of that choice is taken. The gain has to pass
// elimination's bound, or the two would undo each other.

// factorWorth is the ticks that each word of a replaced clause earns.
const factorWorth = 30

type factorer struct {
	*run
	queue   queue
	queued  []bool    // by variable
	tails   []ref     // clauses of the first head
	depth   []int     // by tail: how many of the heads it is joined with
	matches []match   // in order of tail
	open    []match   // those whose tails have every head so far
	votes   []uint32  // by literal: its open matches
	heads   []cnf.Lit // in order of choice
}

// match is a clause that is a tail with another head.
type match struct {
	tail   uint32
	head   cnf.Lit
	clause ref
}

// factor tries the due variables, most frequent first.
func (r *run) factor() bool {
	before := r.stats.Factored
	b := factorer{run: r, queued: make([]bool, len(r.flags)), votes: temporary[uint32](&r.meter, len(r.counts))}
	b.queue.next = temporary[cnf.Var](&r.meter, len(r.flags))
	for v := cnf.Var(1); v <= r.maxVar(); v++ {
		if r.tick(1); r.flags[v]&dueFactor != 0 {
			b.enqueue(v)
		}
	}
	for r.allow(r.budget); r.solvent(); {
		v, rank := b.queue.pop()
		if v == 0 {
			break
		}
		if b.queued[v] = false; b.rank(v) > rank {
			b.enqueue(v)
			continue
		}
		r.flags[v] &^= dueFactor
		b.try(v.Pos())
		b.try(v.Neg())
	}
	return r.stats.Factored > before
}

func (b *factorer) rank(v cnf.Var) int {
	return ranks - 1 - coarse(uint64(max(b.counts[v.Pos()], b.counts[v.Neg()])))
}

func (b *factorer) enqueue(v cnf.Var) {
	if !b.queued[v] && max(b.counts[v.Pos()], b.counts[v.Neg()]) > 2 {
		b.queued[v] = true
		b.queue.push(v, b.rank(v))
	}
}

func (b *factorer) try(first cnf.Lit) {
	if b.counts[first] <= 2 {
		return
	}
	b.tails, b.depth, b.matches = b.tails[:0], b.depth[:0], b.matches[:0]
	for _, c := range b.clausesOf(first) {
		if b.tick(1); b.size(c) <= b.opts.FactorSize && b.solvent() {
			b.findMatches(c, first)
		}
	}
	if heads := b.chooseHeads(first); heads > 0 {
		b.apply(b.heads[:heads])
	}
}

// findMatches lists the clauses that differ from c in its head alone.
func (b *factorer) findMatches(c ref, head cnf.Lit) {
	lits, rarest := b.lits(c), head
	for _, l := range lits {
		if l != head && (rarest == head || b.counts[l] < b.counts[rarest]) {
			rarest = l
		}
	}
	start, repeated := len(b.matches), false
	b.mark(lits)
	b.marks[head] = false
	for _, d := range b.clausesOf(rarest) {
		if b.tick(1); b.size(d) != len(lits) {
			continue
		}
		switch other := b.onlyUnmarked(d); {
		case other == head:
			repeated = repeated || d < c
		case other != cnf.False && other != head.Not() && b.votes[other] == 0 && b.counts[other] > 1:
			b.votes[other] = 1
			b.matches = append(b.matches, match{uint32(len(b.tails)), other, d})
		}
	}
	b.unmark(lits)
	for _, m := range b.matches[start:] {
		b.votes[m.head] = 0
	}
	if repeated {
		b.matches = b.matches[:start]
	} else if len(b.matches) > start {
		b.tails, b.depth = append(b.tails, c), append(b.depth, 1)
	}
}

// onlyUnmarked returns False if a clause has several unmarked literals.
func (f *formula) onlyUnmarked(c ref) cnf.Lit {
	only := cnf.False
	for _, l := range f.lits(c) {
		if !f.marks[l] {
			if only != cnf.False {
				return cnf.False
			}
			only = l
		}
	}
	return only
}

// chooseHeads returns how many of b.heads to take, 0 if no product is worth it.
func (b *factorer) chooseHeads(first cnf.Lit) (best int) {
	b.heads, b.open = append(b.heads[:0], first), append(b.open[:0], b.matches...)
	for most := b.memory.bound; ; {
		head, tails := b.elect()
		if tails < 2 {
			return best
		}
		// Small products pay in at-most-one constraints, where the heads share
		// a binary clause too. Elsewhere they mostly undo useful eliminations.
		if len(b.heads) == 1 && b.lacksBinary(first, head) {
			most = max(most, b.opts.FactorGain-1)
		}
		b.heads = append(b.heads, head)
		heads := len(b.heads)
		if gain := heads*tails - heads - tails; gain > most {
			best, most = heads, gain
		}
		for _, m := range b.open {
			if m.head == head {
				b.depth[m.tail] = heads
			}
		}
		b.open = slices.DeleteFunc(b.open, func(m match) bool { return m.head == head || b.depth[m.tail] < heads })
	}
}

// elect returns the head with the most open matches. A tie goes to the lowest,
// so that constraints of the same shape are cut in the same places.
func (b *factorer) elect() (head cnf.Lit, tails int) {
	b.tick(1 + len(b.open))
	for _, m := range b.open {
		b.votes[m.head]++
		if n := int(b.votes[m.head]); n > tails || n == tails && m.head < head {
			head, tails = m.head, n
		}
	}
	for _, m := range b.open {
		b.votes[m.head] = 0
	}
	return head, tails
}

// apply replaces the product. Each new clause is RAT on its first literal.
func (b *factorer) apply(heads []cnf.Lit) {
	x, garbage := b.addVar(), b.garbage
	b.queue.next, b.queued, b.votes = append(b.queue.next, 0), append(b.queued, false), append(b.votes, 0, 0)
	for _, head := range heads {
		b.add(x.Pos(), head)
	}
	for i, c := range b.tails {
		if b.depth[i] >= len(heads) {
			b.scratch = appendExcept(append(b.scratch[:0], x.Neg()), b.lits(c), heads[0])
			b.add(b.scratch...)
			b.remove(c)
		}
	}
	b.mark(heads)
	b.tick(len(b.matches) / 4)
	for _, m := range b.matches {
		if b.marks[m.head] && b.depth[m.tail] >= len(heads) {
			b.remove(m.clause)
		}
	}
	b.unmark(heads)
	b.stats.Factored++
	b.earn(factorWorth * uint64(b.garbage-garbage))
	b.enqueue(x)
	for _, head := range heads {
		b.enqueue(head.Var())
	}
	b.tidy()
}

// addVar announces a variable that has no clauses yet.
func (r *run) addVar() cnf.Var {
	m := &r.meter
	r.flags = append(grown(m, r.flags, 1), dueAll)
	r.classes.parent = append(grown(m, r.classes.parent, 1), 0)
	r.occs.spans = append(grown(m, r.occs.spans, 2), span{}, span{})
	r.counts = append(grown(m, r.counts, 2), 0, 0)
	r.values = append(grown(m, r.values, 2), 0, 0)
	r.marks = append(grown(m, r.marks, 2), false, false)
	if r.proof.wanted() {
		r.proof.out.AddVar(r.maxVar())
	}
	return r.maxVar()
}
