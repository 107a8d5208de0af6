package counting

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// The proof's arithmetic: numbers in unary, whose digits are new variables that
// are defined as in a totalizer, and lemmas by cases on small numbers.

// number is a count from 0 to most. The proof has that each digit implies the one
// before it.
type number struct {
	most   int
	digits []cnf.Lit // digit i says that the count exceeds i; those defined so far
	// A sum's operands. Its definitions go through the values of the second.
	large, small *number
	home         *lemmas // has the definitions
}

var zero = &number{}

func bit(l cnf.Lit) *number { return &number{most: 1, digits: []cnf.Lit{l}} }

// plus returns a sum, which counts no further than most.
func plus(home *lemmas, large, small *number, most int) *number {
	most = min(most, large.most+small.most)
	switch {
	case small.most == 0 && large.most == most:
		return large
	case large.most == 0 && small.most == most:
		return small
	}
	return &number{most: most, large: large, small: small, home: home}
}

// writer writes the steps of a refutation, in which constants may stand for literals.
// All its steps and variables are local, so only the clauses that are not yet deleted cost memory.
type writer struct {
	*store.Formula
	clause []cnf.Lit
	spare  []lemmas // empty, with room
}

// lemmas are clauses that will be deleted together, each ended by cnf.False. A clause is deleted as soon
// as no later step needs it, since drat-trim passes over all live clauses for each clause of a definition.
type lemmas []cnf.Lit

// drop deletes some lemmas, and empties their list.
func (w *writer) drop(list *lemmas) {
	for rest := *list; len(rest) > 0; {
		end := slices.Index(rest, cnf.False)
		w.Tick(1 + end)
		w.Proof.DeleteLocal(rest[:end])
		rest = rest[end+1:]
	}
	if *list != nil {
		w.spare, *list = append(w.spare, (*list)[:0]), nil
	}
}

// add adds a clause that is RUP, or RAT on its first literal. With no home it stays to the end.
func (w *writer) add(home *lemmas, lits ...cnf.Lit) {
	w.Tick(1 + len(lits))
	w.clause = w.clause[:0]
	for _, l := range lits {
		if l == cnf.True || slices.Contains(w.clause, l.Not()) {
			return
		}
		if l != cnf.False && !slices.Contains(w.clause, l) {
			w.clause = append(w.clause, l)
		}
	}
	if len(w.clause) == 0 {
		w.Refute()
	}
	w.Proof.AddLocal(w.clause)
	if home == nil {
		return
	}
	if last := len(w.spare) - 1; *home == nil && last >= 0 {
		*home, w.spare = w.spare[last], w.spare[:last]
	}
	*home = append(append(*home, w.clause...), cnf.False)
}

// byCases adds a clause that is RUP once some numbers have values.
func (w *writer) byCases(home *lemmas, clause []cnf.Lit, numbers ...*number) {
	if len(numbers) == 0 {
		w.add(home, clause...)
		return
	}
	// Each lemma bounds the number from above for the next.
	var cases lemmas
	for value := numbers[0].most; value > 0; value-- {
		w.byCases(&cases, append(clause, w.atLeast(numbers[0], value).Not()), numbers[1:]...)
	}
	w.byCases(home, clause, numbers[1:]...)
	w.drop(&cases)
}

// bySubsets proves a literal, given that it is RUP with any k of some others true,
// when those before the last of them are false, and that it is RUP with fewer when
// all the rest are false. The clause has the literal, and the negations of those
// that are true so far.
func (w *writer) bySubsets(home *lemmas, clause, others []cnf.Lit, k int) {
	var cases lemmas
	for i := 0; i < len(others) && k > 0; i++ {
		w.bySubsets(&cases, append(clause, others[i].Not()), others[i+1:], k-1)
	}
	w.add(home, clause...)
	w.drop(&cases)
}

// atLeast returns the literal that says so of a number, and defines it if need be.
func (w *writer) atLeast(n *number, value int) cnf.Lit {
	switch {
	case value <= 0:
		return cnf.True
	case value > n.most:
		return cnf.False
	}
	for len(n.digits) < value {
		w.defineDigit(n)
	}
	return n.digits[value-1]
}

// defineDigit gives a sum its next digit. The clauses that falsify it are RAT
// because the operands' digits are in order.
func (w *writer) defineDigit(n *number) {
	value := len(n.digits) + 1
	w.atLeast(n.large, min(value, n.large.most))
	w.atLeast(n.small, min(value, n.small.most))
	digit := w.Proof.LocalVar().Pos()
	for part := range min(value, n.small.most) + 1 {
		w.add(n.home, digit, w.atLeast(n.small, part).Not(), w.atLeast(n.large, value-part).Not())
	}
	for part := range min(value-1, n.small.most) + 1 {
		w.add(n.home, digit.Not(), w.atLeast(n.small, part+1), w.atLeast(n.large, value-part))
	}
	if value > 1 {
		w.byCases(n.home, []cnf.Lit{digit.Not(), n.digits[value-2]}, n.small)
	}
	n.digits = append(n.digits, digit)
}

// count returns how many of some literals are true, up to most.
func count(home *lemmas, lits []cnf.Lit, most int) *number {
	n := zero
	for _, l := range lits {
		n = plus(home, n, bit(l), most)
	}
	return n
}

// or returns a literal for the disjunction of some.
func (w *writer) or(lits ...cnf.Lit) cnf.Lit { return w.atLeast(count(nil, lits, 1), 1) }
