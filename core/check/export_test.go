package check

import (
	"context"
	"io"
	"math"
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/stream"
)

// The tests' proofs are short, and must get their threads all the same.
func init() { lemmasPerThread, lemmasPerWitness, batchNumbers = 1, 0, 50 }

func newReader(proof io.Reader) (*reader, error) {
	in, err := stream.Open(proof, 0, nil)
	if err != nil {
		return nil, err
	}
	return newInput(in, "proof", &budget{limit: math.MaxInt64}).rewind(final), nil
}

// Ticks checks a DRAT or LRAT proof, and returns the work that the checker has counted.
func Ticks(ctx context.Context, f *dimacs.Formula, proof io.Reader, format Format) (int64, error) {
	r, err := newReader(proof)
	if err != nil {
		return 0, err
	}
	if format == LRAT {
		c := newLRATChecker(ctx, r)
		err = c.run(f)
		return c.ticks, err
	}
	c := newChecker(ctx, r, firstSection(f, r.budget), settings{format: format})
	err = c.run(r.dratSteps)
	return c.ticks, err
}

// TrimSR gives the steps of a valid SR proof's core. Like its LRAT, they delete
// each clause after its last use.
func TrimSR(ctx context.Context, f *dimacs.Formula, proof io.Reader, write func(deletion bool, lits []dimacs.Lit)) error {
	r, err := newReader(proof)
	if err != nil {
		return err
	}
	c := newChecker(ctx, r, firstSection(f, r.budget), settings{format: SR, wantLRAT: true})
	if err := c.run(r.dratSteps); err != nil {
		return err
	}
	remove := func(n clauseNumber) {
		write(true, c.external(new([]dimacs.Lit), c.budget, c.refs[n], c.arena.lits(c.refs[n])[0]))
	}
	steps, core := c.trimmed()
	for n := range c.formulaClauses {
		if !core.used[n+1] {
			remove(n + 1)
		}
	}
	for _, s := range steps {
		if s.clause == noRef {
			break
		}
		lits, witnessed := c.verbatim[slices.Index(c.steps, s.step)+1]
		if !witnessed {
			lits = c.external(new([]dimacs.Lit), c.budget, s.clause, s.pivot)
		}
		write(false, lits)
		for _, n := range core.nextDeletions() {
			remove(n)
		}
	}
	write(false, nil)
	return nil
}

// forwardPass takes the steps of a DRAT proof, and reports whether they reach a conflict.
func forwardPass(ctx context.Context, f *dimacs.Formula, proof io.Reader) (c *checker, conflict ref, ok bool) {
	r, err := newReader(proof)
	if err != nil {
		return nil, noRef, false
	}
	c = newChecker(ctx, r, firstSection(f, r.budget), settings{format: DRAT})
	if conflict, err = c.load(); err == nil && conflict == noRef {
		conflict, err = c.forward(r.dratSteps)
	}
	return c, conflict, err == nil
}

// PassAccepts reports whether one backward pass on so many threads accepts a DRAT proof.
func PassAccepts(ctx context.Context, f *dimacs.Formula, proof io.Reader, threads int) bool {
	c, conflict, ok := forwardPass(ctx, f, proof)
	return ok && c.runPass(conflict, threads) == nil
}

// LateThreadAccepts is PassAccepts for a thread that finds the whole formula in the core, as another thread may leave it.
func LateThreadAccepts(ctx context.Context, f *dimacs.Formula, proof io.Reader) bool {
	c, conflict, ok := forwardPass(ctx, f, proof)
	if !ok {
		return false
	}
	t := &thread{c: c, pass: c.newPass(1), exhaustive: true}
	for n := range c.formulaClauses {
		t.pass.mark(n + 1)
	}
	t.budget = c.budget
	return t.undoAll(conflict) == nil
}

// InSections is Proof for DRAT or SR, with sections whose deletions may take so many bytes.
func InSections(ctx context.Context, f *dimacs.Formula, proof io.Reader, opts Options, room int64) (Stats, error) {
	r, err := newReader(proof)
	if err != nil {
		return Stats{}, err
	}
	return trim(ctx, section{formula: f, room: room}, r, opts)
}

// PartialAtOnce checks a partial DRAT proof, with no second try after a lemma has failed.
func PartialAtOnce(ctx context.Context, f *dimacs.Formula, proof io.Reader) error {
	r, err := newReader(proof)
	if err != nil {
		return err
	}
	c := newChecker(ctx, r, firstSection(f, r.budget), settings{format: DRAT, partial: true, verdictOnly: true})
	return c.run(r.dratSteps)
}

// ShrinkLive has a short proof fill several batches, tiers and blocks of a Live, and if asked, has it
// compact after every step. It returns a function that undoes this.
func ShrinkLive(work int, compacting bool) (restore func()) {
	oldWork, oldSize, oldWords, oldWaste := workPerThread, shortSize, blockWords, leastWaste
	workPerThread, shortSize, blockWords, leastWaste = work, 3, 40, 0
	if compacting {
		leastWaste = math.MinInt32
	}
	return func() { workPerThread, shortSize, blockWords, leastWaste = oldWork, oldSize, oldWords, oldWaste }
}
