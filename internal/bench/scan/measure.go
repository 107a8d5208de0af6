package scan

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/internal/bench/rounds"
	"github.com/trigsat/trigsat/internal/machine"
)

const (
	formatVersion = 1
	// A script has mostRounds rounds, or fewer if they would give the reference
	// more than scriptTests clauses to test on an aggregate word.
	mostRounds  = 8
	scriptTests = 20_000_000
	// The third level is measured on a pool of at most thirdLevelClauses, or of
	// emulatedClauses on a device that would take many seconds over that.
	thirdLevelClauses = 100_000
	emulatedClauses   = 5000
)

// result is one backend at one size.
type result struct {
	Format  int    `json:"format"`
	Input   string `json:"input"`
	Backend string `json:"backend"`
	Device  string `json:"device"`
	SIMD    string `json:"simd"`
	Threads int    `json:"threads,omitempty"` // of the CPU backend

	Clauses         int     `json:"clauses"`
	RecordedClauses int     `json:"recorded_clauses"`
	MeanLength      float64 `json:"mean_clause_length"`
	Variables       int     `json:"variables"`
	Groups          int     `json:"groups"`
	Workers         int     `json:"workers"`
	Rounds          int     `json:"rounds"`
	Reports         int     `json:"reports"`             // of all rounds
	Positives       uint64  `json:"aggregate_positives"` // likewise

	Rate         float64 `json:"clause_tests_per_second"`
	RoundSeconds float64 `json:"round_seconds"`
	Ratio        float64 `json:"ratio_to_reference"`
	// Bandwidth is the host's, with one core.
	Bandwidth  float64     `json:"memory_bytes_per_second"`
	ThirdLevel *thirdLevel `json:"third_level,omitempty"`
	OnDevice   *onDevice   `json:"on_device,omitempty"`

	engine *engine
}

// onDevice is the parts of a mean round that a device's own clock measures. The
// rest of the round is the host's.
type onDevice struct {
	CopySeconds  float64 `json:"copy_seconds"`
	TableSeconds float64 `json:"table_seconds"`
	ScanSeconds  float64 `json:"scan_seconds"`
	Bandwidth    float64 `json:"memory_bytes_per_second"`
}

// thirdLevel compares one round with the same groups in rounds of passGroups.
type thirdLevel struct {
	Clauses      int     `json:"clauses"`
	Groups       int     `json:"groups"`
	Workers      int     `json:"workers"`
	RoundSeconds float64 `json:"round_seconds"`
	SplitSeconds float64 `json:"split_seconds"`
}

// bench is one run of the command.
type bench struct {
	*settings
	stderr    io.Writer
	engines   []*engine // the reference first
	bandwidth float64
	results   []*result
	notes     []string
}

func (b *bench) warn(err error) { fmt.Fprintf(b.stderr, "trigsat: %v\n", err) }

// skip notes a measurement that cannot be made.
func (b *bench) skip(input string, at size, why error) {
	text := fmt.Sprintf("%s at %s clauses and %d groups: %v", input, count(at.clauses), at.groups, why)
	b.notes = append(b.notes, "Not measured: "+text)
	b.warn(errors.New("skipping " + text))
}

// run goes on to the next input when one fails.
func (b *bench) run(ctx context.Context) (failures error) {
	if err := b.open(); err != nil {
		return err
	}
	for _, input := range b.inputs {
		if !b.json {
			fmt.Fprintf(b.stderr, "Recording and replaying %s\n", input)
		}
		recorded, err := b.record(ctx, input)
		if err == nil {
			if err = b.measureAll(ctx, input, recorded); err != nil {
				err = fmt.Errorf("%s: %w", input, err)
			}
		}
		if failures = errors.Join(failures, err); ctx.Err() != nil {
			break
		}
	}
	return failures
}

func (b *bench) measureAll(ctx context.Context, input string, recorded recording) error {
	t, err := newTape(recorded)
	if err != nil {
		return err
	}
	if b.bandwidth == 0 {
		b.bandwidth = bandwidth(bandwidthBytes)
	}
	first := len(b.results)
	var p *pools
	for _, at := range b.sizes() {
		s := b.prepare(input, t, at, mostRounds)
		if s == nil {
			continue
		}
		if p == nil || p.ordered.Len() != at.clauses {
			p = t.pools(at.clauses, b.allCores)
		}
		if err := b.measure(ctx, input, t, s, p, at); err != nil {
			return err
		}
	}
	results := b.results[first:]
	if len(results) == 0 {
		return errors.New("none of the sizes could be measured")
	}
	if b.thirdLevel == 0 {
		return nil
	}
	if err := b.measureThirdLevel(ctx, input, t, results, false); err != nil {
		return err
	}
	return b.measureThirdLevel(ctx, input, t, results, true)
}

