package cli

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
	"github.com/trigsat/trigsat/internal/cli/option"
	"github.com/trigsat/trigsat/internal/cli/outfile"
	"github.com/trigsat/trigsat/internal/machine"
)

// A stopped run ends within half a second: these two, and time to exit.
const (
	solverGrace = 250 * time.Millisecond // for the solver to return by itself
	pipeGrace   = 100 * time.Millisecond // for a pipe's reader to take the proof's end
)

var errTime = errors.New("the time limit is reached")

// failure is a cause for stopping that makes the run an error, not UNKNOWN.
type failure struct{ error }

// run is one use of the solving command. One goroutine does the work, any step
// of which may block; another watches over it and can end the run without it.
type run struct {
	*settings
	proof      *proof
	statsFile  *outfile.File
	resultFile *outfile.File
	solving    atomic.Bool // the work is in a call that returns soon when stopped
	refuted    atomic.Bool // the search has refuted the formula, and its proof is yet to be checked
	leadership leadership

	mu      sync.Mutex // guards the rest
	over    bool       // the work may print no more
	out     *printer
	table   progress
	stats   core.Stats // the latest
	found   uint64     // models that --models has printed
	reading stopwatch  // spent reading and adding clauses
}

// answer is what one s line says.
type answer struct {
	status     core.Status
	reason     error               // for Unknown
	vars       int                 // for Satisfiable
	isTrue     func(core.Lit) bool // likewise
	projection []core.Lit          // the variables to print, or nil for all
	failed     []core.Lit          // for an Unsatisfiable query
	isQuery    bool
	printed    bool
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
		return 0, s.asRank().runAsMember()
	}
	return s.perform(func(ctx context.Context, stop func(error), r *run) (int, error) {
		defer r.leadership.end(ctx)
		return r.finish(r.supervise(ctx, stop, r.work))
	})
}

// perform readies the process and the files for a run.
func (s *settings) perform(do func(ctx context.Context, stop func(error), r *run) (exit int, err error)) (exit int, err error) {
	survivePipes()
	tuneCollector(s.memory, min(s.workers, machine.CPUs()))
	ctx, stop := context.WithCancelCause(interruptible())
	defer stop(nil)
	if s.time > 0 {
		time.AfterFunc(s.time-time.Since(started), func() { stop(errTime) })
	}
	r := &run{settings: s, out: newPrinter(os.Stdout, s.quiet), table: progress{verbose: s.verbose > 0, cluster: s.ticket != ""}}
	r.proof = s.newProof(stop)
	r.stats = core.Stats{Share: cmp.Or(core.Share(s.share), core.DefaultShare), Workers: s.workers, Nodes: 1, Backend: "cpu"}
	profile, err := r.reserveFiles()
	if err != nil {
		return 0, err
	}
	if profile != nil {
		end, err := startProfile(profile)
		if err != nil {
			return 0, err
		}
		defer end()
	}
	return do(ctx, stop, r)
}

func (r *run) reserveFiles() (profile *outfile.File, err error) {
	files := outfile.Set{Force: r.force}
	protectInput(&files, "the input", r.input)
	if r.proof.target, err = reservePacked(&files, outfile.Proof, r.proofPath); err != nil {
		return nil, err
	}
	if r.resultFile, err = reservePacked(&files, outfile.Result, r.resultPath); err != nil {
		return nil, err
	}
	if r.statsFile, err = files.Reserve(outfile.Figures, r.statsJSON); err != nil {
		return nil, err
	}
	return files.Reserve(outfile.Profile, r.cpuProfile)
}

func startProfile(target *outfile.File) (end func(), err error) {
	file, err := target.Create()
	if err != nil {
		return nil, err
	}
	return func() {
		pprof.StopCPUProfile()
		if err := file.Close(); err != nil {
			warn(err)
		}
	}, pprof.StartCPUProfile(file)
}

