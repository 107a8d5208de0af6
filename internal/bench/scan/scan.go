// Package scan is "trigsat bench scan". It records the learned clauses and the
// snapshots of a short run, and times the same rounds on every backend.
package scan

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/device"
	"github.com/trigsat/trigsat/internal/bench/page"
	"github.com/trigsat/trigsat/internal/option"
	"github.com/trigsat/trigsat/internal/outfile"
)

const usage = `Usage: trigsat bench scan [flags] INPUT...

Records learned clauses and snapshots from a short run on each INPUT, and times the trigger test
on them: on the reference scan, on each CPU kernel with one core, and on each device. All must
give the same reports. A pool larger than the recording repeats its clauses.
`

const (
	maxGroups  = 1024
	maxClauses = 40_000_000 // even the longest tails then fit a store
)

// size is one point of the measurement.
type size struct{ clauses, groups int }

type settings struct {
	inputs          []string
	clauses, groups []int
	sweep, allCores bool
	devices         device.Selection
	workers         int
	thirdLevel      int
	backends        []string
	record          time.Duration
	seed            uint64
	json            bool
	report          string
}

func parse(args []string, stdout io.Writer) (*settings, error) {
	s := &settings{workers: recordedWorkers, thirdLevel: 256, record: 3 * time.Second}
	flags := option.NewSet()
	flags.Var(option.List(&s.clauses, parseClauses), "clauses", "pool sizes, a `LIST` such as 10k,500k,10M (default 1M)")
	flags.Var(option.List(&s.groups, option.Whole(1, maxGroups)), "groups", "groups in a round, a `LIST` from 1 to 1024 (default 2)")
	flags.BoolVar(&s.sweep, "sweep", false, "pools of 10k to 10M clauses at 2 groups, and 1 to 1024 groups at 100k clauses")
	flags.Var(option.One(&s.workers, option.Whole(1, maxGroups)), "workers", "deal a round's groups to `N` workers, or more if one would have over 32 (default 2)")
	flags.Var(option.One(&s.thirdLevel, option.Whole(0, maxGroups)), "third-level", "compare a round of `N` groups with the same in rounds of 32; 0 is off (default 256)")
	flags.Var(option.List(&s.backends, option.Choice(device.Names()[1:])), "backend", "a `LIST` of "+strings.Join(device.Names()[1:], ", ")+" (default: all that run here)")
	flags.Var(option.One(&s.devices, device.ParseSelection), "device", "take only the devices in `LIST`, like 0,2 (default: all)")
	flags.BoolVar(&s.allCores, "all-cores", false, "set the devices against the best CPU kernel on all cores; the reference scans no clause twice")
	flags.Var(option.One(&s.record, option.Duration), "record", "`TIME` of search to record (default 3s)")
	flags.Var(option.One(&s.seed, option.Seed), "seed", "seed `N` of the recorded run (default 0)")
	flags.BoolVar(&s.json, "json", false, "print a JSON list instead of tables")
	flags.Var(option.One(&s.report, option.Path), "report", "also write a page with plots to `FILE`")
	if err := option.Parse(flags, args, "trigsat bench scan", usage, stdout); err != nil {
		return nil, err
	}
	s.inputs = flags.Args()
	switch {
	case len(s.inputs) == 0:
		return nil, errors.New("name a formula to record (see trigsat bench scan --help)")
	case s.sweep && len(s.clauses)+len(s.groups) > 0:
		return nil, errors.New("--sweep chooses the sizes; leave out either it, or --clauses and --groups")
	case s.thirdLevel != 0 && s.thirdLevel <= passGroups:
		return nil, fmt.Errorf("--third-level needs more than %d groups, or 0 for off", passGroups)
	}
	return s, nil
}

// parseClauses parses a count such as 20000, 500k or 1.5M.
func parseClauses(text string) (int, error) {
	n, err := strconv.ParseFloat(strings.NewReplacer("k", "e3", "m", "e6").Replace(strings.ToLower(text)), 64)
	if err != nil || n != math.Trunc(n) || n < 1 || n > maxClauses {
		return 0, fmt.Errorf("give numbers from 1 to %s, such as 20000 or 500k, with commas only between them", count(maxClauses))
	}
	return int(n), nil
}

// sizes returns the points to measure, those of one pool together.
func (s *settings) sizes() []size {
	if s.sweep {
		return []size{
			{1e4, 2}, {1e5, 1}, {1e5, 2}, {1e5, 8}, {1e5, 32}, {1e5, 128}, {1e5, 256}, {1e5, 1024}, {1e6, 2}, {1e7, 2},
		}
	}
	sorted := func(list []int, usual int) []int {
		if len(list) == 0 {
			return []int{usual}
		}
		return slices.Sorted(slices.Values(list))
	}
	var sizes []size
	for _, clauses := range sorted(s.clauses, 1e6) {
		for _, groups := range sorted(s.groups, 2) {
			sizes = append(sizes, size{clauses, groups})
		}
	}
	return sizes
}

// workersFor returns the number of workers that share a round's groups.
func (s *settings) workersFor(groups int) int {
	return max(min(s.workers, groups), (groups+backend.MaxDepth-1)/backend.MaxDepth)
}

// Main runs the command with the arguments that follow its name.
func Main(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	s, err := parse(args, stdout)
	if err != nil {
		return err
	}
	files := outfile.Set{NoForceFlag: true}
	for _, input := range s.inputs {
		if err := checkInput(input); err != nil {
			return err
		}
		files.Protect("the input", input)
	}
	report, err := files.Reserve(outfile.Report, s.report)
	if err != nil {
		return err
	}
	b := &bench{settings: s, stderr: stderr}
	defer b.close()
	// What was measured is printed even if a later input fails.
	err = b.run(ctx)
	if len(b.results) == 0 {
		report.Abandon()
		return err
	}
	p := b.page()
	err = errors.Join(err, page.Print(stdout, p.String(), b.results, s.json))
	p.Provenance(append([]string{"trigsat", "bench", "scan"}, args...))
	return errors.Join(err, p.Save(report))
}
