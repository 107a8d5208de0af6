package check_test

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/trigsat/trigsat/core/dimacs"
)

// This file has slow, plain checkers that are written from the definitions.

// assignment is a set of true literals.
type assignment map[dimacs.Lit]bool

// falsify reports whether making the literals false is a contradiction.
func (a assignment) falsify(lits clause) bool {
	for _, l := range lits {
		if a[l] {
			return true
		}
		a[-l] = true
	}
	return false
}

func (a assignment) open(c clause) clause {
	return slices.DeleteFunc(slices.Clone(c), func(l dimacs.Lit) bool { return a[-l] })
}

// propagate reports whether unit propagation ends in a conflict.
func (a assignment) propagate(clauses []clause) bool {
	for changed := true; changed; {
		changed = false
		for _, c := range clauses {
			switch open := a.open(c); {
			case len(open) == 0:
				return true
			case len(open) == 1 && !a[open[0]]:
				a[open[0]], changed = true, true
			}
		}
	}
	return false
}

func asSet(c clause) clause { return slices.Compact(slices.Sorted(slices.Values(c))) }

func without(c clause, l dimacs.Lit) clause {
	return slices.DeleteFunc(slices.Clone(c), func(m dimacs.Lit) bool { return m == l })
}

// forwardChecker checks every lemma in turn, with the documented rule that a
// fixed literal stays fixed.
type forwardChecker struct {
	clauses []clause // as sets
	fixed   assignment
}

func newForwardChecker(formula []clause) *forwardChecker {
	f := &forwardChecker{fixed: assignment{}}
	for _, c := range formula {
		f.clauses = append(f.clauses, asSet(c))
	}
	return f
}

func (f *forwardChecker) refuted() bool { return f.fixed.propagate(f.clauses) }

func (f *forwardChecker) rup(c clause) bool {
	a := maps.Clone(f.fixed)
	return a.falsify(c) || a.propagate(f.clauses)
}

func (f *forwardChecker) rat(c clause) bool {
	if len(c) == 0 || f.fixed[-c[0]] {
		return false
	}
	return !slices.ContainsFunc(f.clauses, func(d clause) bool {
		return slices.Contains(d, -c[0]) && !f.rup(slices.Concat(c, without(d, -c[0])))
	})
}

func (f *forwardChecker) apply(s step) {
	set := asSet(s.lits)
	if !s.deletion {
		f.clauses = append(f.clauses, set)
	} else if i := slices.IndexFunc(f.clauses, func(c clause) bool { return slices.Equal(c, set) }); i >= 0 && len(set) > 1 {
		f.clauses = slices.Delete(f.clauses, i, i+1)
	}
}

// checkForward returns the first invalid step, or 0, and whether the steps,
// valid or not, end in a conflict.
func checkForward(formula []clause, proof []step) (firstInvalid int, complete bool) {
	f := newForwardChecker(formula)
	for i, s := range proof {
		if f.refuted() {
			break
		}
		if firstInvalid == 0 && !s.deletion && !f.rup(s.lits) && !f.rat(s.lits) {
			firstInvalid = i + 1
		}
		f.apply(s)
	}
	return firstInvalid, f.refuted()
}

// lratChecker is strict: ids rise, every hint is unit, a repeated literal
// counts twice, and every RAT candidate is listed, in order.
type lratChecker map[int]clause

func checkLRAT(formula []clause, proof string) error {
	db, last := lratChecker{}, len(formula)
	for i, c := range formula {
		db[i+1] = c
	}
	for line := range strings.Lines(proof) {
		var numbers []int
		for word := range strings.FieldsSeq(strings.Replace(line, " d ", " ", 1)) {
			n, err := strconv.Atoi(word)
			if err != nil {
				return err
			}
			numbers = append(numbers, n)
		}
		id, rest := numbers[0], numbers[1:len(numbers)-1]
		if strings.Contains(line, " d ") {
			for _, gone := range rest {
				if _, there := db[gone]; !there {
					return fmt.Errorf("%q deletes a clause that is not there", line)
				}
				delete(db, gone)
			}
			continue
		}
		var lemma clause
		for ; rest[0] != 0; rest = rest[1:] {
			lemma = append(lemma, dimacs.Lit(rest[0]))
		}
		if id <= last || !db.justified(lemma, rest[1:]) {
			return fmt.Errorf("%q is not justified", line)
		}
		if len(lemma) == 0 {
			return nil
		}
		db[id], last = lemma, id
	}
	return fmt.Errorf("no empty clause in %q", proof)
}

// follow uses the hints up to the next negative one.
func (db lratChecker) follow(a assignment, hints []int) (rest []int, conflict, ok bool) {
	for ; len(hints) > 0 && hints[0] > 0; hints = hints[1:] {
		c, there := db[hints[0]]
		open := a.open(c)
		if !there || conflict || len(open) > 1 || len(open) == 1 && a[open[0]] {
			return nil, false, false
		}
		if conflict = len(open) == 0; !conflict {
			a[open[0]] = true
		}
	}
	return hints, conflict, true
}

func (db lratChecker) justified(lemma clause, hints []int) bool {
	shared := assignment{}
	shared.falsify(lemma)
	hints, conflict, ok := db.follow(shared, hints)
	if !ok || conflict || len(lemma) == 0 {
		return conflict
	}
	for _, id := range slices.Sorted(maps.Keys(db)) {
		if !slices.Contains(db[id], -lemma[0]) {
			continue
		}
		if len(hints) == 0 || hints[0] != -id {
			return false
		}
		a := maps.Clone(shared)
		blocked := a.falsify(without(db[id], -lemma[0]))
		if hints, conflict, ok = db.follow(a, hints[1:]); !ok || !blocked && !conflict {
			return false
		}
	}
	return len(hints) == 0
}
