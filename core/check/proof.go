package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/trigsat/trigsat/core/dimacs"
)

// Format is a kind of proof. Each comes as text or binary.
type Format int

const (
	// AnyFormat lets [Proof] tell the format from the content.
	AnyFormat Format = iota
	// DRAT has lemmas that are RUP or RAT. A repeated literal means nothing.
	DRAT
	// SR is dsr-trim's DSR, which includes DPR: where a lemma's first literal
	// comes again, its witness starts.
	SR
	// LRAT gives each lemma an id, and the ids of the clauses that imply it.
	LRAT
)

// Options configures [Proof]. The zero value gives the defaults.
type Options struct {
	// LRAT, if not nil, receives the trimmed proof as LRAT. Nothing is written
	// to it unless the proof is valid. It is an error if the proof is LRAT
	// already, or needs the witness of an SR step.
	LRAT io.Writer
	// BinaryLRAT makes that binary instead of text.
	BinaryLRAT bool
	// Memory limits the checker's tables, in bytes; 0 is no limit. Proof gives up
	// with ErrMemory before it would pass the limit. The caller's formula is not
	// counted, and buffers and garbage may take about a tenth more.
	Memory int64
	// Format is how to read the proof.
	Format Format
	// Partial checks every lemma, and accepts a proof that ends before a refutation.
	// Stats.Refutes then tells the two apart. It does not go with LRAT.
	Partial bool
	// Threads is the most goroutines that check a DRAT or SR proof; 0 means 1. A short proof, or
	// little Memory, gets fewer. The verdict is the same for any number. With more than one, the
	// core differs from call to call, and so do the LRAT and the counts of the core in Stats.
	Threads int
}

// ErrMemory says that a proof is too large to check: for Options.Memory, or
// for the 14 GiB that the checker's clauses can take.
var ErrMemory = errors.New("the proof does not fit in the checker's memory")

// Stats describes a proof, up to the step that completes the refutation. Of
// an LRAT proof every lemma is in the core, and each deleted id is a deletion.
type Stats struct {
	Lemmas           int // steps that add a clause
	Deletions        int // steps that delete one
	IgnoredDeletions int // those of a unit clause, or of a clause that is not there
	CoreClauses      int // the formula's clauses that the refutation uses
	CoreLemmas       int // the lemmas that it uses, each of which was checked
	RATLemmas        int // those that unit propagation alone does not imply, and that are RAT
	SRLemmas         int // those that need their witness instead

	Refutes bool // the steps reach a conflict; only Options.Partial accepts a proof that does not

	// ParallelTime is the processor time of the threads that ran side by side, or 0 if one thread did all.
	ParallelTime time.Duration
}

// Proof checks that a proof refutes f, and returns nil if so. Otherwise
// the error is a *[Failure] that names the first step that fails.
//
// The proof is binary or text, compressed or not, and is read once, to its
// end, so it may be a pipe. It must parse up to its empty clause. The name is for
// messages, and a name with ".drat" lets a file count as DRAT that is laid out as
// LRAT. In DRAT and SR, wrong lemmas that the refutation can do without cannot make it
// fail, and a literal that unit propagation has fixed stays fixed, whichever
// clauses are deleted.
func Proof(ctx context.Context, f *dimacs.Formula, proof io.Reader, name string, opts Options) (Stats, error) {
	switch {
	case opts.Format < AnyFormat || opts.Format > LRAT:
		return Stats{}, fmt.Errorf("check: there is no proof format %d", opts.Format)
	case opts.Format == LRAT && opts.LRAT != nil:
		return Stats{}, fmt.Errorf("%s: %w", name, errLRATAlready)
	case opts.Partial && opts.LRAT != nil:
		return Stats{}, errors.New("check: a partial proof cannot be trimmed to LRAT")
	case opts.Memory <= 0:
		opts.Memory = math.MaxInt64
	}
	return within(func() (Stats, error) {
		b := &budget{limit: opts.Memory}
		unpacked, err := unpack(ctx, proof, b)
		if err != nil {
			return Stats{}, fmt.Errorf("%s: %w", name, err)
		}
		defer unpacked.Close()
		return checkInput(ctx, f, newInput(unpacked, name, b), opts)
	})
}

var errLRATAlready = errors.New("the proof is LRAT already, and only DRAT can be trimmed to LRAT")

func checkInput(ctx context.Context, f *dimacs.Formula, in *input, opts Options) (Stats, error) {
	if in.prose && errors.Is(in.rewind(preview).startStep(), io.EOF) {
		return Stats{}, in.nameFormat(&Failure{File: in.name, Msg: "the file has text, but no step: this is not a proof"}, likeness{}, "")
	}
	if opts.Format == LRAT {
		return checkLRAT(ctx, f, in.rewind(final), opts.Partial)
	}
	like := surveyLRAT(in.rewind(preview), f.Len())
	if opts.Format == AnyFormat {
		return checkEither(ctx, f, in, like, opts)
	}
	stats, err := trim(ctx, f, in.rewind(final), opts)
	return stats, in.nameFormat(err, like, "another format was asked for")
}

