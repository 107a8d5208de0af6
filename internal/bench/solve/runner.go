package solve

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/trigsat/trigsat/core/dimacs"
)

const (
	// guardVariable turns "trigsat bench solve" into the guard of a scratch folder.
	guardVariable = "TRIGSAT_BENCH_GUARD"
	scratchPrefix = "trigsat-bench-"

	// grace lets trigsat stop by its own limit and write its figures.
	grace = 2 * time.Second
	// probeLimit is long enough for a driver to compile its kernels.
	probeLimit = 2 * time.Minute
)

// The files of the scratch folder. Output goes to files because a pipe would
// make a solver's speed depend on its reader's.
const (
	formulaFile = "instance.cnf"
	stdoutFile  = "stdout"
	stderrFile  = "stderr"
	statsFile   = "stats.json"
)

// runner makes one run at a time, each in a process of its own.
type runner struct {
	self, scratch string
	limit         time.Duration
	keeper        *keeper
}

func newRunner(self string, limit time.Duration) (*runner, error) {
	scratch, err := os.MkdirTemp("", scratchPrefix)
	if err == nil {
		scratch, err = filepath.Abs(scratch)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot make a folder for unpacked formulas (set TMPDIR): %w", err)
	}
	keeper, err := newKeeper(self, scratch)
	if err != nil {
		return nil, errors.Join(err, removeScratch(scratch))
	}
	return &runner{self, scratch, limit, keeper}, nil
}

func (r *runner) close() {
	r.keeper.close()
	_ = removeScratch(r.scratch) // the results are safe, and it is only a temporary folder
}

func removeScratch(folder string) error {
	if !strings.HasPrefix(filepath.Base(folder), scratchPrefix) {
		return fmt.Errorf("%s is not a benchmark's scratch folder; unset %s", folder, guardVariable)
	}
	return os.RemoveAll(folder)
}

func (r *runner) path(file string) string { return filepath.Join(r.scratch, file) }

// stage writes the formula for the next runs as plain DIMACS, so that no
// solver's time or answer depends on what its reader can unpack or forgive.
func (r *runner) stage(f *dimacs.Formula) error {
	file, err := os.Create(r.path(formulaFile))
	if err == nil {
		err = errors.Join(dimacs.Write(file, f), file.Close())
	}
	if err != nil {
		return fmt.Errorf("cannot unpack a formula (set TMPDIR to a folder with room): %w", err)
	}
	return nil
}

// probe says why a configuration of trigsat cannot start, or returns "". It
// also fills the drivers' kernel caches, which the first run would pay for.
func (r *runner) probe(ctx context.Context, c *config) (string, error) {
	if c.peer != "" {
		return "", nil
	}
	if err := r.stage(&dimacs.Formula{}); err != nil {
		return "", err
	}
	end, err := r.execute(ctx, r.trigsat(c), probeLimit)
	if err != nil || end.state.ExitCode() != 1 {
		return "", err
	}
	return strings.TrimPrefix(complaint(r.path(stderrFile)), "trigsat: "), nil
}

func (r *runner) trigsat(c *config, more ...string) *exec.Cmd {
	return exec.Command(r.self, slices.Concat([]string{"-q"}, c.flags, more, []string{r.path(formulaFile)})...)
}

// solve makes a run on the staged formula, and fills in its row.
func (r *runner) solve(ctx context.Context, c *config, f *dimacs.Formula, result *row) error {
	cmd, limit := r.trigsat(c, "--time", r.limit.String(), "--stats-json", r.path(statsFile)), r.limit+grace
	if c.peer != "" {
		cmd, limit = peerCommand(c.peer, r.path(formulaFile)), r.limit
	}
	end, err := r.execute(ctx, cmd, limit)
	if err != nil {
		return err
	}
	result.Seconds = end.took.Round(time.Microsecond).Seconds()
	result.CPUSeconds = (end.state.UserTime() + end.state.SystemTime()).Seconds()
	if stats, err := os.ReadFile(r.path(statsFile)); err == nil && json.Valid(stats) {
		result.Stats = stats
	}
	return r.classify(ctx, end, f, result)
}

// ending is how a process ended.
type ending struct {
	state *os.ProcessState
	took  time.Duration
}

// execute returns when the command and all that it has started are gone.
func (r *runner) execute(ctx context.Context, cmd *exec.Cmd, limit time.Duration) (ending, error) {
	for _, file := range []string{stdoutFile, stderrFile, statsFile} {
		if err := os.RemoveAll(r.path(file)); err != nil {
			return ending{}, err
		}
	}
	stdout, err := os.Create(r.path(stdoutFile))
	if err != nil {
		return ending{}, err
	}
	defer func() { _ = stdout.Close() }() // only the child writes
	stderr, err := os.Create(r.path(stderrFile))
	if err != nil {
		return ending{}, err
	}
	defer func() { _ = stderr.Close() }()
	cmd.Stdout, cmd.Stderr = stdout, stderr

	start := time.Now()
	kill, err := r.keeper.start(cmd)
	if err != nil {
		return ending{}, err
	}
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	kill = sync.OnceFunc(kill)
	context.AfterFunc(limited, kill)
	err = cmd.Wait()
	took := time.Since(start)
	kill() // for what the command has left running
	if cmd.ProcessState == nil {
		return ending{}, err
	}
	return ending{cmd.ProcessState, took}, ctx.Err()
}
