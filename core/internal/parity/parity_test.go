package parity

import (
	"iter"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/xor"
	"github.com/trigsat/trigsat/internal/gen"
)

// basis is a second Gaussian elimination. A sum has a bit for each variable, and bit 0 if it is odd.
type basis map[int]*big.Int // by highest bit

func (b basis) reduced(sum *big.Int) *big.Int {
	for b[sum.BitLen()] != nil {
		sum.Xor(sum, b[sum.BitLen()])
	}
	return sum
}

// add adds that an odd number of some literals are true.
func (b basis) add(lits ...cnf.Lit) {
	if sum := b.reduced(sumOf(lits)); sum.Sign() != 0 {
		b[sum.BitLen()] = sum
	}
}

func (b basis) implies(lits ...cnf.Lit) bool { return b.reduced(sumOf(lits)).Sign() == 0 }
func (b basis) refuted() bool                { return b[1] != nil }

func sumOf(lits []cnf.Lit) *big.Int {
	sum := big.NewInt(1)
	for _, l := range lits {
		sum.Xor(sum, new(big.Int).SetBit(big.NewInt(int64(l&1)), int(l.Var()), 1))
	}
	return sum
}

// fixture is a formula with the XOR constraints that it was made of.
type fixture struct {
	Formula
	xors [][]cnf.Lit
}

func newFixture(vars int) *fixture {
	f := &fixture{Formula: Formula{Vars: vars, Clauses: new(cnf.Clauses), Bytes: math.MaxInt64, Copies: 1}}
	f.Frozen = func() []bool { return make([]bool, f.Vars+1) }
	f.Stopped = func() bool { return false }
	f.Partners = func(l cnf.Lit) iter.Seq[cnf.Lit] {
		return func(yield func(cnf.Lit) bool) {
			for lits := range f.Clauses.All() {
				if len(lits) == 2 && slices.Contains(lits, l) && !yield(lits[0]^lits[1]^l) {
					return
				}
			}
		}
	}
	return f
}

func (f *fixture) addXOR(lits ...cnf.Lit) {
	f.xors = append(f.xors, slices.Clone(lits))
	signed := make([]dimacs.Lit, len(lits))
	for i, l := range lits {
		signed[i] = dimacs.Lit(l.Var()) * (1 - 2*dimacs.Lit(l&1))
	}
	gen.Recipe(func(b *gen.Builder) { b.Parity(true, signed...) }).Each(func(clause []dimacs.Lit) {
		var lits []cnf.Lit
		for _, l := range clause {
			lits = append(lits, cnf.Var(l.Var()).Pos()^cnf.Lit(uint32(l)>>31))
		}
		f.Clauses.Add(lits...)
	})
}

// hashed has long random constraints in pieces, on variables that one long clause names too.
func hashed(rng *rand.Rand, vars, rows int) *fixture {
	f := newFixture(vars)
	var all []cnf.Lit
	for v := range cnf.Var(vars) {
		all = append(all, (v + 1).Pos())
	}
	f.Clauses.Add(all...)
	for range rows {
		rng.Shuffle(vars, func(i, j int) { all[i], all[j] = all[j], all[i] })
		lits := slices.Clone(all[:6+rng.IntN(6)])
		for lits[0] ^= cnf.Lit(rng.IntN(2)); len(lits) > 4; {
			f.Vars++
			f.addXOR(lits[0], lits[1], lits[2], cnf.Var(f.Vars).Neg())
			lits = append(lits[3:], cnf.Var(f.Vars).Pos())
		}
		f.addXOR(lits...)
	}
	return f
}

// basis returns that of the constraints and some true literals.
func (f *fixture) basis(trail []cnf.Lit) basis {
	b := basis{}
	for _, lits := range f.xors {
		b.add(lits...)
	}
	for _, l := range trail {
		b.add(l)
	}
	return b
}

func (f *fixture) finder(inner, hide float64) *Finder {
	opts := knob.Defaults[Options]()
	opts.ParityInner, opts.ParityHide, opts.ParityEffort = inner, hide, 100
	finder := NewFinder(&opts)
	finder.Update(&f.Formula, 1e9)
	return finder
}

// walker decides at random, and checks all that a propagator says.
type walker struct {
	*testing.T
	*fixture
	propagator *Propagator
	trail      []cnf.Lit
}

func (w *walker) isSet(l cnf.Lit) bool {
	return slices.Contains(w.trail, l) || slices.Contains(w.trail, l.Not())
}