// prepare returns a script of at most so many rounds for a size, or nil with a note.
func (b *bench) prepare(input string, t *tape, at size, most int) *script {
	// Two stores and the reference's copy, with room to grow, and its tables.
	copies := 5.0
	if b.allCores {
		copies = 2
	}
	need := int64(float64(at.clauses)*(t.meanLength()+6)*4*copies) + int64(t.vars)*int64(at.groups)*32
	if memory := machine.Memory(); memory > 0 && need > memory {
		b.skip(input, at, fmt.Errorf("that needs about %s of memory", machine.FormatBytes(need)))
		return nil
	}
	words := (at.groups + passGroups - 1) / passGroups
	affordable := max(scriptTests/at.clauses/words, 1)
	if b.allCores {
		affordable = mostRounds / 2
	}
	s := t.script(min(affordable, most), at.groups, b.workersFor(at.groups))
	if s == nil {
		b.skip(input, at, errors.New("the recording has too few groups; give a harder formula, or a longer --record"))
	}
	return s
}

// eachEngine replays a script on the engines, and holds them to the reference.
func (b *bench) eachEngine(ctx context.Context, engines []*engine, input string, s *script, p *pools, at size, use func(*engine, timing) error) error {
	var want [][]backend.Report
	for _, e := range engines {
		runtime.GC() // now, and not beside the timed rounds
		t, err := e.replay(ctx, s, p, want)
		if errors.Is(err, errNoRoom) {
			b.skip(input+" on "+e.name, at, err)
			continue
		}
		if err == nil {
			err = use(e, t)
		}
		if err != nil {
			return fmt.Errorf("%s at %s clauses and %d groups: %w", e.name, count(at.clauses), at.groups, err)
		}
		if e.reference {
			for _, reports := range t.reports {
				want = append(want, rounds.Repeated(reports, p.learned.Len(), p.ordered.Len()))
			}
		}
	}
	return nil
}

func (b *bench) measure(ctx context.Context, input string, t *tape, s *script, p *pools, at size) error {
	var base float64
	return b.eachEngine(ctx, b.engines, input, s, p, at, func(e *engine, timed timing) error {
		info, clauses, seconds := e.Info(), at.clauses, timed.round.Seconds()
		if e.reference {
			clauses = p.learned.Len()
			base = float64(clauses) / seconds
		}
		r := &result{
			Format: formatVersion, Input: input, Backend: info.Backend, Device: info.Device, SIMD: info.SIMD, Threads: e.threads,
			Clauses: clauses, RecordedClauses: len(t.clauses), MeanLength: t.meanLength(), Variables: t.vars,
			Groups: at.groups, Workers: s.shape.Workers, Rounds: len(s.takes), Positives: timed.positives,
			Rate: float64(clauses) / seconds, RoundSeconds: seconds, Ratio: float64(clauses) / seconds / base, Bandwidth: b.bandwidth,
			engine: e,
		}
		if d, n := timed.device, float64(r.Rounds); e.bandwidth > 0 {
			r.OnDevice = &onDevice{d.Copies.Seconds() / n, d.Tables.Seconds() / n, d.Scan.Seconds() / n, e.bandwidth}
		}
		for _, reports := range timed.reports {
			r.Reports += len(reports)
		}
		b.results = append(b.results, r)
		return nil
	})
}

// measureThirdLevel adds to the results of one input. The reference has no
// third level, and only says which reports are right.
func (b *bench) measureThirdLevel(ctx context.Context, input string, t *tape, results []*result, emulated bool) error {
	engines := slices.DeleteFunc(slices.Clone(b.engines), func(e *engine) bool { return !e.reference && e.emulated != emulated })
	if len(engines) == 1 {
		return nil
	}
	at := size{min(results[len(results)-1].Clauses, thirdLevelClauses), b.thirdLevel}
	if emulated {
		at.clauses = min(at.clauses, emulatedClauses)
	}
	s := b.prepare(input, t, at, 2) // each round has snapshots from all over the recording
	if s == nil {
		return nil
	}
	p, split := t.pools(at.clauses, false), s.split()
	return b.eachEngine(ctx, engines, input, s, p, at, func(e *engine, whole timing) error {
		if e.reference {
			return nil
		}
		parts, err := e.replay(ctx, split, p, whole.reports)
		if err != nil {
			return err
		}
		for _, r := range results {
			if r.engine == e {
				r.ThirdLevel = &thirdLevel{at.clauses, at.groups, s.shape.Workers, whole.round.Seconds(), parts.round.Seconds()}
			}
		}
		return nil
	})
}
