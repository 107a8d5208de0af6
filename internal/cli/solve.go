package cli

// This file starts and ends a run of the solving command. It reserves the output files, watches
// the limits and signals while work.go works, and prints the answer and the figures.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"runtime"
	"runtime/pprof"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/spf13/pflag"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/option"
	"github.com/trigsat/trigsat/internal/outfile"
	"github.com/trigsat/trigsat/internal/prooffile"
	"github.com/trigsat/trigsat/internal/verify"
)

// A stopped run ends within half a second, which covers these two waits and the exit.
const (
	solverGrace = 250 * time.Millisecond // for the solver to return by itself
	pipeGrace   = 100 * time.Millisecond // for a pipe's reader to take the proof's end
)

var errTime = errors.New("the time limit is reached")

// failure is a cause for stopping that makes the run an error, not UNKNOWN.
type failure struct{ error }

// run is one use of the solving command. One goroutine does the work, and may block at
// any step. Another runs supervise, and can end the run without waiting for the first.
type run struct {
	*settings
	// queried is the solver once it has answered a query. Its figures are then newer than stats.
	queried atomic.Pointer[core.Solver]

	stop       func(cause error) // ends the run's context
	proof      *prooffile.File
	checker    *verify.Live // nil unless the proof is checked; set before the solver is made
	statsFile  *outfile.File
	resultFile *outfile.File
	solving    atomic.Bool // the work is in a solver call, which returns soon when stopped
	refuted    atomic.Bool // the search has refuted the formula, and its proof is yet to be checked
	leadership leadership
	reading    stopwatch // the time spent reading and adding clauses

	mu       sync.Mutex // guards the rest
	over     bool       // the run has ended, so publish refuses changes
	out      *printer
	table    progress
	stats    core.Stats // the latest
	toldOfSR bool       // updateStats has printed its line about symmetry
	found    uint64     // models that --models has printed
}

// answer is what one s line says.
type answer struct {
	status     core.Status
	reason     error               // for Unknown
	vars       int                 // for Satisfiable
	isTrue     func(core.Lit) bool // for Satisfiable
	projection []core.Lit          // the variables to print, or nil for all
	names      map[int]string      // by variable, those of a circuit's inputs
	failed     []core.Lit          // for an Unsatisfiable query
	isQuery    bool                // the answer is to a query of an iCNF file
	printed    bool                // the work has printed the answer
}

// trueLiteral returns v or its negation, whichever the model makes true.
func (a answer) trueLiteral(v core.Lit) core.Lit {
	if a.isTrue(v) {
		return v
	}
	return -v
}

func (a answer) printedVars() iter.Seq[core.Lit] {
	if a.projection != nil {
		return slices.Values(a.projection)
	}
	return a.allVars
}

func (a answer) allVars(yield func(core.Lit) bool) {
	for v := range core.Lit(a.vars) {
		if !yield(v + 1) {
			return
		}
	}
}

