package parity

// This file reads XOR constraints off a list of clauses, in two passes and with no occurrence lists.
// The first pass counts the literals. The second looks only at clauses whose literals are frequent
// enough, and sorts those by a hash of their variables.
//
// A clause whose literals exclude each other says that exactly one is true, and so that an odd number are.

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/xor"
)

const (
	// shortest and longest bound the variables of an XOR that is written as its clauses.
	shortest, longest = 3, 8
	// wordsPerTick is the words of a list of clauses that the two passes take a tick for.
	wordsPerTick = 4
	// partnersPerWord bounds the binary clauses that are looked at, for each word that is read.
	partnersPerWord = 4
)

// tally counts the clauses of a literal, among those that have been read.
type tally struct {
	binary, short uint32 // of two literals, and of shortest to longest
	other         uint32 // that belong to no XOR
	stamp         uint32 // scratch for exactlyOne
}

// reader has what is known of the clauses before a position.
type reader struct {
	end     cnf.Cursor
	tallies []tally   // by literal
	rows    []xor.Row // each has its variables in order
	stamp   uint32
	stats   Stats
	// The words of the clauses that the rows were read from.
	xorWords, exactlyOneWords int
}

// readingBytes bounds the memory that read takes: two tallies for each variable, and two
// keys for each clause that is new and has at least four words.
func (r *reader) readingBytes(f *Formula) int64 {
	return 32*int64(f.Vars) + 4*int64(f.Clauses.End()-r.end)
}

// read goes on to the end of the formula's clauses, and returns its work in ticks.
func (r *reader) read(f *Formula) (ticks uint64) {
	r.tallies = flat.Extend(r.tallies, 2*f.Vars+2)
	for lits := range f.Clauses.From(r.end) {
		r.count(lits)
	}
	var candidates []flat.Keyed
	words := int(f.Clauses.End() - r.end)
	looks := partnersPerWord * words
	for lits := range f.Clauses.From(r.end) {
		if r.mayBeInXOR(lits) {
			candidates = append(candidates, flat.Key(xorKey(lits), uint32(r.end)))
		}
		if looks > 0 && r.exactlyOne(lits, f.Partners, &looks) {
			r.rows = append(r.rows, rowOf(lits))
			r.exactlyOneWords += 1 + len(lits) + 3*len(lits)*(len(lits)-1)/2
			r.stats.ExactlyOnes++
		}
		r.end = r.end.After(lits)
	}
	ticks = uint64(words/wordsPerTick + (partnersPerWord*words-looks)/8 + len(candidates))
	var sorter flat.Sorter
	sorter.Sort(candidates)
	sorter.Release()
	for len(candidates) > 0 {
		n := 1
		for n < len(candidates) && candidates[n].Key() == candidates[0].Key() {
			n++
		}
		if n >= 1<<(shortest-1) {
			ticks += uint64(n)
			r.takeXOR(f.Clauses, candidates[:n])
		}
		candidates = candidates[n:]
	}
	return ticks
}

func (r *reader) count(lits []cnf.Lit) {
	var binary, short uint32
	if len(lits) == 2 {
		binary = 1
	} else if len(lits) >= shortest && len(lits) <= longest {
		short = 1
	}
	for _, l := range lits {
		t := &r.tallies[l]
		t.binary, t.short, t.other = t.binary+binary, t.short+short, t.other+1
	}
}

// mayBeInXOR reports whether each of a clause's variables has enough clauses of both signs.
func (r *reader) mayBeInXOR(lits []cnf.Lit) bool {
	if len(lits) < shortest || len(lits) > longest {
		return false
	}
	needed := uint32(1) << (len(lits) - 2)
	return !slices.ContainsFunc(lits, func(l cnf.Lit) bool { return min(r.tallies[l].short, r.tallies[l.Not()].short) < needed })
}

// xorKey is a hash that all clauses of one XOR share.
func xorKey(lits []cnf.Lit) uint32 {
	var positive [longest]cnf.Lit
	negations := cnf.Lit(0)
	for i, l := range lits {
		positive[i], negations = l&^1, negations^l&1
	}
	return uint32(cnf.Hash(positive[:len(lits)]))<<1 | uint32(negations)
}

// rowOf returns the constraint that an odd number of some literals are true.
func rowOf(lits []cnf.Lit) xor.Row {
	vars, odd := make([]xor.Var, len(lits)), true
	for i, l := range lits {
		vars[i], odd = xor.Var(l.Var()), odd != l.Negated()
	}
	return xor.NewRow(vars, odd)
}

// takeXOR adds the XOR of the first of some clauses, if all clauses of that XOR are among them.
func (r *reader) takeXOR(clauses *cnf.Clauses, group []flat.Keyed) {
	first := clauses.At(cnf.Cursor(group[0].Payload()))
	var seen [1 << longest]bool
	distinct := 0
	for _, k := range group {
		if flips, ok := evenFlips(first, clauses.At(cnf.Cursor(k.Payload()))); ok && !seen[flips] {
			seen[flips] = true
			distinct++
		}
	}
	if distinct < 1<<(len(first)-1) {
		return
	}
	r.rows = append(r.rows, rowOf(first))
	r.xorWords += clauseWords(len(first))
	r.stats.XORs++
	for _, k := range group {
		lits := clauses.At(cnf.Cursor(k.Payload()))
		if _, ok := evenFlips(first, lits); ok {
			for _, l := range lits {
				r.tallies[l].other--
			}
		}
	}
}

// clauseWords returns the words of the clauses of an XOR of some variables, or 0 if it is too long to have any.
func clauseWords(vars int) int {
	if vars > longest {
		return 0
	}
	return (1 + vars) << vars / 2
}

// evenFlips is cnf.Flips for two clauses of one XOR, and reports false for any others.
func evenFlips(base, lits []cnf.Lit) (places uint, ok bool) {
	places, ok = cnf.Flips(base, lits)
	return places, ok && len(lits) == len(base) && bits.OnesCount(places)%2 == 0
}

// exactlyOne reports whether binary clauses make all literals of a longer clause exclude each other.
// It takes the binary clauses that it reads off looks.
func (r *reader) exactlyOne(lits []cnf.Lit, partners func(cnf.Lit) iter.Seq[cnf.Lit], looks *int) bool {
	others := len(lits) - 1
	if others < 2 || slices.ContainsFunc(lits, func(l cnf.Lit) bool { return int(r.tallies[l.Not()].binary) < others }) {
		return false
	}
	// Each pair is checked once. The literal with the most binary clauses, which may be very many, goes last.
	var buffer [longest]cnf.Lit
	order := append(buffer[:0], lits...)
	slices.SortFunc(order, func(a, b cnf.Lit) int { return int(r.tallies[a.Not()].binary) - int(r.tallies[b.Not()].binary) })
	for i, l := range order[:others] {
		r.stamp++
		*looks -= 8 + int(r.tallies[l.Not()].binary)
		for partner := range partners(l.Not()) {
			r.tallies[partner].stamp = r.stamp
		}
		if slices.ContainsFunc(order[i+1:], func(other cnf.Lit) bool { return r.tallies[other.Not()].stamp != r.stamp }) {
			return false
		}
	}
	return true
}

// inOtherClause reports whether a variable is in a clause that belongs to no XOR.
func (r *reader) inOtherClause(v cnf.Var) bool {
	return r.tallies[v.Pos()].other > 0 || r.tallies[v.Neg()].other > 0
}
