package scan

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/instrument"
	"github.com/trigsat/trigsat/backend/support/reports"
)

// enough reports whether a script has been played often enough for each
// round's best time to be free of a busy machine's pauses.
func (e *engine) enough(plays int, spent time.Duration) bool {
	switch plays {
	case 0:
		return false
	case 1: // a device's first play also compiles kernels and grows buffers
		return e.Info().OnHost && spent > 5*time.Second
	case 2:
		return spent > 2*time.Second
	}
	return plays == 5 || spent > time.Second/2
}

// engine is a backend under test.
type engine struct {
	backend.TriggerBackend
	name      string
	reference bool
	threads   int     // of the CPU backend
	bandwidth float64 // a device's, in bytes a second; 0 for any other
	emulated  bool    // a device that is not a GPU
}

// timing is what playing a script gave.
type timing struct {
	round     time.Duration      // the mean of the rounds' best times
	device    instrument.Times   // of all rounds
	reports   [][]backend.Report // of each round, sorted
	positives uint64
}

// replay plays a script. If want is not nil, every play must give those reports.
func (e *engine) replay(ctx context.Context, s *script, p *pools, want [][]backend.Report) (timing, error) {
	store := &p.ordered
	if e.reference {
		store = &p.learned
	}
	if err := e.load(s.shape, store); err != nil {
		return timing{}, err
	}
	t := timing{reports: make([][]backend.Report, len(s.takes))}
	best := make([]time.Duration, len(s.takes))
	var buf []backend.Report
	for play, start := 0, time.Now(); !e.enough(play, time.Since(start)); play++ {
		t.positives = 0
		for i := range s.takes {
			if err := ctx.Err(); err != nil {
				return timing{}, err
			}
			spent, out, err := e.play(&s.takes[i], &buf)
			if err != nil {
				return timing{}, err
			}
			if want != nil && !slices.Equal(out.Reports, want[i]) {
				return timing{}, reports.Compare(out.Reports, want[i])
			}
			t.reports[i], t.positives = out.Reports, t.positives+out.Positives
			if play == 0 || spent < best[i] {
				best[i] = spent
			}
		}
		if _, _, err := e.run(&s.rewind, &buf); err != nil {
			return timing{}, err
		}
	}
	for _, spent := range best {
		t.round += spent
	}
	t.round = max(t.round/time.Duration(len(best)), 1) // a coarse clock may show no time at all
	return t, e.timeDevice(s, &t.device, &buf)
}

// timeDevice plays a script once more on a device, and adds up the times of its own clock.
func (e *engine) timeDevice(s *script, sum *instrument.Times, buf *[]backend.Report) error {
	d, ok := e.TriggerBackend.(instrument.Device)
	for i := 0; ok && i < len(s.takes); i++ {
		tk := &s.takes[i]
		if _, _, err := e.run(&tk.seek, buf); err != nil {
			return err
		}
		for j := range tk.passes {
			times, err := d.Time(func() error {
				_, _, err := e.run(&tk.passes[j], buf)
				return err
			})
			if err != nil {
				return err
			}
			*sum = instrument.Times{Copies: sum.Copies + times.Copies, Tables: sum.Tables + times.Tables, Scan: sum.Scan + times.Scan}
		}
	}
	return nil
}

var errNoRoom = errors.New("the device has too little room")

func (e *engine) load(shape backend.Shape, store *backend.Store) error {
	if err := e.Reset(shape); err != nil {
		return err
	}
	if room := e.Info().PoolBytes; room > 0 && store.Bytes() > room {
		return fmt.Errorf("%w: it has %d MB, and the pool takes %d", errNoRoom, room>>20, store.Bytes()>>20)
	}
	return e.Upload(store)
}

// play runs one take, and returns its reports as those of one round, sorted.
func (e *engine) play(tk *take, buf *[]backend.Report) (spent time.Duration, all backend.Outcome, err error) {
	if _, _, err := e.run(&tk.seek, buf); err != nil {
		return 0, all, err
	}
	for i := range tk.passes {
		latency, out, err := e.run(&tk.passes[i], buf)
		if err != nil {
			return 0, all, err
		}
		spent, all.Positives = spent+latency, all.Positives+out.Positives
		for _, r := range out.Reports {
			if int64(r.Group) >= int64(len(tk.numbers[i])) {
				return 0, all, fmt.Errorf("it reports group %d of a round that has %d", r.Group, len(tk.numbers[i]))
			}
			r.Group = tk.numbers[i][r.Group]
			all.Reports = append(all.Reports, r)
		}
	}
	reports.Sort(all.Reports)
	return spent, all, nil
}

// run times a round from its launch to its reports. The reference is charged
// only for its scan, since it builds its tables with no thought for speed.
func (e *engine) run(round *backend.Round, buf *[]backend.Report) (time.Duration, backend.Outcome, error) {
	start := time.Now()
	if err := e.Launch(round); err != nil {
		return 0, backend.Outcome{}, err
	}
	if e.reference {
		start = time.Now()
	}
	out, err := e.Collect(*buf)
	*buf = out.Reports
	return time.Since(start), out, err
}
