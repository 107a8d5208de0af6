package cli

// This file is the work of a run: it makes the solver, reads the input into it, and has it solve.
// queries.go has the work for iCNF, and models.go that for --models.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/load"
	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/verify"
)

// job is the state of a run that only the working goroutine touches.
type job struct {
	*run
	source *input
	reader *dimacs.Reader
	solver *core.Solver
	loader load.Loader

	checked int // the refutations of queries that the checker has confirmed
}

// work reads and solves. The caller prints the answer, unless that is marked as printed.
func (r *run) work(ctx context.Context) (answer, error) {
	j := &job{run: r}
	end, err := j.do(ctx)
	if errors.As(err, new(*dimacs.Problem)) && !j.source.isRegular() {
		// Ctrl-C also kills the program that feeds a pipe, so the input may seem cut short
		// just before the signal arrives here.
		select {
		case <-ctx.Done():
		case <-time.After(20 * time.Millisecond):
		}
	}
	switch {
	case err != nil && ctx.Err() != nil:
		return stopped(ctx)
	case errors.Is(err, core.ErrMemory), errors.Is(err, check.ErrMemory):
		return answer{reason: r.memoryReason(err)}, nil
	}
	return end, err
}

func (j *job) do(ctx context.Context) (answer, error) {
	opts := j.options()
	if err := j.chooseBackend(&opts); err != nil {
		return answer{}, err
	}
	var err error
	if j.ticket != "" {
		opts.OneShot = true
		if j.checker, err = verify.Connect(ctx, j.proof, &opts); err != nil {
			return answer{}, err
		}
		// Nodes can join while the input is read, and are told if the reading fails.
		if j.solver, err = j.lead(ctx, opts); err != nil {
			return answer{}, err
		}
	}
	if j.source, err = openInput(j.input); err != nil {
		return answer{}, err
	}
	reading := j.readerOptions(ctx, j.memory)
	reading.XOR, reading.Projection = true, j.models > 0
	reading.Threads = opts.Workers
	if j.reader, err = dimacs.NewReader(j.source.file, j.source.name, reading); err != nil {
		return answer{}, err
	}
	opts.OneShot = !j.reader.Incremental() && j.models <= 1
	if err := cmp.Or(j.checkQueries(), j.checkAnswersAmidProof()); err != nil && j.reader.Incremental() {
		return answer{}, fmt.Errorf("%s: %w", j.source.name, err)
	}
	// The solver is not closed, since the process's exit frees it faster.
	if j.solver == nil {
		if j.checker, err = verify.Connect(ctx, j.proof, &opts); err != nil {
			return answer{}, err
		}
		if j.solver, err = core.New(opts); err != nil {
			return answer{}, err
		}
	}
	j.loader = load.Loader{Reader: j.reader, Solver: j.solver, Name: j.source.name, Memory: j.memory}
	if j.checker != nil {
		j.loader.Also = j.checker.AddClauses
	}
	addSpareThreads() // only now, since core.New sizes the CPU backend by GOMAXPROCS
	if err := j.publish(func() {
		j.stats = j.solver.Stats()
		j.out.comment("%s", j.banner())
		if j.sparesDrivers() {
			j.out.comment("below %s no GPU driver is loaded; name a --backend to use one", machine.FormatBytes(machine.DriverMemory))
		}
	}); err != nil {
		return answer{}, err
	}
	solve := j.answerQueries
	switch {
	case !j.reader.Incremental():
		solve = j.solveFormula
	case j.cubes:
		solve = j.solveCubes
	}
	end, err := solve(ctx)
	if err == nil && j.checked > 0 {
		err = j.comment("checked %s", count(j.checked, "refutation"))
	}
	if err != nil {
		return answer{}, err
	}
	return end, j.proof.Close()
}

// checkAnswersAmidProof refuses a binary proof on standard output, where the answers to queries would damage it.
func (r *run) checkAnswersAmidProof() error {
	if r.sharesOutput() && !r.textProof && !r.cubes {
		return errors.New("the answers to iCNF's queries would land within a binary proof on standard output; give --no-binary, or name a file")
	}
	return nil
}

// banner is the first comment line of a run.
func (s *settings) banner() string {
	return fmt.Sprintf("trigsat %s, %s, memory limit %s", machine.Version(), count(s.solverOptions.Workers, "worker"), machine.FormatBytes(s.memory))
}

// options adds to the flags' options for the solver those that need the run.
func (r *run) options() core.Options {
	opts := r.solverOptions
	opts.Memory, opts.Knobs, opts.Warn = machine.SolverMemory(r.memory), map[string]float64{"symmetry-survey": 1}, warn
	for _, knob := range r.knobs {
		opts.Knobs[knob.Name] = knob.Value
	}
	opts.Progress = func(stats core.Stats) {
		r.stopIfFailed(r.publish(func() {
			r.updateStats(stats)
			if now := time.Since(started); r.table.due(now) {
				_, written := r.proof.Size()
				r.table.row(r.out, stats, written+r.checker.ScratchBytes(), now)
			}
		}))
	}
	return opts
}