func solveCommand(args []string) (exit int, err error) {
	s, err := parseSettings(args)
	if !errors.Is(err, pflag.ErrHelp) && !s.version && !s.listKnobs && s.rank == 0 {
		clearResults(args)
	}
	switch {
	case err != nil:
		return 0, err
	case s.version:
		_, err := fmt.Printf("trigsat %s (%s, %s/%s)\n", machine.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
		return 0, err
	case s.listKnobs:
		return 0, listKnobs(os.Stdout)
	case s.rank > 0:
		return s.asRank().perform((*run).asMember)
	}
	return s.perform((*run).solveInput)
}

// perform prepares the process and the output files, and then runs do.
func (s *settings) perform(do func(*run, context.Context) (int, error)) (exit int, err error) {
	survivePipes()
	tuneCollector(s.memory, min(s.solverOptions.Workers, machine.CPUs()))
	ctx, stop := context.WithCancelCause(interruptible())
	defer stop(nil)
	if s.time > 0 {
		time.AfterFunc(s.time-time.Since(started), func() { stop(errTime) })
	}
	r := &run{settings: s, stop: stop, out: newPrinter(os.Stdout, s.quiet), table: progress{verbose: s.verbose > 0, cluster: s.ticket != "", proof: s.proofPath != ""}}
	r.stats = core.Stats{Share: cmp.Or(s.solverOptions.Share, core.DefaultShare), Workers: s.solverOptions.Workers, Nodes: 1, Backend: "cpu"}
	profile, err := r.reserveFiles()
	if err != nil {
		return 0, err
	}
	if profile != nil {
		file, err := profile.Create()
		if err == nil {
			err = pprof.StartCPUProfile(file)
		}
		if err != nil {
			return 0, err
		}
		defer func() {
			pprof.StopCPUProfile()
			if err := file.Close(); err != nil {
				warn(err)
			}
		}()
	}
	return do(r, ctx)
}

func (r *run) reserveFiles() (profile *outfile.File, err error) {
	files := outfile.Set{Force: r.force}
	protectInput(&files, "the input", r.input)
	proof := prooffile.Options{Format: r.proofFormat, Text: r.textProof, Verify: r.verify, Failed: r.stopIfFailed}
	if r.proofPath == "-" {
		proof.Target = outfile.StandardOutput()
	} else if proof.Target, err = files.ReservePacked(outfile.Proof, r.proofPath); err != nil {
		return nil, err
	}
	if r.proof = prooffile.New(proof); r.sharesOutput() && !r.quiet {
		r.out.comments = os.Stderr
	}
	if r.sharesOutput() && r.proofFormat == check.IDRUP {
		return nil, errors.New("the answers would land within an IDRUP proof on standard output, which has answers of its own; name a file")
	}
	if r.resultFile, err = files.ReservePacked(outfile.Result, r.resultPath); err != nil {
		return nil, err
	}
	if r.statsFile, err = files.Reserve(outfile.Figures, r.statsJSON); err != nil {
		return nil, err
	}
	return files.Reserve(outfile.Profile, r.cpuProfile)
}

// sharesOutput reports whether the proof goes to the reader of the answer.
func (r *run) sharesOutput() bool {
	return r.proof.Target.IsStandardOutput() && r.proofPath != os.DevNull
}

// supervise runs work, and stops it if standard output is closed or the memory limit is passed.
// Once ctx has ended it waits only briefly for work, and then gives the result of a stopped run.
func (r *run) supervise(ctx context.Context, work func(context.Context) (answer, error)) (answer, error) {
	var end answer // end and err may be read once done is closed
	var err error
	done := make(chan struct{})
	go func() {
		defer close(done)
		end, err = work(ctx)
	}()
	watch := time.NewTicker(100 * time.Millisecond)
	defer watch.Stop()
	for ctx.Err() == nil {
		select {
		case <-done:
			return end, err
		case <-watch.C:
			if stdoutIsGone() {
				r.stop(failure{errQuiet})
			}
			if overLimit(r.memory) {
				r.stop(r.memoryReason(core.ErrMemory))
			}
		case <-ctx.Done():
		}
	}
	grace := solverGrace
	switch {
	case !r.solving.Load():
		grace /= 10
	case r.proof.Target == nil: // without a proof, waiting gains only newer figures
		grace /= 3
	}
	select {
	case <-done:
		return end, err
	case <-time.After(grace):
		return stopped(ctx)
	}
}

// stopIfFailed makes an error, if there is one, the end of the run.
func (r *run) stopIfFailed(err error) {
	if err != nil {
		r.stop(failure{err})
	}
}

// stopped is the result of a run whose context has ended.
func stopped(ctx context.Context) (answer, error) {
	cause := context.Cause(ctx)
	if f := (failure{}); errors.As(cause, &f) {
		return answer{}, f.error
	}
	return answer{reason: cause}, nil
}

// solveInput does the work, alone or as a cluster's leader. It completes the proof and the
// result file, and only then prints the answer and the figures.
func (r *run) solveInput(ctx context.Context) (exit int, _ error) {
	defer r.leadership.end(ctx)
	end, err := r.supervise(ctx, r.work)
	// A proof that certifies an answer is closed already, so this cannot cut one short.
	if proofErr := r.proof.Finish(err == nil, pipeGrace); errors.Is(proofErr, prooffile.ErrCutShort) {
		warn(proofErr)
	} else {
		err = cmp.Or(err, proofErr)
	}
	if err != nil {
		r.resultFile.Abandon()
	} else if r.resultFile != nil {
		err = r.resultFile.WritePacked(outfile.Result.Role, func(w io.Writer) error { return writeMiniSatResult(w, end) })
	}
	if err != nil {
		r.statsFile.Abandon()
		return 0, err
	}
	if end.reason != nil && r.refuted.Load() {
		end.reason = fmt.Errorf("%w; a refutation was found, but its check or its LRAT is not complete", end.reason)
		if r.quiet {
			warn(end.reason)
		}
	}
	r.warnIfResultWasMeant(end.status)
	err = r.printEnd(end, option.ModelRate(r.knobs), func() {
		if !end.printed {
			r.printAnswer(end)
		}
	})
	if err != nil || r.zeroExit {
		return 0, err
	}
	return int(end.status), nil
}

// printEnd ends the work's printing, calls printFirst, prints the figures and writes --stats-json.
func (r *run) printEnd(end answer, modelRate float64, printFirst func()) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if solver := r.queried.Load(); solver != nil {
		r.stats = solver.Stats()
	}
	r.over = true
	printFirst()
	f := measure(end, r.stats, r.reading.stop(), r.found)
	f.ProofSteps, f.ProofBytes = r.proof.Size()
	f.print(r.out, r.verbose > 0, modelRate)
	return cmp.Or(r.out.flush(), saveFigures(f, r.statsFile))
}

// updateStats takes the solver's latest figures, and says once what an SR proof would gain. The caller holds r.mu.
func (r *run) updateStats(stats core.Stats) {
	r.stats = stats
	r.stats.SerialSeconds += r.checker.Serial().Seconds()
	if forgone := stats.Counters["symmetry_forgone"]; forgone > 0 && !r.toldOfSR {
		r.toldOfSR = true
		r.out.comment("the formula has symmetry that this proof cannot use; with --proof-format sr, symmetry fixing would add %s, which may shorten the search a lot",
			count(int(forgone), "clause"))
	}
}

// printReason says why a run was stopped, if it was. The caller holds r.mu.
func (r *run) printReason(a answer) {
	if a.reason != nil {
		r.out.comment("stopped: %v", a.reason)
	}
}

// printAnswer prints an answer below the progress table. The caller holds r.mu.
func (r *run) printAnswer(a answer) {
	if r.table.rows > 0 && !a.isQuery {
		r.out.comment("")
	}
	r.printReason(a)
	r.out.answer(a, !r.noModel)
}

// publish is how the work prints, or changes what r.mu guards. It calls change under the lock
// and flushes the output, unless the run has ended.
func (r *run) publish(change func()) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.over {
		return errQuiet
	}
	change()
	return r.out.flush()
}

// comment is publish for one comment line.
func (r *run) comment(format string, args ...any) error {
	return r.publish(func() { r.out.comment(format, args...) })
}
