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
	// IDRUP certifies each query of an incremental run. The solver writes it, and [Proof] does not read it.
	IDRUP
)

// Options configures [Proof]. The zero value gives the defaults.
type Options struct {
	// LRAT, if not nil, receives the trimmed proof as LRAT. Nothing is written
	// to it unless the proof is valid. It is an error if the proof is LRAT
	// already, or needs the witness of an SR step.
	LRAT io.Writer
	// BinaryLRAT makes that binary instead of text.
	BinaryLRAT bool
	// Memory limits the checker's tables, in bytes; 0 is no limit. A proof that is too long for it is
	// checked in sections, more slowly, unless LRAT is wanted. Proof gives up with ErrMemory before it would
	// pass the limit. The caller's formula is not counted, and buffers and garbage may take about a tenth more.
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
	// Progress, if not nil, is called after every few hundred or thousand steps. No two calls overlap,
	// and the check waits for each.
	Progress func(Progress)
}

// Progress says how far a check has come, in steps of the proof.
type Progress struct {
	Read    int
	Checked int  // those that the check has passed; it falls if a wrong lemma makes the check start again
	AllRead bool // the check needs no further step
}

// progressSteps is the steps between two reports of a pass that goes forward.
const progressSteps = 1 << 12

// ErrMemory says that a proof is too large to check: for Options.Memory, or
// for the 14 GiB that the checker's clauses can take at one time.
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

	// Sections counts the times that memory was full, so that the steps so far were checked and
	// forgotten. The core then includes the clauses that were live at those times.
	Sections int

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
// fail, unless they outlast a section (see Stats), and a literal that unit propagation has
// fixed stays fixed, whichever clauses are deleted.
func Proof(ctx context.Context, f *dimacs.Formula, proof io.Reader, name string, opts Options) (Stats, error) {
	switch {
	case opts.Format == IDRUP:
		return Stats{}, fmt.Errorf("%s: IDRUP is not read here: check it with idrup-check, or solve with --verify", name)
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
		return checkLRAT(ctx, f, in.rewind(final), opts)
	}
	like := surveyLRAT(in.rewind(preview), f.Len())
	if opts.Format == AnyFormat {
		return checkEither(ctx, f, in, like, opts)
	}
	stats, err := trim(ctx, firstSection(f, in.budget), in.rewind(final), opts)
	return stats, in.nameFormat(err, like, "another format was asked for")
}

// trim checks a DRAT or SR proof, and writes its LRAT.
func trim(ctx context.Context, from section, r *reader, opts Options) (stats Stats, _ error) {
	if opts.Threads > 1 {
		r.lookAhead()
		defer func() { stats.ParallelTime += r.ahead.settle() }()
	}
	c := newChecker(ctx, r, from, settingsOf(opts))
	err := c.run(r.dratSteps)
	if err == nil && opts.LRAT != nil && c.stats.SRLemmas > 0 {
		err = fmt.Errorf("%s: %w", r.name, errWitnessInLRAT)
	}
	if _, failed := errors.AsType[*Failure](err); c.ambiguous() && (failed || errors.Is(err, errWitnessInLRAT)) {
		c, err = c.rereadAsDRAT(err)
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
func (c *checker) rereadAsDRAT(asSR error) (*checker, error) {
	release(c.budget, &c.index.buckets)
	c.releaseLogs()
	c.releaseTables()
	again := newChecker(c.ctx, c.reader, c.section, c.settings)
	again.format, again.threads, again.verdictOnly, again.held = DRAT, 1, c.looksLikeSR(), c.budget.live
	if err := again.run(c.replay(c.reader.dratSteps)); err == nil || !again.verdictOnly || c.ctx.Err() != nil {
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
	return c.stats.SRLemmas > c.earlier.SRLemmas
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
	ctx    context.Context
	reader *reader
	name   string
	settings
	section
	goesOn bool // the steps end a section, and not the proof
	stats  Stats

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

// settings are what a checker takes from Options.
type settings struct {
	format      Format
	partial     bool
	verdictOnly bool // the caller does not show which step fails
	wantLRAT    bool
	threads     int
	progress    func(Progress)
}

func settingsOf(opts Options) settings {
	return settings{format: opts.Format, partial: opts.Partial, wantLRAT: opts.LRAT != nil, threads: opts.Threads, progress: opts.Progress}
}

func newChecker(ctx context.Context, r *reader, from section, s settings) *checker {
	c := &checker{ctx: ctx, reader: r, name: r.name, settings: s, section: from, stats: from.earlier, verbatim: map[int][]dimacs.Lit{}}
	c.budget = r.budget
	return c
}

// report gives the progress, with so many of the checker's own steps checked.
func (c *checker) report(checked int, allRead bool) {
	if c.progress != nil {
		c.progress(Progress{Read: c.before + len(c.steps), Checked: c.before + checked, AllRead: allRead})
	}
}

func (c *checker) run(steps stepSource) error {
	conflict, err := c.load()
	if err == nil && conflict == noRef {
		conflict, err = c.forward(steps)
	}
	if err != nil {
		return err
	}
	if !c.ambiguous() { // or else a second reading may need more steps
		err = c.reader.finish(c.before+len(c.steps) > 0)
	}
	if err := cmp.Or(c.ctx.Err(), err); err != nil {
		return err
	}
	c.stats.Refutes = conflict != noRef
	return c.checkSteps(conflict)
}

// checkSteps checks the steps that the forward pass has taken.
func (c *checker) checkSteps(conflict ref) error {
	release(c.budget, &c.index.buckets)
	err := c.backward(conflict)
	if errors.Is(err, errLemma) && !c.verdictOnly {
		err = c.screen()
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
