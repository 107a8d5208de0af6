package simplify

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// assignment has bit v set when variable v is true.
type assignment uint64

func (a assignment) holds(l cnf.Lit) bool { return (a>>l.Var()&1 == 1) != l.Negated() }

func (a assignment) satisfies(c clause) bool { return slices.ContainsFunc(c, a.holds) }

// models tries every assignment, but for extensions of one that already fails.
func (p *problem) models() []assignment {
	ending := make([][]clause, p.vars+1)
	for _, c := range p.clauses {
		if len(c) == 0 {
			return nil
		}
		last := slices.Max(c).Var()
		ending[last] = append(ending[last], c)
	}
	found := []assignment{0}
	for v := 1; v <= p.vars; v++ {
		for _, a := range found {
			found = append(found, a|1<<v)
		}
		for _, c := range ending[v] {
			found = slices.DeleteFunc(found, func(a assignment) bool { return !a.satisfies(c) })
		}
	}
	return found
}

// checkModels compares the model sets on the surviving variables, and extends
// each new model to an old one.
func checkModels(in Input, res *Result) error {
	old := problem{in.Vars, unflatten(in.Clauses)}
	oldModels := old.models()
	if res.Unsat {
		if len(oldModels) > 0 {
			return errors.New("refuted a satisfiable formula")
		}
		return nil
	}
	if err := checkShape(in, res); err != nil {
		return err
	}
	res = withoutProofVars(in, res)
	var surviving assignment
	for v := 1; v <= in.Vars; v++ {
		if res.Map[v] != cnf.Gone {
			surviving |= 1 << v
		}
	}
	want, got, isModel := map[assignment]bool{}, map[assignment]bool{}, map[assignment]bool{}
	for _, m := range oldModels {
		want[m&surviving], isModel[m] = true, true
	}
	simplified, removals := problem{res.Vars, unflatten(res.Clauses)}, listRemovals(res)
	for _, m := range simplified.models() {
		var mapped assignment
		for v := 1; v < len(res.Map); v++ {
			if res.Map[v] != cnf.Gone && m.holds(res.Map[v]) {
				mapped |= 1 << v
			}
		}
		got[mapped&surviving] = true
		full := extend(mapped, removals) & (2<<in.Vars - 1)
		if !isModel[full] || (full^mapped)&surviving != 0 {
			return fmt.Errorf("model %b extends to %b, which is wrong", m, full)
		}
	}
	if !maps.Equal(want, got) {
		return fmt.Errorf("%d projected models became %d", len(want), len(got))
	}
	return checkRestoring(in, res, removals, len(oldModels))
}

type removal struct {
	v       cnf.Var
	clauses []clause
}

func listRemovals(res *Result) []removal {
	var list []removal
	for v, clauses := range res.Removed.All() {
		list = append(list, removal{v, slices.Collect(clauses)})
	}
	return list
}

func extend(a assignment, removals []removal) assignment {
	for _, r := range slices.Backward(removals) {
		a &^= 1 << r.v
		if slices.ContainsFunc(r.clauses, func(c clause) bool { return !a.satisfies(c) }) {
			a |= 1 << r.v
		}
	}
	return a
}

// oldNames returns a result's clauses in the input's numbering.
func oldNames(res *Result, list *cnf.Clauses) []clause {
	clauses := unflatten(list)
	for _, c := range clauses {
		for i, l := range c {
			c[i] = res.Old[l.Var()].Pos() ^ l&1
		}
	}
	return clauses
}

func fixedLits(res *Result) []cnf.Lit {
	var lits []cnf.Lit
	for v := 1; v < len(res.Map); v++ {
		if image := res.Map[v]; image == cnf.True || image == cnf.False {
			lits = append(lits, cnf.Var(v).Neg()^image)
		}
	}
	return lits
}

// checkRestoring adds all removed clauses back, which must give as many models
// as there were.
func checkRestoring(in Input, res *Result, removals []removal, want int) error {
	p := problem{in.Vars + res.Added, oldNames(res, res.Clauses)}
	for _, l := range fixedLits(res) {
		p.add(l)
	}
	for _, r := range removals {
		p.clauses = append(p.clauses, r.clauses...)
	}
	got := map[assignment]bool{}
	for _, m := range p.models() {
		got[m&(2<<in.Vars-1)] = true
	}
	if len(got) != want {
		return fmt.Errorf("restoring gives %d models, not %d", len(got), want)
	}
	return nil
}

// withoutProofVars renumbers a result without the added variables that are in
// no clause, so that the rest fit an assignment.
func withoutProofVars(in Input, res *Result) *Result {
	used, removals := map[cnf.Var]bool{}, listRemovals(res)
	for _, r := range removals {
		for _, l := range slices.Concat(r.clauses...) {
			used[l.Var()] = true
		}
	}
	out := &Result{Vars: res.Vars, Clauses: res.Clauses}
	names := make(cnf.Renumbering, len(res.Map))
	for v, image := range res.Map {
		if v <= in.Vars || image != cnf.Gone || used[cnf.Var(v)] {
			names[v], out.Map = cnf.Var(len(out.Map)).Pos(), append(out.Map, image)
		}
	}
	out.Added = len(out.Map) - 1 - in.Vars
	for _, v := range res.Old {
		out.Old = append(out.Old, names[v].Var())
	}
	list := store.Formula{Flags: make([]store.VarFlags, len(out.Map))}
	for _, r := range removals {
		if names[r.v] != 0 {
			list.RemoveVar(names[r.v].Var())
			for _, c := range r.clauses {
				image, _ := names.Clause(nil, c)
				list.SaveClause(image...)
			}
		}
	}
	out.Removed = list.Removed
	return out
}

func checkFoundModel(res *Result) error {
	for c := range res.Clauses.All() {
		if res.Model != nil && !slices.ContainsFunc(c, func(l cnf.Lit) bool { return res.Model[l.Var()-1] == l }) {
			return fmt.Errorf("the model falsifies %v", c)
		}
	}
	return nil
}

func checkShape(in Input, res *Result) error {
	if len(res.Map) != in.Vars+res.Added+1 || len(res.Old) != res.Vars+1 || !slices.IsSorted(res.Old) {
		return fmt.Errorf("bad renumbering %v, %v", res.Map, res.Old)
	}
	if res.Added > 0 && !in.AddVars {
		return errors.New("added a variable without leave")
	}
	for c := range res.Clauses.All() {
		if normal, ok := cnf.Normalize(slices.Clone(c)); !ok || len(normal) != len(c) || len(c) == 0 || len(c) == 1 && !res.Partial {
			return fmt.Errorf("bad clause %v", c)
		}
	}
	if err := checkFoundModel(res); err != nil {
		return err
	}
	gone := map[cnf.Var]bool{}
	for _, r := range listRemovals(res) {
		if gone[r.v] || int(r.v) < len(in.Frozen) && in.Frozen[r.v] || slices.Contains(res.Old, r.v) {
			return fmt.Errorf("variable %d may not be removed", r.v)
		}
		for _, c := range r.clauses {
			if slices.ContainsFunc(c, func(l cnf.Lit) bool { return gone[l.Var()] }) {
				return fmt.Errorf("clause %v names a variable removed earlier", c)
			}
		}
		gone[r.v] = true
	}
	for v := cnf.Var(1); int(v) < len(res.Map); v++ {
		if image := res.Map[v]; !gone[v] && (image == cnf.Gone || image > cnf.True && res.Old[image.Var()] != v) {
			return fmt.Errorf("variable %d is lost", v)
		}
	}
	return nil
}
