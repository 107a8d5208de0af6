package cli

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
	"github.com/trigsat/trigsat/internal/machine"
)

// job is the state of a run that only the working goroutine touches.
type job struct {
	*run
	source  *input
	reader  *dimacs.Reader
	solver  *core.Solver
	clauses int // read so far
}

// work reads and solves. It has printed the answer only if it says so.
func (r *run) work(ctx context.Context, stop func(error)) (answer, error) {
	j := &job{run: r}
	end, err := j.do(ctx, stop)
	if problem := (*dimacs.Problem)(nil); errors.As(err, &problem) && !isRegular(r.input) {
		// Ctrl-C also kills the program that feeds a pipe, whose end may be seen first.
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

func (j *job) do(ctx context.Context, stop func(error)) (answer, error) {
	opts := j.options(stop)
	if err := j.chooseBackend(&opts); err != nil {
		return answer{}, err
	}
	var err error
	if j.ticket != "" {
		// Nodes can join while the input is read, and hear of it if that fails.
		if j.solver, err = j.lead(opts, stop); err != nil {
			return answer{}, err
		}
	}
	if j.source, err = openInput(j.input); err != nil {
		return answer{}, err
	}
	var text io.Reader = j.source.file
	if j.proof.needsInput() {
		if text, err = j.source.remember(); err != nil {
			return answer{}, err
		}
	}
	reading := j.readerOptions(ctx, j.memory)
	reading.XOR, reading.Projection = true, j.models > 0
	if j.reader, err = dimacs.NewReader(text, j.source.name, reading); err != nil {
		return answer{}, err
	}
	opts.OneShot = !j.reader.Incremental() && j.models <= 1
	if j.models > 0 && j.reader.Incremental() {
		return answer{}, fmt.Errorf("%s: --models needs one plain formula, and this is iCNF; make unit clauses of a query's assumptions", j.source.name)
	}
	if err := j.proof.refuseQueries(); err != nil && j.reader.Incremental() {
		return answer{}, fmt.Errorf("%s: %w", j.source.name, err)
	}
	if j.ticket != "" && j.reader.Incremental() {
		return answer{}, fmt.Errorf("%s: --cluster needs one plain formula, and this is iCNF; make unit clauses of a query's assumptions", j.source.name)
	}
	// The solver is left open: the process's end frees it faster.
	if j.solver == nil {
		if j.solver, err = core.New(opts); err != nil {
			return answer{}, err
		}
	}
	addSpareThreads() // after New, which sizes the CPU backend by their number
	if err := j.publish(func() {
		j.stats = j.solver.Stats()
		j.out.comment("trigsat %s, %s, memory limit %s", machine.Version(), count(j.workers, "worker"), machine.FormatBytes(j.memory))
		if j.sparesDrivers() {
			j.out.comment("below %s no GPU driver is loaded; name a --backend to use one", machine.FormatBytes(driverMemory))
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
	if err != nil {
		return answer{}, err
	}
	return end, j.proof.close()
}

func (r *run) options(stop func(error)) core.Options {
	opts := core.Options{
		Workers: r.workers, LeaveCore: r.leaveCore, Share: core.Share(r.share), Seed: r.seed, Deterministic: r.deterministic,
		Conflicts: r.conflicts, Memory: solverMemory(r.memory), SIMD: r.simd,
		Knobs: map[string]float64{}, Warn: warn,
	}
	for _, knob := range r.knobs {
		opts.Knobs[knob.Name] = knob.Value
	}
	r.proof.connect(&opts, r.textProof)
	opts.Progress = func(stats core.Stats) {
		if err := r.publish(func() {
			r.stats = stats
			if now := time.Since(started); r.table.due(now) {
				r.table.row(r.out, stats, now)
			}
		}); err != nil {
			stop(failure{err})
		}
	}
	return opts
}

// readClauses adds clauses up to the next query, whose assumptions it returns,
// or to the end of the input, where it returns io.EOF.
func (j *job) readClauses() ([]core.Lit, error) {
	j.mu.Lock()
	j.reading.start()
	j.mu.Unlock()
	defer func() {
		j.mu.Lock()
		defer j.mu.Unlock()
		j.reading.stop()
	}()
	for {
		item, err := j.reader.Next()
		if err != nil || item.Query {
			return item.Lits, err
		}
		if err := j.add(item); err != nil {
			return nil, err
		}
		j.clauses++
	}
}

func (j *job) add(item dimacs.Item) error {
	if !item.XOR {
		return j.solver.AddClause(item.Lits...)
	}
	if err := j.solver.AddXOR(item.Lits...); err != nil {
		return fmt.Errorf("%s: %w", j.source.name, err)
	}
	return nil
}

func (j *job) solveFormula(ctx context.Context) (answer, error) {
	if _, err := j.readClauses(); !errors.Is(err, io.EOF) {
		return answer{}, err
	}
	if err := j.publish(func() {
		j.out.comment("%s: %s, %s", j.source.name, count(j.reader.Vars(), "variable"), count(j.clauses, "clause"))
		if j.verbose > 0 && j.proof.format != formatSR {
			j.out.comment("symmetry fixing is off, since the proof cannot show it; --proof-format sr would allow it")
		}
	}); err != nil {
		return answer{}, err
	}
	if err := j.reader.Close(); err != nil { // frees a decompressor's window
		return answer{}, err
	}
	if j.models > 0 {
		return j.printModels(ctx)
	}
	end, err := j.solve(ctx, nil)
	if err == nil && end.status == core.Unsatisfiable && j.proof.needsInput() {
		j.refuted.Store(true)
		err = j.verifyProof(ctx)
	}
	return end, err
}

// solve makes one call and returns its answer.
func (j *job) solve(ctx context.Context, assumptions []core.Lit) (answer, error) {
	return j.answerOf(j.search(ctx, assumptions))
}

// search calls the solver, with the proof open before and flushed after.
func (j *job) search(ctx context.Context, assumptions []core.Lit) (core.Status, error) {
	if err := ctx.Err(); err != nil {
		return core.Unknown, err
	}
	open := j.proof.open
	if j.minNodes > 1 && !j.proof.mayBlock() { // The call first waits for the nodes, and may never search.
		open = j.proof.openAtFirstStep
	}
	if err := open(); err != nil {
		return core.Unknown, err
	}
	j.solving.Store(true)
	defer j.solving.Store(false)
	status, err := j.solver.Solve(ctx, assumptions...)
	stats := j.solver.Stats()
	if err == nil || stats.Conflicts > 0 {
		_ = j.proof.open() // flush has the error
	}
	if err := cmp.Or(j.publish(func() { j.stats = stats }), j.proof.flush()); err != nil {
		return core.Unknown, err
	}
	return status, err
}

// answerOf takes the result of the solver's last call. A limit of the solver's own is an answer, not an error.
func (j *job) answerOf(status core.Status, err error) (answer, error) {
	a := answer{status: status, vars: j.reader.Vars()}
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
