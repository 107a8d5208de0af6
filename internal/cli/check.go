package cli

// This file runs the checker: for "trigsat check", and on a run's own proof.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"runtime/debug"
	"time"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/cli/option"
	"github.com/trigsat/trigsat/internal/cli/outfile"
)

const checkUsage = `Usage:
  trigsat check INPUT --model FILE                 check any solver's output against the formula
  trigsat check INPUT --proof FILE [--lrat FILE]   check a DRAT, SR or LRAT proof, binary or text

Each file may be compressed, and one may be "-" for standard input.

Exit status: 0 with "s VERIFIED", 1 with "s NOT VERIFIED".
`

// checkerFormats gives check.AnyFormat where no format is named.
var checkerFormats = map[proofFormat]check.Format{formatDRAT: check.DRAT, formatSR: check.SR, formatLRAT: check.LRAT}

// checking is the flags and arguments of "trigsat check".
type checking struct {
	input, model, proof, lrat string
	format                    proofFormat // empty unless it is given
	fileFlags
	memoryLimit
}

func parseChecking(args []string, stdout io.Writer) (*checking, error) {
	c := &checking{}
	f := option.NewSet()
	f.Var(option.One(&c.model, option.Path), "model", "check the model in `FILE`")
	f.Var(option.One(&c.proof, option.Path), "proof", "check the proof in `FILE`")
	f.Var(option.One(&c.format, parseProofFormat), "proof-format", "read the proof as `FORMAT`: drat, sr or lrat (default: as its content says)")
	f.Var(option.One(&c.lrat, option.Path), "lrat", "write the trimmed proof as LRAT to `FILE`")
	f.Var(option.One(&c.memory, option.Size), "memory", "give up on a proof that needs more than `SIZE` (default: most of what the machine, cgroup and ulimit allow)")
	c.addFileFlags(f)
	f.Lookup("relaxed").Usage = "read a formula that has fewer or more clauses or variables than it declares"
	if err := option.Parse(f, args, "trigsat check", checkUsage, stdout); err != nil {
		return nil, err
	}
	c.input = cmp.Or(f.Arg(0), "-")
	switch {
	case f.NArg() != 1 || f.Arg(0) == "" || (c.model == "") == (c.proof == ""):
		return nil, errors.New("give one formula and one answer: trigsat check INPUT --model FILE, or trigsat check INPUT --proof FILE")
	case c.lrat != "" && c.proof == "":
		return nil, errors.New("--lrat goes with --proof: a model has no proof to trim")
	case c.format != "" && c.proof == "":
		return nil, errors.New("--proof-format goes with --proof: a model has no such format")
	case c.input == "-" && cmp.Or(c.model, c.proof) == "-":
		return nil, errors.New("the formula and the answer cannot both come from standard input; save one in a file")
	}
	if err := c.contradiction(); err != nil {
		return c, err
	}
	err := c.settle()
	return c, err
}

// checkCommand has nothing to save when stopped, so a signal just ends it.
func checkCommand(args []string, stdout io.Writer) error {
	c, err := parseChecking(args, stdout)
	if err != nil {
		return err
	}
	exitOnLimitSignals()
	tuneCollector(c.memory, 1)
	out := newPrinter(stdout, c.quiet)
	if err = c.check(out); err == nil {
		out.status("VERIFIED")
	} else {
		out.status("NOT VERIFIED")
	}
	return cmp.Or(err, out.flush())
}

func (c *checking) check(out *printer) error {
	files := outfile.Set{Force: c.force}
	protectInput(&files, "the formula", c.input)
	protectInput(&files, "the proof", c.proof)
	target, err := reservePacked(&files, outfile.LRAT, c.lrat)
	if err != nil {
		return err
	}
	defer target.Abandon()
	source, err := openInput(c.input)
	if err != nil {
		return err
	}
	answer, err := openInput(cmp.Or(c.model, c.proof))
	if err != nil {
		return err
	}
	formula, err := c.readFormula(source)
	if err != nil {
		return err
	}
	out.comment("%s: %s, %s", source.name, count(formula.Vars, "variable"), count(formula.Len(), "clause"))
	if err := out.flush(); err != nil {
		return err
	}
	if c.model != "" {
		return c.checkModel(formula, answer)
	}
	opts := check.Options{Memory: checkerMemory(c.memory, formula), Format: checkerFormats[c.format]}
	lrat := &lateFile{target: target}
	if target != nil {
		opts.LRAT = lrat
	}
	stats, err := check.Proof(context.Background(), formula, answer.file, answer.name, opts)
	if errors.Is(err, check.ErrMemory) {
		return c.memoryReason(err)
	}
	if err == nil && target != nil {
		lrat.close()
	}
	if lrat.err != nil {
		return outfile.Error("the LRAT proof", target.Path, lrat.err)
	}
	if err == nil {
		describeProof(out, stats, time.Since(started))
	}
	return err
}

