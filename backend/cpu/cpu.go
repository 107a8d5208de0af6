// Package cpu runs the trigger test on the host's processor.
//
// A vector has a bit for every snapshot of up to 16 groups, so the scan tests
// the snapshots themselves, a band of groups at a time. Aggregates come first
// only in a round of many bands, and only while they rule out enough to pay.
package cpu

import (
	"errors"
	"fmt"
	"slices"

	"github.com/trigsat/trigsat/backend"
)

// Options configures a Backend.
type Options struct {
	// SIMD names the kernel: "avx512", "avx2" or "generic". With "" or "auto"
	// it is the best that runs here.
	SIMD string
	// Threads is the most goroutines that a large round may use. With 0 or 1
	// it uses only the caller's.
	Threads int
}

// Backend is a backend.TriggerBackend whose scan runs inside Collect.
type Backend struct {
	kernel   *kernel
	threads  int
	closed   bool
	shape    backend.Shape
	teams    []team // nil before Reset
	pool     pool
	inFlight []launched
	scanners []*scanner
}

// pool is the part of a store that has been uploaded. The kernels index the
// tables with its literals unchecked, so Upload has checked them all.
type pool struct {
	store      *backend.Store
	generation uint64
	clauses    int
}

type launched struct {
	round   *backend.Round
	clauses int
}

var errCleared = errors.New("the store was cleared and not uploaded again")

// New returns a backend that is ready for Reset.
func New(o Options) (*Backend, error) {
	k, err := chooseKernel(o.SIMD)
	if err != nil {
		return nil, err
	}
	return &Backend{kernel: k, threads: max(o.Threads, 1)}, nil
}

// Info implements backend.TriggerBackend.
func (b *Backend) Info() backend.Info {
	return backend.Info{Backend: "cpu", SIMD: b.kernel.name, OnHost: true}
}

func (b *Backend) ready() error {
	switch {
	case b.closed:
		return backend.ErrClosed
	case b.teams == nil:
		return backend.ErrNotReset
	}
	return nil
}

// Reset implements backend.TriggerBackend.
func (b *Backend) Reset(shape backend.Shape) error {
	if b.closed {
		return backend.ErrClosed
	}
	if err := shape.Check(); err != nil {
		return err
	}
	if shape.Vars > maxVars {
		return fmt.Errorf("%d variables: the CPU backend takes at most %d", shape.Vars, maxVars)
	}
	b.shape, b.teams, b.pool, b.inFlight = shape, newTeams(shape), pool{}, nil
	return nil
}

// Upload implements backend.TriggerBackend. It copies nothing.
func (b *Backend) Upload(store *backend.Store) error {
	if err := b.ready(); err != nil {
		return err
	}
	checked := b.pool.clauses
	if store.Generation() != b.pool.generation {
		if len(b.inFlight) > 0 {
			return backend.ErrBusy
		}
		checked = 0
	}
	if checked < store.Len() {
		heads := store.Heads()[checked/backend.BlockClauses*blockWords:]
		tails := store.Tails()[store.Starts()[checked]:]
		if v := max(largest(heads), largest(tails)).Var(); int(v) > b.shape.Vars {
			return fmt.Errorf("a clause has variable %d, not one of 1 to %d", v, b.shape.Vars)
		}
	}
	b.pool = pool{store, store.Generation(), store.Len()}
	return nil
}

// largest relies on both parts of the layout coming in fours.
func largest(lits []backend.Lit) backend.Lit {
	var most backend.Lit
	for ; len(lits) >= 4; lits = lits[4:] {
		most = max(most, max(max(lits[0], lits[1]), max(lits[2], lits[3])))
	}
	return most
}

// Launch implements backend.TriggerBackend. It only queues the round.
func (b *Backend) Launch(round *backend.Round) error {
	if err := b.ready(); err != nil {
		return err
	}
	if len(b.inFlight) == backend.MaxInFlight {
		return backend.ErrBusy
	}
	if err := round.Check(b.shape); err != nil {
		return err
	}
	b.inFlight = append(b.inFlight, launched{round, b.pool.clauses})
	return nil
}

// Collect implements backend.TriggerBackend.
func (b *Backend) Collect(buf []backend.Report) (backend.Outcome, error) {
	if err := b.ready(); err != nil {
		return backend.Outcome{}, err
	}
	if len(b.inFlight) == 0 {
		return backend.Outcome{}, backend.ErrIdle
	}
	next := b.inFlight[0]
	b.inFlight = slices.Delete(b.inFlight, 0, 1)
	if next.clauses > 0 && b.pool.store.Generation() != b.pool.generation {
		return backend.Outcome{}, errCleared
	}
	first := 0
	for i := range b.teams {
		first = b.teams[i].begin(b.kernel, next.round.Groups, first, next.clauses)
	}
	out := backend.Outcome{Epoch: next.round.Epoch, Reports: buf[:0]}
	if next.clauses > 0 && len(next.round.Groups) > 0 {
		out.Reports = b.scan(next.clauses, out.Reports)
	}
	// The last aggregates that a clause meets are single snapshots.
	out.Positives = uint64(len(out.Reports))
	for i := range b.teams {
		b.teams[i].end()
	}
	return out, nil
}

// Close implements backend.TriggerBackend.
func (b *Backend) Close() error {
	*b = Backend{kernel: b.kernel, closed: true}
	return nil
}