// readClauses adds clauses up to the next query, whose assumptions it returns,
// or to the end of the input, where it returns io.EOF.
func (j *job) readClauses() ([]core.Lit, error) {
	j.reading.start()
	defer j.reading.stop()
	return j.loader.UpToQuery()
}

func (j *job) solveFormula(ctx context.Context) (answer, error) {
	if _, err := j.readClauses(); !errors.Is(err, io.EOF) {
		return answer{}, err
	}
	if err := j.publish(func() { j.out.size(j.source.name, j.reader.Vars(), j.loader.Clauses) }); err != nil {
		return answer{}, err
	}
	if err := j.reader.Close(); err != nil { // frees a decompressor's window
		return answer{}, err
	}
	if j.models > 0 {
		return j.printModels(ctx)
	}
	end, err := j.answerOf(j.search(ctx))
	if err == nil && end.status == core.Unsatisfiable && j.checker != nil {
		j.refuted.Store(true)
		err = j.verifyProof(ctx)
	}
	return end, err
}

// verifyProof follows a refutation, and ends its check. It frees the solver, whose memory the writing of LRAT may need.
func (j *job) verifyProof(ctx context.Context) error {
	if err := j.solver.Close(); err != nil {
		return err
	}
	final := j.solver.Stats()
	stats, err := j.checker.Refutation(ctx)
	if err != nil {
		return err
	}
	return j.publish(func() {
		j.updateStats(final)
		j.out.comment("each of the proof's %s is checked (%d RAT, %d SR)", count(stats.Lemmas, "lemma"), stats.RATLemmas, stats.SRLemmas)
	})
}

// search calls the solver, with the proof open before, and publishes the figures after.
func (j *job) search(ctx context.Context, assumptions ...core.Lit) (core.Status, error) {
	if err := ctx.Err(); err != nil {
		return core.Unknown, err
	}
	open := j.proof.Open
	if j.minNodes > 1 && !j.proof.MayBlock() { // The call may end while it waits for the nodes, which must cost no old proof.
		open = j.proof.OpenOnWrite
	}
	if err := open(); err != nil {
		return core.Unknown, err
	}
	j.solving.Store(true)
	defer j.solving.Store(false)
	status, err := j.solver.Solve(ctx, assumptions...)
	if status == core.Unsatisfiable && j.checker != nil && j.reader.Incremental() {
		if err := j.verifyFailed(assumptions); err != nil {
			return core.Unknown, err
		}
	}
	if err == nil && j.reader.Incremental() && j.ticket == "" && j.proof.Open() == nil {
		j.queried.Store(j.solver) // Gathering the figures would take ten times as long as an easy query.
		return status, nil
	}
	stats := j.solver.Stats()
	var proofErr error
	if err == nil || stats.Conflicts > 0 { // The search has begun, so an old proof must go even if no step was written.
		proofErr = j.proof.Open()
	}
	if err := cmp.Or(j.publish(func() { j.updateStats(stats) }), proofErr); err != nil {
		return core.Unknown, err
	}
	return status, err
}

// newAnswer returns an answer that shows all the variables of a formula, or the inputs of a circuit.
func (j *job) newAnswer(status core.Status) answer {
	if c := j.reader.Circuit(); c != nil {
		return answer{status: status, vars: c.Inputs, names: c.InputNames}
	}
	return answer{status: status, vars: j.reader.Vars(), projection: j.reader.Projection()}
}

// answerOf makes an answer from the result of the solver's last call. The limits on conflicts
// and memory give the answer UNKNOWN, and no error.
func (j *job) answerOf(status core.Status, err error) (answer, error) {
	a := j.newAnswer(status)
	switch {
	case errors.Is(err, core.ErrConflicts):
		return answer{reason: err}, nil
	case errors.Is(err, core.ErrMemory):
		return answer{reason: j.memoryReason(err)}, nil
	case err != nil:
	case status == core.Satisfiable && (!j.noModel || j.resultFile != nil):
		var model core.Model
		model, err = j.solver.Model()
		a.isTrue = model.Value
	case status == core.Unsatisfiable:
		a.failed, err = j.solver.Failed()
	}
	return a, err
}

func listKnobs(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "name\tdefault\trange\tmeaning")
	for _, k := range core.Knobs() {
		fmt.Fprintf(table, "%s\t%v\t%v to %v\t%s\n", k.Name, k.Default, k.Min, k.Max, k.Help)
	}
	return table.Flush()
}

func count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}