// propagate reports whether it has ended without a conflict.
func (w *walker) propagate(root bool) bool {
	implied, _ := w.propagator.Propagate(w.trail, root)
	for _, l := range implied {
		reason := w.propagator.Explain(nil, l)
		var negated []cnf.Lit
		for _, other := range reason[1:] {
			negated = append(negated, other.Not())
		}
		if reason[0] != l || slices.ContainsFunc(negated, func(l cnf.Lit) bool { return !slices.Contains(w.trail, l) }) || !w.basis(negated).implies(l) {
			w.Fatalf("%v is no reason for %v on the trail %v", reason, l, w.trail)
		}
		if w.isSet(l) {
			return false
		}
		w.trail = append(w.trail, l)
	}
	return len(implied) == 0 || w.propagate(root)
}

// checkComplete takes the variables of the matrices, and returns those that are unset.
func (w *walker) checkComplete(vars []cnf.Var) (unset []cnf.Var) {
	b := w.basis(w.trail)
	for _, v := range vars {
		if w.isSet(v.Pos()) {
			continue
		}
		if unset = append(unset, v); b.implies(v.Pos()) || b.implies(v.Neg()) {
			w.Fatalf("variable %d is implied on the trail %v, but unset", v, w.trail)
		}
	}
	if b.refuted() {
		w.Fatalf("the conflict on the trail %v is missed", w.trail)
	}
	return unset
}

// The larger systems have rows of several words. A level sets up to three literals, as clauses would.
func TestPropagationIsSoundAndComplete(t *testing.T) {
	conflicts, models, wide := 0, 0, 0
	for seed := range uint64(24) {
		rng := gen.Rand(seed)
		size := [][2]int{{14, 8}, {30, 16}, {14, 8}, {110, 32}}[seed%4]
		f := hashed(rng, size[0], size[1])
		finder := f.finder([]float64{0, 0, 2}[seed%3], []float64{0, 2, 2}[seed%3])
		s := finder.System()
		if s.refuted {
			continue
		}
		w := walker{T: t, fixture: f, propagator: NewPropagator(finder.opts, func() (uint64, uint64) { return 0, 1e12 })}
		w.propagator.Use(s)
		m := &s.matrices[0]
		vars := slices.Concat(m.basics, m.columns[1:])
		wide += min(m.Width-1, 1)
		var starts []int
		for step := 0; step < 60; step++ {
			var unset []cnf.Var
			if w.propagate(len(starts) == 0) {
				if unset = w.checkComplete(vars); len(unset) == 0 && s.hidesAny() {
					model := slices.AppendSeq(slices.Clone(w.trail), w.propagator.Complete(func(l cnf.Lit) bool { return slices.Contains(w.trail, l) }))
					// A variable of neither kind is in no matrix, and counts as false.
					for v := range cnf.Var(size[0]) {
						if !w.isSet((v + 1).Pos()) {
							model = append(model, (v + 1).Neg())
						}
					}
					if models++; len(model) != f.Vars || f.basis(model).refuted() {
						t.Fatalf("seed %d: %v is no model", seed, model)
					}
				}
			} else {
				conflicts++
			}
			if len(unset) == 0 {
				level := max(len(starts)-1-rng.IntN(4), 0)
				w.trail, starts = w.trail[:starts[level]], starts[:level]
				w.propagator.Backtrack(len(w.trail))
				continue
			}
			starts = append(starts, len(w.trail))
			for _, i := range rng.Perm(len(unset))[:min(1+rng.IntN(3), len(unset))] {
				w.trail = append(w.trail, unset[i].Pos()^cnf.Lit(rng.IntN(2)))
			}
		}
	}
	if conflicts < 30 || models < 10 || wide < 3 {
		t.Errorf("there were only %d conflicts, %d models and %d wide matrices", conflicts, models, wide)
	}
}

func TestOnlyWholeConstraintsAreRead(t *testing.T) {
	a, b, c, d := cnf.Var(1).Pos(), cnf.Var(2).Neg(), cnf.Var(3).Pos(), cnf.Var(4).Pos()
	whole := newFixture(4)
	whole.addXOR(a, b, c, d)
	exactlyOne := [][]cnf.Lit{{a, b, c}, {a.Not(), b.Not()}, {a.Not(), c.Not()}, {b.Not(), c.Not()}}
	for _, clauses := range [][][]cnf.Lit{slices.Collect(whole.Clauses.All()), exactlyOne} {
		for missing := -1; missing < len(clauses); missing++ {
			f := newFixture(4)
			for i, lits := range clauses {
				if i == missing {
					lits = clauses[(i+1)%len(clauses)] // A repeat must not stand in for the missing clause.
				}
				f.Clauses.Add(lits...)
			}
			var r reader
			r.read(&f.Formula)
			want := basis{}
			if want.add(clauses[0]...); missing < 0 != (len(r.rows) == 1) || missing < 0 && !want.implies(litsOf(r.rows[0])...) {
				t.Errorf("%v without clause %d gives %v", clauses, missing, r.rows)
			}
		}
	}
}

