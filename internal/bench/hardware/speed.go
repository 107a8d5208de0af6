package hardware

import (
	"cmp"
	"errors"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/cpu"
	"github.com/trigsat/trigsat/backend/support/instrument"
	"github.com/trigsat/trigsat/backend/support/reports"
	"github.com/trigsat/trigsat/internal/bench/rounds"
)

// depths is the groups of each worker in the rounds that are timed: a device
// that keeps up with the search, and one that does not.
var depths = []int{1, 4}

const (
	// firstClauses is few enough for a device that is no GPU.
	firstClauses = 8192
	// growth is from one pool that is timed to the next.
	growth = 4
)

// speed is the backend's own time for a round.
type speed struct {
	groups, clauses int
	round           time.Duration
}

// measure times each depth on the largest pool that the limit allows, as a GPU
// needs a large one to be busy.
func (s *subject) measure(r *rounds.Recording, most int, limit time.Duration) (speeds []speed, err error) {
	b, err := s.open()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, b.Close()) }()
	for _, depth := range depths {
		var last speed
		// Only the backend's time counts, since the largest pool bounds the host's. The next pool
		// takes about growth times as long, and half of the limit is a reserve.
		plays := time.Duration(2*len(r.Rounds(depth)) + 2)
		for n := min(firstClauses, most); last.clauses == 0 || n <= most && 2*growth*plays*last.round < limit/time.Duration(len(depths)); n *= growth {
			store := r.Store(n)
			if err := r.Start(b, depth, store); err != nil {
				return nil, err
			}
			if room := b.Info().PoolBytes; last.clauses > 0 && room > 0 && store.Bytes() > room {
				break
			}
			if last, err = timeRounds(b, r, depth, n); err != nil {
				return nil, err
			}
		}
		speeds = append(speeds, last)
	}
	return speeds, nil
}

// timeRounds plays the rounds twice. The first time a device grows its buffers
// and chooses its kernel. The second is timed. The reports must be the CPU
// backend's, which scans each distinct clause once.
func timeRounds(b backend.TriggerBackend, r *rounds.Recording, depth, clauses int) (speed, error) {
	right, err := cpu.New(cpu.Options{})
	if err != nil {
		return speed{}, err
	}
	defer func() { _ = right.Close() }() // It holds only memory.
	distinct, list := min(clauses, len(r.Clauses)), r.Rounds(depth)
	var out backend.Outcome
	err = r.Start(right, depth, r.Store(distinct))
	for _, round := range append(append([]backend.Round{r.Seek}, list...), r.Seek) {
		if err == nil {
			out, err = rounds.Play(b, &round, out.Reports)
		}
	}
	_, seekErr := rounds.Play(right, &r.Seek, nil)
	if err := cmp.Or(err, seekErr); err != nil {
		return speed{}, err
	}
	total := speed{clauses: clauses}
	for i := range list {
		took, err := timeAlone(b, func() (err error) {
			out, err = rounds.Play(b, &list[i], out.Reports)
			return err
		})
		total.round, total.groups = total.round+took, total.groups+len(list[i].Groups)
		want, rightErr := rounds.Play(right, &list[i], nil)
		if err := cmp.Or(err, rightErr, reports.Compare(out.Reports, rounds.Repeated(want.Reports, distinct, clauses))); err != nil {
			return speed{}, err
		}
	}
	return speed{total.groups / len(list), clauses, max(total.round/time.Duration(len(list)), 1)}, nil
}

// timeAlone returns a backend's time for some calls, which for a device leaves out the host's.
func timeAlone(b backend.TriggerBackend, calls func() error) (time.Duration, error) {
	if d, ok := b.(instrument.Device); ok {
		times, err := d.Time(calls)
		return times.Total(), err
	}
	start := time.Now()
	err := calls()
	return time.Since(start), err
}