// readFormula reads the input. Other checkers stop where the header says, so a
// proof that rests on what follows would refute a formula that they do not see.
// A model of more clauses is also one of fewer, and there a warning is enough.
func (c *checking) readFormula(source *input) (*dimacs.Formula, error) {
	reading := c.readerOptions(context.Background(), c.memory)
	reading.XOR = c.model != "" // A proof covers only clauses.
	reading.WithinHeader = c.proof != "" && !c.relaxed
	formula, err := dimacs.Read(source.file, source.name, reading)
	if errors.Is(err, dimacs.ErrBeyondHeader) {
		err = fmt.Errorf("%w, or use --relaxed to check the proof against all that the file has", err)
	}
	return formula, err
}

// checkerMemory is what a limit leaves for the checker beside the formula, which
// stays in memory. It first frees what the reading of the formula has left behind.
func checkerMemory(limit int64, formula *dimacs.Formula) int64 {
	if limit == 0 {
		return 0
	}
	debug.FreeOSMemory()
	const bytesPerWord = 4
	words := int64(formula.Len())
	for clause := range formula.All() {
		words += int64(len(clause))
	}
	return max(solverMemory(limit)-bytesPerWord*words, 1)
}

// checkModel refuses a formula whose variable numbers are too high for the memory
// limit. A model takes a byte for each number up to its highest variable, and up to
// three while its array grows.
func (c *checking) checkModel(formula *dimacs.Formula, answer *input) error {
	if most := checkerMemory(c.memory, formula) / 3; c.memory != 0 && int64(formula.Vars) > most {
		// The values of variables that only the header declares need not be kept.
		formula.Vars = 0
		for _, constraints := range []iter.Seq[[]dimacs.Lit]{formula.All(), formula.XORs()} {
			for lits := range constraints {
				for _, l := range lits {
					formula.Vars = max(formula.Vars, l.Var())
				}
			}
		}
		if int64(formula.Vars) > most {
			return c.memoryReason(fmt.Errorf("a model of %s does not fit in the checker's memory", count(formula.Vars, "variable")))
		}
	}
	return check.Model(context.Background(), formula, answer.file, answer.name)
}

func describeProof(out *printer, s check.Stats, took time.Duration) {
	out.comment("the proof has %s and %s (%d ignored)", count(s.Lemmas, "lemma"), count(s.Deletions, "deletion"), s.IgnoredDeletions)
	kinds := fmt.Sprintf("%d RAT", s.RATLemmas)
	if s.SRLemmas > 0 {
		kinds += fmt.Sprintf(", %d SR", s.SRLemmas)
	}
	out.comment("its core of %s and %s (%s) is checked, in %.2f s", count(s.CoreClauses, "clause"), count(s.CoreLemmas, "lemma"), kinds, took.Seconds())
}

// lateFile creates its target at the first write, so that a check that fails
// costs no older file. Its first error sticks.
type lateFile struct {
	target *outfile.File
	out    *packedFile
	err    error
}

func (f *lateFile) Write(data []byte) (n int, _ error) {
	if f.out == nil && f.err == nil {
		f.out, f.err = createPacked(f.target)
	}
	if f.err == nil {
		n, f.err = f.out.Write(data)
	}
	return n, f.err
}

func (f *lateFile) close() {
	if _, err := f.Write(nil); err == nil {
		f.err = f.out.Close()
	}
}

// verifyProof follows a refutation. It trims the draft to LRAT, if there is
// one, closes the proof, and checks it if --verify asks for that.
func (j *job) verifyProof(ctx context.Context) error {
	p, start := j.proof, time.Now()
	if err := cmp.Or(p.draft, p).close(); err != nil {
		return err
	}
	formula, err := j.rereadInput(ctx)
	if err != nil {
		return err
	}
	var stats check.Stats
	if p.draft != nil {
		stats, err = j.checkOwn(ctx, formula, p.draft, check.Options{LRAT: p, BinaryLRAT: !j.textProof})
		err = cmp.Or(p.close(), err)
	}
	if err == nil && p.reread {
		stats, err = j.checkOwn(ctx, formula, p, check.Options{})
	}
	if err != nil {
		return err
	}
	return j.publish(func() { describeProof(j.out, stats, time.Since(start)) })
}

// rereadInput frees the solver and reads the formula anew: so a check takes
// nothing from the solver, and no copy is held while that runs.
func (j *job) rereadInput(ctx context.Context) (*dimacs.Formula, error) {
	if err := j.solver.Close(); err != nil {
		return nil, err
	}
	j.solver = nil
	debug.FreeOSMemory()
	text, err := j.source.rewind()
	if err != nil {
		return nil, err
	}
	reading := j.readerOptions(ctx, j.memory)
	reading.Warn = nil // the first reading has said it all
	return dimacs.Read(text, j.source.name, reading)
}

// checkOwn checks a closed proof of this run, in exactly its format.
func (j *job) checkOwn(ctx context.Context, formula *dimacs.Formula, p *proof, opts check.Options) (check.Stats, error) {
	file, name, err := p.readBack()
	if err != nil {
		return check.Stats{}, err
	}
	defer func() { _ = file.Close() }() // it was only read
	opts.Memory, opts.Format = checkerMemory(j.memory, formula), checkerFormats[p.format]
	stats, err := check.Proof(ctx, formula, file, name, opts)
	if failure := (*check.Failure)(nil); errors.As(err, &failure) {
		err = fmt.Errorf("the solver found no model, but its proof does not hold: %w; unless a file was changed meanwhile this is a bug in trigsat, so please report it", err)
	}
	return stats, err
}