// litsOf returns literals of which the row makes an odd number true.
func litsOf(row xor.Row) (lits []cnf.Lit) {
	for _, v := range row.Vars {
		lits = append(lits, cnf.Var(v).Pos())
	}
	if !row.Odd {
		lits[0] = lits[0].Not()
	}
	return lits
}

func TestNamingAHiddenVariableRevealsIt(t *testing.T) {
	f := hashed(gen.Rand(1), 20, 10)
	finder := f.finder(0, 0)
	link := finder.System().hidden[0].Neg()
	f.Clauses.Add(link, cnf.Var(1).Pos())
	finder.Update(&f.Formula, 2e9)
	if s := finder.System(); s.hides(link) || !s.hidesAny() {
		t.Errorf("the hidden variables are %v, after a clause with %d", s.hidden, link.Var())
	}
	if finder.Reveal(finder.System().hidden[0].Pos()); finder.System() != nil {
		t.Error("the system stays after an assumption")
	}
}

// The renumbering eliminates half of the variables that link pieces, and negates and reverses the others.
func TestRowsOutlastASimplification(t *testing.T) {
	for seed := range uint64(20) {
		f := hashed(gen.Rand(seed), 16, 9)
		finder, images := f.finder(2, 2), make(cnf.Renumbering, f.Vars+1)
		for v := 1; v <= f.Vars; v++ {
			if images[v] = cnf.Var(f.Vars + 1 - v).Neg(); v > 16 && v%2 == 0 {
				images[v] = cnf.Gone
			}
		}
		finder.Renumber(images)
		all, carried, gone := f.basis(nil), basis{}, 0
		for _, row := range finder.rows {
			lits := litsOf(row)
			for i, l := range lits {
				lits[i] = cnf.Var(f.Vars+1-int(l.Var())).Neg() ^ l&1
			}
			if carried.add(lits...); !all.implies(lits...) {
				t.Fatalf("seed %d: %v does not follow", seed, row)
			}
		}
		for _, image := range images {
			if image == cnf.Gone {
				gone++
			}
		}
		if len(carried) != len(all)-gone {
			t.Errorf("seed %d: %d independent rows are left of %d, after %d eliminations", seed, len(carried), len(all), gone)
		}
	}
}

func TestLittleMemoryGivesNoSystem(t *testing.T) {
	f := hashed(gen.Rand(1), 20, 10)
	if f.Bytes = 1000; f.finder(0, 0).System() != nil {
		t.Error("there is a system")
	}
}

// Each level sets one variable of three long constraints, whose rows have many words.
func TestMemoryGrowsLinearlyWithTheLevels(t *testing.T) {
	const vars = 6000
	rng, f := gen.Rand(1), newFixture(vars)
	for v := range cnf.Var(vars) {
		f.Clauses.Add((v + 1).Pos(), ((v+1)%vars + 1).Pos())
	}
	for range 3 {
		sum := cnf.Var(1).Pos()
		for v := cnf.Var(2); v < vars; v++ {
			if rng.IntN(2) == 0 {
				f.Vars++
				f.addXOR(sum, v.Pos(), cnf.Var(f.Vars).Neg())
				sum = cnf.Var(f.Vars).Pos()
			}
		}
		f.addXOR(sum, cnf.Var(2).Pos(), cnf.Var(vars).Pos())
	}
	finder := f.finder(0, 0)
	p := NewPropagator(finder.opts, func() (uint64, uint64) { return 0, 0 })
	p.Use(finder.System())
	p.Propagate(nil, true)
	var trail []cnf.Lit
	before := p.Bytes()
	for _, v := range rng.Perm(vars)[:vars/2] {
		trail = append(trail, cnf.Var(v+1).Pos())
		p.Propagate(trail, false)
	}
	if grown := p.Bytes() - before; grown == 0 || grown > 64*int64(len(trail)) {
		t.Errorf("%d levels have taken %d bytes", len(trail), grown)
	}
}

func TestAStopLeavesTheOtherMatricesForLater(t *testing.T) {
	const rings, size = 5, 6
	f := newFixture(2 * rings * size)
	for ring := range cnf.Var(rings) {
		at := func(i cnf.Var) cnf.Lit { return (2*ring*size + i%(2*size) + 1).Pos() }
		for i := range cnf.Var(size) {
			f.addXOR(at(2*i), at(2*i+1), at(2*i+2))
		}
	}
	asked := 0
	f.Stopped = func() bool { asked++; return asked == 3 }
	finder := f.finder(2, 2)
	if got := len(finder.System().matrices); got != 2 {
		t.Errorf("there are %d matrices after a stop before the third", got)
	}
	if finder.Update(&f.Formula, 1e9); len(finder.System().matrices) != rings {
		t.Errorf("there are %d matrices in the end", len(finder.System().matrices))
	}
}