// supervise returns the work's result or, soon after ctx ends, one of its own.
func (r *run) supervise(ctx context.Context, stop func(error), work func(context.Context, func(error)) (answer, error)) (answer, error) {
	type result struct {
		answer
		err error
	}
	done := make(chan result, 1)
	go func() {
		end, err := work(ctx, stop)
		done <- result{end, err}
	}()
	watch := time.NewTicker(100 * time.Millisecond)
	defer watch.Stop()
	for ctx.Err() == nil {
		select {
		case res := <-done:
			return res.answer, res.err
		case <-watch.C:
			if stdoutIsGone() {
				stop(failure{errQuiet})
			}
			if overLimit(r.memory) {
				stop(r.memoryReason(core.ErrMemory))
			}
		case <-ctx.Done():
		}
	}
	grace := solverGrace
	switch {
	case !r.solving.Load():
		grace /= 10
	case r.proof.target == nil: // only the latest figures are at stake
		grace /= 3
	}
	select {
	case res := <-done:
		return res.answer, res.err
	case <-time.After(grace):
		return stopped(ctx)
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

// finish completes the proof and the result file, and only then prints the answer and the figures.
func (r *run) finish(end answer, err error) (exit int, _ error) {
	if err = cmp.Or(err, r.closeProof(err == nil)); err != nil {
		r.resultFile.Abandon()
	} else if r.resultFile != nil {
		err = writePacked(outfile.Result.Role, r.resultFile, func(w io.Writer) error { return writeMiniSatResult(w, end) })
	}
	if err != nil {
		r.statsFile.Abandon()
		return 0, err
	}
	if end.reason != nil && r.refuted.Load() {
		end.reason = fmt.Errorf("%w; a refutation was found, but its check has not ended; %s", end.reason, r.proof.keep())
		if r.quiet {
			warn(end.reason)
		}
	}
	r.warnIfResultWasMeant(end.status)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.over = true
	if !end.printed {
		r.printAnswer(end)
	}
	r.reading.stop() // a run may be given up in mid-read
	f := measure(end, r.stats, r.reading.total)
	f.Models = r.found
	f.print(r.out, r.verbose > 0, option.ModelRate(r.knobs))
	if err := cmp.Or(r.out.flush(), r.writeFigures(f)); err != nil || r.zeroExit {
		return 0, err
	}
	return int(end.status), nil
}

// closeProof waits for a disk, but not long for a pipe. A run with an answer
// to certify has closed its proof already. A run that has not begun to search
// leaves an old proof alone, and makes an empty one if asked and there is none.
func (r *run) closeProof(create bool) error {
	if !r.proof.mayBlock() {
		if create && r.proof.target != nil && !r.proof.target.HasContent() {
			_ = r.proof.open() // close has the error
		}
		return r.proof.close()
	}
	closed := make(chan error, 1)
	go func() { closed <- r.proof.close() }()
	select {
	case err := <-closed:
		return err
	case <-time.After(pipeGrace):
		warn(fmt.Errorf("%s: the proof is cut short, because nothing is reading it", r.proof.target.Path))
		return nil
	}
}

func (r *run) writeFigures(f figures) error {
	if r.statsFile == nil {
		return nil
	}
	data, err := f.json()
	if err == nil {
		err = r.statsFile.Write(data)
	}
	if err != nil {
		return outfile.Error(outfile.Figures.Role, r.statsFile.Path, err)
	}
	return nil
}

// printAnswer needs r.mu.
func (r *run) printAnswer(a answer) {
	if r.table.rows > 0 && !a.isQuery {
		r.out.comment("")
	}
	if a.reason != nil {
		r.out.comment("stopped: %v", a.reason)
	}
	r.out.status(a.status.String())
	switch {
	case a.status == core.Satisfiable && !r.noModel:
		r.out.model(a.printedVars(), a.isTrue)
	case a.status == core.Unsatisfiable && a.isQuery:
		r.out.failed(a.failed)
	}
}

// publish lets the work change the shared state and print, and flushes.
func (r *run) publish(change func()) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.over {
		return errQuiet
	}
	change()
	return r.out.flush()
}
