// Package factor adds variables that save clauses.
//
// Bounded variable addition finds clauses that form a product: each of some
// heads joined with each of some tails. A new variable x turns it into a sum,
// (x ∨ head) and (¬x ∨ tail), which undoes an elimination (Manthey, Heule and
// Biere, "Automated Reencoding of Boolean Formulas", 2012). Heads are chosen
// greedily, and the best prefix of that choice is taken. The gain has to pass
// elimination's bound, or the two would undo each other.
package factor

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/queue"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// factorWorth is the ticks that each word of a replaced clause earns: about what the
// next few simplifications would have spent on it.
const factorWorth = 100

type factorer struct {
	*store.Formula
	queue   queue.Queue
	queued  []bool      // by variable
	tails   []store.Ref // clauses of the first head
	depth   []int       // by tail: how many of the heads it is joined with
	matches []match     // in order of tail
	open    []match     // those whose tails have every head so far
	votes   []uint32    // by literal: its open matches
	heads   []cnf.Lit   // in order of choice
}

// match is a clause that is a tail with another head.
type match struct {
	tail   uint32
	head   cnf.Lit
	clause store.Ref
}

// Technique is bounded variable addition.
func Technique(f *store.Formula) store.Technique {
	return store.Technique{
		Name: "factor", On: f.Opts.Factor && f.In.AddVars, Effort: f.Opts.FactorEffort, Ticks: &f.Stats.FactorTicks,
		LaterFloor: 30,
		Apply:      apply,
	}
}

// apply tries the due variables, most frequent first.
func apply(f *store.Formula) bool {
	before := f.Stats.Factored
	b := factorer{Formula: f, queued: make([]bool, len(f.Flags)), votes: store.Temporary[uint32](f, len(f.Counts))}
	b.queue.Links = store.Temporary[cnf.Var](f, len(f.Flags))
	for v := cnf.Var(1); v <= f.MaxVar(); v++ {
		f.Tick(1)
		if f.Flags[v]&store.DueFactor != 0 {
			b.enqueue(v)
		}
	}
	f.Allow(f.Granted)
	for f.WithinBudget() {
		v, rank := b.queue.Pop()
		if v == 0 {
			break
		}
		b.queued[v] = false
		if b.rank(v) > rank {
			b.enqueue(v)
			continue
		}
		f.Flags[v] &^= store.DueFactor
		b.try(v.Pos())
		b.try(v.Neg())
	}
	return f.Stats.Factored > before
}

func (b *factorer) rank(v cnf.Var) int {
	return queue.Ranks - 1 - queue.Coarse(uint64(max(b.Counts[v.Pos()], b.Counts[v.Neg()])))
}

func (b *factorer) enqueue(v cnf.Var) {
	if !b.queued[v] && max(b.Counts[v.Pos()], b.Counts[v.Neg()]) > 2 {
		b.queued[v] = true
		b.queue.Push(v, b.rank(v))
	}
}

func (b *factorer) try(first cnf.Lit) {
	if b.Counts[first] <= 2 {
		return
	}
	b.tails, b.depth, b.matches = b.tails[:0], b.depth[:0], b.matches[:0]
	for _, c := range b.ClausesOf(first) {
		b.Tick(1)
		if b.Size(c) <= b.Opts.FactorSize && b.WithinBudget() {
			b.findMatches(c, first)
		}
	}
	if heads := b.chooseHeads(first); heads > 0 {
		b.apply(b.heads[:heads])
	}
}

// findMatches lists the clauses that differ from c in its head alone.
func (b *factorer) findMatches(c store.Ref, head cnf.Lit) {
	lits, rarest := b.Lits(c), head
	for _, l := range lits {
		if l != head && (rarest == head || b.Counts[l] < b.Counts[rarest]) {
			rarest = l
		}
	}
	start, repeated := len(b.matches), false
	b.Mark(lits)
	b.Marks[head] = false
	for _, d := range b.ClausesOf(rarest) {
		b.Tick(1)
		if b.Size(d) != len(lits) {
			continue
		}
		switch other := b.onlyUnmarked(d); {
		case other == head:
			repeated = repeated || d < c
		case other != cnf.False && other != head.Not() && b.votes[other] == 0 && b.Counts[other] > 1:
			b.votes[other] = 1
			b.matches = append(b.matches, match{uint32(len(b.tails)), other, d})
		}
	}
	b.Unmark(lits)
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
func (b *factorer) onlyUnmarked(c store.Ref) cnf.Lit {
	only := cnf.False
	for _, l := range b.Lits(c) {
		if !b.Marks[l] {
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
	for most, tails := b.History.Bound, len(b.tails); ; {
		before := len(b.heads)
		if tails = b.addBestHeads(tails); tails < 2 {
			return best
		}
		added, heads := b.heads[before:], len(b.heads)
		// Small products pay in at-most-one constraints, where the heads share
		// a binary clause too. Elsewhere they mostly undo useful eliminations.
		if before == 1 && b.LacksBinary(first, added[0]) {
			most = max(most, b.Opts.FactorGain-1)
		}
		if gain := heads*tails - heads - tails; gain > most {
			best, most = heads, gain
		}
		b.Mark(added)
		for _, m := range b.open {
			if b.Marks[m.head] {
				b.depth[m.tail] = heads
			}
		}
		b.open = slices.DeleteFunc(b.open, func(m match) bool { return b.Marks[m.head] || b.depth[m.tail] < heads })
		b.Unmark(added)
	}
}

// addBestHeads adds the head with the most open matches, and returns their number. A tie
// goes to the lowest, so that constraints of the same shape are cut in the same places.
// Heads that match all the tails so far cost none, and are added together.
func (b *factorer) addBestHeads(allTails int) (tails int) {
	b.Tick(1 + len(b.open))
	var head cnf.Lit
	for _, m := range b.open {
		b.votes[m.head]++
		if n := int(b.votes[m.head]); n > tails || n == tails && m.head < head {
			head, tails = m.head, n
		}
	}
	b.heads = append(b.heads, head)
	others := len(b.heads)
	for _, m := range b.open {
		if int(b.votes[m.head]) == allTails && m.head != head {
			b.heads = append(b.heads, m.head)
		}
		b.votes[m.head] = 0
	}
	slices.Sort(b.heads[others:])
	return tails
}

// apply replaces the product. Each new clause is RAT on its first literal.
func (b *factorer) apply(heads []cnf.Lit) {
	x, garbage := b.AddVar(), b.Garbage
	b.queue.Links, b.queued, b.votes = append(b.queue.Links, 0), append(b.queued, false), append(b.votes, 0, 0)
	for _, head := range heads {
		b.Add(x.Pos(), head)
	}
	for i, c := range b.tails {
		if b.depth[i] >= len(heads) {
			b.Scratch = store.AppendExcept(append(b.Scratch[:0], x.Neg()), b.Lits(c), heads[0])
			b.Add(b.Scratch...)
			b.Remove(c)
		}
	}
	b.Mark(heads)
	b.Tick(len(b.matches) / 4)
	for _, m := range b.matches {
		if b.Marks[m.head] && b.depth[m.tail] >= len(heads) {
			b.Remove(m.clause)
		}
	}
	b.Unmark(heads)
	b.Stats.Factored++
	b.Reward(factorWorth * uint64(b.Garbage-garbage))
	b.enqueue(x)
	for _, head := range heads {
		b.enqueue(head.Var())
	}
	b.CollectGarbage()
}