// trim checks a DRAT or SR proof, and writes its LRAT.
func trim(ctx context.Context, f *dimacs.Formula, r *reader, opts Options) (Stats, error) {
	c := newChecker(ctx, r, opts)
	err := c.run(f, r.dratSteps)
	if err == nil && opts.LRAT != nil && c.stats.SRLemmas > 0 {
		err = fmt.Errorf("%s: %w", r.name, errWitnessInLRAT)
	}
	if _, failed := errors.AsType[*Failure](err); c.ambiguous() && (failed || errors.Is(err, errWitnessInLRAT)) {
		c, err = c.rereadAsDRAT(f, opts, err)
	} else if err == nil && c.ambiguous() {
		err = r.finish(true)
	}
	if err == nil && opts.LRAT != nil {
		if err = c.writeLRAT(opts.LRAT, opts.BinaryLRAT); err != nil {
			err = fmt.Errorf("writing the LRAT proof: %w", err)
		}
	}
	return c.stats, err
}

var errWitnessInLRAT = errors.New("the proof holds, but it has no LRAT form: it needs the witnesses of SR steps, which LRAT cannot express")

// ambiguous reports whether what was read as a witness may be more literals of
// a DRAT lemma that repeats its first.
func (c *checker) ambiguous() bool { return c.format == AnyFormat && len(c.verbatim) > 0 }

// rereadAsDRAT gives a second reading to a proof that has failed as SR. Either
// is sound. If both fail, the likelier one says why.
func (c *checker) rereadAsDRAT(f *dimacs.Formula, opts Options, asSR error) (*checker, error) {
	release(c.budget, &c.index.buckets)
	c.releaseLogs()
	c.releaseTables()
	opts.Format, opts.Threads = DRAT, 1
	again := newChecker(c.ctx, c.reader, opts)
	again.verdictOnly = c.looksLikeSR()
	if err := again.run(f, c.replay(c.reader.dratSteps)); err == nil || !again.verdictOnly || c.ctx.Err() != nil {
		return again, err
	}
	return c, asSR
}

// looksLikeSR reports whether a witness has been of use, or has a pair.
func (c *checker) looksLikeSR() bool {
	for number, lits := range c.verbatim {
		if _, witness := splitWitness(lits); len(witness) > 0 && c.steps[number-1].pivot != deletionStep {
			if _, pairs := splitPairs(witness); len(pairs) > 1 {
				return true
			}
		}
	}
	return c.stats.SRLemmas > 0
}

// checker follows Heule, Hunt and Wetzler, "Trimming while checking clausal
// proofs" (FMCAD 2013). A forward pass applies the steps unchecked until unit
// propagation finds a conflict. A backward pass undoes them, and checks the
// lemmas that the conflict, or a lemma checked before, has used: the core.
//
// Unlike there, each literal that the forward pass fixes gets a unit clause of
// its own. Its reason can then be deleted like any clause, and an LRAT step
// cites the unit instead of repeating how it came about.
type checker struct {
	ctx         context.Context
	reader      *reader
	name        string
	format      Format
	partial     bool // as in Options
	verdictOnly bool // the caller does not show which step fails
	wantLRAT    bool
	threads     int // as in Options
	stats       Stats

	names          numbering
	propagator                  // the clauses and the assignment
	refs           []ref        // by clause
	formulaClauses clauseNumber // the formula's clauses come first
	index          index        // forward pass: finds the clause that a deletion means
	steps          []step
	lines          []lineMark

	// By number, the steps that the arena does not hold as they were written:
	// lemmas with a witness, and deletions that only the SR reading ignores.
	verbatim map[int][]dimacs.Lit

	liveWords, mostLiveWords int64 // of the clauses that are not deleted: now, and at the step with the most

	logs    []lratLog    // of the threads that have accepted the proof
	lits    []lit        // the clause being read
	spelled []dimacs.Lit // the last result of written
}

func newChecker(ctx context.Context, r *reader, opts Options) *checker {
	c := &checker{ctx: ctx, reader: r, name: r.name, format: opts.Format, partial: opts.Partial, verbatim: map[int][]dimacs.Lit{}}
	c.budget, c.wantLRAT, c.threads = r.budget, opts.LRAT != nil, opts.Threads
	return c
}

func (c *checker) run(f *dimacs.Formula, steps stepSource) error {
	conflict, err := c.load(f)
	if err == nil && conflict == noRef {
		conflict, err = c.forward(steps)
	}
	if err != nil {
		return err
	}
	if !c.ambiguous() { // or else a second reading may need more steps
		err = c.reader.finish(len(c.steps) > 0)
	}
	if err := cmp.Or(c.ctx.Err(), err); err != nil {
		return err
	}
	release(c.budget, &c.index.buckets)
	c.stats.Refutes = conflict != noRef
	if err = c.backward(conflict); errors.Is(err, errLemma) && !c.verdictOnly {
		err = c.screen(f)
	}
	return err
}

// healthy returns the reason to stop, if there is one.
func (c *checker) healthy() error {
	// A step may yet fix every variable, each with a unit clause.
	most := int64(len(c.arena)) + (header+1)*int64(len(c.vars))
	if most > math.MaxUint32-2*maxSize || len(c.vars) > maxVars {
		return ErrMemory
	}
	return c.ctx.Err()
}
