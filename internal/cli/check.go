package cli

// This file is the command "trigsat check". Package verify does the checking.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/option"
	"github.com/trigsat/trigsat/internal/outfile"
	"github.com/trigsat/trigsat/internal/verify"
)

const checkUsage = `Usage:
  trigsat check INPUT --model FILE                 check any solver's output against the formula
  trigsat check INPUT --proof FILE [--lrat FILE]   check a DRAT, SR or LRAT proof, binary or text
  trigsat check INPUT --proof FILE --partial       check every lemma; no refutation is needed

Each file may be compressed, and one may be "-" for standard input.

Exit status: 0 with "s VERIFIED", 1 with "s NOT VERIFIED".
`

// checking is the flags and arguments of "trigsat check".
type checking struct {
	input, model, proof, lrat, statsJSON string
	threads                              int
	format                               check.Format // check.AnyFormat unless it is given
	partial                              bool
	fileFlags
	memoryLimit
}

func checkCommand(args []string, stdout io.Writer) error {
	c := &checking{}
	f := option.NewSet()
	f.Var(option.One(&c.model, option.Path), "model", "check the model in `FILE`")
	f.Var(option.One(&c.proof, option.Path), "proof", "check the proof in `FILE`")
	f.Var(option.One(&c.format, parseProofFormat), "proof-format", "read the proof as `FORMAT`: drat, sr or lrat (default: as its content says)")
	f.Var(option.One(&c.lrat, option.Path), "lrat", "write the trimmed proof as LRAT to `FILE`")
	f.BoolVar(&c.partial, "partial", false, "check every lemma of a proof that need not end in a refutation")
	f.VarP(option.One(&c.threads, option.Workers), "threads", "j", "check a DRAT or SR proof on `N` threads (default: the CPUs that the process may use)")
	f.Var(option.One(&c.statsJSON, option.Path), "stats-json", "write the final figures to `FILE`")
	c.addMemoryFlag(f, "give up on a proof that needs more than `SIZE`")
	c.addFileFlags(f)
	f.Lookup("relaxed").Usage = "read a formula that has fewer or more clauses or variables than it declares"
	if err := parseFlags(f, args, "trigsat check", checkUsage, stdout); err != nil {
		return err
	}
	c.input = cmp.Or(f.Arg(0), "-")
	switch {
	case f.NArg() != 1 || f.Arg(0) == "" || (c.model == "") == (c.proof == ""):
		return errors.New("give one formula and one answer: trigsat check INPUT --model FILE, or trigsat check INPUT --proof FILE")
	case c.lrat != "" && c.proof == "":
		return errors.New("--lrat goes with --proof: a model has no proof to trim")
	case c.format != check.AnyFormat && c.proof == "":
		return errors.New("--proof-format goes with --proof: a model has no such format")
	case c.partial && (c.proof == "" || c.lrat != ""):
		return errors.New("--partial goes with --proof, and not with --lrat, which trims a proof to its refutation")
	case c.input == "-" && cmp.Or(c.model, c.proof) == "-":
		return errors.New("the formula and the answer cannot both come from standard input; save one in a file")
	}
	err := c.contradiction()
	if err == nil {
		err = c.prepareProcess()
	}
	if err != nil {
		return err
	}
	out := newPrinter(stdout, c.quiet)
	err = c.check(out)
	out.status(verdict(err))
	return cmp.Or(err, out.flush())
}

func verdict(err error) string {
	if err != nil {
		return "NOT VERIFIED"
	}
	return "VERIFIED"
}

func (c *checking) check(out *printer) error {
	files := outfile.Set{Force: c.force}
	protectInput(&files, "the formula", c.input)
	protectInput(&files, "the proof", c.proof)
	target, err := files.ReservePacked(outfile.LRAT, c.lrat)
	if err != nil {
		return err
	}
	defer target.Abandon()
	protectInput(&files, "the model", c.model)
	statsFile, err := files.Reserve(outfile.Figures, c.statsJSON)
	if err != nil {
		return err
	}
	defer statsFile.Abandon()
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
	out.size(source.name, formula.Vars, formula.Len())
	if err := out.flush(); err != nil {
		return err
	}
	checker := verify.Checker{Formula: formula, Memory: c.memory, Partial: c.partial, Threads: cmp.Or(c.threads, machine.CPUs())}
	table := checkProgress{out: out, proof: answer.file}
	checker.Progress = func(p check.Progress) { table.report(p, time.Since(started)) }
	var stats check.Stats
	if c.model != "" {
		err = checker.Model(context.Background(), answer.file, answer.name)
	} else if stats, err = checker.Proof(context.Background(), answer.file, answer.name, c.format, target); err == nil {
		describeProof(out, stats, time.Since(started))
	}
	switch {
	case errors.Is(err, check.ErrMemory):
		err = table.explainMemory(c.memoryReason(err), c.memory, c.lrat != "")
	case errors.Is(err, verify.ErrModelMemory):
		err = c.memoryReason(err)
	}
	cpu := machine.CPUTime()
	return cmp.Or(err, saveFigures(checkFigures{
		Version: machine.Version(), Status: verdict(err), Seconds: time.Since(started).Seconds(),
		CPUSeconds: cpu.Seconds(), SerialSeconds: serialTime(cpu, stats).Seconds(), PeakMemory: machine.PeakMemory(),
	}, statsFile))
}

// checkFigures is the object that "trigsat check --stats-json" writes.
type checkFigures struct {
	Version       string  `json:"version"`
	Status        string  `json:"status"`
	Seconds       float64 `json:"seconds"`
	CPUSeconds    float64 `json:"cpu_seconds"`
	SerialSeconds float64 `json:"serial_seconds"`
	PeakMemory    int64   `json:"peak_memory_bytes"`
}

// serialTime returns the part of a check's processor time that one thread spent alone.
func serialTime(cpu time.Duration, s check.Stats) time.Duration { return max(cpu-s.ParallelTime, 0) }

// readFormula reads the input, and for a proof refuses clauses beyond the header's count. Other
// checkers stop where the header says, so such a proof would refute a formula that they do not
// see. For a model a warning is enough, since a model of all the clauses satisfies any part of them.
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

func describeProof(out *printer, s check.Stats, took time.Duration) {
	out.comment("the proof has %s and %s (%d ignored)", count(s.Lemmas, "lemma"), count(s.Deletions, "deletion"), s.IgnoredDeletions)
	if s.Sections > 0 {
		out.comment("it is too long for the memory, and was checked in %d sections", s.Sections+1)
	}
	kinds := fmt.Sprintf("%d RAT", s.RATLemmas)
	if s.SRLemmas > 0 {
		kinds += fmt.Sprintf(", %d SR", s.SRLemmas)
	}
	out.comment("its core of %s and %s (%s) is checked, in %.2f s", count(s.CoreClauses, "clause"), count(s.CoreLemmas, "lemma"), kinds, took.Seconds())
	if !s.Refutes {
		out.comment("every lemma holds, but the proof does not refute the formula")
	}
}
